"""The flowsheet files of release 0.1.0 are programs written against it, and they still run.

They use its base classes and building blocks under their old import paths.
"""

import runpy
import subprocess

import pytest
from coarse import COARSE, coarse_result
from conftest import ROOT

import oxysep
from oxysep.flowsheets import Flowsheet

RELEASE = "45d2e71"
NAMES = "absorption argon_removal asu bottle_filler cmc differential facilitated flight hybrid"


@pytest.mark.slow
@pytest.mark.parametrize("name", [*NAMES.split(), "magnetic", "psa_cmc", "vortex_tube"])
def test_a_flowsheet_of_the_first_release_gives_what_the_present_one_does(name, tmp_path):
    command = ["git", "show", f"{RELEASE}:flowsheets/{name}.py"]
    shown = subprocess.run(command, cwd=ROOT, capture_output=True)
    if shown.returncode:
        pytest.skip("this copy of the project has no git history")
    (script := tmp_path / f"old_{name}.py").write_bytes(shown.stdout)
    classes = (each for each in runpy.run_path(str(script)).values() if isinstance(each, type))
    (old,) = (c for c in classes if issubclass(c, Flowsheet) and vars(c).get("name") == name)
    result, present = oxysep.run(old, **COARSE[name]), coarse_result(name)
    for figure in {"purity", "recovery", "specific_energy"} & set(present.results):
        assert result[figure] == pytest.approx(present[figure], rel=1e-5)
