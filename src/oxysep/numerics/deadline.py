"""A limit on wall-clock time for the solvers that are written in Python."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from time import monotonic

_deadline = ContextVar("deadline", default=inf)


class OutOfTimeError(Exception):
    """The time limit has passed. This is not a `SolveError`, so no other strategy is tried."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Make `check_time` raise once the block has run for this many seconds."""
    token = _deadline.set(min(_deadline.get(), monotonic() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def check_time() -> None:
    """Raise `OutOfTimeError` if an enclosing `time_limit` has passed."""
    if monotonic() > _deadline.get():
        raise OutOfTimeError
