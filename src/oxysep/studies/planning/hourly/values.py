"""Reads any value that changes with time: a number, a daily or monthly table, or a file."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import tzinfo
from pathlib import Path
from typing import Any

import numpy as np

from oxysep.data.constants import ATMOSPHERE
from oxysep.errors import InputError
from oxysep.inputs.files import read_bytes
from oxysep.inputs.quantities import to_si
from oxysep.inputs.schema import validated
from oxysep.inputs.tables import MOST_TABLE_BYTES
from oxysep.studies.planning.conditions import Array
from oxysep.studies.planning.hourly.clock import DAY, HOUR, Calendar, time_of_day
from oxysep.studies.planning.hourly.columns import Table, matching, read_columns
from oxysep.studies.planning.hourly.logs import Log, Timeline, timeline_of
from oxysep.studies.planning.hourly.stamps import find_stamps
from oxysep.studies.planning.inputs.site import DataFile, Varying

# The calendar depends on every file, so each value is read first and laid on the calendar later.
Hourly = Callable[[Calendar], Array]
_STRAY_PEAK = 5.0  # assumed; a logged flow is questioned above this multiple of its 95th percentile
_FORMS = ("value", "daily", "weekdays", "monthly", "file")


@dataclass(frozen=True)
class Measure:
    """A kind of quantity, such as a flow or a price.

    Attributes:
        convert: A function that converts a number, or text with a unit, to the plan's unit.
        low: The lowest value that is accepted, in that unit.
        high: The highest value that is accepted.
        allowed: That range in words, for messages.
        unit: An example of a unit, or "" if a column needs none.
        is_rate: Whether a column may hold the amount in each row's interval, such as Nm3.
    """

    convert: Callable[[Any], float]
    low: float
    high: float
    allowed: str
    unit: str = ""
    is_rate: bool = False

    def read(self, given: Any, unit: str | None = None) -> float:
        """Convert one value, whose unit is `unit` if it is a bare number, and check its range."""
        is_bare = isinstance(given, int | float) and not isinstance(given, bool)
        number = self.convert(f"{given} {unit}" if unit and is_bare else given)
        if not self.low <= number <= self.high:
            hint = " (a bare number is SI)" * bool(is_bare and self.unit and not unit)
            raise InputError(f"{str(given)[:40]} is out of range; give {self.allowed}{hint}.")
        return number

    def scale(self, unit: str, step: int) -> tuple[float, float, bool]:
        """Return a unit's zero and slope, and whether it is an amount in `step` minutes."""
        try:
            zero = self.convert(f"0 {unit}".strip())
            return zero, self.convert(f"1 {unit}".strip()) - zero, False
        except InputError:
            if self.is_rate:
                with suppress(InputError):
                    return 0.0, self.convert(f"1 {unit}/h") * HOUR / step, True
            raise

    def column(
        self, timeline: Timeline, numbers: Array, unit: str | None, in_file: str = ""
    ) -> Array:
        """Convert a column from `unit`, or from the unit `in_file`, and check its range."""
        table, own = timeline.table, None
        with suppress(InputError):
            own = self.scale(in_file, timeline.step) if in_file or not self.unit else None
        if unit is None and own is None:
            raise InputError(f'give the unit of the column, such as unit = "{self.unit or "%"}".')
        zero, slope, is_amount = (
            own if own and unit is None else self.scale(unit or "", timeline.step)
        )
        if own and in_file and not np.allclose(own[:2], (zero, slope), rtol=1e-6, atol=0):
            raise InputError(
                f"{table.path} says that the column is in {in_file[:40]}, and the case says "
                f"{unit}; correct `unit`, or leave it out."
            )
        changes = np.diff(numbers[timeline.rows][~np.isnan(numbers[timeline.rows])])
        if is_amount and (changes >= 0).all() and (changes > 0).sum() > len(changes) / 4:
            raise InputError(
                f"The column in {table.path} only rises, as the readings of a meter do; give the "
                "differences between the readings."
            )
        values = zero + slope * numbers
        for row in np.flatnonzero((values < self.low) | (values > self.high))[:1]:
            raise table.fault(
                row,
                f"{f'{numbers[row]:g} {unit or in_file}'.strip()} is out of range; give "
                f"{self.allowed}, check the unit, or leave the cell empty if it is missing.",
            )
        return values


FRACTION = Measure(lambda given: to_si(given, ""), 0, 1, "a fraction from 0 to 1")
FACTOR = Measure(lambda given: to_si(given, ""), 0, 100, "a factor from 0 to 100")
TEMPERATURE = Measure(lambda given: to_si(given, "K"), 203.15, 343.15, "-70 to 70 degC", "degC")


@contextmanager
def about(key: str) -> Iterator[None]:
    """Put an input's key before the message of any `InputError` raised in a `with` block."""
    try:
        yield
    except InputError as fault:
        raise InputError(f"{key}: {fault}") from None


def twelve(given: Any) -> list[Any]:
    """Return a list with an entry for each month, or raise `InputError`."""
    if not isinstance(given, list | tuple) or len(given) != 12:
        raise InputError("give a list of twelve values, from January to December.")
    return list(given)


def monthly_factors(given: Any) -> Array:
    """Return twelve factors, which are all 1 if none are given."""
    return np.ones(12) if given is None else np.array([FACTOR.read(x) for x in twelve(given)])


def _day(given: Any, measure: Measure, unit: str | None) -> Array:
    """Return the mean in each hour of a day, from one value, 24 values, or start times."""
    if not isinstance(given, list | tuple):
        return np.full(24, measure.read(given, unit))
    if len(given) == 24 and not any(isinstance(entry, list | tuple) for entry in given):
        return np.array([measure.read(entry, unit) for entry in given])
    if not 0 < len(given) <= DAY or any(
        not isinstance(x, list | tuple) or len(x) != 2 for x in given
    ):
        raise InputError(
            'give start times and values, such as [["00:00", 1], ["08:00", 2]], or 24 values.'
        )
    starts: dict[int, float] = {}
    for start, value in given:
        if (minute := time_of_day(start) % DAY) in starts:
            raise InputError(f"{start} is in the table twice; keep one entry for each start time.")
        starts[minute] = measure.read(value, unit)
    minutes = np.full(DAY, starts[max(starts)])  # the last entry runs on past midnight
    for minute in sorted(starts):
        minutes[minute:] = starts[minute]
    hours = minutes.reshape(24, HOUR)
    return np.where(np.ptp(hours, axis=1) == 0, hours[:, 0], hours.mean(axis=1))


def _doubts_on_flow(timeline: Timeline, flows: Array) -> list[str]:
    """Return warnings if a logged flow has a stray peak, or is too coarse to show its peaks."""
    found, name = [], timeline.table.path.name
    usual, row = np.nanquantile(flows, 0.95), int(np.nanargmax(flows))
    if flows[row] > _STRAY_PEAK * usual > 0:
        found.append(
            f"{name}, row {timeline.table.lines[row]}: this value is at least "
            f"{int(flows[row] / usual):,} times as high as 95 % of the values, and the plan counts "
            "it in full. Check that it is not a typing error."
        )
    if timeline.step > HOUR:
        found.append(
            f"{name} has one row for every {timeline.step / HOUR:g} h, and the flow is taken to be "
            "steady within each row. Allow for any peak in the daytime, or give an hourly log."
        )
    return found


@dataclass
class Reader:
    """Reads the values of one case, and records the files that they came from.

    Attributes:
        folder: The folder of the case file.
        zone: The site's time zone, if it is known.
        logs: Every series that was read from a file.
        notes: Remarks for the result.
        warnings: Remarks that the user should act on.
        files: The SHA-256 checksum of each file, by its path as the case gives it.
    """

    folder: Path
    zone: tzinfo | None = None
    logs: list[Log] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def path(self, options: DataFile) -> Path:
        """Return the path of a data file, and record its checksum."""
        if not options.file or "\0" in options.file:
            raise InputError('give the name of the file, such as file = "log.csv".')
        path = self.folder / options.file
        self.files[options.file] = hashlib.sha256(read_bytes(path, MOST_TABLE_BYTES)).hexdigest()
        return path

    def column(self, options: DataFile, heading: str | None) -> tuple[Table, int, Timeline]:
        """Return a file's table, the index of one of its columns, and the times of its rows."""
        if not heading:
            raise InputError('give the heading of the file\'s column, such as column = "flow".')
        wanted = f"a column {heading[:60]!r}"
        table = read_columns(
            self.path(options), lambda row: bool(matching(row, heading)), wanted, self.notes
        )
        column = table.index(heading)
        stamps = find_stamps(table, options, {column})
        return table, column, timeline_of(table, stamps, options, self.zone, self.notes)

    def logged(self, log: Log) -> Hourly:
        """Record a log, so that the calendar can follow it, and return its hourly values."""
        self.logs.append(log)
        return lambda calendar: log.on(calendar, self.notes)

    def varying(self, key: str, given: Any, measure: Measure) -> Hourly:
        """Read the input `key`, which may change with time.

        Raises:
            InputError: The input or its file is invalid. The message starts with `key`.
        """
        with about(key):
            return self._value(given, measure, None, is_month=False)

    def _value(self, given: Any, measure: Measure, unit: str | None, *, is_month: bool) -> Hourly:
        if not isinstance(given, Mapping):
            day = _day(given, measure, unit)
            return lambda calendar: day[calendar.hour_of_week % 24]
        table = validated(Varying, given, ATMOSPHERE)
        forms = [form for form in _FORMS if getattr(table, form) is not None]
        if forms == ["daily"] and table.weekends is not None:
            table = table.model_copy(update={"weekdays": table.daily})
        if len(forms) != 1 or (table.weekdays is None) != (table.weekends is None):
            raise InputError("give one of value, daily, weekdays with weekends, monthly and file.")
        if is_month and forms[0] in ("monthly", "file"):
            raise InputError("a month takes a value or a daily table.")
        of_file = sorted(table.model_fields_set & {*DataFile.model_fields, "column"})
        if of_file and table.file is None:
            raise InputError(f"{of_file[0]} applies only to a file; remove it.")
        with about("factors"):
            factors = monthly_factors(table.factors)
        if table.factors is not None and measure is TEMPERATURE:
            raise InputError("a temperature takes no factors; give a monthly table.")
        base = self._form(table, measure, table.unit or unit)
        return lambda calendar: base(calendar) * factors[calendar.month]

    def _form(self, table: Varying, measure: Measure, unit: str | None) -> Hourly:
        if table.file is not None:
            rows, column, timeline = self.column(table, table.column)
            numbers, in_file = rows.numbers(column)
            values = measure.column(timeline, numbers, unit, in_file)
            log = timeline.log(values, self.notes)
            self.warnings += _doubts_on_flow(timeline, values) if measure.is_rate else []
            return self.logged(log)
        if table.monthly is not None:
            with about("monthly"):
                months = [
                    self._value(x, measure, unit, is_month=True) for x in twelve(table.monthly)
                ]
            return lambda calendar: np.choose(calendar.month, [each(calendar) for each in months])
        if table.weekdays is not None:
            working, resting = (_day(x, measure, unit) for x in (table.weekdays, table.weekends))
            return lambda calendar: np.where(
                np.isin(calendar.hour_of_week // 24, calendar.weekend),
                resting[calendar.hour_of_week % 24],
                working[calendar.hour_of_week % 24],
            )
        day = _day(table.value if table.daily is None else table.daily, measure, unit)
        return lambda calendar: day[calendar.hour_of_week % 24]
