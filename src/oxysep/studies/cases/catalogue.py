"""Lists the available flowsheets, materials and inputs, without the delay of importing IDAES."""

import re
from typing import Any

from oxysep.data import sorbents
from oxysep.data.adsorbent_sets import adsorbents
from oxysep.data.constants import BARRER, GPU
from oxysep.data.oxygen_binders import carriers
from oxysep.data.polymers import polymers
from oxysep.flowsheets.core import registry
from oxysep.inputs.keys import flatten
from oxysep.inputs.schema import describe
from oxysep.reporting.text import Table
from oxysep.studies.cases import case as cases
from oxysep.studies.cases.main_inputs import InputTable


def list_flowsheets() -> Table:
    """List the flowsheets that can be run.

    Returns:
        A table with the `name` and a one-line `summary` of each flowsheet. A table is a list of
            dicts that prints in columns, displays in a notebook and has a `to_pandas` method.
    """
    return Table({"name": n, "summary": registry.find(n).inputs.summary} for n in registry.names())


def list_materials() -> Table:
    """List the built-in polymers, adsorbents, oxygen carriers and sorbents.

    Returns:
        A table with each material's `name`, its `kind`, a summary of its `data`, and the `source`
            of those data.
    """
    rows = Table()
    for name, polymer in polymers().items():
        table, size, unit = (
            (polymer.permeance, GPU, "GPU")
            if polymer.permeance
            else (polymer.permeability, BARRER, "Barrer")
        )
        data = ", ".join(f"{j} {p / size:g}" for j, p in table.items())
        rows.append(
            {"name": name, "kind": "polymer", "data": f"{data} {unit}", "source": polymer.source}
        )
    for name, material in adsorbents().items():
        data = f"{material.isotherm}: {', '.join(material.adsorbed)}"
        rows.append({"name": name, "kind": "adsorbent", "data": data, "source": material.source})
    for name, film in carriers().items():
        data = f"O2 {(film.permeability['O2'] + film.carried) / BARRER:g} Barrer at most"
        rows.append({"name": name, "kind": "carrier", "data": data, "source": film.source})
    for name, binder in sorbents().items():
        data = f"{binder.capacity:g} mol/kg, {binder.enthalpy / 1000:.0f} kJ/mol"
        rows.append({"name": name, "kind": "sorbent", "data": data, "source": binder.source})
    return rows


def show(case: cases.CaseLike, /, **inputs: Any) -> InputTable:
    """List every input of a case, without solving it.

    Args:
        case: A flowsheet's name, a case file, a saved result, a dict with a `flowsheet` key, or a
            `Flowsheet` class.
        **inputs: Changes to the case's inputs, as for `run`.

    Returns:
        A table with the columns `input`, `value`, `unit`, `range`, `meaning` and `source`. It
            prints with the main inputs first.

    Raises:
        InputError: The case cannot be read, or an input is not valid.

    Example:
        ```python
        print(oxysep.show("permeator", feed__pressure="8 bar"))
        ```
    """
    checked = cases.read(case, inputs)
    schema, values = checked.entry.inputs, flatten(checked.inputs.as_data())
    rows = InputTable(schema, " ".join(f"{schema.summary}. {schema.__doc__ or ''}".split()))
    for pattern, about, choices in describe(schema):
        matcher = re.compile(re.escape(pattern).replace(r"\*", "[^.]+") + r"(\.[^.]+)?")
        found = {key: entry for key, entry in values.items() if matcher.fullmatch(key)}
        limits = "" if about.low is None else f"{about.low:g} to {about.high:g}"
        rows += [
            {
                "input": key,
                "value": entry,
                "unit": about.unit,
                "range": " | ".join(choices) or limits,
                "meaning": about.meaning,
                "source": about.source,
            }
            for key, entry in (found or {pattern: None}).items()
        ]
    return rows
