"""Implicit time steps on the unit interval, shared by shooting and by the simultaneous form."""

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
    """Each interval has two stages. A stage solves `value = base + reach * rate`.

    `grading` above 1 shortens the first intervals, where a change of valves sets off transients.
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
        """Of the quadrature that the method implies, so that integrated flows balance exactly."""
        return np.outer(np.diff(self._edges), [1 - _GAMMA, _GAMMA]).ravel()

    def __len__(self) -> int:
        return 2 * self.intervals

    @staticmethod
    def base(stage: int, start: Any, values: Any) -> Any:
        """The base of a stage, from the value at time zero and those at the stages before it."""
        first = stage - stage % 2
        before = values[first - 1] if first else start
        return before + (1 - _GAMMA) / _GAMMA * (values[first] - before) if stage % 2 else before
