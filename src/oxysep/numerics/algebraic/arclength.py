"""Provides pseudo-arclength continuation, for where ordinary continuation stalls.

Ordinary continuation changes the specifications in steps, and stalls where a tiny step changes the
solution greatly. Pseudo-arclength continuation takes steps along the curve of solutions instead. It
is needed, for example, when a composition front crosses a long pinched section of a column while
the product's purity stays the same to ten digits.
"""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from oxysep.numerics.cycles.banded_lu import SparseLU
from oxysep.numerics.deadline import check_time
from oxysep.numerics.expressions.compiled import Array
from oxysep.numerics.expressions.problem import Point
from oxysep.numerics.options import current_options

_MOST_CORRECTIONS = 6
_FIRST_ARC, _LONGEST_ARC, _SHORTEST_ARC = 0.05, 1.0, 1e-4  # arc lengths in scaled variables
_CLOSE = 1e-7
_NUDGE = 1e-6
_PROGRESS = 0.01  # fraction of the path after which ordinary continuation takes over again


class Corrector(Protocol):
    """The interface that pseudo-arclength continuation needs from the `Newton` solver."""

    point: Point
    matrix: Any
    lu: SparseLU
    row_size: Array

    def assemble(self, values: Array, size: Array, /) -> bool: ...

    def within_bounds(self, values: Array, step: Array, /) -> Array: ...


class _Bordered:
    """Solves linear systems whose matrix is sparse apart from its last row and last column.

    That dense row and column are eliminated separately, because they would fill in the LU factors.
    """

    def __init__(self, newton: Corrector, column: Array, row: Array) -> None:
        self.matrix, self.column, self.row = newton.matrix.copy(), column, row
        self._solve = newton.lu.factor(newton.matrix)
        self.response = np.append(-self._solve(column), 1.0)

    def _eliminate(self, right: Array) -> Array:
        part = np.append(self._solve(right[:-1]), 0.0)
        return part + self.response * (right[-1] - self.row @ part) / (self.row @ self.response)

    def solve(self, right: Array) -> Array:
        """Solve the linear system for the right-hand side `right`.

        The matrix is nearly singular, so one step of iterative refinement is added.
        """
        first = self._eliminate(right)
        image = np.append(self.matrix @ first[:-1] + self.column * first[-1], self.row @ first)
        return first + self._eliminate(right - image)


def cross_flat_stretch(
    newton: Corrector,
    at_share: Callable[[Array, float], tuple[Array, Array]],
    reached: float,
    trend: Array,
) -> tuple[Array, float] | None:
    """Move a stalled continuation past a difficult stretch by pseudo-arclength steps.

    Args:
        newton: The Newton solver, which holds the last solution found.
        at_share: A function of the variables' values and a fraction of the continuation path. It
            returns the values and the residuals with the specifications set for that fraction.
        reached: The fraction of the path at which ordinary continuation stalled.
        trend: The rate of change of the free variables over the last successful step.

    Returns:
        A solution further along the path and its fraction of the path, or None if the path turns
        back or ends on a bound.
    """
    values, share, free = newton.point.values, reached, newton.point.free
    size = np.maximum(np.abs(values[free]), newton.point.typical[free])
    along = np.eye(1, len(free) + 1, len(free))[0]

    def factorised(trial: Array, at: float, border: Array) -> tuple[Any, Array] | None:
        """Return the factorised Jacobian, with `border` as its last row, and the residuals."""
        check_time()
        trial, residuals = at_share(trial, at)
        if not newton.assemble(trial, size):
            return None
        by_share = (at_share(trial.copy(), at + _NUDGE)[1] - residuals) / _NUDGE / newton.row_size
        try:
            return _Bordered(newton, by_share, border), np.append(residuals / newton.row_size, 0.0)
        except RuntimeError:
            return None

    def corrected(tangent: Array, arc: float) -> tuple[Array, float, Array, int] | None:
        trial, at, change = values.copy(), share, arc * tangent
        for corrections in range(_MOST_CORRECTIONS):
            trial[free], at = newton.within_bounds(trial[free], change[:-1] * size), at + change[-1]
            if (system := factorised(trial, at, tangent)) is None:
                return None
            change = -system[0].solve(system[1])
            if not np.linalg.norm(change) < arc:
                return None
            if np.abs(change).max() < _CLOSE:
                return trial, at, system[0].solve(along), corrections
        return None

    if (first := factorised(values.copy(), share, along)) is None:
        return None
    tangent, arc = first[0].solve(along), _FIRST_ARC
    # Near a singular point, rounding makes the tangent's sign unreliable, so the sign is taken from
    # the direction of the previous step.
    tangent *= np.sign(tangent[:-1] @ (trend / size)) or 1
    for _ in range(current_options().continuation_steps):
        found = corrected(tangent / np.linalg.norm(tangent), arc)
        if found is None or found[1] >= 1:  # ordinary continuation must finish the path
            if (arc := arc / 3) < _SHORTEST_ARC:
                break
            continue
        values, share, tangent, corrections = found
        if share < reached - _PROGRESS:
            break
        if share > reached + min(_PROGRESS, (1 - reached) / 2):
            return values, share
        arc = min(arc * (2 if corrections <= 3 else 1), _LONGEST_ARC)
    return None
