"""The order of the solver's strategies, its options, and the causes of its failures."""

import pickle

import pytest

import oxysep
from oxysep.errors import NO_CAUSE, Cause, InputError, SolveError
from oxysep.flowsheets.core import initialization
from oxysep.numerics.options import current_options, using_options
from oxysep.studies.cases import case as cases
from oxysep.studies.solving import strategies
from oxysep.studies.solving.reusable_model import KeptModel
from oxysep.studies.solving.solvers import Solver
from oxysep.unit_models.adsorption import marching

COARSE = {"cells": 10, "time_steps": 4}


def stall(*_, **__):
    raise SolveError("It stalled.", Cause.NO_CONVERGENCE)


def refined(model, case):
    return strategies.solve(strategies.Attempt(model, case, is_refinement=True)).flowsheet


def solved(flowsheet, inputs):
    return KeptModel(Solver(None)).solved(cases.read(flowsheet, inputs))


def test_a_finer_grid_goes_on_from_the_coarse_solution_to_its_own(monkeypatch):
    inputs, finer = {"module.fibres": 60}, {"module.elements": 15}
    expected = solved("cmc", inputs | finer).evaluate_results()
    model = KeptModel(Solver(None))
    model.solved(cases.read("cmc", inputs))
    monkeypatch.setattr(initialization, "solve_cold", lambda _: pytest.fail("It began from cold."))
    found = refined(model, cases.read("cmc", inputs | finer))
    assert found.fs.module_1.config.elements == 15
    assert found.evaluate_results() == pytest.approx(expected, rel=1e-8)


@pytest.mark.slow
def test_a_finer_grid_begins_from_cold_if_the_coarse_solution_misleads(monkeypatch):
    expected = solved("cmc", {"module.elements": 15}).evaluate_results()
    model = KeptModel(Solver(None))
    model.solved(cases.read("cmc"))
    monkeypatch.setattr(initialization, "solve_near", lambda _: False)
    found = refined(model, cases.read("cmc", {"module.elements": 15}))
    assert found.evaluate_results() == pytest.approx(expected, rel=1e-8)


def test_no_unit_is_guessed_past_a_cycle_that_fails(monkeypatch):
    monkeypatch.setattr(marching, "find_periodic_state", stall)
    model = KeptModel(Solver(None))
    with pytest.raises(SolveError, match="stalled"):
        model.solved(cases.read("psa_cmc", {"resolution": COARSE}))
    assert not any(passed.value for passed in model.flowsheet.fs.module_1.passed.values())
    assert model.flowsheet.refinement() == {}


def test_patience_multiplies_the_limits_and_leaves_the_tolerances(monkeypatch):
    monkeypatch.setenv("OXYSEP_PATIENCE", "5")
    with using_options(oxysep.SolverOptions(newton_iterations=10)):
        options = current_options()
    assert options == oxysep.SolverOptions(
        newton_iterations=50, continuation_steps=1500, cycle_iterations=300
    )
    monkeypatch.setenv("OXYSEP_PATIENCE", "inf")
    assert oxysep.run("permeator").converged


@pytest.mark.parametrize("text", ["much", "0", "-1", "nan"])
def test_bad_patience_is_refused_by_name(monkeypatch, text):
    monkeypatch.setenv("OXYSEP_PATIENCE", text)
    with pytest.raises(InputError, match="OXYSEP_PATIENCE"):
        oxysep.run("bought")


def test_the_remedy_that_an_iteration_limit_suggests_works(monkeypatch):
    options = oxysep.SolverOptions(cycle_iterations=3)
    plant = oxysep.Simulation("psa", resolution=COARSE, solver_options=options)
    with pytest.raises(SolveError, match="OXYSEP_PATIENCE=5") as failure:
        plant.solved_flowsheet()
    assert failure.value.cause is Cause.ITERATION_LIMIT
    monkeypatch.setenv("OXYSEP_PATIENCE", "5")
    assert plant.run().converged


@pytest.mark.parametrize(
    "bad",
    [
        {"residual_tolerance": 1e-3},
        {"step_tolerance": 0},
        {"cycle_tolerance": float("nan")},
        {"newton_iterations": 2.5},
        {"continuation_steps": "many"},
        {"cycle_iterations": 0},
    ],
)
def test_a_bad_option_is_refused_by_name(bad):
    with pytest.raises(InputError, match=f"solver_options.{next(iter(bad))} is"):
        oxysep.SolverOptions(**bad)


def test_options_of_the_wrong_type_are_refused():
    with pytest.raises(InputError, match="give a SolverOptions"):
        oxysep.run("bought", solver_options={"newton_iterations": 50})


def test_a_physical_limit_is_reported_as_one():
    with pytest.raises(SolveError, match="richer than the feed") as failure:
        oxysep.Simulation("permeator", module={"purity": 0.1}).solved_flowsheet()
    assert failure.value.cause is Cause.PHYSICAL_LIMIT
    assert NO_CAUSE not in str(failure.value)


def test_an_error_keeps_its_cause_and_message_between_processes():
    error = SolveError("It stalled.", Cause.NO_CONVERGENCE)
    copy = pickle.loads(pickle.dumps(error))
    assert (str(copy), copy.cause) == (f"It stalled; {NO_CAUSE}.", Cause.NO_CONVERGENCE)


@pytest.mark.parametrize("order", [1, -1])
def test_a_physical_cause_is_preferred_whatever_the_wording(order):
    def limited(_):
        raise SolveError(f"These words mislead: {NO_CAUSE}.", Cause.PHYSICAL_LIMIT)

    attempt = strategies.Attempt(KeptModel(Solver(None)), cases.read("bought"))
    with pytest.raises(SolveError, match="mislead"):
        strategies.solve(attempt, [stall, limited][::order])


def test_an_optimisation_does_not_keep_the_refined_mesh_as_an_input():
    nitrogen = {"product": {"stream": "retentate", "gas": "N2"}, "module": {"purity": 0.999}}
    plant = oxysep.Simulation("permeator", **nitrogen)
    result = plant.optimize(minimize="area", vary={"feed.pressure": (12e5, 13e5)}, starts=1)
    assert result.inputs["module"]["elements"] > plant.inputs["module"]["elements"] == 5
    assert "elements" not in result.given["module"]


def test_a_rig_with_a_starved_tank_is_refused_with_that_cause():
    starved = {"layout.check_valve.kv": 1e-7, "resolution": COARSE}
    assert "more product than" in oxysep.run("psa_rig", **starved).message


@pytest.mark.slow
def test_the_second_choice_of_equipment_is_explained_and_is_not_kept_as_an_input():
    small = {"product": {"flow": "4.2 t/d", "purity": 0.9}, "heat_leak": 80}
    plant = oxysep.Simulation("asu", column={"high_stages": 14, "low_stages": 24}, **small)
    result = plant.run()
    assert "uses cycle=high_pressure" in result.warnings[0]
    assert "main_exchanger cross" in result.warnings[0]
    assert (result.inputs["cycle"], plant.inputs["cycle"]) == ("high_pressure", "auto")
    assert "cycle" not in result.given
    assert plant.solved_flowsheet().inputs.cycle == "high_pressure"
