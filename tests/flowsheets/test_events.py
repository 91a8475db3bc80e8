"""Steps of a cycle that end on a pressure, a pressure difference or a purity."""

import tomllib
from copy import deepcopy
from math import pi
from pathlib import Path

import numpy as np
import pytest

import oxysep
from oxysep.data.constants import GAS_CONSTANT

EXAMPLES = Path(__file__).parents[2] / "examples"
CASE = tomllib.loads((EXAMPLES / "psa_events.toml").read_text())
CASE["resolution"], CASE["bed"]["thermal"] = {"cells": 8, "time_steps": 3}, "isothermal"


@pytest.fixture(scope="module")
def simulation():
    return oxysep.Simulation(CASE)


def durations(result):
    return {step["name"]: step["duration"] for step in result.schedules["beds"]["steps"]}


def at_end_of(result, step, column):
    (own,) = (each for each in result.schedules["beds"]["steps"] if each["name"] == step)
    history = result.profiles["history"]
    row = np.argmin(np.abs(np.array(history["time [s]"]) - own["start"] - own["duration"]))
    return history[column][row]


def with_step(name, **changes):
    case = deepcopy(CASE)
    next(step for step in case["step"] if step["name"] == name).update(changes)
    return case


def test_filling_a_bed_takes_the_time_that_its_capacity_gives():
    henry, density, voidage, flow = 1e-6, 1000, 0.4, 0.005
    material = {"isotherm": "linear", "particle_density": density, "particle_diameter": 0.002}
    material |= {
        "site": [{"henry": {"N2": henry, "O2": henry}}],
        "ldf_rate": {"N2": 1e3, "O2": 1e3},
    }
    fill = {"bottom": {"inflow": flow, "source": "feed"}, "until": {"pressure": 3e5}}
    result = oxysep.run(
        "psa",
        feed={"composition": {"N2": 0.79, "O2": 0.21}},
        bed={"length": 0.3, "diameter": 0.05, "voidage": voidage},
        adsorbent=material,
        resolution={"cells": 6, "time_steps": 3},
        step=[
            {"name": "fill", "duration": 3} | fill,
            {"name": "give", "duration": 5, "top": {"pressure": 2e5}},
            {"name": "vent", "duration": 20, "bottom": {"pressure": 1e5}},
        ],
    )
    capacity = voidage / (GAS_CONSTANT * 298.15) + (1 - voidage) * density * henry  # mol/(m3 Pa)
    expected = pi / 4 * 0.05**2 * 0.3 * capacity * 2e5 / flow
    assert durations(result)["fill"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.slow
def test_each_event_is_met_at_the_end_of_its_step(simulation):
    result, bottom = simulation.run(), "bottom pressure [Pa]"
    assert at_end_of(result, "pressurise", bottom) == pytest.approx(3e5)
    assert at_end_of(result, "produce", "top O2") == pytest.approx(0.9)
    giving, taking = (at_end_of(result, step, bottom) for step in ("down", "up"))
    assert giving - taking == pytest.approx(3e4)
    times = durations(result)
    assert times["up"] == pytest.approx(times["down"])
    # Each of two beds spends half of the cycle between giving gas and taking it.
    steps = {step["name"]: step for step in result.schedules["beds"]["steps"]}
    apart = steps["up"]["start"] - steps["down"]["start"]
    assert apart == pytest.approx(result["cycle_time"] / 2, rel=1e-5)


@pytest.mark.slow
def test_gradients_through_events_agree_with_finite_differences(simulation):
    keys = {
        "step.pressurise.until.pressure": 3e5,
        "step.produce.until.purity": 0.9,
        "step.down.until.difference": 3e4,
        "bed.length": 0.3,
    }
    names = ["cycle_time", "recovery", "specific_energy"]
    rows = oxysep.sensitivities(CASE, of=names, to=list(keys))
    exact = {(row["result"], row["input"]): row["derivative"] for row in rows}
    for key, number in keys.items():
        above, below = (simulation.run(**{key: number * (1 + x)}) for x in (3e-4, -3e-4))
        simulation.run(**{key: number})
        for name in names:
            slope = (above[name] - below[name]) / (6e-4 * number)
            assert exact[name, key] == pytest.approx(slope, rel=2e-3), (name, key)


def test_an_event_that_never_happens_is_a_failure_that_names_the_nearest_value():
    case = with_step("produce", until={"purity": 0.99})
    for step in (step for step in case["step"] if step["name"] != "produce"):
        step.pop("until", None)
    result = oxysep.run(case)
    assert not result.converged
    assert "step produce does not reach its until.purity of 0.99" in result.message


def test_a_purity_that_is_reached_from_the_wrong_side_is_no_solution():
    case = with_step("produce", until={"purity": 0.9, "direction": "rising"})
    for step in (step for step in case["step"] if step["name"] != "produce"):
        step.pop("until", None)
    assert "not while it is rising" in oxysep.run(case).message


@pytest.mark.slow
def test_a_cycle_with_events_can_be_optimised():
    free = ["step.purge.top.inflow=4:12 L/min", "step.blowdown.duration=1:6"]
    best = oxysep.optimize(CASE, maximize="recovery", require="purity>=0.88", vary=free, starts=1)
    assert best["recovery"] > oxysep.run(CASE)["recovery"]
    assert at_end_of(best, "produce", "top O2") == pytest.approx(0.9)
    assert not best.schedules["beds"]["conflict"]


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (with_step("blowdown", until={"pressure": 1.2e5}), "pressure is prescribed"),
        (with_step("blowdown", until={"difference": 1e4}), "exchanges no gas with another bed"),
        (with_step("pressurise", until={"purity": 0.5}), "no gas leaves the bed there"),
        (with_step("up", until={"pressure": 1.5e5}), "give `until` to only one of them"),
        (with_step("produce", until={"purity": 0.9, "pressure": 1e5}), "exactly one of"),
        (with_step("produce", until={"purity": 0.9, "gas": "CO2"}), "the feed has no CO2"),
        (CASE | {"cycles": 5}, "needs cyclic steady state"),
    ],
)
def test_an_event_that_cannot_work_is_refused(case, words):
    with pytest.raises(oxysep.InputError, match=words):
        oxysep.run(case)
