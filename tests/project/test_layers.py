"""The folders show the design: who may import whom, and what stands where."""

import ast
import re
from graphlib import CycleError, TopologicalSorter

import pytest
from conftest import ROOT

from oxysep.flowsheets.core.registry import BUILT_IN
from oxysep.moves import MOVES

LAYERS = [
    {"moves"},
    {"errors", "lazy", "logs", "threads"},
    {"data", "numerics"},
    {"inputs", "property_packages", "reporting"},
    {"unit_models.core"},
    {"unit_models"},
    {"economics"},
    {"flowsheets.inputs"},
    {"flowsheets.core"},
    {"flowsheets.sections"},
    {"flowsheets", "flowsheets.compat"},
    {"studies"},
    {"cli", "processor"},
    {"__main__"},
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names}
TOP_LEVEL = ("data", "economics", "flowsheets", "property_packages", "unit_models")
# By name below `oxysep`. The package's own `__init__` only hands out names, on first use.
MODULES = {
    ".".join(path.relative_to(base).with_suffix("").parts).removesuffix(".__init__"): path
    for base, folders in ((ROOT, TOP_LEVEL), (ROOT / "src" / "oxysep", ["."]))
    for folder in folders
    for path in (base / folder).rglob("*.py")
}
del MODULES["__init__"]


def imports(source):
    """Every oxysep module that code imports, be it in a function or only for its types."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "Imports are absolute."
            parent = getattr(node, "module", None)
            for name in (f"{parent}.{a.name}" if parent else a.name for a in node.names):
                if name.startswith("oxysep."):
                    name = name.removeprefix("oxysep.")
                    known = name in MODULES or name in MOVES
                    yield from filter(None, [name if known else name.rpartition(".")[0]])


GRAPH = {name: set(imports(path.read_text("utf-8"))) for name, path in MODULES.items()}


def layer(module):
    return max((name for name in RANK if f"{module}.".startswith(f"{name}.")), key=len)


def test_each_layer_imports_only_those_before_it():
    pairs = [(module, used) for module, imported in GRAPH.items() for used in imported]
    assert len(pairs) > 500
    upward = [
        (module, used)
        for module, used in pairs
        if layer(used) != layer(module) and RANK[layer(used)] >= RANK[layer(module)]
    ]
    assert upward == []


def test_no_modules_import_each_other_in_a_circle():
    TopologicalSorter(GRAPH).prepare()
    for_types = "if TYPE_CHECKING:\n    from oxysep.numerics.algebraic.newton import Newton"
    with pytest.raises(CycleError):
        TopologicalSorter(
            GRAPH | {"numerics.algebraic.arclength": set(imports(for_types))}
        ).prepare()


def test_oxysep_itself_uses_no_old_path():
    assert set().union(*GRAPH.values()) <= set(MODULES)


def test_the_top_of_flowsheets_is_the_processes_and_none_imports_another():
    files = {path.stem for path in (ROOT / "flowsheets").glob("*.py")} - {"__init__"}
    assert files == set(BUILT_IN)
    processes = {f"flowsheets.{name}" for name in files}
    assert [module for module in processes if GRAPH[module] & processes] == []


def test_the_framework_knows_no_technology():
    words = re.compile(r"(?<![a-z])(beds?|adsor|psa|membrane|permea|cryogen|ceramic|batter)", re.I)
    files = set((ROOT / "flowsheets" / "core").glob("*.py")) - {MODULES["flowsheets.core.registry"]}
    assert len(files) > 4
    assert [path.name for path in files if words.search(path.read_text("utf-8"))] == []
