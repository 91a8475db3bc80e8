"""Limits of time and of effort for solvers that are written in Python.

Effort is counted and not timed, so that a limit of it gives the same answer on every machine. Its
unit is one operation of a compiled function.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from math import inf
from time import monotonic

_TO_BUILD = 6000  # a node of a Pyomo expression, and to translate it


@dataclass
class Effort:
    spent: float = 0.0
    on_building: float = 0.0  # a measure of the model's size
    limit: float = inf


_deadline = ContextVar("deadline", default=inf)
_effort: ContextVar[Effort | None] = ContextVar("effort", default=None)


class OutOfTimeError(Exception):
    """It is no `SolveError`, so that no solver takes it for a cue to try another way."""


class OutOfEffortError(Exception):
    """Nor is this."""


@contextmanager
def counted_effort() -> Iterator[Effort]:
    token = _effort.set(effort := Effort())
    try:
        yield effort
    finally:
        _effort.reset(token)


def spend(operations: float) -> None:
    if effort := _effort.get():
        effort.spent += operations


def spend_on_building(nodes: int) -> None:
    if effort := _effort.get():
        effort.spent += _TO_BUILD * nodes
        effort.on_building += _TO_BUILD * nodes


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    token = _deadline.set(min(_deadline.get(), monotonic() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def check_time() -> None:
    if monotonic() > _deadline.get():
        raise OutOfTimeError
    if (effort := _effort.get()) and effort.spent > effort.limit:
        raise OutOfEffortError
