"""Limits of time and of effort for solvers that are written in Python.

Effort is counted and not timed, so that a limit of it gives the same answer on every machine. Its
unit is one operation of a compiled function, or about 4 ns.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from math import inf
from time import monotonic

_TO_BUILD = 6000  # a node of a Pyomo expression, and to translate it
_PATIENCE, _PATIENCE_OVER_SIZE = 3.5e9, 4.0  # in all, for a solve that has failed once


@dataclass
class _Effort:
    spent: float = 0.0
    size: float = 0.0  # about what an easy solve of the model takes
    limit: float = inf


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


@contextmanager
def counted_effort() -> Iterator[None]:
    token = _effort.set(_Effort())
    try:
        yield
    finally:
        _effort.reset(token)


@contextmanager
def second_try(*, is_long_shot: bool = False) -> Iterator[None]:
    """Left without a word when the counted effort runs out.

    A large model is given more, unless the try `is_long_shot`.
    """
    effort = _effort.get()
    if effort is None or effort.limit < inf:
        yield
        return
    effort.limit = max(_PATIENCE, 0 if is_long_shot else _PATIENCE_OVER_SIZE * effort.size)
    try:
        with suppress(_OutOfEffortError):
            yield
    finally:
        effort.limit = inf


def is_overdue() -> bool:
    """Whether a solve has had all the effort that a second try would allow it."""
    effort = _effort.get()
    return effort is not None and effort.spent > max(_PATIENCE, _PATIENCE_OVER_SIZE * effort.size)


def spend(operations: float) -> None:
    if effort := _effort.get():
        effort.spent += operations


def expect(operations: float) -> None:
    """Add to what an easy solve is thought to take."""
    if effort := _effort.get():
        effort.size += operations


def spend_on_building(nodes: int) -> None:
    spend(_TO_BUILD * nodes)
    expect(_TO_BUILD * nodes)


def check_time() -> None:
    if monotonic() > _deadline.get():
        raise OutOfTimeError
    if (effort := _effort.get()) and effort.spent > effort.limit:
        raise _OutOfEffortError
