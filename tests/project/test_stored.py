"""What earlier releases stored still opens. The files in `stored` must never be rewritten."""

import json
import shutil

import pytest
from conftest import ROOT

import oxysep

FORMAT_1 = ROOT / "tests" / "stored" / "format_1"  # written by release 0.1.0
# The two largest reports are left out. The fit is of points on a Langmuir curve.
RELEASE_2 = ROOT / "tests" / "stored" / "release_0.2.0"
RELEASE_3 = ROOT / "tests" / "stored" / "release_0.3.0"  # only the files that are read back


def test_a_result_opens_whole_and_runs_again():
    stored = json.loads((FORMAT_1 / "result" / "result.json").read_text("utf-8"))
    result = oxysep.read_result(FORMAT_1 / "result")
    now = result.as_dict()
    assert now.pop("optimum").items() >= stored.pop("optimum").items()
    assert now.items() >= stored.items()
    assert len(result.profile("module")) == 20
    again = oxysep.run(FORMAT_1 / "result" / "result.json")
    assert again["specific_energy"] == pytest.approx(result["specific_energy"])


def test_a_sweep_opens_and_resumes(tmp_path):
    whole = oxysep.read_sweep(FORMAT_1 / "sweep").table()
    folder = shutil.copytree(FORMAT_1 / "sweep", tmp_path / "sweep")
    lines = (folder / "points.jsonl").read_bytes().splitlines(keepends=True)
    (folder / "points.jsonl").write_bytes(b"".join(lines[:2]))
    vary = ["selectivity=4,8", "permeation_time=0.02,0.05"]
    resumed = oxysep.sweep("hybrid", vary=vary, out=folder, workers=1).table()
    assert len(whole) == 4
    assert list(resumed["specific_energy"]) == pytest.approx(list(whole["specific_energy"]))


@pytest.mark.parametrize(("name", "profiles"), [("bought", 0), ("concentrator", 8)])
def test_a_result_of_the_second_release_opens_whole(name, profiles):
    result = oxysep.read_result(RELEASE_2 / name)
    assert result.as_dict() == json.loads((RELEASE_2 / name / "result.json").read_text("utf-8"))
    assert len(result.profiles) == profiles


@pytest.mark.parametrize(
    "name",
    [
        "bought.toml",
        "concentrator/result.json",
        "concentrator/rig.toml",
        "comparison/cylinders.toml",
    ],
)
def test_a_case_of_the_second_release_opens(name):
    assert oxysep.show(RELEASE_2 / name)


def test_a_sweep_of_the_second_release_opens():
    assert oxysep.read_sweep(RELEASE_2 / "sweep").counts == {"converged": 2, "failed": 0}


@pytest.mark.parametrize("name", ["network", "rating", "order"])
def test_a_result_of_the_third_release_opens_whole_and_runs_again(name):
    stored = json.loads((RELEASE_3 / name / "result.json").read_text("utf-8"))
    result = oxysep.read_result(RELEASE_3 / name)
    assert result.as_dict().items() >= stored.items()
    assert result.profiles
    again = oxysep.run(RELEASE_3 / name / "result.json")
    assert again["purity"] == pytest.approx(result["purity"], rel=1e-4)  # guards against change


def test_a_network_file_of_the_third_release_opens():
    assert oxysep.show(RELEASE_3 / "network.toml")


def test_a_key_from_a_later_release_is_passed_over(tmp_path):
    stored = json.loads((RELEASE_2 / "bought" / "result.json").read_text("utf-8"))
    (tmp_path / "result.json").write_text(json.dumps(stored | {"later": 1}), "utf-8")
    assert oxysep.read_result(tmp_path).as_dict() == stored
