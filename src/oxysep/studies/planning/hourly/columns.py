"""Reads the columns of a long CSV or xlsx table, as loggers and spreadsheets export it."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from oxysep.errors import InputError
from oxysep.inputs.files import read_bytes, read_text
from oxysep.inputs.quantities import split_quantity
from oxysep.inputs.tables import INVISIBLE, MOST_TABLE_BYTES, TOTAL, decimal_marks, split_heading
from oxysep.inputs.workbook import sheet_rows
from oxysep.studies.planning.conditions import Array

MOST_ROWS, MOST_COLUMNS, MOST_TITLE_ROWS = 110_000, 500, 100  # a year of 5-minute rows fits
_MISSING = re.compile(r"(?i)|[-\u2013\u2014]+|#?n/?[ae]|nan|null|none")
_WHOLE_OR_GROUPED = re.compile(r"\d{1,3}|[1-9]\d{0,2}\.\d{3}")
_DIGIT_FIRST = re.compile(r"[-+.,]?\d")


def simple(heading: str) -> str:
    """Return a heading in lower case, with one underscore for each run of spaces or punctuation."""
    return "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", heading[:200]).casefold()))


def matching(headings: list[str], wanted: str) -> list[int]:
    """Return the columns with a heading, or else those that have it before a unit in brackets."""
    name = simple(wanted)
    exact = [n for n, text in enumerate(headings) if text == wanted.strip()]
    whole = [n for n, text in enumerate(headings) if simple(text) == name]
    return (
        exact or whole or [n for n, h in enumerate(headings) if simple(split_heading(h)[0]) == name]
    )


@dataclass
class Table:
    """The cells of a table as text.

    Attributes:
        path: The file, for messages.
        headings: The heading of each column.
        rows: The rows of data. A row may be shorter than the header.
        lines: The number of each of those rows in the file.
        titles: The rows above the header.
        units: The row of units below the header, if there is one.
    """

    path: Path
    headings: list[str]
    rows: list[list[str]]
    lines: list[int]
    titles: list[list[str]] = field(default_factory=list)
    units: list[str] = field(default_factory=list)

    def fault(self, row: int, text: str) -> InputError:
        """Return an error that names the file and the line of a row of data."""
        return InputError(f"{self.path}, row {self.lines[row]}: {text}")

    def index(self, heading: str) -> int:
        """Return the index of the one column with a heading, or raise `InputError`."""
        if len(found := matching(self.headings, heading)) != 1:
            raise InputError(
                f"{self.path} has {len(found) or 'no'} columns headed {heading[:60]!r}; name one "
                f"of {_listed(self.headings)}, and give each column a heading of its own."
            )
        return found[0]

    def texts(self, column: int) -> list[str]:
        """Return the cells of a column."""
        cells = (row[column] if column < len(row) else "" for row in self.rows)
        return [_plain(text) for text in cells]

    def numbers(self, column: int, words: dict[str, str] | None = None) -> tuple[Array, str]:
        """Return a column's numbers, with NaN where one is missing, and any unit that it states.

        `words` maps each word that may stand for a number, in lower case, to that number.
        """
        cells = self.texts(column)
        if words:
            cells = [words.get(text.lower(), text) for text in cells]
        below = self.units[column].strip("[]() ") if column < len(self.units) else ""
        unit = below or split_heading(self.headings[column])[1]
        self._check_points(cells)
        try:
            numbers = np.array(cells, dtype=float)
        except ValueError:
            numbers, suffix = self._written_numbers(cells)
            unit = suffix or unit
        for row in np.flatnonzero(np.isinf(numbers))[:1]:
            raise self.fault(row, f"{cells[row][:40]!r} is not a finite number; correct it.")
        return numbers, unit

    def _check_points(self, cells: list[str]) -> None:
        """Refuse a column such as 987, 1.012, 1.130, whose points may separate thousands."""
        if all(map(_WHOLE_OR_GROUPED.fullmatch, filter(None, cells))):
            dotted = [row for row, text in enumerate(cells) if "." in text]
            if dotted and max(float(cells[row]) for row in dotted) < 100 and 3 in map(len, cells):
                raise self.fault(
                    dotted[0],
                    f"the point in {cells[dotted[0]]!r} may be for decimals or for thousands; "
                    "export the numbers with no separators of thousands.",
                )

    def _written_numbers(self, cells: list[str]) -> tuple[Array, str]:
        """Read numbers that have decimal commas, separators of thousands or a unit."""
        first_rows = {text: row for row, text in reversed(list(enumerate(cells)))}
        distinct = sorted(first_rows.items(), key=lambda entry: entry[1])
        mend = decimal_marks(self.path, {self.lines[row]: [text] for text, row in distinct}, {0})
        read, unit = {}, None
        for text, row in distinct:
            if _MISSING.fullmatch(text):
                read[text] = np.nan
                continue
            parts = split_quantity(mend(text))
            if parts is None or _DIGIT_FIRST.match(parts[1]) or unit not in (None, parts[1]):
                raise self.fault(
                    row,
                    f"{text[:40]!r} is not a number, or not in the unit of the rows above; write a "
                    "plain number, such as 0 for none, or leave the cell empty if it is unknown.",
                )
            read[text], unit = parts
        return np.array([read[text] for text in cells]), unit or ""


def read_columns(
    path: Path, is_header: Callable[[list[str]], bool], wanted: str, notes: list[str]
) -> Table:
    """Read a table from a CSV or xlsx file, leaving out its titles, comments and totals.

    Args:
        path: The file.
        is_header: A function that says whether a row is the header.
        wanted: A description of that header, for the message if there is none.
        notes: A list to which remarks on the file are added.

    Raises:
        InputError: The file is too large, is not a table, or has no such header.
    """
    grid = _grid(path, is_header, notes)
    top = [[_plain(cell) for cell in row] for row in grid[:MOST_TITLE_ROWS]]
    start = _header_row(top, is_header)
    if start is None:
        widest = max((row for row in top if not _is_comment(row)), key=_filled, default=[])
        raise InputError(
            f"{path} has no header with {wanted}. Its headings seem to be "
            f"{_listed(widest) or 'missing'}; correct the name, or add a header."
        )
    headings = top[start]
    while not headings[-1]:
        headings.pop()
    table = Table(path, headings, [], [], top[:start])
    for line, row in enumerate(grid[start + 1 :], start + 2):
        first = next(filter(None, map(str.strip, row)), "")
        if not first[:1].isdigit():
            is_skipped = not _plain(first) or first.startswith(("# ", "```")) or row == grid[start]
            if is_skipped or TOTAL.fullmatch(first) or (_is_comment(row) and "/" not in first):
                continue
        table.rows.append(row)
        table.lines.append(line)
        if len(row) > len(headings) and _plain("".join(row[len(headings) :])) and _has_data(row):
            raise table.fault(
                -1,
                "this row has more cells than the header; add the missing heading or, if a decimal "
                "comma split a number, separate the columns with semicolons.",
            )
    _trim(table)
    return table


def _trim(table: Table) -> None:
    """Take a row of units from the top of a table, and remarks from its foot."""
    # A remark may have a number after a comma, but it is then shorter than the header.
    width = len(table.headings)
    while table.rows and not _has_data(
        table.rows[-1][: None if table.rows[-1][width - 1 :] else 1]
    ):
        del table.rows[-1], table.lines[-1]
    if table.rows and not _has_data(table.rows[0]):
        table.units = [_plain(cell) for cell in table.rows.pop(0)]
        del table.lines[0]
    if not table.rows:
        raise InputError(f"{table.path} has a header and no data; add a row for each time.")


def _has_data(row: list[str]) -> bool:
    cells = [_plain(cell).lower() for cell in row]
    words = ("on", "off", "yes", "no", "true", "false", "up", "down")
    return any(_DIGIT_FIRST.match(c) or c in words or re.search(r"\d:\d\d$", c) for c in cells)


def _plain(text: str) -> str:
    return text.strip() if text.isascii() and "\x1a" not in text else _normalised(text)


def _normalised(text: str) -> str:
    return unicodedata.normalize("NFC", text).translate(INVISIBLE).strip()


def _listed(headings: list[str]) -> str:
    return ", ".join(repr(text[:40]) for text in headings[:12] if text)


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _is_comment(row: list[str]) -> bool:
    return bool(row) and row[0].lstrip().startswith("#") and len(row[0].strip()) > 1


def _header_row(top: list[list[str]], is_header: Callable[[list[str]], bool]) -> int | None:
    """Return the index of the widest row that could be the header, preferring one with no `#`."""
    found = [n for n, row in enumerate(top) if any(row) and is_header(row)]
    return max(found, key=lambda n: (not _is_comment(top[n]), _filled(top[n])), default=None)


def _limited(path: Path, rows: Iterable[list[Any]]) -> list[list[str]]:
    grid = []
    for row in rows:
        grid.append(row)
        if len(grid) > MOST_ROWS + MOST_TITLE_ROWS or len(row) > MOST_COLUMNS:
            raise InputError(
                f"{path} is over the limit of {MOST_ROWS:,} rows or {MOST_COLUMNS} columns; export "
                "one year in steps of 5 minutes or more, with only the columns that are needed."
            )
    return grid


def _grid(path: Path, is_header: Callable[[list[str]], bool], notes: list[str]) -> list[list[str]]:
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        remarks: list[str] = []
        rows = sheet_rows(path, read_bytes(path, MOST_TABLE_BYTES), 10 * MOST_TABLE_BYTES, remarks)
        grid = _limited(path, (["" if c is None else str(c) for c in row] for row in rows))
        notes += [f"{path.name}: {remark}." for remark in remarks]
        return grid
    text = read_text(path, MOST_TABLE_BYTES)
    # A quotation mark in a comment must not open a cell.
    text = re.sub(r"(?m)^#.*", lambda line: line[0].replace('"', ""), text)

    def parse(delimiter: str, most: int | None = None) -> list[list[str]]:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        return _limited(path, islice(reader, most))

    def fit(delimiter: str) -> tuple[bool, int]:
        top = [[_plain(cell) for cell in row] for row in parse(delimiter, MOST_TITLE_ROWS)]
        if (start := _header_row(top, is_header)) is not None:
            return True, len(top[start])
        return False, max((len(row) for row in top if not _is_comment(row)), default=0)

    try:
        # The comma is last, so that it is a decimal mark in a table of one column.
        return parse(max(";\t|,", key=fit))
    except csv.Error as fault:
        raise InputError(f"{path} is not a table ({fault}); save it as CSV or xlsx.") from None
