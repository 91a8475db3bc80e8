"""Difficult cold starts, and the causes that a failed solve gives."""

import pytest

import oxysep
from oxysep.flowsheets.core.registry import find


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
    assert any("valid only from 200 to 1400 K" in warning for warning in result.warnings)


def test_surplus_heat_is_not_sold():
    result = oxysep.run("miec", feed={"temperature": 1160}, module={"temperature": 1010})
    assert result["specific_heat"] == pytest.approx(0, abs=1e-6)


def test_the_least_flow_still_has_a_train():
    given = {"product": {"flow": 1e-8}, "limits": {"diameter": 10}}
    assert find("vpsa_plant").inputs.read(given).train_count == 1


def test_a_time_step_that_fails_is_named():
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


@pytest.mark.slow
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


def test_the_recycle_grows_in_proportion_to_the_fibres():
    """With the draw a vanishing share of it, the recycle is pure oxygen at a fixed flux."""
    few, many = (
        oxysep.run("cmc", feed={"flow": 1.18e-6}, module={"fibres": n}) for n in (1e6, 1e7)
    )
    assert many["balance_error"] < 1e-5
    assert many["recycle_flow"] / few["recycle_flow"] == pytest.approx(10, rel=1e-4)


def test_a_permeate_that_would_flow_both_ways_is_refused():
    """On one grid, three starts gave purities from 0.9674 to 0.9694."""
    result = oxysep.run("cmc", membrane={"material": "pim_1"}, feed={"temperature": 530.6})
    assert not result.converged
    assert "friction in the bores of module_3 uses up the feed's pressure" in result.message


def test_a_purge_that_would_flow_against_the_pressure_is_refused():
    grid = {"cells": 10, "time_steps": 4}
    # At the usual delivery pressure, the tank would be the first part to be refused.
    given = {"resolution": grid, "tank": {"delivery": 1e3, "swing": 0.02}}
    result = oxysep.run("concentrator", adsorbent={"particle_diameter": 5e-5}, **given)
    assert "its purge would have to enter one at" in result.message
    ideal = oxysep.run("concentrator", adsorbent={"particle_diameter": 4.6e-5}, ideal=True, **given)
    assert any("No valves could run this cycle" in warning for warning in ideal.warnings)


def test_the_published_filler_has_no_cycle_and_so_no_purge_to_check():
    assert oxysep.run("bottle_filler", as_published=True)["balance_error"] < 1e-5
