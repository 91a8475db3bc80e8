"""What can be read from a solved cycle besides its streams."""

from typing import Any

import numpy as np
from pyomo.environ import value

from oxysep.data.constants import GAS_CONSTANT, GRAVITY
from oxysep.inputs.steps import END_NAMES
from oxysep.numerics.expressions.compiled import Array
from oxysep.unit_models.adsorption.bed import BedEquations
from oxysep.unit_models.adsorption.marching import Marcher
from oxysep.unit_models.adsorption.shooting import Shooter

Columns = dict[str, list[float]]
_ALL = slice(None)


def signal(shooter: Shooter, *name: str) -> Array:
    """A signal at every stage of the cycle."""
    steps = range(len(shooter.cycle.steps))
    return np.concatenate([shooter.cycle.history(s)[:-1, shooter.signals[name]] for s in steps])


def in_step(shooter: Shooter, step: int, *name: str) -> Array:
    """A signal at each stage of one step."""
    return np.asarray(shooter.cycle.history(step)[:-1, shooter.signals[name]])


def over_step(shooter: Shooter, step: int, rates: Array) -> float:
    """The integral in time of values at those stages."""
    duration = list(shooter.unit.step.values())[step].duration.value
    return float(duration * shooter.resolution.grid.weights @ rates)


def _history_of(shooter: Marcher, variables: list[list[Any]], stages: slice = _ALL) -> Array:
    """Some unknowns of each bed at these stages of every step. A bed's rows follow the last's."""
    instant = shooter.instant
    places = {id(unknown.variable): n for n, unknown in enumerate(instant.unknowns)}
    return np.vstack(
        [
            done.values[stages, columns] * instant.typical[columns]
            for columns in ([places[id(v)] for v in own] for own in variables)
            for done in shooter.cycle.passes
            if done
        ]
    )


def cell_history(shooter: Marcher, state: str, *gas: str) -> Array:
    """A row for each stage of the cycle in each bed, and a column for each cell."""
    states = [bed.block.component(state) for bed in shooter.beds]
    return _history_of(shooter, [[s[1.0, i, *gas] for i in shooter.bed.cells] for s in states])


def end_pressures(shooter: Marcher) -> Array:
    """The same, with a column for the bottom and one for the top."""
    ends = [[bed.block.end_pressure[1.0, end] for end in END_NAMES] for bed in shooter.beds]
    return _history_of(shooter, ends)


def overshoot(shooter: Shooter) -> float:
    """The most that a mole fraction at an end falls below zero, as a steep front passes."""
    least = (
        signal(shooter, end, "y", j)[1::2].min() for end in END_NAMES for j in shooter.unit.gases
    )
    return max(0.0, -float(min(least)))


def is_emptied(shooter: Marcher) -> bool:
    """Whether a step ends with a cell that has overshot to no gas at all."""
    gases, cells = shooter.unit.gases, shooter.bed.cells
    held = [[b.block.concentration[1.0, i, j] for i in cells for j in gases] for b in shooter.beds]
    amounts = _history_of(shooter, held, slice(-1, None)).reshape(-1, len(gases))
    return bool(amounts.sum(axis=1).min() <= 0)


def backflow(shooter: Shooter) -> float:
    """The mean flow, in mol/s a bed, that enters by outlets and so has no source."""
    unit, drawn = shooter.unit, 0.0
    for s, name, end in unit.plumbing.ends():
        if end.is_outlet and not end.equalise:
            drawn -= over_step(shooter, s, np.minimum(in_step(shooter, s, name, "outflow"), 0))
    return float(drawn / value(unit.cycle_time))


def _within_range(amounts: list[Array]) -> Array:
    """Mole fractions, less any overshoot."""
    positive = np.maximum(np.where(np.max(amounts, axis=0) < 0, np.negative(amounts), amounts), 0)
    return np.asarray(positive / positive.sum(axis=0))


def hottest(shooter: Marcher) -> float:
    """The bed's highest temperature as the last cycle began, or 0 if it is isothermal."""
    warm = {
        id(entry) for bed in shooter.beds for state in bed.states[2:] for entry in state.values()
    }
    numbers = (shooter.cycle.start * shooter.instant.typical).tolist()
    pairs = zip(shooter.instant.unknowns, numbers, strict=True)
    return max((x for unknown, x in pairs if id(unknown.variable) in warm), default=0.0)


def history(shooter: Shooter) -> Columns:
    """The ends of the bed after each time step. Flows are those of one bed, upwards."""
    durations = np.array([step.duration.value for step in shooter.unit.step.values()])
    times = (np.cumsum(durations) - durations)[:, None] + np.outer(
        durations, shooter.resolution.grid.times
    )
    table = {"time [s]": times.ravel()}
    for end, upwards in zip(END_NAMES, (1, -1), strict=True):
        table[f"{end} pressure [Pa]"] = signal(shooter, end, "pressure")
        table[f"{end} flow [mol/s]"] = upwards * (
            signal(shooter, end, "inflow") - signal(shooter, end, "outflow")
        )
        fractions = _within_range([signal(shooter, end, "y", j) for j in shooter.unit.gases])
        table |= {f"{end} {j}": y for j, y in zip(shooter.unit.gases, fractions, strict=True)}
        if shooter.bed.thermal:
            table[f"{end} temperature [K]"] = signal(shooter, end, "temperature")
    return {name: column[1::2].tolist() for name, column in table.items()}


def bed_profiles(shooter: Shooter) -> dict[str, Columns]:
    """The bed at the end of each step."""
    return {
        f"after_{step.name}": bed_table(shooter, shooter.bed, done.values[-1])
        for step, done in zip(shooter.cycle.steps, shooter.cycle.passes, strict=True)
        if done
    }


def bed_table(shooter: Marcher, bed: BedEquations, values: Array) -> Columns:
    """A bed along its height, at the stage that has these scaled values."""
    unit, numbers = shooter.unit, (values * shooter.instant.typical).tolist()
    found = {id(u.variable): x for u, x in zip(shooter.instant.unknowns, numbers, strict=True)}

    def along(state: Any, *gas: str) -> Array:
        keys = [(1.0, i, *gas) for i in bed.cells]
        return np.array([found[id(state[key])] if key in state else 0.0 for key in keys])

    widths = np.array([value(width) for width in bed.widths])
    gas = [along(bed.block.concentration, j) for j in unit.gases]
    warmth = along(bed.block.temperature) if bed.thermal else unit.feed_temperature.value
    table = {"height [m]": np.cumsum(widths) - widths / 2}
    table |= dict(zip(unit.gases, _within_range(gas), strict=True))
    table |= {f"{j} loading [mol/kg]": along(bed.block.loading, j).clip(0) for j in unit.gases}
    table["pressure [Pa]"] = GAS_CONSTANT * warmth * np.sum(gas, axis=0).clip(0)
    table |= {f"{state.local_name.replace('_', ' ')} [K]": along(state) for state in bed.states[2:]}
    return {name: column.tolist() for name, column in table.items()}


def start_up(shooter: Shooter) -> Columns:
    """The product of each cycle from a cold bed."""
    gases, outputs = shooter.unit.gases, np.array(shooter.start_up)
    flows = np.array(
        [outputs[:, shooter.output_names.index(("product", "flow", j))] for j in gases]
    )
    table = {"cycle": np.arange(1.0, len(outputs) + 1)}
    table |= dict(
        zip((f"product {j}" for j in gases), flows / np.maximum(flows.sum(0), 1e-300), strict=True)
    )
    table["feed flow [mol/s]"] = (
        shooter.unit.beds.value * outputs[:, shooter.output_names.index(("feed", "flow"))]
    )
    return {name: column.tolist() for name, column in table.items()}


def fluidisation(shooter: Marcher) -> float:
    """The greatest upward push of the gas on the bed, over the bed's weight."""
    push = -np.diff(end_pressures(shooter)).min()
    bed = shooter.bed
    load = sum(
        value(packing.density * width)
        for packing, width in zip(bed.packing, bed.widths, strict=True)
    )
    return max(float(push), 0.0) / (GRAVITY * load)
