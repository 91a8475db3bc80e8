"""Solves a PSA cycle by shooting: the bed's Pyomo equations are compiled and stepped in time."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from pyomo.environ import value

from oxysep.inputs.steps import END_NAMES
from oxysep.numerics.cycles.cycle_map import CycleMap, GriddedStep
from oxysep.numerics.cycles.dae import Instant, column
from oxysep.numerics.expressions.translation import Translator
from oxysep.unit_models.adsorption.bed import BedEquations
from oxysep.unit_models.adsorption.marching import (
    Marcher,
    RecordFunction,
    Signal,
    flat_settings,
    settings_like,
    typical_fractions,
)
from oxysep.unit_models.adsorption.resolution import Resolution
from oxysep.unit_models.adsorption.schedule import Schedule

_FEWEST_CELLS_TO_LEND = 10  # the equations of the third cell involve the states of the fifth


class Shooter(Marcher):
    """Solves a `PSACycle` by shooting: it integrates one bed in time through the cycle's steps.

    `other` is an optional `Shooter` for the same unit on another mesh. Its compiled equations are
    reused where possible.
    """

    def __init__(
        self,
        unit: Any,
        parameters: list[Any],
        resolution: Resolution,
        other: "Shooter | None" = None,
    ) -> None:
        super().__init__(unit, resolution)
        schedule, time = Schedule(unit, self.read), self.placeholder()
        settings = [schedule.settings(s, time) for s in range(len(unit.step))]
        generic = settings_like(settings[0], self.placeholder)
        self.beds = [BedEquations(self.template, unit, resolution.mesh(unit), [1.0])]
        self.bed.add_instant(1.0, generic)
        self.signals = {name: i for i, name in enumerate(self.bed.signals[1.0])}
        outputs = schedule.outputs()

        translate = Translator()
        unknowns = self.bed.unknowns(1.0, *typical_gas(unit))
        signals = list(self.bed.signals[1.0].values())
        self.instant = Instant(
            translate,
            unknowns,
            flat_settings(generic),
            parameters,
            signals,
            like_cells=self.bed.like_cells(),
            constants=self.bed.shares,
            pattern=other.instant if other and self._can_lend() and other._can_lend() else None,
        )
        steps = [
            GriddedStep(n, resolution.grid, flat_settings(s))
            for n, s in zip(unit.step, settings, strict=True)
        ]
        self.cycle = CycleMap(
            translate,
            self.instant,
            steps,
            time,
            parameters,
            self.readings(),
            signal_sizes(unit, self.signals),
        )
        self.outputs = RecordFunction(
            self.cycle, column(translate, [outputs[name] for name in unit.tied])
        )
        self._schedule, self._translate = schedule, translate

    def _can_lend(self) -> bool:
        """Return whether a solver with another number of cells can reuse these compiled equations.

        The equations of a start-up simulation cannot be reused, because they sum the gas inventory
        over all the cells.
        """
        is_plain = len(self.unit.layer) == len(self.bed.like_cells()) == 1 and not self.repeats
        return is_plain and self.resolution.cells >= _FEWEST_CELLS_TO_LEND

    @cached_property
    def at_rest(self) -> RecordFunction:  # type: ignore[override]
        """The function that gives the bed's initial state, compiled only when it is first needed.

        A solve that starts from the solution on another mesh does not use it.
        """
        return RecordFunction(self.cycle, column(self._translate, self._rest(self._schedule)))

    def _rest(self, schedule: Schedule) -> list[Any]:
        """Return the state of the bed before its first step.

        The result holds the scaled unknowns, followed by the initial values of the recorded
        signals.
        """
        unit, bed = self.unit, self.bed
        states = bed.at_rest(1.0)
        states |= {
            id(self.template.end_pressure[1.0, end]): unit.initial_pressure for end in END_NAMES
        }
        held = bed.held_at_rest() if self.repeats else {}
        unknowns = [states.get(id(u.variable), 0) / u.typical for u in self.instant.unknowns]
        return unknowns + [schedule.before_start(signal, held) for signal in self.signals]


def given_pressures(unit: Any) -> list[float]:
    """Return the pressures that the steps specify, or the initial pressure if there are none."""
    return [pressure.value for pressure in unit.step_pressures() or [unit.initial_pressure]]


def typical_gas(unit: Any) -> tuple[float, dict[str, float]]:
    """Return a typical pressure and typical mole fractions, for scaling the unknowns."""
    return max(given_pressures(unit)), typical_fractions(unit)


def signal_sizes(unit: Any, signals: Iterable[Signal]) -> list[float]:
    pressure = max(given_pressures(unit))
    held = value(unit.adsorbent_mass / unit.beds)  # in mol, since a bed holds about 1 mol/kg
    flow = held / value(unit.cycle_time)
    sizes = {
        "pressure": pressure,
        "meeting": pressure,
        "temperature": 300.0,
        "y": 1.0,
        "pressure_out": flow * pressure,
        "heat_out": 1e4 * flow,
    }
    return [held if s[0].startswith("held") else sizes.get(s[1], flow) for s in signals]


def signal_size(unit: Any, signal: Signal) -> float:
    return signal_sizes(unit, [signal])[0]
