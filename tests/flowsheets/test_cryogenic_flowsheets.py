from itertools import product

import pytest
from pyomo.util.check_units import assert_units_consistent

import oxysep

SHORT = {"low_stages": 12, "high_stages": 8}


@pytest.fixture(scope="module")
def plant():
    return oxysep.run("asu")


@pytest.mark.slow
def test_a_large_plant(plant):
    assert 180 < plant["specific_energy"] < 250
    assert plant["recovery"] > 0.9
    assert plant["purity"] == pytest.approx(0.95)


def test_the_exergy_adds_up(plant):
    losses = [number for name, number in plant.results.items() if name.endswith("_exergy_loss")]
    assert min(losses) > 0
    assert sum(losses) + plant["separation_exergy"] == pytest.approx(plant["power"], rel=1e-6)
    assert sum(plant.waterfall.values()) == pytest.approx(plant["power"], rel=1e-6)
    # Parting air wholly into oxygen and the rest takes 52.7 kWh/t; a 95 % product takes a little
    # less.
    assert 47 < plant["separation_exergy"] / plant["power"] * plant["specific_energy"] < 55


def test_a_small_plant_gains_more_heat_and_takes_more_energy(plant):
    small = oxysep.run("asu", product__flow="50 t/day")
    assert small["expander_share"] > 1.5 * plant["expander_share"]
    assert small["specific_energy"] > plant["specific_energy"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("purity", "oxygen", "tonnes"),
    list(product([0.9, 0.95, 0.98, 0.995], [0.21, 0.3, 0.4, 0.6], [50, 3000])),
)
def test_cold_starts(purity, oxygen, tonnes):
    result = oxysep.run(
        "asu",
        product={"purity": purity, "flow": f"{tonnes} t/day"},
        feed__composition={"O2": oxygen, "Ar": 0.0093, "N2": "rest"},
    )
    assert result["purity"] == pytest.approx(purity)
    assert min(result["main_exchanger_approach"], result["subcooler_approach"]) > 0
    assert max(result["energy_error"], result["balance_error"]) < 1e-6


@pytest.mark.slow
def test_a_purity_that_the_stages_cannot_give(cli):
    run = cli("run", "asu", "--set", "column.low_stages=6", "--set", "product.purity=0.999")
    assert run.status == 1
    assert "cannot reach product.purity = 0.999" in run.err
    assert "column.low_stages" in run.err


def test_a_temperature_cross_is_no_result():
    result = oxysep.run("asu", product__flow="1 t/day", cycle="low_pressure", column=SHORT)
    assert "cross" in result.message
    assert result.results == {}


@pytest.mark.slow
def test_dual_reboiler_lowers_the_pressure_and_optimises():
    plant = oxysep.Simulation(
        "asu", column={"dual_reboiler": True, "low_stages": 24, "high_stages": 12}
    )
    before = plant.run()
    assert before["high_pressure"] < oxysep.run("asu", column=SHORT)["high_pressure"] - 2e4
    best = plant.optimize(minimize="specific_energy", starts=1)
    assert best["specific_energy"] < before["specific_energy"]
    assert best["main_exchanger_approach"] > 1.4


@pytest.mark.slow
def test_hybrid_on_a_column_is_the_membrane_and_then_an_asu():
    hybrid = oxysep.run("hybrid", cryo={"model": "column", "column": SHORT})
    enriched = hybrid.streams["enriched_air"]["composition"]
    same = {"column": SHORT, "compressor__efficiency": 0.9}
    cooled = {"composition": enriched, "temperature": 306.15}
    assert hybrid["cryo_power"] == pytest.approx(
        oxysep.run("asu", feed=cooled, cooling__approach=0, **same)["power"]
    )
    assert hybrid["baseline_specific_energy"] == pytest.approx(
        oxysep.run("asu", **same)["specific_energy"]
    )


@pytest.mark.slow
def test_hybrid_on_a_column_optimises_as_one_flowsheet():
    best = oxysep.optimize("hybrid", minimize="specific_energy", cryo__model="column")
    assert {"permeation_time", "cryo.column.reflux_oxygen"} < set(best.optimum.variables)
    assert best["specific_energy"] < oxysep.run("hybrid", cryo__model="column")["specific_energy"]


def test_the_home_unit_pays_for_its_condenser():
    result = oxysep.run("mini_cryo")
    carnot = result["condenser_duty"] * (298.15 / 81.9 - 1)
    assert result["cooler_power"] == pytest.approx(carnot / 0.15, rel=0.01)


def test_differential_beats_one_stage_at_the_same_draw():
    combined = oxysep.run("differential", recycle=False, condensed=0.5, vaporised=0.8)
    flash = oxysep.run("differential", process="flash", vaporised=0.9)
    condenser = oxysep.run("differential", process="partial_condenser", condensed=0.1)
    assert combined["product_flow"] == pytest.approx(flash["product_flow"])
    assert flash["purity"] == pytest.approx(condenser["purity"])
    assert combined["purity"] > flash["purity"] + 0.3


@pytest.mark.slow
@pytest.mark.parametrize("process", ["combined", "column"])
def test_binaus_requirement_can_be_met(process):
    best = oxysep.optimize(
        "differential",
        minimize="cooling_duty",
        require=["purity>=0.9", "recovery>=0.5"],
        process=process,
    )
    assert (best["purity"], best["recovery"]) == pytest.approx((0.9, 0.5), abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "inputs"),
    [
        ("asu", {"column": {"low_stages": 4, "high_stages": 3}, "product.purity": 0.8}),
        ("asu", {"column": SHORT, "product": {"pressure": 2e6, "delivery": "pump"}}),
        ("asu", {"column": SHORT, "product": {"phase": "liquid", "flow": "5 t/day"}}),
        ("asu", {"column.argon": True, "nitrogen.ratio": 0.2, "product.pressure": 1e6}),
        ("differential", {}),
        ("mini_cryo", {}),
    ],
)
def test_units_are_consistent(case, inputs):
    assert_units_consistent(oxysep.run(case, **inputs).model)
