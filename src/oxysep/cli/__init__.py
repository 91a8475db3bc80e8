"""Implements the `oxysep` command, which parses arguments, calls the Python API and prints."""

import json
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout, suppress
from typing import Any, TextIO

from oxysep.cli.parser import build_parser
from oxysep.errors import InputError, SolveError
from oxysep.logs import shown_progress

__all__ = ["main"]

SOLVED, NOT_SOLVED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run one `oxysep` command, printing its answer and any error message.

    Args:
        argv: The arguments after the program's name. If None, they are taken from `sys.argv`.

    Returns:
        The exit status: 0 for success, 1 if the case did not solve, 2 for bad input or an answer
        that could not be saved, and 130 if the command was interrupted.
    """
    return _execute(list(sys.argv[1:] if argv is None else argv))


def run_flowsheet(flowsheet: Any, flags: Sequence[str]) -> int:
    """Run `oxysep run` on a `Flowsheet` class, registered or not, and return the exit status."""
    return _execute(["run", flowsheet.name, *flags], case=flowsheet)


def _execute(argv: list[str], **overruled: Any) -> int:
    try:
        arguments = build_parser().parse_args(argv)
        vars(arguments).update(overruled)
        from oxysep.cli.commands import COMMANDS

        # Libraries log to standard output, which must hold the answer and nothing else.
        with redirect_stdout(sys.stderr), shown_progress(sys.stderr):
            outcome = COMMANDS[arguments.command](arguments)
        if arguments.json:
            _print(json.dumps(outcome.data, indent=2, allow_nan=False))
        elif outcome.text:
            _print(_printable(outcome.text))
        for complaint in filter(None, (outcome.failure, outcome.unsaved)):
            _complain(complaint)
        if outcome.data.get("status") == "interrupted":
            return INTERRUPTED
        return BAD_INPUT if outcome.unsaved else NOT_SOLVED if outcome.failure else SOLVED
    except KeyboardInterrupt:
        _complain("interrupted.")
        return INTERRUPTED
    except Exception as fault:
        if "--debug" in argv:
            raise
        return _refuse(fault, "--json" in argv)


def _discard(stream: TextIO) -> None:
    """Redirect a stream to the null device, so that Python does not fail to flush it at exit."""
    with suppress(OSError), open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def _print(text: str) -> None:
    """Print an answer, ignoring a pipe that its reader closed early, as `head` does."""
    try:
        print(text, flush=True)
    except OSError as fault:
        _discard(sys.stdout)
        if not isinstance(fault, BrokenPipeError):
            from oxysep.reporting.files import advice_for

            raise InputError(
                f"cannot write to standard output ({fault.strerror}); {advice_for(fault)}."
            ) from None


def _complain(message: str) -> None:
    try:
        print(f"oxysep: {message}", file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def _printable(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "replace").decode(encoding)


def _refuse(fault: Exception, as_json: bool) -> int:
    message = " ".join(str(fault).split())
    if not isinstance(fault, InputError | SolveError):
        message = f"unexpected {type(fault).__name__}: {message} (--debug shows where)."
    _complain(message)
    if as_json:
        from oxysep.studies.results.result import Result

        failed: dict[str, Any] = Result("", "failed", message, {}).as_dict()
        with suppress(InputError):
            _print(json.dumps(failed, indent=2))
    return BAD_INPUT if isinstance(fault, InputError) else NOT_SOLVED
