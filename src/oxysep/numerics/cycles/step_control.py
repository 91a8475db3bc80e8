"""How far each step of a search for cyclic steady state may go.

Far from it, a step leaps only some number of cycles ahead (pseudo-transient continuation), which
keeps to the path that the real bed takes. That horizon grows as the steps succeed.
"""

import numpy as np

from oxysep.numerics.expressions.compiled import Array

# These and the factors below are assumed, by trial on hard cycles. They set the path, not the end.
_FIRST_REACH, _LONGEST_REACH = 0.5, 4.0  # of a step, over a variable's size
_CLOSE = 1e-3  # likewise
_FIRST_HORIZON, _LAST_HORIZON, _LAST_HORIZON_IF_LOST = 30.0, 1e3, 1e7  # cycles
_TURNED_BACK = -0.2  # cosine of the angle between two steps


class Pace:
    """The `horizon` of the next step, and its greatest length, or `reach`.

    A bed's temperatures can take 100,000 cycles to settle, and Newton's method then wanders over
    the kinks of the flux limiter. If it `is_lost` so, the horizon shrinks when a step turns back.
    """

    def __init__(self, *, near: bool) -> None:
        self.horizon, self.reach = np.inf if near else _FIRST_HORIZON, _FIRST_REACH
        self.is_lost = False
        self._direction: Array | None = None

    def note_taken(self, step: Array, distance: float, change: float, growth: float) -> None:
        """`distance` is the step's length before it was cut, and `change` that of one cycle, which
        the step has multiplied by `growth`."""
        before, self._direction = self._direction, step / np.linalg.norm(step)
        if distance > 4 * self.reach and growth < 1:  # a long way to go, as when a wall heats a bed
            self.reach = min(2 * self.reach, _LONGEST_REACH)
        if not self.is_lost:
            factor = 10 if growth < 0.5 else 3 if growth < 1 else 1
            self.horizon = np.inf if self.horizon > _LAST_HORIZON else factor * self.horizon
        elif distance > _CLOSE and before is not None and before @ self._direction < _TURNED_BACK:
            leapt = min(self.horizon, 10 * distance / change)  # cycles, about
            self.horizon = max(leapt / 4, _FIRST_HORIZON)
        elif distance <= _CLOSE or self.horizon > _LAST_HORIZON_IF_LOST:
            self.horizon = np.inf
        else:
            self.horizon *= 10 if growth < 0.3 else 3 if distance < self.reach else 1

    def note_refused(self) -> None:
        self.horizon = max(min(self.horizon, 4 * _FIRST_HORIZON) / 4, 0.5)
        self.reach = _FIRST_REACH
