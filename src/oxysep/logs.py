"""Shows the progress of long solves, and suppresses other libraries' routine log messages."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TextIO

_PATIENCE = 6.0  # seconds before the first routine message is shown
progress = logging.getLogger("oxysep.progress")


@contextmanager
def quiet(name: str, level: int) -> Iterator[None]:
    """Make a logger pass only messages at `level` or above, for the duration of a `with` block."""
    logger = logging.getLogger(name)
    before = logger.level
    logger.setLevel(level)
    try:
        yield
    finally:
        logger.setLevel(before)


def announce(message: str) -> None:
    """Report the start of a long step. Unlike other progress messages, this is never skipped."""
    progress.info("%s", message, extra={"is_announcement": True})


class _Patient(logging.Filter):
    """Passes routine messages only once the work has run a while, and then every few seconds."""

    def __init__(self) -> None:
        super().__init__()
        self._due = time.monotonic() + _PATIENCE

    def filter(self, record: logging.LogRecord) -> bool:
        if getattr(record, "is_announcement", False):
            return True
        if time.monotonic() < self._due:
            return False
        self._due = time.monotonic() + _PATIENCE / 2
        return True


@contextmanager
def shown_progress(stream: TextIO) -> Iterator[None]:
    """Write progress messages to `stream` for the duration of a `with` block."""
    handler, propagates = logging.StreamHandler(stream), progress.propagate
    handler.addFilter(_Patient())
    progress.addHandler(handler)
    progress.propagate = False
    try:
        with quiet(progress.name, logging.INFO):
            yield
    finally:
        progress.removeHandler(handler)
        progress.propagate = propagates


def progress_on_terminal() -> AbstractContextManager[None]:
    """Show progress if standard error is a terminal and nothing else is set up to show it."""
    is_shown = progress.handlers or progress.isEnabledFor(logging.INFO)
    is_terminal = sys.stderr is not None and sys.stderr.isatty()
    return shown_progress(sys.stderr) if is_terminal and not is_shown else nullcontext()
