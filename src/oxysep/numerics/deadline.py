"""Limits of time and of effort for solvers that are written in Python.

Effort is counted and not timed, so that a limit of it gives the same answer on every machine. Its
unit is one operation of a compiled function, or about 5 ns. Every figure here is assumed.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from math import inf
from time import monotonic

from oxysep.errors import InputError

PATIENCE_VARIABLE = "OXYSEP_PATIENCE"
_TO_BUILD = 4500  # to translate a node of a Pyomo expression
_PATIENCE, _PATIENCE_OVER_SIZE = 2.6e9, 4.0  # in all, for a solve that has failed once
_PATIENCE_AFTER_BUILDING = 1.4e9  # for a large model, whose translation a second try keeps
_GRACE, _GRACE_OVER_SIZE = 3e9, 12.0  # in all, for a search that gains little


@dataclass
class _Effort:
    spent: float = 0.0
    building: float = 0.0  # the part of that which went on the model itself
    size: float = 0.0  # about what an easy march to the solution takes
    limit: float = inf
    factor: float = 1.0  # on every limit

    @property
    def patience(self) -> float:
        work = max(_PATIENCE_AFTER_BUILDING, _PATIENCE_OVER_SIZE * self.size)
        return self.factor * max(_PATIENCE, self.building + work)


_deadline = ContextVar("deadline", default=inf)
_effort: ContextVar[_Effort | None] = ContextVar("effort", default=None)


class OutOfTimeError(Exception):
    """It is no `SolveError`, so that no solver takes it for a cue to try another way."""


class _OutOfEffortError(Exception):
    """Nor is this."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    token = _deadline.set(min(_deadline.get(), monotonic() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def _chosen_patience() -> float:
    text = os.environ.get(PATIENCE_VARIABLE, "").strip() or "1"
    with suppress(ValueError):
        if float(text) > 0:
            return float(text)
    raise InputError(f"{PATIENCE_VARIABLE} is {text!r}; set it to a number above 0, such as 5.")


@contextmanager
def counted_effort() -> Iterator[None]:
    token = _effort.set(_Effort(factor=_chosen_patience()))
    try:
        yield
    finally:
        _effort.reset(token)


@contextmanager
def separate_effort() -> Iterator[None]:
    """Count the effort of a block on its own, so that what follows keeps its whole allowance.

    This has no effect where effort is not being counted, or within a `second_try`.
    """
    effort = _effort.get()
    is_separate = effort is not None and effort.limit == inf
    with counted_effort() if is_separate else nullcontext():
        yield


@contextmanager
def second_try(*, is_long_shot: bool = False) -> Iterator[None]:
    """Left without a word when the counted effort runs out.

    A large model is given more, unless the try `is_long_shot`.
    """
    effort = _effort.get()
    if effort is None or effort.limit < inf:
        yield
        return
    effort.limit = effort.factor * _PATIENCE if is_long_shot else effort.patience
    try:
        with suppress(_OutOfEffortError):
            yield
    finally:
        effort.limit = inf


def is_overdue(share: float = 1.0) -> bool:
    """Whether a solve has had this share of the effort that a second try would allow it."""
    effort = _effort.get()
    return effort is not None and effort.spent > share * effort.patience


def is_long_overdue() -> bool:
    effort = _effort.get()
    if effort is None or not is_overdue():
        return False
    return effort.spent > effort.factor * max(_GRACE, _GRACE_OVER_SIZE * effort.size)


def can_build_again() -> bool:
    """Whether a second try has the effort left to build another such model, and to start on it."""
    effort = _effort.get()
    return effort is None or effort.spent + 2 * effort.building < effort.limit


def spend(operations: float) -> None:
    if effort := _effort.get():
        effort.spent += operations


def expect(operations: float) -> None:
    """Add to what an easy march is thought to take."""
    if effort := _effort.get():
        effort.size += operations


def spend_on_building(nodes: int) -> None:
    if effort := _effort.get():
        effort.spent += _TO_BUILD * nodes
        effort.building += _TO_BUILD * nodes


def check_time() -> None:
    if monotonic() > _deadline.get():
        raise OutOfTimeError
    if (effort := _effort.get()) and effort.spent > effort.limit:
        raise _OutOfEffortError
