"""A worse input never lowers the least energy.

Each loss is freed beside the design variables, from its usual value to a worse one. If being worse
paid, the optimiser would move it. Where purity or pressure is a requirement or a lower bound, more
of it only narrows the choice, so that needs no test.
"""

import pytest

import oxysep
from oxysep.inputs.keys import flatten

SHORT = {"column.low_stages": 30, "column.high_stages": 16}
COARSE = {"resolution.cells": 10}
MACHINE = {"compressor.efficiency": (0.75, 0.5)}
COLD_BOX = {
    "heat_leak": (25, 100),
    "column.pressure_drop": (100, 400),
    "column.approach": (1.5, 3),
    "column.efficiency": (0.85, 0.6),
    "exchanger.warm_approach": (3, 6),
    "exchanger.pressure_drop": (1e4, 2e4),
    "exchanger.subcooler_approach": (3, 6),
    "purifier.pressure_drop": (1e4, 3e4),
    "expander.efficiency": (0.85, 0.6),
    "cooling.approach": (8, 15),
    "precooler.cop": (4, 2),
}
GAS = COLD_BOX | MACHINE | {"product.purity": (0.95, 0.99)}
RIGHT_PURITY = {"product.purity": 0.99}


def beds(feed_valve, exhaust, delivery):
    return {
        "losses.feed_valve": (feed_valve, 2 * feed_valve),
        "losses.exhaust": (exhaust, 1.5 * exhaust),
        "dryer.pressure_drop": (feed_valve, 2 * feed_valve),
        "tank.delivery": (delivery, 1.2 * delivery),
    } | MACHINE


def case(name, losses, inputs=None, require=(), label="", slow=True, objective="specific_energy"):
    marks = [pytest.mark.slow] * slow
    arguments = (name, inputs or {}, losses, list(require), objective)
    return pytest.param(*arguments, id=f"{name} {label}".strip(), marks=marks)


LOST_IN_BEDS = {key: span for key, span in beds(6e3, 17e3, 0).items() if key != "tank.delivery"}
HEATED = MACHINE | {"heat_recovery": (0.9, 0.7)}
HOT_WALLS = {"insulation.conductivity": (0.1, 0.2), "recuperator.wall_conductivity": (20, 40)}
ALL_ENERGY = {"objective": "total_specific_energy", "slow": False}
PRESSURE = {"product.pressure": (40e5, 45e5)}
CASES = [
    case("asu", GAS, SHORT),
    case("asu", GAS, SHORT | {"expander.load": "generator"}, label="generator"),
    case("asu", GAS, SHORT | {"column.dual_reboiler": True}, label="dual"),
    case(
        "asu", GAS, SHORT | {"product.flow": "5 t/day", "cycle": "high_pressure"}, label="packaged"
    ),
    case("asu", COLD_BOX | MACHINE | PRESSURE, RIGHT_PURITY, label="compressed"),
    case(
        "asu",
        COLD_BOX,
        RIGHT_PURITY | {"product.pressure": 40e5, "product.delivery": "pump"},
        label="pumped",
    ),
    case("asu", COLD_BOX | MACHINE, RIGHT_PURITY | {"product.phase": "liquid"}, label="liquid"),
    case("hybrid", {"efficiency": (0.9, 0.7), "blower.pressure_loss": (1e3, 3e3)}, slow=False),
    case(
        "hybrid",
        {f"cryo.{key}": span for key, span in COLD_BOX.items()} | {"efficiency": (0.9, 0.7)},
        {"cryo.model": "column"} | {f"cryo.{key}": n for key, n in SHORT.items()},
        label="column",
    ),
    case(
        "mini_cryo",
        MACHINE
        | {"heat_leak": (5, 50), "warm_approach": (5, 10), "expander_efficiency": (0.5, 0.3)}
        | {"purifier.pressure_drop": (1e4, 3e4), "cooler_efficiency": (0.15, 0.1)},
        require=["purity>=0.9"],
    ),
    case("permeator", MACHINE, require=["purity>=0.4"], slow=False),
    case("cmc", MACHINE, require=["purity>=0.99"]),
    case(
        "permeator",
        {"supply.pressure": (3e5, 6e5)},
        {"supply.stages": 1},
        ["purity>=0.4"],
        "supply",
    ),
    case("cascade", MACHINE, require=["purity>=0.9"], slow=False),
    case("facilitated", HEATED, require=["purity>=0.6"], **ALL_ENERGY),
    case("absorption", HEATED | {"loop.heat_recovery": (0.8, 0.6)}, **ALL_ENERGY),
    case("miec", MACHINE | HOT_WALLS | {"module.shell_pressure_drop": (2e3, 5e3)}, **ALL_ENERGY),
    case("ceramic_portable", HOT_WALLS | {"stack.pressure_drop": (500, 2e3)}, slow=False),
    case(
        "vortex_tube",
        {"tube.efficiency": (0.85, 0.6), "compressor_efficiency": (0.75, 0.5)},
        require=["purity>=0.7"],
        slow=False,
    ),
    case("psa", MACHINE, COARSE, require=["purity>=0.9"]),
    case("argon_removal", MACHINE, COARSE, require=["purity>=0.99"]),
    case("concentrator", beds(6e3, 17e3, 55e3), COARSE),
    case("psa_cmc", LOST_IN_BEDS, COARSE, require=["purity>=0.99"]),
    case("bottle_filler", LOST_IN_BEDS, COARSE | {"sieve.resolution.cells": 10}),
    case("psa_plant", beds(6e3, 17e3, 420e3), COARSE),
    case("vpsa_plant", beds(2e3, 3e3, 10e3), COARSE),
]


def rewarded(name, inputs, losses, require=(), objective="specific_energy", hold=()):
    """The losses that an optimum takes more of than it must, if it gains by them."""
    usual = {key: span[0] for key, span in losses.items()}
    plant = oxysep.Simulation(name, **inputs, **usual)
    design = plant.solved_flowsheet().design_variables()
    design = {key: span for key, span in design.items() if key not in (*hold, *losses)}
    goal = {"minimize": objective, "require": require, "starts": 1}
    best = plant.optimize(vary=design | {k: tuple(sorted(s)) for k, s in losses.items()}, **goal)
    assert best.converged, best.message
    found = flatten(best.inputs)
    taken = [k for k, (low, high) in losses.items() if (found[k] - low) / (high - low) > 0.01]
    if not taken:
        return []
    plant.switch(name, **inputs, **usual)
    without = plant.optimize(vary=design, **goal)
    return taken if best[objective] < (1 - 1e-4) * without[objective] else []


@pytest.mark.parametrize(("name", "inputs", "losses", "require", "objective"), CASES)
def test_no_loss_pays(name, inputs, losses, require, objective):
    assert rewarded(name, inputs, losses, require, objective) == []


@pytest.mark.slow
def test_a_loss_that_pays_is_seen():
    """With its surplus held, a leak is the only way for a generator to get more air."""
    inputs = SHORT | {"expander.load": "generator"}
    assert rewarded("asu", inputs, {"heat_leak": (0, 50)}, hold=["expander.surplus"])
