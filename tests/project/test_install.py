"""A wheel, a git URL and the oldest libraries allowed each work outside the checkout."""

import json
import os
import subprocess
import sys
import tomllib
import venv

import pytest
from coarse import COARSE
from conftest import EXAMPLES, ROOT
from problems import LEAST_ENERGY

from oxysep.flowsheets.core.registry import BUILT_IN


def call(*command, **options):
    run = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def lower_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    return [r.replace(">=", "==") for r in project["dependencies"] + extras["aif"] + extras["dask"]]


RUN_EVERY_FLOWSHEET = """
import json, sys, oxysep
for name, inputs in json.loads(sys.argv[1]).items():
    result = oxysep.run(name, **inputs)
    assert result.converged, result.message
    result.save(name)
"""
OLD_WHEELS = pytest.mark.skipif(sys.version_info >= (3, 13), reason="they end at Python 3.12")


@pytest.mark.parametrize(
    "route",
    [
        pytest.param("wheel", marks=pytest.mark.slow),
        pytest.param("git", marks=pytest.mark.release),
        pytest.param("oldest", marks=[pytest.mark.release, OLD_WHEELS]),
    ],
)
def test_install(tmp_path, route):
    source = f"git+{ROOT.as_uri()}"
    versions = lower_bounds() if route == "oldest" else ["-c", ROOT / "constraints.txt"]
    if route == "wheel":
        call("git", "clone", ROOT, tmp_path / "clone")
        call(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", tmp_path, tmp_path / "clone")
        (source,) = tmp_path.glob("oxysep-*.whl")
    venv.create(tmp_path / "env", with_pip=True)
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    call(scripts / "python", "-m", "pip", "install", *versions, source)
    (home := tmp_path / "home").mkdir()
    bare = {"HOME": str(home), "USERPROFILE": str(home), "PATH": str(scripts), "PYTHONPATH": ""}
    options = {"cwd": home, "env": os.environ | bare}
    result = json.loads(call(scripts / "oxysep", *LEAST_ENERGY, "--json", **options))
    assert result["results"]["specific_energy"] == pytest.approx(249.1, abs=0.1)
    if route == "git":
        return
    # One process for all, as importing takes longer than most solves.
    meshes = COARSE if route == "wheel" else {name: {} for name in BUILT_IN}
    call(scripts / "python", "-c", RUN_EVERY_FLOWSHEET, json.dumps(meshes), **options)
    call(scripts / "oxysep", "sweep", "hybrid", "--vary", "case=2,6", "--out", "sweep", **options)
    call(scripts / "oxysep", "fit", EXAMPLES / "loadings_oxysiv.csv", "--out", "fit", **options)
