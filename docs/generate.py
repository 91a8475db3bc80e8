"""Writes the pages that follow the code. Run it after changing an input, a unit or a check."""

import inspect
import re
import sys
from collections import Counter
from pathlib import Path

import oxysep
from oxysep import unit_models
from oxysep.data.loader import read_table
from oxysep.flowsheets.core.registry import BUILT_IN, find
from oxysep.reporting.text import Table
from oxysep.studies.validating import validation
from oxysep.unit_models.membrane.module import MembraneModuleData

STATUSES = ("agrees", "differs", "shown", "fitted")
VALIDATION = Path(__file__).with_name("validation.md")
README = Path(__file__).parent.parent / "README.md"
_SUMMARY = "## Rows by study"  # what stands above this is kept


def markdown(table: Table) -> str:
    head, *body = ([text.replace("|", "or") for text in line] for line in table.cells())
    return "\n".join(f"| {' | '.join(line)} |" for line in [head, ["---"] * len(head), *body])


def inputs_page() -> str:
    parts = ["# Inputs and materials", "Values are in SI. `oxysep show` prints the same tables."]
    for name in BUILT_IN:
        inputs = oxysep.show(name)
        parts += [f"## `{name}`", inputs.title, markdown(inputs)]
    return "\n\n".join([*parts, "## Materials", markdown(oxysep.list_materials())]) + "\n"


def readme() -> str:
    rows = Table({"Flowsheet": f"`{n}`", "Process": find(n).inputs.summary} for n in BUILT_IN)
    table = re.compile(r"^\| Flowsheet \| Process \|\n(\|.*\n)*", re.M)
    return table.sub(lambda _: markdown(rows) + "\n", README.read_text("utf-8"))


_UNITS_PREFACE = """# Unit models

Each is an IDAES unit model with an Initializer, a Scaler and `report()`. Variables are in SI. The
examples show how to specify a unit; their numbers are the model's own, and
[Validation](validation.md) has the evidence. They begin with:

```python
from oxysep.property_packages import CryogenicAir, GasMixture
from oxysep.unit_models import *
```

`new_model` gives a flowsheet with one property package, of dry air unless told. `fix_inlet` takes a
port, a flow in mol/s and mole fractions, at 298.15 K and 101.325 kPa unless told. Every unit has
these options:"""


def _options(unit: type, shared: type = object) -> list[str]:
    """A table of the CONFIG options, less those of the class that it is built on."""
    rows = Table(
        {
            "option": f"`{name}`",
            "default": _shown(option.value()),
            "meaning": option._description,
        }
        for name in unit.CONFIG
        if name not in getattr(shared, "CONFIG", ())
        for option in [unit.CONFIG.get(name)]
    )
    return [markdown(rows)] if rows else []


def _shown(default: object) -> str:
    return "" if type(default) is object else f"`{default!r}`"


def _described(module: str) -> list[str]:
    """A module's docstring. Its indented lines are lists under a heading, or else equations."""
    parts = []
    for paragraph in inspect.getdoc(sys.modules[module]).split("\n\n"):
        head, _, body = paragraph.partition("\n    ")
        lines = inspect.cleandoc(f"\n    {body}")
        if not body:
            parts.append(paragraph)
        elif head.startswith(("Ports", "Degrees of freedom")):
            parts.append(f"**{head}.** {lines}")
        else:
            label = f"**{head}**" if head.startswith("Equations") else head
            parts += [label, f"```text\n{lines}\n```"]
    return parts


def units_page() -> str:
    base = unit_models.SteadyUnitData
    public = {name: getattr(unit_models, name) for name in unit_models.__all__}
    units = {
        n: u._ComponentDataClass for n, u in public.items() if hasattr(u, "_ComponentDataClass")
    }
    modules: dict[str, dict[str, type]] = {}
    for name, unit in (units | {"MembraneModuleData": MembraneModuleData}).items():
        modules.setdefault(unit.__module__, {})[name] = unit
    parts, folder = [_UNITS_PREFACE, *_options(base)], ""
    for module, members in sorted(modules.items()):
        if folder != (package := module.rpartition(".")[0]):
            folder = package
            parts += [f"## {folder.rpartition('.')[2].capitalize()}", sys.modules[folder].__doc__]
        parts += [f"### {', '.join(f'`{name}`' for name in members)}", *_described(module)]
        tables = [table for unit in members.values() for table in _options(unit, base)]
        if all(MembraneModuleData in unit.__mro__[1:] for unit in members.values()):
            tables = ["The options are those of [`MembraneModuleData`](#membranemoduledata)."]
        parts += dict.fromkeys(tables)
        for name, unit in members.items():
            summary, mark, example = inspect.getdoc(unit).partition(">>> ")
            if mark:
                parts += [f"`{name}`: {summary.strip()}", f"```pycon\n{mark}{example}\n```"]
    return "\n\n".join(parts) + "\n"


def _with_tolerance(row: dict, name: str, tolerance: str) -> str:
    return f"{row[name]:.6g} ± {row[tolerance]}" if name in row else ""


def _study(name: str) -> tuple[Table, list[str]]:
    """Its rows at their pinned values, which `validate` holds them to, and their remarks."""
    table, remarks, source = Table(), [], read_table(f"validation/{name}")["source"]
    for row in validation.entries(name):
        own_source = f"Source: {row['source']}." if row["source"] != source else ""
        remark = " ".join(filter(None, (row.get("reason"), row.get("note"), own_source)))
        remarks += [remark] if remark and remark not in remarks else []
        table.append(
            {
                "quantity": row["quantity"],
                "kind": row["kind"],
                "published": _with_tolerance(row, "published", "tolerance"),
                "independent": _with_tolerance(row, "independent", "independent_tolerance"),
                "ours": f"{row['pinned']:.5g}",
                "status": validation.judged(name, row, row["pinned"])["status"],
                "remark": remarks.index(remark) + 1 if remark else "",
            }
        )
    filled = [column for column in table.columns if any(row[column] for row in table)]
    return Table({column: row[column] for column in filled} for row in table), remarks


def validation_page() -> str:
    summary, parts = Table(), []
    for name in validation.studies():
        study, (table, remarks) = read_table(f"validation/{name}"), _study(name)
        for kind in dict.fromkeys(row["kind"] for row in table):
            counts = Counter(row["status"] for row in table if row["kind"] == kind)
            summary.append(
                {"study": f"[`{name}`](#{name})", "kind": kind}
                | {status: counts[status] or "" for status in STATUSES}
            )
        parts += [f"## `{name}`", f"{study['title']}. Source: {study['source']}.", markdown(table)]
        parts += ["\n".join(f"{n}. {text}" for n, text in enumerate(remarks, 1))] if remarks else []
    preface = VALIDATION.read_text("utf-8").partition(_SUMMARY)[0].rstrip()
    return "\n\n".join([preface, _SUMMARY, markdown(summary), *parts]) + "\n"


PAGES = {
    Path(__file__).with_name("inputs.md"): inputs_page,
    Path(__file__).with_name("units.md"): units_page,
    VALIDATION: validation_page,
    README: readme,
}

if __name__ == "__main__":
    for path, page in PAGES.items():
        path.write_text(page(), encoding="utf-8")
