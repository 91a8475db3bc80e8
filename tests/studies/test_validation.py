"""The published values hold, and the check on them can fail."""

import subprocess
import sys

import pytest

import oxysep
from oxysep.data import constants
from oxysep.studies.validating import validation
from oxysep.studies.validating.verdicts import verdict

SLOW = ("air_separation", "portable_devices", "real_machines", "vacuum_", "bench_rig", "sold_")
SLOW += ("oxygen_cycles", "open_concentrators", "turndown")
LONGEST = ("zeolite_cycles", "part_load", "supply_systems")


def marked(study):
    slow, release = study.startswith(SLOW), study.startswith(LONGEST)
    return pytest.param(study, marks=[pytest.mark.slow] * slow + [pytest.mark.release] * release)


@pytest.mark.parametrize("study", [marked(study) for study in validation.studies()])
def test_published_values(study):
    rows = oxysep.validate(study)
    assert rows
    assert [row for row in rows if row["status"] == "failed"] == []


@pytest.mark.parametrize("study", validation.studies())
def test_no_row_passes_any_value(study):
    for row in validation.entries(study):
        assert verdict(row, row["pinned"])[0] != "failed"
        for wrong in (-1e9, 0.98 * row["pinned"], 1.02 * row["pinned"], float("nan"), None):
            assert verdict(row, wrong)[0] == "failed"


ROW = {"kind": "measurement", "published": 1.0, "tolerance": "1 %", "pinned_tolerance": 0.001}


@pytest.mark.parametrize(
    ("found", "changes", "status", "words"),
    [
        (1.005, {}, "agrees", ""),
        (1.02, {}, "failed", "misses the published"),
        (1.02, {"reason": "known"}, "differs", ""),
        (1.02, {"reason": "known", "pinned": 1.05}, "failed", "regression guard"),
        (1.005, {"reason": "known"}, "failed", "gives a reason"),
        (1.005, {"independent": 1.1, "independent_tolerance": 0.01}, "failed", "independent"),
        (1.005, {"kind": "used in a fit"}, "fitted", ""),
        (1.005, {"kind": "hearsay"}, "failed", "kind"),
        (1.005, {"tolerance": "40 %"}, "failed", "too much"),
        (
            0.9999,
            {"result": "purity", "published": 0.911, "tolerance": "12 %"},
            "failed",
            "too much",
        ),
        (1.005, {"pinned_tolerance": "50 %"}, "failed", "may move"),
    ],
)
def test_verdicts(found, changes, status, words):
    given, why = verdict(ROW | {"pinned": found} | changes, found)
    assert given == status
    assert words in why


WITH_A_WRONG_CONSTANT = """
import pathlib, sys, types
study, name, path = sys.argv[1:]
# As if the file were edited: before anything imports it, and so that derived constants follow.
source = pathlib.Path(path).read_text("utf-8").replace(f"\\n{name} = ", f"\\n{name} = 1.1 * ")
constants = sys.modules["oxysep.data.constants"] = types.ModuleType("oxysep.data.constants")
exec(source, vars(constants))
from oxysep.studies.validating import validation

print(next(row["quantity"] for row in validation._rows(study, None) if row["status"] == "failed"))
"""
# With no pressure drop, a membrane's equations do not hold the gas constant.
CONSTANTS = {"membrane_films": "BARRER", "membrane_column": "GPU"}
CONSTANTS["machines"] = "AIR_HEAT_RATIO"  # nor does the work on a flow by volume
CONSTANTS["bought_oxygen"] = "OXYGEN_MOLAR_MASS"  # nor does a price by mass


@pytest.mark.release
@pytest.mark.parametrize("study", validation.studies())
def test_a_constant_that_is_a_tenth_out_fails_each_study(study):
    command = [
        sys.executable,
        "-c",
        WITH_A_WRONG_CONSTANT,
        study,
        CONSTANTS.get(study, "GAS_CONSTANT"),
        constants.__file__,
    ]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert run.stdout.strip()
