"""Oxygen under pressure and as liquid, argon, nitrogen, and small plants."""

from math import log

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import oxysep

SHORT = {"column.low_stages": 24, "column.high_stages": 12}
PURE = {"product.purity": 0.995}
PUMPED = PURE | {"product.pressure": "40 bar", "product.delivery": "pump"}
OPTIONS = {
    "compressed": PURE | {"product.pressure": "100 bar"},
    "pumped": PUMPED,
    "pumped to the limit": PUMPED | {"product.pressure": "100 bar"},
    "liquid": PURE | {"product.phase": "liquid"},
    "argon": {"column.argon": True, "product.purity": 0.999},
    "nitrogen": {"nitrogen.ratio": 0.3},
    "high pressure": {"cycle": "high_pressure"},
    "trays and a brake": {"column.internals": "trays", "expander.load": "brake"},
}


def assert_sound(result):
    assert result.converged, result.message
    approaches = [x for name, x in result.results.items() if name.endswith("_approach")]
    assert min(approaches) > 0.5
    assert max(result["energy_error"], result["balance_error"]) < 1e-6
    assert min(result.waterfall.values()) > 0
    assert sum(result.waterfall.values()) == pytest.approx(result["power"], rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("tonnes", [50, 3000])
@pytest.mark.parametrize("option", OPTIONS)
def test_each_option_converges_from_cold(option, tonnes):
    assert_sound(oxysep.run("asu", **OPTIONS[option], product__flow=f"{tonnes} t/day"))


def test_a_packaged_plant_raises_its_pressure_to_meet_the_leak():
    plant = oxysep.Simulation("asu", **SHORT, product__flow="2 t/day")
    usual, leaky = plant.run(), plant.run(heat_leak=35)
    assert_sound(usual)
    assert leaky["cycle_pressure"] > usual["cycle_pressure"] > 2 * usual["high_pressure"]
    assert leaky["specific_energy"] > usual["specific_energy"]


@pytest.mark.slow
def test_compression_costs_a_little_more_than_isothermal_work():
    plant = oxysep.Simulation("asu", **SHORT)
    results = [plant.run(product__pressure=bar * 1e5) for bar in (1.05, 5, 40)]
    assert results[0].streams["product"]["pressure"] > 1.05e5  # it is not let down
    assert results[0]["specific_energy"] < results[1]["specific_energy"]
    high = results[2]
    assert high.streams["product"]["pressure"] == pytest.approx(40e5)
    suction = high.streams["product_compressor_suction"]
    isothermal = suction["flow"] * 8.314 * 298.15 * log(40e5 / suction["pressure"])
    assert 0.6 < isothermal / high["product_compressor_power"] < 0.8


@pytest.mark.slow
def test_the_liquid_is_saturated_and_holds_its_exergy():
    result = oxysep.run("asu", **PURE, product__phase="liquid")
    liquid = result.streams["product"]
    boiling = PropsSI("T", "P", liquid["pressure"], "Q", 0, "O2")
    assert liquid["temperature"] == pytest.approx(boiling, abs=0.3)
    (h, s), (h0, s0) = (
        PropsSI(["Hmolar", "Smolar"], "P", pressure, *state, "O2")
        for pressure, state in ((liquid["pressure"], ("Q", 0)), (101325, ("T", 298.15)))
    )
    gas = oxysep.run("asu", **PURE)
    added = (result["separation_exergy"] - gas["separation_exergy"]) / liquid["flow"]
    assert added == pytest.approx(h - h0 - 298.15 * (s - s0), rel=0.03)
    loop = [result.streams[name] for name in ("recycle_compressor_suction", "returned_refrigerant")]
    for key in ("flow", "temperature", "pressure"):
        assert loop[0][key] == pytest.approx(loop[1][key])


@pytest.mark.slow
def test_pumped_oxygen_does_not_cross_the_air_by_coolprop():
    """The composite curves again, on 300 points of the reference equations."""
    streams = oxysep.run("asu", **PUMPED).streams
    levels = np.linspace(104, 275, 300)  # from the air's dew point to the warm end

    def heat_above(warm, cool, fluid):
        pressure, top = min(streams[warm]["pressure"], streams[cool]["pressure"]), streams[warm]
        within = np.clip(levels, streams[cool]["temperature"] + 0.01, top["temperature"])
        enthalpy = PropsSI(
            "Hmolar", "T", np.append(within, top["temperature"]), "P", pressure, fluid
        )
        return top["flow"] * (enthalpy[-1] - enthalpy[:-1])

    hot = [("column_air", "cold_air"), ("expander_air", "cooled_air")]
    hot.append(("boiling_air", "cooled_boosted"))
    given = sum(heat_above(*ends, "Air") for ends in hot)
    taken = heat_above("product", "cold_oxygen", "O2")
    taken += heat_above("warm_waste", "subcooler_waste", "N2")
    gaps = np.interp(taken, given[::-1], levels[::-1]) - levels
    assert 0 < gaps[(given.min() < taken) & (taken < given.max())].min() < 3


@pytest.mark.slow
def test_by_products_earn_their_price():
    plant = oxysep.Simulation("asu", column__argon=True, nitrogen__ratio=0.2)
    plain = plant.run()
    assert_sound(plain)
    assert (plain["purity"], plain["argon_purity"]) == pytest.approx((0.995, 0.97))
    assert plain.streams["nitrogen"]["composition"]["O2"] == pytest.approx(1e-5)
    paid = plant.run(argon__price="200 USD/t", nitrogen__price="20 USD/t")
    argon, nitrogen, oxygen = (
        paid.streams[name]["flow"] * paid.streams[name]["composition"][gas] * mass
        for name, gas, mass in (
            ("argon", "Ar", 39.948),
            ("nitrogen", "N2", 28.013),
            ("product", "O2", 31.999),
        )
    )
    saved = plain["oxygen_cost"] - paid["oxygen_cost"]
    assert saved == pytest.approx((200 * argon + 20 * nitrogen) / oxygen, rel=1e-3)


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"column.argon": True, "product.purity": 0.95}, "0.99 or more"),
        ({"column.argon": True, "column.dual_reboiler": True}, "column.dual_reboiler"),
        ({"column.argon": True, "feed.composition": {"O2": 0.21, "N2": 0.79}}, "needs Ar"),
        ({"product.delivery": "pump"}, "product.pressure"),
        ({"product.pressure": "150 bar"}, "out of range"),
        ({"column": {"argon": True, "pressure_drop": 1500}, "argon__stages": 300}, "argon.stages"),
    ],
)
def test_options_that_do_not_go_together_are_refused(inputs, words):
    with pytest.raises(oxysep.InputError, match=words):
        oxysep.run("asu", **inputs)
