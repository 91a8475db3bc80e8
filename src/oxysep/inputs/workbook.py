"""Reads the cells of an xlsx file as a spreadsheet program would display them."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from oxysep.errors import InputError
from oxysep.inputs.quantities import is_unit

# A format's own text is in quotes or behind a backslash, and its colours are in brackets.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_NOT_SHOWN = re.compile(r"\[[^\]]*\]|[_*].")
_MOST_MERGED = 1_000_000  # cells


def sheet_rows(path: Path, raw: bytes, most_unpacked: int, notes: list[str]) -> Iterator[list[Any]]:
    """Yield the rows of the first visible sheet.

    A formula gives its saved value, or its own text if no value was saved.
    """
    try:
        archive = zipfile.ZipFile(io.BytesIO(raw))
        if sum(entry.file_size for entry in archive.infolist()) > most_unpacked:
            raise InputError(f"{path} unpacks to over {most_unpacked:,} bytes; save it as CSV.")
        saved, typed = (_first_sheet(raw, values, notes) for values in (True, False))
        merged, corners = _merged(path, archive, saved), dict[tuple[int, int], Any]()
        for n, cells in enumerate(zip(saved.iter_rows(), typed.iter_rows(), strict=True), 1):
            row = [_shown(b if a.value is None else a) for a, b in zip(*cells, strict=True)]
            for column, top in merged.get(n, []):
                row += [None] * (column - len(row))
                row[column - 1] = corners.setdefault((column, top), row[column - 1])
            yield row
    except InputError:
        raise
    except Exception as fault:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(f"{path} is not an xlsx file ({fault}); save it as CSV.") from None


def _first_sheet(raw: bytes, values: bool, notes: list[str]) -> Any:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(raw), read_only=True, data_only=values)
    first, *others = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    first.reset_dimensions()  # some programs write a size that leaves rows out
    if values and any(next(sheet.iter_rows(max_row=1), None) for sheet in others):
        notes.append(f"only the first visible sheet, {first.title[:40]!r}, was read")
    return first


def _merged(path: Path, archive: zipfile.ZipFile, sheet: Any) -> dict[int, list[tuple[int, int]]]:
    """Find the cells of an xlsx sheet that are merged vertically across several rows.

    The dictionary maps a row number to the (column, top row) pair of each merged cell that covers
    that row.
    """
    from openpyxl.utils import range_boundaries

    found: dict[int, list[tuple[int, int]]] = {}
    # A streamed sheet does not list its merged cells.
    spans = re.findall(rb'mergeCell ref="([A-Z0-9:]+)"', archive.read(sheet._worksheet_path))
    ranges = [range_boundaries(span.decode()) for span in spans]
    if sum(bottom - top for _, top, _, bottom in ranges) > _MOST_MERGED:
        raise InputError(f"{path} has over {_MOST_MERGED:,} merged cells; unmerge them.")
    for left, top, right, bottom in ranges:
        for row in range(top, bottom + 1) if left == right else ():
            found.setdefault(row, []).append((left, top))
    return found


def _shown(cell: Any) -> Any:
    """Return a cell's value, with any per cent sign or unit that its number format displays."""
    number = cell.value
    if isinstance(number, bool) or not isinstance(number, int | float):
        return number
    style = (cell.number_format or "").partition(";")[0]
    unit = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(style)).strip()
    if "%" in _NOT_SHOWN.sub("", _LITERAL.sub("", style)):
        number, unit = float(f"{100 * number:.15g}"), "%"
    # Adding an exponent stops a number such as 1.234 being suspected of a thousands separator.
    text = f"{number!r}e0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", repr(number)) else repr(number)
    return f"{text} {unit}" if is_unit(unit) else text
