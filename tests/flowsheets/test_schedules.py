"""Cycles on several beds: idle time, tanks, optimisation, gauge pressures and the exported rig."""

import tomllib
from copy import deepcopy
from pathlib import Path

import numpy as np
import pytest
import tomli_w

import oxysep
from oxysep.data.constants import GAS_CONSTANT

EXAMPLES = Path(__file__).parents[2] / "examples"
MESH = {"resolution": {"cells": 8, "time_steps": 3}}
NINE = tomllib.loads((EXAMPLES / "psa_nine_steps.toml").read_text()) | MESH
NINE["bed"]["thermal"] = "isothermal"
PAIRS = [("down1", "up1"), ("provide", "purge"), ("down2", "up2")]


@pytest.fixture(scope="module")
def nine():
    return oxysep.run(NINE)


def actions(result):
    return [line for line in result.warnings if line not in result.notes]


def durations(result):
    return {step["name"]: step["duration"] for step in result.schedules["beds"]["steps"]}


def test_idle_time_is_simulated_as_if_the_user_had_written_it(nine):
    written = deepcopy(NINE)
    given = {step["name"]: step for step in written["step"]}
    written["step"] = [given.get(k, {"name": k, "duration": x}) for k, x in durations(nine).items()]
    same = oxysep.run(written)
    assert (nine["cycle_time"], nine["idle_time"]) == pytest.approx((63, 18))  # found by hand
    for name in ("purity", "productivity", "idle_time"):
        assert nine[name] == pytest.approx(same[name], rel=1e-5)
    assert "18 s of idle time" in actions(nine)[0]


def test_a_derivative_includes_the_change_of_the_idle_time():
    # A second more of production lengthens one slot, and so the cycle of three slots by 3 s.
    (row,) = oxysep.sensitivities(NINE, of=["cycle_time"], to=["step.produce.duration"])
    assert row["derivative"] == pytest.approx(3)


def test_a_kept_model_is_rebuilt_when_the_schedule_changes():
    simulation = oxysep.Simulation(NINE)
    simulation.run()
    assert simulation.run(step__produce__duration=6, step__produce__top__outflow=0.06)[
        "cycle_time"
    ] == pytest.approx(36)


def test_a_cycle_with_no_schedule_is_solved_with_tanks_and_says_so_first():
    result = oxysep.run(NINE, cycle__beds=1, step__up1__duration=20, step__purge__duration=60)
    assert result["cycle_time"] == pytest.approx(116)
    assert actions(result)[0].startswith(
        "No schedule exists for this cycle on 1 bed without a tank"
    )
    assert "down1 lasts 3 s but supplies step up1, which lasts 20 s" in actions(result)[0]
    assert {"up1 tank", "up2 tank", "purge tank"} <= result.bill.keys()
    assert "rig.toml" not in result.files


def test_the_product_tank_of_a_two_bed_cycle_holds_what_a_hand_calculation_gives():
    # No bed produces for 3.2 s of each 8 s. The tank then gives the delivery and, at the most,
    # 3.2 s of a purge whose flow is 0.8 * 8 / 4.8 times the delivery.
    result = oxysep.run("psa", **MESH)
    held = result["product_flow"] * 3.2 * (1 + 0.8 * 8 / 4.8)
    volume = held * GAS_CONSTANT * 298.15 / (0.1 * result.streams["product"]["pressure"])
    assert result["product_tank_volume"] == pytest.approx(volume, rel=1e-3)
    assert result.bill["product tank"]["cost"] > 0


def test_beds_that_produce_in_turn_without_a_break_need_no_product_tank():
    assert "product tank" not in oxysep.run("psa", cycle__beds=4, **MESH).bill


@pytest.mark.slow
def test_the_schedule_is_drawn_stored_and_read_back(nine, tmp_path):
    nine.save(tmp_path)
    assert oxysep.read_result(tmp_path).schedules == nine.schedules
    assert "<h2>Schedule</h2><img" in (tmp_path / "report.html").read_text()
    bars = nine.plot_schedule().axes[0].patches
    assert sum(bar.get_width() for bar in bars) == pytest.approx(3 * 63)
    assert "to bed 2" in nine.text()


def test_an_isothermal_bed_is_reported_only_if_it_is_too_wide_or_quick(nine):
    assert any("to be isothermal" in line for line in actions(nine))
    slow = {"bed": {"diameter": 0.002}, "cycle": {"time": 600}, "product": {"flow": 1e-7}}
    assert not any("isothermal" in line for line in actions(oxysep.run("psa", **MESH, **slow)))


@pytest.mark.parametrize("name", ["concentrator", "psa_plant", "vpsa_plant"])
def test_the_beds_feed_is_shown_at_its_gauge_pressures_with_the_mean_named(name):
    result = oxysep.run(name, **MESH)
    feed = result.streams["dry_air"]
    lowest, highest = feed["pressure_range"]
    assert feed["pressure"] == highest >= result.inputs["cycle"]["high_pressure"] * 0.999
    assert lowest < feed["mean_pressure"] < highest
    assert highest > result.streams["bed_product"]["pressure"]
    assert "mean for work" in result.text(everything=True)


def test_flow_to_a_higher_pressure_needs_action():
    result = oxysep.run(
        NINE, step__refill__top__pressure="3.2 bar", step__produce__top__outflow=0.06
    )
    assert any("without another compressor" in line for line in actions(result))


def assert_buildable(result):
    times = durations(result)
    assert not result.schedules["beds"]["conflict"]
    assert all(times[giver] == pytest.approx(times[taker]) for giver, taker in PAIRS)
    assert not any("No valves" in line for line in result.warnings)
    assert "tie" not in result.inputs


@pytest.mark.slow
def test_an_optimum_can_be_built_although_the_start_could_not():
    simulation = oxysep.Simulation(NINE, step__purge__duration=9)
    best = simulation.optimize(minimize="specific_energy", require="purity>=0.9", starts=1)
    assert_buildable(best)
    assert {
        "step.produce.bottom.pressure",
        "step.produce.top.outflow",
    } < best.optimum.variables.keys()
    assert best["idle_time"] < 0.01 * best["cycle_time"]
    assert simulation.run()["purity"] == pytest.approx(0.9, abs=1e-4)
    simulation.run(step__purge__duration=5)  # the optimiser's ties are gone


def test_an_optimiser_keeps_steps_that_fit_exactly_in_their_slots():
    fitting = {"step.produce.duration": 6, "step.produce.top.outflow": 0.06}
    free = [f"step.{name}.duration=2:12" for name in ("produce", "provide")]
    best = oxysep.optimize(
        NINE, maximize="recovery", require="purity>=0.9", vary=free, starts=1, **fitting
    )
    assert_buildable(best)
    assert best["idle_time"] == 0
    times = durations(best)
    assert times["produce"] == pytest.approx(times["provide"], rel=1e-4)  # both fill a slot
    assert times["produce"] != pytest.approx(6, rel=1e-2)


def machine_power(result):
    names = ("compressor_power", "vacuum_power")
    return sum(result.results.get(name, 0) for name in names) / result.results.get("trains", 1)


def rig_of(result):
    return oxysep.run(tomllib.loads(tomli_w.dumps(result.files["rig.toml"])))


@pytest.mark.parametrize(
    ("name", "cycle"),
    [
        ("concentrator", {"name": "product_repressurisation", "beds": 1}),
        ("vpsa_plant", {}),
        pytest.param("psa_plant", {}, marks=pytest.mark.slow),
        pytest.param(
            "concentrator", {"name": "two_equalisations", "beds": 3}, marks=pytest.mark.slow
        ),
        pytest.param("concentrator", {"name": "cocurrent_purge"}, marks=pytest.mark.slow),
        pytest.param("concentrator", {"name": "vacuum_swing", "beds": 1}, marks=pytest.mark.slow),
        pytest.param("concentrator", {"name": "vacuum_swing_no_purge"}, marks=pytest.mark.slow),
        pytest.param(
            "concentrator", {"name": "equalisation", "beds": 4}, marks=pytest.mark.release
        ),
        pytest.param(
            "psa_plant", {"name": "two_equalisations", "beds": 6}, marks=pytest.mark.release
        ),
    ],
)
def test_the_exported_rig_reproduces_a_plant(name, cycle):
    """The rig is a separate model, in which valves and machine curves decide every flow."""
    design = oxysep.run(name, cycle=cycle, resolution={"cells": 10, "time_steps": 3})
    rig = rig_of(design)
    assert rig["purity"] == pytest.approx(design["purity"], abs=0.02)
    assert machine_power(rig) == pytest.approx(machine_power(design), rel=0.1)


def test_the_exported_rig_runs_a_written_cycle(nine):
    case, rig = nine.files["rig.toml"], rig_of(nine)
    assert (case["bed"]["count"], case["cycle"]["time"]) == (3, 63)
    (valve,) = (each for each in case["valve"] if each["name"] == "down1_1")
    assert (valve["from"], valve["to"], valve["open"]) == ("bed1.top", "bed2.top", [[15, 18]])
    assert rig["purity"] == pytest.approx(nine["purity"], abs=0.02)
    assert rig["recovery"] == pytest.approx(nine["recovery"], abs=0.02)


@pytest.mark.slow
def test_the_exported_rig_pumps_a_heavy_product_and_rinses_with_it():
    feeding = {"pressure": 1.5e5, "source": "feed"}
    rinsing = {"bottom": {"inflow": "30 L/min", "source": "product"}, "top": {"pressure": 1.5e5}}
    design = oxysep.run(
        "psa",
        **MESH,
        bed={"length": 0.5, "diameter": 0.08},
        cycle={"beds": 2, "product": "heavy"},
        product={"gas": "N2"},
        step=[
            {"name": "fill", "duration": 4, "bottom": feeding},
            {"name": "adsorb", "duration": 8, "bottom": feeding, "top": {"outflow": "25 L/min"}},
            {"name": "rinse", "duration": 4} | rinsing,
            {"name": "evacuate", "duration": 16, "bottom": {"pressure": 2e4}},
        ],
    )
    assert rig_of(design)["purity"] == pytest.approx(design["purity"], abs=0.02)


def test_more_beds_cost_more_valves_and_a_shared_compressor_needs_a_receiver():
    four = oxysep.run("concentrator", cycle__beds=4, **MESH)
    assert {"further valves", "receiver"} <= four.bill.keys()
    assert "pressure_range" not in four.streams["compressed_air"]
    assert np.isclose(four.schedules["beds"]["offset"], 4)
