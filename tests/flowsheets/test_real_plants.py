"""The adsorption plants with their losses. Sold ones are in the study `sold_plants`."""

import tomllib

import numpy as np
import pytest

import oxysep
from oxysep.studies.cases import case as cases
from oxysep.studies.solving.reusable_model import KeptModel
from oxysep.studies.solving.solvers import Solver

COARSE = {"cells": 10, "time_steps": 4}
ROUGH = {"resolution": COARSE, "bed": {"thermal": "isothermal", "diameter": 0.045}}


@pytest.fixture(scope="module")
def home():
    return oxysep.Simulation("concentrator", **ROUGH)


def changed(plant, key, number):
    before = oxysep.inputs.keys.flatten(plant.inputs)[key]
    result = plant.run(**{key: number})
    plant.run(**{key: before})
    return result


@pytest.mark.parametrize(
    ("key", "worse"),
    [
        ("losses.feed_valve", 2e4),
        ("losses.equalisation", 0.2),
        ("losses.dead_volume", 0.3),
        ("losses.controls", 30),
        ("compressor.load", 0.7),
    ],
)
def test_each_loss_costs_energy_for_each_tonne(home, key, worse):
    assert changed(home, key, worse)["specific_energy"] > 1.002 * home.run()["specific_energy"]


@pytest.mark.parametrize(("key", "worse"), [("losses.exhaust", 8e4), ("losses.capacity_left", 0.6)])
def test_a_bed_that_works_less_takes_less_air_and_loses_purity(home, key, worse):
    spoilt, usual = changed(home, key, worse), home.run()
    assert spoilt["purity"] < usual["purity"] - 0.01
    assert spoilt["feed_flow"] < usual["feed_flow"]


def test_the_compressor_feeds_at_an_even_rate_and_equalising_stops_short(home):
    result = home.run()
    history = result.profile("history")
    fed = history["bottom flow [mol/s]"][history.index <= 8 + 1e-9]
    assert fed.to_numpy() == pytest.approx(result.streams["dry_air"]["flow"], rel=0.1)
    top = history["top pressure [Pa]"]
    high, low, down, up = np.interp([7.2, 15.2, 8, 16], top.index, top)
    assert (down - up) / (high - low) == pytest.approx(1 - 0.7, abs=1e-4)


def test_dead_volume_takes_the_gas_that_fills_it():
    """With nothing adsorbed, each cycle's air is what fills the voids, by the gas law."""
    inert = {"site": [{"capacity": {"N2": 1e-9}, "affinity": {"N2": 1e-9}}], "ldf_rate": {"N2": 1}}
    inert |= {"particle_density": 1000, "particle_diameter": 0.003}
    given = ROUGH | {"adsorbent": inert, "cycle": {"name": "skarstrom"}, "site": {"humidity": 0}}
    plant = oxysep.Simulation("concentrator", losses={"exhaust": 100}, **given)
    small, large = (plant.run(losses__dead_volume=share)["feed_flow"] for share in (0.05, 0.55))
    room = 0.5 * np.pi / 4 * 0.045**2 * 0.3
    assert large - small == pytest.approx(
        2 / 16 * room * (3e5 - 101325) / (8.3145 * 298.15), rel=0.01
    )


@pytest.mark.slow
def test_the_ideal_machine_is_the_one_that_was_released():
    """A regression guard: the figures of 0.1.0, on its adsorbent."""
    result = oxysep.run("concentrator", ideal=True, adsorbent={"material": "lilsx_arora"})
    assert (result["power"], result["purity"]) == pytest.approx((204.68, 0.955), rel=1e-3)
    assert result.files == {}


@pytest.mark.parametrize("flowsheet", ["concentrator", "psa_plant", "vpsa_plant"])
def test_the_waterfall_runs_from_the_least_work_to_the_plug(flowsheet):
    result = oxysep.run(flowsheet, resolution=COARSE, bed={"thermal": "isothermal"})
    losses, product = result.waterfall, result.streams["product"]
    assert sum(losses.values()) == pytest.approx(result["power"])
    assert min(losses.values()) > 0
    air, fractions = result.streams["feed"]["composition"], product["composition"]
    least = sum(y * np.log(y / air[j]) for j, y in fractions.items() if y) * 8.31446 * 298.15
    assert next(iter(losses.values())) == pytest.approx(least * product["flow"], rel=1e-5)
    volume = result["product_flow"] * 0.022414 * 3600
    assert result["energy_per_volume"] == pytest.approx(result["power"] / 1000 / volume, rel=1e-4)
    assert ("chiller" in losses) == (flowsheet == "psa_plant")
    assert ("vacuum pump: friction" in losses) == (flowsheet == "vpsa_plant")


def confirmed(design, case):
    rig = oxysep.run(case)
    assert rig["purity"] == pytest.approx(design["purity"], abs=0.02)
    assert rig["power"] == pytest.approx(design["compressor_power"], rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("goal", [None, {"minimize": "specific_energy"}])
def test_the_rig_confirms_the_design(goal, tmp_path):
    design = oxysep.optimize("concentrator", **goal) if goal else oxysep.run("concentrator")
    design.save(tmp_path)
    confirmed(design, tmp_path / "rig.toml")
    if goal:
        assert "cycle.time <= 30 s, which is a real limit" in design.warnings[0]
        assert not any("only a bound of the search" in warning for warning in design.warnings)


@pytest.mark.slow
def test_a_rig_file_that_the_user_has_taken_over_is_kept(home, tmp_path):
    result, path = home.run(), tmp_path / "rig.toml"
    result.save(tmp_path)
    assert oxysep.show(path)
    assert tomllib.loads(path.read_text("utf-8"))["flowsheet"] == "psa_rig"
    assert oxysep.read_result(tmp_path).waterfall == result.waterfall
    assert "Energy waterfall" in (tmp_path / "report.html").read_text("utf-8")
    result.save(tmp_path)
    path.write_text("# mine", "utf-8")
    with pytest.raises(oxysep.InputError, match="changed since oxysep wrote it"):
        result.save(tmp_path)
    assert path.read_text("utf-8") == "# mine"


def test_a_cycle_that_no_valves_could_run_is_refused_and_has_no_rig_file():
    """The purge keeps the low bed above the high one, so equalising would run uphill too."""
    model = KeptModel(Solver(None))
    for ratio in (15, 60):  # a bed at rest cannot give the larger purge, so it is reached in steps
        plant = model.solved(cases.read("concentrator", {"cycle": {"purge_ratio": ratio}, **ROUGH}))
    assert "its purge would have to enter" in plant.faults()[0]
    assert plant.files() == {}


def test_a_portable_unit_gains_its_battery_by_the_hour():
    plant = oxysep.Simulation("concentrator", portable=True, resolution=COARSE)
    short, long = (plant.run(battery={"run_time": f"{hours} h"}) for hours in (2, 6))
    assert long["battery_mass"] - short["battery_mass"] == pytest.approx(
        4 * long["power"] / 200, rel=1e-3
    )
    assert long["bolus"] == pytest.approx(0.05 / 22.414, rel=1e-4)


def test_a_larger_plant_has_more_trains_of_beds_that_can_be_shipped():
    plant = oxysep.Simulation("vpsa_plant", resolution=COARSE, bed={"thermal": "isothermal"})
    small, large = (plant.run(product={"flow": f"{tonnes} t/day"}) for tonnes in (10, 200))
    assert (small["trains"], large["trains"]) == (1, 7)
    assert 4 < large["bed_diameter"] <= 4.5
    assert large["purity"] == pytest.approx(small["purity"], rel=1e-5)
    assert large["fluidisation_ratio"] < 1


def test_an_optimum_says_when_it_rests_on_an_arbitrary_bound():
    usual = oxysep.optimize("magnetic", maximize="purity", starts=1)
    assert "only a bound of the search" in usual.warnings[0]
    key, bound = next((limit.name, limit.value) for limit in usual.optimum.active_limits)
    own = oxysep.optimize("magnetic", maximize="purity", starts=1, vary={key: (bound, 1.1 * bound)})
    assert not any("rests on" in warning for warning in own.warnings)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"losses.valve_time": 5}, "no time to blow down"),
        ({"cycle.low_pressure": 2e4, "losses.exhaust": 3e4}, "leaves the pump no gas"),
        ({"limits.shortest_cycle": 100}, "must be below longest_cycle"),
    ],
)
def test_losses_that_cannot_be_are_refused(given, words):
    with pytest.raises(oxysep.InputError, match=words):
        oxysep.show("concentrator", **given)
