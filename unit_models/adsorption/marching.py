"""Integrates adsorption beds in time, to cyclic steady state or through a start-up from rest.

The results come with exact derivatives with respect to the design variables.
"""

from functools import cached_property, partial
from types import SimpleNamespace
from typing import Any

import casadi as ca
import numpy as np
from pyomo.environ import ConcreteModel, NonNegativeIntegers, Var

from oxysep.data.gases import WATER
from oxysep.logs import progress
from oxysep.numerics.cycles.cycle_map import CycleMap, Reading
from oxysep.numerics.cycles.dae import Dense, Instant
from oxysep.numerics.cycles.periodic import find_periodic_state, periodic_sensitivities
from oxysep.numerics.expressions.compiled import Array, Compiled
from oxysep.unit_models.adsorption.bed import BedEquations
from oxysep.unit_models.adsorption.resolution import Resolution

Signal = tuple[str, ...]
_LEAST_TYPICAL_FRACTION, _LEAST_TYPICAL_WATER = 0.1, 1e-3
_ROUGH_STEP = 1e-3


def flat_settings(settings: Any) -> list[Any]:
    """Flatten nested step settings into a list, always in the same order."""
    if isinstance(settings, SimpleNamespace | dict):
        entries = settings if isinstance(settings, dict) else vars(settings)
        return [leaf for entry in entries.values() for leaf in flat_settings(entry)]
    return [settings]


def settings_like(settings: Any, new: Any) -> Any:
    """Return a copy of the nested dict `settings`, with each value replaced by calling `new()`."""
    if isinstance(settings, SimpleNamespace):
        return SimpleNamespace(**settings_like(vars(settings), new))
    return (
        {k: settings_like(v, new) for k, v in settings.items()}
        if isinstance(settings, dict)
        else new()
    )


class RecordFunction:
    """Evaluates expressions of the design parameters and of the signals recorded during a cycle.

    The expressions are compiled, and their derivatives are available from `gradient`.
    """

    def __init__(self, cycle: CycleMap, expressions: ca.SX) -> None:
        symbols, places = cycle.reads_of(expressions)
        self.cycle, self.places, inputs = cycle, places[0], [cycle.parameters, symbols]
        self._values = Compiled(inputs, [ca.densify(expressions)])
        self._inputs, self._expressions = inputs, expressions

    @cached_property
    def _slopes(self) -> tuple[Compiled, list[Dense]]:
        matrices = [ca.jacobian(self._expressions, symbol) for symbol in self._inputs]
        return Compiled(self._inputs, matrices), list(map(Dense, matrices))

    def __call__(self, parameters: Array) -> Array:
        return self._values(parameters, self.cycle.record[self.places])[0].copy()

    def gradient(self, parameters: Array, record: Array | None = None) -> Array:
        """Return the Jacobian of the expressions with respect to the design parameters.

        `record` holds the derivatives of the cycle's recorded signals with respect to those
        parameters. If `record` is None, the signals are treated as constants.
        """
        slopes, shapes = self._slopes
        parts = slopes(parameters, self.cycle.record[self.places])
        direct, by_record = (s.stack([part])[0] for s, part in zip(shapes, parts, strict=True))
        return direct if record is None else direct + by_record @ record[self.places]


class Marcher:
    """Base class of the solvers that integrate an adsorption unit's cycle in time on one mesh.

    After `solve`, the object holds the whole solution. A subclass builds the equations for one
    instant on the Pyomo model `template`, and sets the attributes that this class declares.
    """

    beds: list[BedEquations]
    signals: dict[Signal, int]
    instant: Instant
    cycle: CycleMap
    outputs: RecordFunction
    at_rest: RecordFunction  # the scaled unknowns, and then the signals, before the first step

    def __init__(self, unit: Any, resolution: Resolution) -> None:
        self.unit, self.resolution, self.repeats = unit, resolution, unit.config.cycles
        self.output_names = list(unit.tied)
        self.template = ConcreteModel()
        self.template.placeholder = Var(NonNegativeIntegers, dense=False)
        self._readings: dict[tuple[int, Signal, str], Any] = {}
        self.state: Array | None = None
        self.start_up: list[Array] = []

    @property
    def bed(self) -> BedEquations:
        return self.beds[0]

    def placeholder(self) -> Any:
        return self.template.placeholder[len(self.template.placeholder)]

    def read(self, step: int, signal: Signal, moment: str) -> Any:
        if (step, signal, moment) not in self._readings:
            self._readings[step, signal, moment] = self.placeholder()
        return self._readings[step, signal, moment]

    def readings(self) -> list[tuple[Any, Reading]]:
        return [
            (variable, Reading(step, self.signals[signal], moment))  # type: ignore[arg-type]
            for (step, signal, moment), variable in self._readings.items()
        ]

    def arrange(self, parameters: Array) -> None:
        """Rebuild the steps of `cycle` for these parameters, if the steps depend on the design."""

    def _rest_state(self, parameters: Array) -> Array:
        rest, cycle = self.at_rest(parameters), self.cycle
        cycle.start, cycle.passes = rest[: self.instant.size], [None] * len(cycle.steps)
        cycle.record[:] = np.resize(rest[self.instant.size :], len(cycle.record))
        return cycle.state(cycle.start)

    def solve(
        self,
        parameters: Array,
        coarse: "Marcher | None" = None,
        guess: Array | None = None,
    ) -> Array:
        """Solve the cycle and return its outputs.

        The solve starts from the state `guess` if given, otherwise from the solution `coarse` on
        another mesh, and otherwise from a bed at rest.
        """
        self.arrange(parameters)
        self.state = None
        find = partial(find_periodic_state, self.cycle)
        if self.resolution.is_rough:
            find = partial(find, last_step=_ROUGH_STEP)
        if self.repeats:
            self._simulate(parameters)
        elif guess is not None:
            self.state = find(guess, parameters, near=True)
        elif coarse is not None:
            state = self.cycle.adopt(coarse.cycle)
            self.state = find(state, parameters, near=True)
        else:
            state = self._rest_state(parameters)
            # Two plain cycles give every recorded signal a value, and pass the sharpest transient.
            for _ in range(2):
                state = self.cycle.march(state, parameters, last_step=_ROUGH_STEP)
                self.cycle.passes = [None] * len(self.cycle.steps)
            self.state = find(state, parameters, near=False)
        return self.outputs(parameters)

    def _simulate(self, parameters: Array) -> None:
        state, self.start_up = self._rest_state(parameters), []
        for n in range(1, self.repeats + 1):
            if n <= 3:
                self.cycle.passes = [None] * len(self.cycle.steps)
            self.state, state = state, self.cycle.march(state, parameters)
            self._note_cycle(parameters)
            progress.info("start-up: cycle %d of %d", n, self.repeats)

    def _note_cycle(self, parameters: Array) -> None:
        self.start_up.append(self.outputs(parameters))

    def gradient(self, parameters: Array) -> tuple[Array, Array]:
        """Return the exact Jacobians of the outputs and the state with respect to `parameters`."""
        assert self.state is not None
        if not self.repeats:
            by_state, record = periodic_sensitivities(
                self.cycle, self.state, parameters, rough=self.resolution.is_rough
            )
            return self.outputs.gradient(parameters, record), by_state
        state, size = self._rest_state(parameters), self.instant.size
        rest = self.at_rest.gradient(parameters)
        by_state = self.cycle.state_change(rest[:size], rest[size:])
        for _ in range(self.repeats):
            # Converge first, so that the next pass is linearised at the solution.
            self.cycle.march(state, parameters)
            state = self.cycle.march(state, parameters, linearise=True)
            by_state, record = self.cycle.carry(by_state, by_parameters=True)
        return self.outputs.gradient(parameters, record), by_state


def typical_fractions(unit: Any) -> dict[str, float]:
    """Return a typical mole fraction of each gas, for scaling the unknowns."""
    least = dict.fromkeys(unit.gases, _LEAST_TYPICAL_FRACTION) | {WATER: _LEAST_TYPICAL_WATER}
    return {j: min(1.0, max(4 * x.value, least[j])) for j, x in unit.feed_fraction.items()}
