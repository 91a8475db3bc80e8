"""Defines the implicit time steps that both shooting and the simultaneous formulation use."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from oxysep.numerics.expressions.compiled import Array

# The two-stage, second-order, L-stable method of Alexander (1977). It needs no derivative at the
# start of a step, so boundary conditions may jump there.
_GAMMA = 1 - 0.5**0.5


@dataclass(frozen=True)
class TimeGrid:
    """A time mesh from 0 to 1 for a two-stage implicit Runge-Kutta method.

    Each stage solves `value = base + reach * rate`. Here `base` is known from earlier stages,
    `reach` is proportional to the time step, and `rate` is the time derivative. A `grading` above 1
    shortens the first intervals, where switching the valves causes fast transients.
    """

    intervals: int
    grading: float = 1.0

    @cached_property
    def _edges(self) -> Array:
        return np.linspace(0, 1, self.intervals + 1) ** self.grading

    @cached_property
    def times(self) -> Array:
        inner = self._edges[:-1] + _GAMMA * np.diff(self._edges)
        return np.column_stack([inner, self._edges[1:]]).ravel()

    @cached_property
    def reaches(self) -> Array:
        return np.repeat(_GAMMA * np.diff(self._edges), 2)

    @cached_property
    def weights(self) -> Array:
        """The Runge-Kutta method's quadrature weight for each stage.

        Flows that are integrated with these weights satisfy the material balances exactly.
        """
        return np.outer(np.diff(self._edges), [1 - _GAMMA, _GAMMA]).ravel()

    def __len__(self) -> int:
        return 2 * self.intervals

    @staticmethod
    def base(stage: int, start: Any, values: Any) -> Any:
        """Return the known term `base` of a stage's equation, `value = base + reach * rate`.

        `start` is the value at time zero, and `values` holds the values at the earlier stages.
        """
        first = stage - stage % 2
        before = values[first - 1] if first else start
        return before + (1 - _GAMMA) / _GAMMA * (values[first] - before) if stage % 2 else before
