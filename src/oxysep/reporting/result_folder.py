"""Writes a result's JSON file and CSV tables to an output folder, and reads its profiles back."""

import csv
import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from oxysep.errors import InputError
from oxysep.reporting import files
from oxysep.reporting.files import PROFILE_PREFIX, REPORT_FILE, RESULT_FILE, Profiles
from oxysep.reporting.folder import OutputFolder
from oxysep.reporting.text import bill_rows, result_rows, stream_rows

_TABLES = {"results.csv": result_rows, "streams.csv": stream_rows, "bill.csv": bill_rows}


def prepare_folder(folder: Path, flowsheet: str | None = None) -> None:
    """Make a folder, and check before a solve that its result can be saved there.

    The names of a result's profiles and case files are not known until it is solved. If the
    folder holds a result of the same flowsheet, the new one is expected to have the same files.
    """
    out, earlier = OutputFolder(folder, "result"), None
    with suppress(OSError, ValueError, KeyError, TypeError):
        earlier = json.loads((folder / RESULT_FILE).read_bytes())["flowsheet"]
    expected: Iterable[str] = out.names() if flowsheet and flowsheet == earlier else ()
    out.check([RESULT_FILE, REPORT_FILE, *_TABLES, *expected])


def write_tables(out: OutputFolder, result: dict[str, Any], profiles: Profiles) -> None:
    """Write a result as JSON, and each of its tables and profiles that has rows as CSV."""
    files.write_json(out.file(RESULT_FILE), result)
    tables = {name: rows(result) for name, rows in _TABLES.items()}
    tables |= {f"{PROFILE_PREFIX}{k}.csv": files.profile_rows(x) for k, x in profiles.items()}
    for name, table in tables.items():
        if table:
            files.write_csv(out.file(name), table)


def write_result(folder: Path, result: dict[str, Any], profiles: Profiles) -> None:
    """Save a result's JSON file and tables in a folder, without a report."""
    with OutputFolder(folder, "result") as out:
        write_tables(out, result, profiles)


def read_profiles(folder: Path) -> Profiles:
    """Read the profiles that oxysep wrote in a result's folder, and none of the user's files."""
    profiles = {}
    for name in sorted(OutputFolder(folder, "result").names()):
        if not (name.startswith(PROFILE_PREFIX) and name.endswith(".csv")):
            continue
        try:
            with (folder / name).open(encoding="utf-8-sig", newline="") as file:
                columns = zip(*csv.reader(file), strict=True)
                table = {heading: [float(x) for x in entries] for heading, *entries in columns}
        except (OSError, ValueError, csv.Error):
            raise InputError(
                f"{folder / name} is no longer a table of numbers separated by commas; save the "
                f"result again, or read {folder / RESULT_FILE} without its profiles."
            ) from None
        profiles[name.removeprefix(PROFILE_PREFIX).removesuffix(".csv")] = table
    return profiles
