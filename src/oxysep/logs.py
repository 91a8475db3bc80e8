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
    """A logging filter that limits how often progress messages are shown.

    Routine messages are dropped at first, so a quick solve prints nothing. After that, one passes
    every few seconds. Messages from `announce` always pass.
    """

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
    """Show progress messages on standard error during a `with` block, if it is a terminal.

    Nothing changes if logging has already been set up to show these messages.
    """
    is_shown = progress.handlers or progress.isEnabledFor(logging.INFO)
    is_terminal = sys.stderr is not None and sys.stderr.isatty()
    return shown_progress(sys.stderr) if is_terminal and not is_shown else nullcontext()
