"""oxysep beside other code: importing it, saved state, and other packages' entry points."""

import json
import os
import subprocess
import sys

import pytest
from conftest import EXAMPLES
from idaes.core.util import from_json, to_json

import oxysep

IMPORT_ALL = """
import importlib, json, logging, os, pkgutil, signal, sys, warnings
import casadi, chemicals, idaes.models.unit_models, matplotlib, numpy, pandas, pint, scipy.stats
from pyomo.environ import SolverFactory, units

def settings():
    loggers = map(logging.getLogger, ("", "pyomo", "idaes"))
    return {
        "environment": dict(os.environ),
        "loggers": [(each.level, each.handlers, each.filters) for each in loggers],
        "warnings": warnings.filters,
        "numpy": (numpy.geterr(), numpy.get_printoptions(), numpy.random.get_state()[1][:4]),
        "matplotlib": dict(dict.items(matplotlib.rcParams)),
        "solvers": [(name, SolverFactory.get_class(name)) for name in SolverFactory],
        "idaes": idaes.cfg.value(),
        "units": [dir(r) for r in (units.pint_registry, pint.get_application_registry().get())],
        "python": (sys.path, sys.getrecursionlimit(), signal.getsignal(signal.SIGINT)),
    }

before = {name: repr(entry) for name, entry in settings().items()}
import oxysep
from oxysep.flowsheets.core.registry import BUILT_IN, find
for name in BUILT_IN:
    find(name).load()
for name in oxysep.__all__:
    getattr(oxysep, name)
print(json.dumps([name for name, entry in settings().items() if repr(entry) != before[name]]))
"""


def python(*arguments, path=""):
    environment = os.environ | {"PYTHONPATH": str(path)}
    run = subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=environment
    )
    assert run.returncode == 0, run.stderr
    return run


@pytest.mark.slow
def test_importing_changes_no_global_setting():
    assert json.loads(python("-c", IMPORT_ALL).stdout) == []


@pytest.mark.parametrize(
    ("flowsheet", "other_grid"),
    [("permeator", {"module.elements": 8}), ("mini_cryo", {"column.stages": 9})],
)
def test_state_from_another_grid_is_refused(flowsheet, other_grid):
    saved = to_json(oxysep.run(flowsheet).model, return_dict=True)
    from_json(oxysep.run(flowsheet).model, sd=saved)
    with pytest.raises(oxysep.InputError, match="saved with"):
        from_json(oxysep.run(flowsheet, **other_grid).model, sd=saved)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder with another package installed in it."""
    folder = tmp_path_factory.mktemp("site")
    (info := folder / "extras-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: extras\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[oxysep.flowsheets]\nenricher = extras:Enricher\n"
        "[oxysep.materials]\nbroken = extras:MISSING\nfilms = extras:MATERIALS\n"
    )
    film = {"source": "A test", "temperature": 298.15, "permeability": {"O2": 30, "N2": 5}}
    code = (EXAMPLES / "my_flowsheet.py").read_text("utf-8")
    (folder / "extras.py").write_text(f"{code}\nMATERIALS = {{'polymers': {{'film_x': {film}}}}}\n")
    return folder


@pytest.mark.slow
def test_an_installed_flowsheet_runs_by_its_name(site):
    data = json.loads(python("-m", "oxysep", "run", "enricher", "--json", path=site).stdout)
    assert data["results"] == pytest.approx(oxysep.run(EXAMPLES / "my_flowsheet.py").results)


@pytest.mark.slow
def test_an_installed_material_serves_and_a_broken_one_only_warns(site):
    setting = "membrane.material=film_x"
    run = python("-m", "oxysep", "run", "permeator", "--set", setting, "--json", path=site)
    same = oxysep.run("permeator", membrane={"permeability": {"O2": "30 Barrer", "N2": "5 Barrer"}})
    assert json.loads(run.stdout)["results"]["area"] == pytest.approx(same["area"])
    assert "broken are left out" in run.stderr
