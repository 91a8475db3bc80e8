"""Cases that an engineer might enter must converge from cold to the same results as before.

The expected values in cases.jsonl are pinned: they came from oxysep, and only guard against change.
benchmarks/frozen_cases.py describes the file, and stores new values after a deliberate change.
"""

import runpy

import pytest
from conftest import ROOT

import oxysep
from oxysep.flowsheets.core.registry import BUILT_IN

FROZEN = runpy.run_path(str(ROOT / "benchmarks" / "frozen_cases.py"))
CASES, solve, differences = FROZEN["read_cases"](), FROZEN["solve"], FROZEN["differences"]


def parameters():
    """Mark a fixed sample as slow, and leave the other cases to the checks of a release.

    The sample has every eighth case of each flowsheet, and each case that `needs` a fallback.
    """
    for name in BUILT_IN:
        own = [case for case in CASES if case["flowsheet"] == name]
        for number, case in enumerate(own, 1):
            is_sampled = number % 8 == 2 or "needs" in case
            marks = pytest.mark.slow if is_sampled else pytest.mark.release
            yield pytest.param(case, id=f"{name}-{number}", marks=marks)


@pytest.mark.parametrize("case", list(parameters()))
def test_a_frozen_case_converges_to_its_pinned_results(case):
    assert differences(case, solve(case)) == []


def test_every_flowsheet_has_frozen_cases_with_results():
    assert {case["flowsheet"] for case in CASES} == set(BUILT_IN)
    assert min(len(case["pinned"]) for case in CASES) >= 3


def test_a_changed_result_and_a_refusal_both_count_as_differences():
    result = oxysep.run("permeator")
    assert differences({"pinned": {"purity": result["purity"]}}, result) == []
    assert differences({"pinned": {"purity": 1.0001 * result["purity"]}}, result)
    assert differences({"pinned": {}}, oxysep.run("permeator", module={"purity": 0.1}))
