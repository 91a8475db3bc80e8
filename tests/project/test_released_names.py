"""Every module and name of a release still imports."""

import subprocess
import sys
from importlib import import_module
from operator import attrgetter
from pkgutil import resolve_name

import pytest
from conftest import ROOT

from oxysep.moves import MOVES

LINES = [
    line.split()
    for path in sorted((ROOT / "tests" / "stored").glob("names_*.txt"))
    for line in path.read_text("utf-8").splitlines()
    if not line.startswith("#")
]


def test_every_released_name_imports():
    assert len(LINES) > 200
    for module, *names in LINES:
        loaded = import_module(module)
        for name in names:
            attrgetter(name)(loaded)


@pytest.mark.parametrize(("old", "new"), MOVES.items())
def test_an_old_path_gives_the_same_object_and_no_copy(old, new):
    assert resolve_name(f"oxysep.{old}") is resolve_name(f"oxysep.{new}")


def test_old_imports_work_in_a_fresh_process():
    script = """
from oxysep.flowsheets.in_flight.cold import Condensing
from oxysep.flowsheets.base import Flowsheet, state_at
from oxysep.flowsheets import registry
import oxysep.unit_models

assert Condensing.kind.__module__ == "oxysep.flowsheets.sections.flight.cold"
assert issubclass(registry.find("asu").load(), Flowsheet)
assert oxysep.unit_models.permeator.Permeator is oxysep.unit_models.Permeator
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ImportError):
        from oxysep.flowsheets.base import Flowshet  # noqa: F401
    with pytest.raises(ImportError):
        import_module("oxysep.flowsheets.basis")
