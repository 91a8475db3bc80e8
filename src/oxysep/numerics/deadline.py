"""A limit on wall-clock time for the solvers that are written in Python."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from time import monotonic

_deadline = ContextVar("deadline", default=inf)


class OutOfTimeError(Exception):
    """Raised when a solve exceeds its time limit.

    It is not a `SolveError`, so code that retries failed solves does not catch it.
    """


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Set a time limit for a `with` block, after which `check_time` raises `OutOfTimeError`."""
    token = _deadline.set(min(_deadline.get(), monotonic() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def check_time() -> None:
    """Raise `OutOfTimeError` if an enclosing `time_limit` has passed."""
    if monotonic() > _deadline.get():
        raise OutOfTimeError
