"""Fewer passes of Python's garbage collector while a model is built and translated."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_PASSES = 10_000


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Nearly all new objects live as long as the model, so the usual passes free nothing, and
    take a quarter of a cold run."""
    usual = gc.get_threshold()
    if 0 < usual[0] < _OBJECTS_BETWEEN_PASSES:
        gc.set_threshold(_OBJECTS_BETWEEN_PASSES, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)
