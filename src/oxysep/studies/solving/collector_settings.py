"""Makes Python's garbage collector run less often while a model is built and compiled."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_PASSES = 10_000


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Raise the garbage collector's threshold inside a `with` block.

    Nearly all new objects live as long as the model. At the usual threshold, the collector frees
    almost nothing and takes a quarter of the time of a first run.
    """
    usual = gc.get_threshold()
    if 0 < usual[0] < _OBJECTS_BETWEEN_PASSES:
        gc.set_threshold(_OBJECTS_BETWEEN_PASSES, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)
