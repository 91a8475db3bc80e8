"""A sample of `benchmarks/cold_starts.py`, and the causes that a failed solve gives."""

import runpy
from itertools import islice

import pytest
from conftest import ROOT

import oxysep
from oxysep.errors import SolveError
from oxysep.flowsheets.core.registry import BUILT_IN, find
from oxysep.flowsheets.sections.adsorption.two_beds import TwoBedAdsorber
from oxysep.studies.solving.reusable_model import KeptModel
from oxysep.unit_models.adsorption import marching

SURVEY = runpy.run_path(str(ROOT / "benchmarks" / "cold_starts.py"))


@pytest.mark.slow
@pytest.mark.parametrize("flowsheet", BUILT_IN)
def test_drawn_points_converge_or_give_their_cause(flowsheet):
    count = 2 if flowsheet in SURVEY["CYCLES_AND_COLUMNS"] else 5
    drawn = islice(SURVEY["points"](flowsheet, seed=0), count)
    records = [SURVEY["from_cold"](flowsheet, point, limit=600) for point in drawn]
    assert [r for r in records if r["outcome"] not in ("converged", "impossible")] == []


@pytest.mark.parametrize(
    ("spoilt", "words"),
    [
        ({"power": 1.0}, "below the minimum"),
        ({"recovery": 1.01}, "out of range"),
        ({"balance_error": 1e-3}, "balance"),
        ({"area": -1.0}, "negative"),
    ],
)
def test_the_survey_sees_a_wrong_answer(spoilt, words):
    outcome = oxysep.run("permeator").as_dict()
    assert SURVEY["judged"](outcome) == "converged"
    outcome["results"] |= spoilt
    assert words in SURVEY["faults"](outcome)[0]


@pytest.mark.parametrize(
    ("flowsheet", "inputs", "words"),
    [
        ("permeator", {"module.purity": 0.1}, "richer than the feed"),
        ("permeator", {"module.purity": 0.9, "module.area": 10}, "first gas to permeate"),
        ("permeator", {"module.purity": 0.9, "sweep.flow": 100}, "sweep gas dilutes"),
        ("permeator", {"ambient.pressure": 300, "compressor.stages": 1}, "passes 2000 K"),
        ("mini_cryo", {"product.flow": 1e-7, "heat_leak": 200}, "heat that leaks in"),
    ],
)
def test_a_case_with_no_solution_names_its_cause(flowsheet, inputs, words):
    result = oxysep.run(flowsheet, **inputs)
    assert not result.converged
    assert words in result.message


def test_a_purity_out_of_reach_is_not_met_by_an_empty_module():
    """With no area and no permeate, the equations hold for any purity."""
    inputs = {"membrane.material": "pmp", "ambient.pressure": 2.13e6}
    for purity in (0.4992, 0.51, 0.55, 0.6):
        assert not oxysep.run("permeator", module={"purity": purity}, **inputs).converged


def test_a_sweep_gas_that_first_flows_backwards():
    sweep = {"flow": 100, "composition": {"O2": 0.7, "N2": 0.3}}
    inputs = {"permeate.pressure": 7.3e5, "membrane.material": "silicone_rubber"}
    result = oxysep.run("permeator", sweep=sweep, module={"stage_cut": 0.9}, **inputs)
    assert result.streams["waste"]["flow"] == pytest.approx(0.1)


def test_a_result_says_when_its_gas_leaves_the_range_of_its_properties():
    result = oxysep.run(
        "permeator", ambient={"pressure": 1e4}, compressor={"stages": 1}, feed={"temperature": 420}
    )
    assert any("serve 200 to 1400 K" in warning for warning in result.warnings)


def test_surplus_heat_is_not_sold():
    result = oxysep.run("miec", feed={"temperature": 1160}, module={"temperature": 1010})
    assert result["specific_heat"] == pytest.approx(0, abs=1e-6)


def test_the_least_flow_still_has_a_train():
    given = {"product": {"flow": 1e-8}, "limits": {"diameter": 10}}
    assert find("vpsa_plant").inputs.read(given).train_count == 1


@pytest.fixture
def uphill_purge(monkeypatch):
    """These designs are refused once solved, as their purge runs against the pressure. It is the
    way to their solutions that is tested."""
    monkeypatch.setattr(TwoBedAdsorber, "faults", lambda _: [])


@pytest.mark.slow
@pytest.mark.usefixtures("uphill_purge")
def test_a_bed_that_chokes_from_rest_is_reached_from_its_usual_diameter():
    bed = {"diameter": 0.584, "voidage": 0.371, "length": 1.75}
    result = oxysep.run("vpsa_plant", bed=bed, losses={"valve_time": 0.158})
    assert result["bed_diameter"] == pytest.approx(0.584)
    assert any("fluidise" in warning for warning in result.warnings)


@pytest.mark.slow
@pytest.mark.usefixtures("uphill_purge")
def test_a_bed_of_powder_is_reached_without_a_detour_to_a_false_root():
    powder = {"particle_diameter": 4.18e-5, "heat_capacity": 53.3}
    wall = {"wall_heat_transfer": 24600, "outer_heat_transfer": 7360, "wall_heat_capacity": 13}
    others = {
        "tank": {"delivery": 1.29e6, "swing": 0.401},
        "cycle": {"purge_ratio": 0.169},
        "losses": {"equalisation": 0.942},
    }
    assert oxysep.run("psa_plant", adsorbent=powder, bed=wall, **others)["balance_error"] < 1e-5


@pytest.mark.parametrize("flowsheet", ["psa", "psa_rig"])
def test_a_search_that_stalls_begins_again_from_euler_steps(flowsheet, monkeypatch):
    grid = {"cells": 10, "time_steps": 4}
    expected = oxysep.run(flowsheet, resolution=grid)
    search, tried = marching.find_periodic_state, []

    def only_euler_from_rest(cycle, *given, near, **options):
        tried.append(type(cycle.steps[0].grid).__name__)
        if not near and tried[-1] != "EulerGrid":
            raise SolveError("It stalled.")
        return search(cycle, *given, near=near, **options)

    monkeypatch.setattr(marching, "find_periodic_state", only_euler_from_rest)
    found = oxysep.run(flowsheet, resolution=grid)
    assert tried[:4] == ["TimeGrid", "TimeGrid", "EulerGrid", "TimeGrid"]
    for name in ("purity", "recovery", "purity_grid_error"):
        assert found[name] == pytest.approx(expected[name], abs=1e-6)


@pytest.fixture
def directly(monkeypatch):
    monkeypatch.setattr(KeptModel, "approach", lambda *_: pytest.fail("It went by the defaults."))


@pytest.mark.slow
@pytest.mark.usefixtures("directly", "uphill_purge")
def test_a_purge_that_a_bed_at_rest_cannot_give_has_the_answer_that_small_steps_reach():
    grid = {"cells": 20, "time_steps": 4}
    simulation = oxysep.Simulation("concentrator", resolution=grid)
    *_, stepped = (simulation.run(cycle={"purge_ratio": ratio}) for ratio in (2, 6, 15, 30, 48))
    cold = oxysep.run("concentrator", resolution=grid, cycle={"purge_ratio": 48})
    for name in ("purity", "recovery"):
        assert cold[name] == pytest.approx(stepped[name], rel=1e-4)


@pytest.mark.slow
@pytest.mark.usefixtures("directly")
def test_a_bed_far_too_large_for_its_flow_settles():
    feed = {"composition": {"N2": 0.1926, "Ar": 0.0023, "O2": 0.8051}}
    result = oxysep.run("concentrator", bed={"diameter": 9.37}, feed=feed, as_published=True)
    assert result["purity"] > 0.8051
    assert result["balance_error"] < 1e-5


@pytest.mark.usefixtures("directly")
def test_a_single_pass_that_fails_is_not_approached_as_it_always_starts_from_rest():
    wall = {"wall_temperature": 1260, "wall_heat_transfer": 38000, "outer_heat_transfer": 70000}
    result = oxysep.run(
        "breakthrough",
        bed=wall | {"thermal": "wall", "wall_heat_capacity": 11, "length": 0.069},
        feed={"temperature": 201},
        resolution={"cells": 10, "time_steps": 10},
    )
    assert "The time step at" in result.message


def test_a_product_with_no_oxygen_is_refused_with_that_cause():
    feed = {"composition": {"N2": 0.495, "Ar": 0.006, "O2": 0.499}}
    result = oxysep.run("psa_plant", adsorbent={"material": "argon_selective"}, feed=feed)
    assert "the product holds no O2" in result.message


def test_a_vacuum_that_overshoots_in_a_cell_is_said_and_leaves_no_gap_in_the_profile():
    feed = {"composition": {"Ar": 0.43, "O2": 0.57}}
    deep, usual = (
        oxysep.run("argon_removal", feed=feed, cycle={"low_pressure": low}) for low in (183, 2e4)
    )
    assert any("overshoots to below zero" in warning for warning in deep.warnings)
    assert not any("overshoots to below zero" in warning for warning in usual.warnings)
    profile = deep.profiles["after_evacuate"]
    assert min(profile["pressure [Pa]"]) == 0
    assert all(0 <= fraction <= 1 for fraction in profile["O2"])


def test_a_recycle_of_a_billion_feeds_converges_to_the_limit_of_arithmetic():
    feed = {"temperature": 950.3498337052572}
    result = oxysep.run("cmc", modules=3, feed=feed, module={"fibres": 13012832924.342451})
    assert result["balance_error"] < 1e-5
    assert result["purity"] > 0.21


@pytest.mark.parametrize("fibres", [1e10, 8.4e10, 4e11])
def test_the_recycle_grows_in_proportion_to_the_fibres_until_rounding_rules(fibres):
    """With the draw a vanishing share of it, the recycle is pure oxygen at a fixed flux."""
    few, many = (
        oxysep.run("cmc", feed={"flow": 1.18e-6}, module={"fibres": n}) for n in (1e7, fibres)
    )
    assert many["balance_error"] < 1e-5
    assert many["recycle_flow"] / few["recycle_flow"] == pytest.approx(fibres / 1e7, rel=1e-4)


def test_a_permeate_that_would_flow_both_ways_is_refused():
    """On one grid, three starts gave purities from 0.9674 to 0.9694."""
    result = oxysep.run("cmc", membrane={"material": "pim_1"}, feed={"temperature": 530.6})
    assert not result.converged
    assert "friction in the bores of module_3 uses up the feed's pressure" in result.message


def test_a_purge_that_would_flow_against_the_pressure_is_refused():
    grid = {"cells": 10, "time_steps": 4}
    result = oxysep.run("concentrator", resolution=grid, adsorbent={"particle_diameter": 5e-5})
    assert "its purge would have to enter one at" in result.message
    ideal = oxysep.run(
        "concentrator", resolution=grid, adsorbent={"particle_diameter": 4e-5}, ideal=True
    )
    assert any("No valves could run this cycle" in warning for warning in ideal.warnings)


def test_the_published_filler_has_no_cycle_and_so_no_purge_to_check():
    assert oxysep.run("bottle_filler", as_published=True)["balance_error"] < 1e-5
