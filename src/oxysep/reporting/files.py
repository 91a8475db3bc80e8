"""Writes text, JSON and CSV files, each either whole or not at all."""

import csv
import errno
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from oxysep.errors import InputError
from oxysep.moves import moved_from
from oxysep.reporting.text import Table

__getattr__ = moved_from(__name__)

RESULT_FILE, REPORT_FILE = "result.json", "report.html"
PROFILE_PREFIX = "profile_"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ADVICE = {
    errno.ENOSPC: "the disk is full, so free some space or write to another disk",
    errno.EDQUOT: "your disk quota is used up, so free some space or write to another disk",
    errno.EFBIG: "the file is larger than this disk or your limits allow, so write elsewhere",
    errno.EROFS: "the disk is read-only, so name another folder",
    errno.ENOENT: "its folder does not exist, so make that folder or name another folder",
    errno.ENOTDIR: "a part of that path is a file, so name another folder",
    errno.EEXIST: "a file has that name, so name another folder",
    errno.EISDIR: "a folder has that name, so move it or choose another name",
    errno.ENAMETOOLONG: "the name is too long, so choose a shorter one",
    # Windows gives this error for a file that another program has open.
    errno.EACCES: "close it if it is open, or name another folder in which you may write",
    errno.EPERM: "name another folder in which you may write",
    errno.EBUSY: "close it if it is open, and try again",
}
Profiles = dict[str, dict[str, list[float]]]


def frame(table: Table) -> Any:
    """Return a table as a pandas DataFrame, indexed by its first column."""
    return table.to_pandas().set_index(table.columns[0]) if table else table.to_pandas()


def profile_rows(profile: dict[str, list[float]]) -> Table:
    """Return a profile, which is stored by column, as a table of rows."""
    return Table(
        dict(zip(profile, row, strict=True)) for row in zip(*profile.values(), strict=True)
    )


def _inert(entry: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    return f"'{entry}" if isinstance(entry, str) and entry.startswith(_FORMULA_STARTS) else entry


def advice_for(fault: OSError) -> str:
    """Return what a user can do about an error that the system gave while writing a file."""
    return _ADVICE.get(fault.errno or 0, "check the disk or the network drive, and try again")


@contextmanager
def explained_write_errors(path: Path, action: str = "write") -> Iterator[None]:
    """Turn an `OSError` into an `InputError` that names `path`, the cause and the remedy."""
    try:
        yield
    except OSError as fault:
        raise InputError(
            f"out: cannot {action} {path} ({fault.strerror or fault}); {advice_for(fault)}."
        ) from None


@contextmanager
def _whole_or_not(path: Path) -> Iterator[TextIO]:
    """Open a file for writing in such a way that an interruption never leaves half of it."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with explained_write_errors(path):
            with partial.open("w", encoding="utf-8", newline="") as file:
                yield file
            partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def write_text(path: Path, text: str) -> None:
    with _whole_or_not(path) as file:
        file.write(text)


def write_json(path: Path, data: dict[str, Any]) -> None:
    write_text(path, json.dumps(data, indent=2, allow_nan=False) + "\n")


def write_rows(path: Path, headings: dict[str, str], rows: Iterable[dict[str, Any]]) -> None:
    """Write a CSV file one row at a time. `headings` maps each row's keys to column headings."""
    with _whole_or_not(path) as file:
        writer = csv.writer(file)
        writer.writerow(map(_inert, headings.values()))
        writer.writerows([_inert(row.get(key)) for key in headings] for row in rows)


def write_csv(path: Path, table: Table) -> None:
    write_rows(path, {name: name for name in table.columns}, table)


def make_folder(folder: Path) -> None:
    with explained_write_errors(folder, "make"):
        folder.mkdir(parents=True, exist_ok=True)
