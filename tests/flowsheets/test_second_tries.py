"""What a solve keeps from its first attempt, and when it gives up."""

import pytest
from pyomo.environ import value

import oxysep
from oxysep.errors import InputError, SolveError
from oxysep.flowsheets.core import initialization
from oxysep.numerics import deadline
from oxysep.numerics.expressions.problem import translator_of
from oxysep.studies.cases import case as cases
from oxysep.studies.solving.reusable_model import KeptModel
from oxysep.studies.solving.solvers import Solver
from oxysep.unit_models.adsorption import marching

COARSE = {"cells": 10, "time_steps": 4}


def stall(*_, **__):
    raise SolveError("It stalled.")


def solved(flowsheet, inputs):
    return KeptModel(Solver(None)).solved(cases.read(flowsheet, inputs))


def test_a_large_model_is_approached_without_a_second_translation(monkeypatch):
    monkeypatch.setattr("oxysep.studies.solving.reusable_model._COSTLY_TO_TRANSLATE", 0)
    inputs = {"module.fibres": 50}
    model, case = KeptModel(Solver(None)), cases.read("cmc", inputs)
    first = model.solved(case)
    direct, nodes = first.evaluate_results(), len(translator_of(first.model))
    assert model.approach(case) is first
    assert len(translator_of(first.model)) == nodes
    assert first.evaluate_results() == pytest.approx(direct, rel=1e-6)


def test_a_kept_model_starts_over_from_the_guesses_of_a_new_one(monkeypatch):
    monkeypatch.setattr("oxysep.studies.solving.reusable_model._COSTLY_TO_TRANSLATE", 0)
    model, other = KeptModel(Solver(None)), cases.read("cmc", {"module.fibres": 3000})
    used = model.solved(cases.read("cmc"))
    new = other.entry.load()(other.inputs)
    assert model._afresh(other) is used
    assert used.easy_inputs == new.easy_inputs
    assert used.input("module.fibres").value == 3000
    assert [value(guess) for _, guess in used.starts] == [value(guess) for _, guess in new.starts]


def test_a_finer_grid_goes_on_from_the_coarse_solution_to_its_own(monkeypatch):
    inputs, finer = {"module.fibres": 60}, {"module.elements": 15}
    expected = solved("cmc", inputs | finer).evaluate_results()
    model = KeptModel(Solver(None))
    model.solved(cases.read("cmc", inputs))
    monkeypatch.setattr(initialization, "solve_cold", lambda _: pytest.fail("It began from cold."))
    found = model.refined(cases.read("cmc", inputs | finer))
    assert found.fs.module_1.config.elements == 15
    assert found.evaluate_results() == pytest.approx(expected, rel=1e-8)


def test_a_finer_grid_begins_from_cold_if_the_coarse_solution_misleads(monkeypatch):
    expected = solved("cmc", {"module.elements": 15}).evaluate_results()
    model = KeptModel(Solver(None))
    model.solved(cases.read("cmc"))
    monkeypatch.setattr(initialization, "solve_near", lambda _: False)
    found = model.refined(cases.read("cmc", {"module.elements": 15}))
    assert found.evaluate_results() == pytest.approx(expected, rel=1e-8)


def test_no_unit_is_guessed_past_a_cycle_that_fails(monkeypatch):
    monkeypatch.setattr(marching, "find_periodic_state", stall)
    model = KeptModel(Solver(None))
    with pytest.raises(SolveError, match="stalled"):
        model.solved(cases.read("psa_cmc", {"resolution": COARSE}))
    assert not any(passed.value for passed in model.flowsheet.fs.module_1.passed.values())
    assert model.flowsheet.refinement() == {}


def test_a_model_is_not_built_again_with_no_effort_left_to_solve_it():
    def can(nodes):
        with deadline.counted_effort():
            deadline.spend_on_building(nodes)
            with deadline.second_try():
                return deadline.can_build_again()

    assert can(10_000)
    assert not can(1_000_000)


def test_patience_multiplies_the_limits_of_effort(monkeypatch):
    def overdue():
        with deadline.counted_effort():
            deadline.spend(1e10)
            return deadline.is_overdue(), deadline.is_long_overdue()

    assert overdue() == (True, True)
    monkeypatch.setenv("OXYSEP_PATIENCE", "5")
    assert overdue() == (False, False)


@pytest.mark.parametrize("text", ["much", "0", "-1", "nan"])
def test_bad_patience_is_refused_by_name(monkeypatch, text):
    monkeypatch.setenv("OXYSEP_PATIENCE", text)
    with pytest.raises(InputError, match="OXYSEP_PATIENCE"):
        oxysep.run("bought")


def test_a_refusal_for_want_of_effort_says_how_to_allow_more(monkeypatch):
    monkeypatch.setattr(marching, "find_periodic_state", stall)
    assert "OXYSEP_PATIENCE" not in oxysep.run("psa", resolution=COARSE).message
    monkeypatch.setenv("OXYSEP_PATIENCE", "1e-6")
    assert "OXYSEP_PATIENCE=5" in oxysep.run("psa", resolution=COARSE).message


def test_a_costly_rig_is_refused_for_a_starved_tank_before_it_has_settled(monkeypatch):
    monkeypatch.setattr("oxysep.numerics.cycles.periodic.is_overdue", lambda share=1: share < 1)
    starved = {"layout.check_valve.kv": 1e-7, "resolution": COARSE}
    message = oxysep.run("psa_rig", **starved).message
    assert message.startswith("The cycle cannot close") and "more product than" in message
    assert oxysep.run("psa_rig", resolution=COARSE).converged
