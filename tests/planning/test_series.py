"""Values that change with time give the hours that they were generated from, or a clear error."""

import hashlib
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from openpyxl import Workbook
from plan_conditions import LITRE_A_MINUTE, conditions

from oxysep.errors import InputError

BERLIN = ZoneInfo("Europe/Berlin")
IN_BERLIN = {"time_zone": "Europe/Berlin"}
HOUR = timedelta(hours=1)
VALUES = np.random.default_rng(0).integers(100, 9000, 8784) / 100
YEAR = VALUES[:8760]


def times(count=8760, start=datetime(2023, 1, 1), step=HOUR):
    return [start + n * step for n in range(count)]


def in_berlin(count=8760, step=HOUR, shift=0):
    start = datetime(2022, 12, 31, 23, tzinfo=UTC) + shift * step
    return [moment.astimezone(BERLIN) for moment in times(count, start, step)]


def rows(moments, values=VALUES, form="%Y-%m-%d %H:%M"):
    return [f"{moment:{form}},{value}" for moment, value in zip(moments, values, strict=False)]


def read(folder, lines, header="time,flow", site=None, encoding="utf-8", **options):
    (folder / "log.csv").write_text("\n".join([header, *lines]), encoding)
    flow = {"file": "log.csv", "column": "flow", "unit": "mol/s"} | options
    return conditions(folder, demand={"flow": flow}, site=site or {})


def price(given, **others):
    return conditions(grid={"price": given}, **others).price


def test_a_daily_table_averages_part_hours_and_runs_past_midnight():
    day = price({"daily": [["06:30", "0.2 USD/kWh"], ["10 pm", "100 USD/MWh"]]})
    assert day == pytest.approx(np.tile([0.1] * 6 + [0.15] + [0.2] * 15 + [0.1] * 2, 365))


def test_weekends_months_and_factors():
    week = price({"weekdays": [["00:00", 1], ["12:00", 2]], "weekends": 5})
    assert list(week[6:168:12]) == [1, 2] * 5 + [5] * 4
    days = price({"weekdays": 1, "weekends": 5}, site={"weekend": ["Fri", "Sat"]})[:168:24]
    assert list(days) == [1, 1, 1, 1, 5, 5, 1]
    months = price({"monthly": [1, {"daily": [["00:00", 2], ["12:00", 3]]}] + [4] * 10})
    assert list(months[[743, 744, 756, 1416]]) == [1, 2, 3, 4]
    scaled = price({"value": 50, "unit": "USD/MWh", "factors": [1] * 11 + [2]})
    assert scaled[[-745, -744]] == pytest.approx([0.05, 0.1])


def test_a_daily_table_follows_daylight_saving():
    days = price({"daily": [["00:00", 1], ["08:00", 2]]}, site=IN_BERLIN).reshape(365, 24)
    assert list(days[10, 6:9]) == [1, 1, 2]
    assert list(days[180, 6:9]) == [1, 2, 2]


def test_the_grid_and_its_default_price():
    assert conditions().price is None
    assert not conditions().grid_share.any()
    assert set(conditions(grid={}, economics={"electricity_price": 0.3}).price) == {0.3}
    rupees = conditions(grid={}, economics={"currency": "INR", "exchange_rate": 80})
    assert rupees.price == pytest.approx(8)
    assert "assumed" in rupees.notes[0]


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d.%m.%Y %H:%M",
        "%d-%b-%Y %H:%M",
        '"%B %d, %Y %H:%M"',
        "%Y%m%d:%H%M",
    ],
)
def test_forms_of_dates(tmp_path, form):
    assert read(tmp_path, rows(times(), form=form)).demand == pytest.approx(YEAR)


@pytest.mark.parametrize(
    ("header", "write"),
    [
        ("flow", lambda t, x: f"{x}"),
        ("Date,Time,Flow (mol/s)", lambda t, x: f"{t:%d/%m/%Y,%H:%M},{x}"),
        ("date,hour,flow", lambda t, x: f"{t:%Y-%m-%d},{t.hour + 1},{x}"),
        ("date,time,flow", lambda t, x: f"{t:%Y-%m-%d},{t.hour + 1:02}:00,{x}"),
        ("month,day,hour,flow", lambda t, x: f"{t.month},{t.day},{t.hour},{x}"),
        ("interval end,flow", lambda t, x: f"{t + HOUR},{x}"),
        ("time,flow", lambda t, x: f"{t + HOUR},{x}"),
        ("end,start,flow", lambda t, x: f"{t + HOUR},{t},{x}"),
        ("MTU,flow", lambda t, x: f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M},{x}"),
        ("time,flow", lambda t, x: f"{t.replace(tzinfo=UTC).timestamp():.0f},{x}"),
        ("time,flow", lambda t, x: f"{(t - datetime(1899, 12, 30)) / (24 * HOUR):.5f},{x}"),
        ('# a "note, with flow\nMeter 7\n\nZeit;flow', lambda t, x: f"{t};{x}".replace(".", ",")),
        ("date,time,flow", lambda t, x: f"{(t - datetime(1899, 12, 30)).days},{t:%H:%M},{x}"),
        ("date,time,flow", lambda t, x: f"{t:%Y-%m-%d},{t.hour / 24:.5f},{x}"),
        ("time\tflow\n\tmol/s", lambda t, x: f"{t}\t{x}"),
    ],
)
def test_layouts(tmp_path, header, write):
    lines = [write(*row) for row in zip(times(), YEAR, strict=True)]
    assert read(tmp_path, lines, header).demand == pytest.approx(YEAR)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_the_checksum(tmp_path, encoding):
    found = read(tmp_path, rows(times(24)), "time,débit", encoding=encoding, column="Débit")
    assert found.demand[:24] == pytest.approx(YEAR[:24])
    checksum = hashlib.sha256((tmp_path / "log.csv").read_bytes()).hexdigest()
    assert found.files == {"log.csv": checksum}


def test_totals_and_a_legend_below_the_table_are_skipped(tmp_path):
    lines = [f"{row},1" for row in rows(times(24))] + ["Total,99,24", "", "(c) Us, 2001-2024"]
    assert read(tmp_path, lines, "time,flow,valid").demand[:24] == pytest.approx(YEAR[:24])


def test_a_workbook_with_its_unit_in_the_heading(tmp_path):
    book = Workbook()
    book.active.append(["Date", "Time", "Flow [L/min]"])
    for moment, value in zip(times(48), YEAR, strict=False):
        book.active.append([moment.date(), moment.time(), value])
    book.save(tmp_path / "log.xlsx")
    found = conditions(tmp_path, demand={"flow": {"file": "log.xlsx", "column": "flow"}})
    assert found.demand[:48] == pytest.approx(YEAR[:48] * LITRE_A_MINUTE)


def test_quarter_hours_are_averaged_and_amounts_are_summed(tmp_path):
    quarters = np.random.default_rng(1).integers(0, 99, 4 * 8760)
    means = quarters.reshape(-1, 4).mean(axis=1)
    lines = rows(in_berlin(4 * 8760, HOUR / 4), quarters)
    assert read(tmp_path, lines, site=IN_BERLIN).demand == pytest.approx(means)
    amounts = read(tmp_path, list(map(str, quarters)), "flow", unit="mol")
    assert amounts.demand * 3600 == pytest.approx(4 * means)


@pytest.mark.parametrize(
    ("header", "unit", "litres"),
    [
        ("date,flow", "cylinders", 7000),
        ("date,flow [cylinders]", None, 7000),
        ("date,flow", "cylinders/day", 7000),
        ("date,flow", "cylinders of 6 Nm3", 6000),
    ],
)
def test_a_daily_count_of_cylinders(tmp_path, header, unit, litres):
    counts = np.random.default_rng(2).integers(0, 40, 365)
    lines = rows(times(365, step=24 * HOUR), counts, "%Y-%m-%d")
    found = read(tmp_path, lines, header, unit=unit)
    expected = np.repeat(counts * litres / 1440 * LITRE_A_MINUTE, 24)
    assert found.demand == pytest.approx(expected, rel=1e-5)
    assert any("economics.cylinder_size, 7 Nm3" in note for note in found.notes)


@pytest.mark.parametrize("size", ["6", "6.8 m3", "47 L"])
def test_a_cylinder_whose_size_is_not_an_amount_of_gas_is_refused(tmp_path, size):
    with pytest.raises(InputError, match=r"is not an amount of gas.*6\.8 Nm3"):
        read(tmp_path, rows(times()), unit=f"cylinders of {size}")


def test_a_stray_peak_and_a_coarse_log_draw_warnings(tmp_path):
    assert not read(tmp_path, rows(times())).warnings
    counts = [20] * 40 + [2020] + [20] * 50
    stray, coarse = read(tmp_path, rows(times(91, step=24 * HOUR), counts)).warnings
    assert "row 42: this value is at least 101 times" in stray
    assert "one row for every 24 h" in coarse


def test_a_wrong_heading_is_answered_with_the_header_and_not_the_title(tmp_path):
    with pytest.raises(InputError, match="seem to be 'time', 'flow'"):
        read(tmp_path, rows(times(48)), "Register,\ntime,flow", column="use")


def test_a_constant_demand_in_cylinders():
    demand, economics = {"flow": "12 cylinders a day"}, {"cylinder_size": "6 Nm3"}
    found = conditions(demand=demand, economics=economics)
    assert found.demand == pytest.approx(50 * LITRE_A_MINUTE, rel=1e-5)


@pytest.mark.parametrize(
    ("header", "lines", "options"),
    [
        ("time,flow", lambda: rows(in_berlin()), {}),
        ("time,flow", lambda: rows(in_berlin())[::-1], {}),
        ("time,flow", lambda: rows(in_berlin(shift=1)), {"times": "end"}),
        ("end,flow", lambda: rows(t + HOUR for t in in_berlin()), {}),
        ("time,flow", lambda: rows(in_berlin(), form="%Y-%m-%dT%H:%M%z"), {}),
        ("time,flow", lambda: rows(times()), {}),
        ("time_utc,flow", lambda: rows(t - HOUR for t in times()), {}),
        ("time,flow", lambda: rows(t - HOUR for t in times()), {"time_zone": "UTC"}),
    ],
)
def test_time_zones_and_daylight_saving(tmp_path, header, lines, options):
    assert read(tmp_path, lines(), header, IN_BERLIN, **options).demand == pytest.approx(YEAR)


def test_an_offset_of_half_an_hour_splits_each_row(tmp_path):
    found = read(tmp_path, rows(times()), "time (UTC),flow", {"time_zone": "Asia/Kolkata"})
    assert found.demand[6:] == pytest.approx((YEAR[:-6] + YEAR[1:-5]) / 2)


def test_a_leap_year_is_kept_unless_another_series_is_shorter(tmp_path):
    assert read(tmp_path, rows(times(8784, datetime(2024, 1, 1)))).demand == pytest.approx(VALUES)
    (tmp_path / "price.csv").write_text("\n".join(["price", *map(str, YEAR)]))
    both = conditions(
        tmp_path,
        demand={"flow": {"file": "log.csv", "column": "flow", "unit": "mol/s"}},
        grid={"price": {"file": "price.csv", "column": "price", "unit": "USD/kWh"}},
    )
    assert both.demand == pytest.approx(np.delete(VALUES, np.s_[59 * 24 : 60 * 24]))
    assert both.price == pytest.approx(YEAR)
    assert (both.month == 1).sum() == 28 * 24
    assert "29 February is left out of log.csv" in both.notes[0]


def test_a_year_from_july_keeps_its_dates_and_its_weekdays(tmp_path):
    moments = times(8760, datetime(2022, 7, 1))
    read(tmp_path, rows(moments + times(30, datetime(2023, 7, 1)), np.append(YEAR, [1] * 30)))
    found = conditions(
        tmp_path,
        demand={"flow": {"file": "log.csv", "column": "flow", "unit": "mol/s"}},
        grid={"price": {"weekdays": 0, "weekends": 1}},
    )
    assert found.demand == pytest.approx(np.roll(YEAR, 181 * 24))
    assert list(found.price) == list(np.roll([t.weekday() > 4 for t in moments], 181 * 24))
    assert "only its first year" in found.notes[0]


def test_a_short_log_is_repeated_by_weekday(tmp_path):
    moments = times(31 * 24, datetime(2023, 3, 1))
    found = read(tmp_path, rows(moments, [100 * t.weekday() + t.hour for t in moments]))
    assert list(found.demand) == [100 * t.weekday() + t.hour for t in times()]
    assert "31 days" in found.notes[0]
    own = read(tmp_path, rows(moments)).demand[59 * 24 : 90 * 24]
    assert own == pytest.approx(VALUES[: 31 * 24])


def test_a_gap_can_be_filled(tmp_path):
    lines = rows(times(48), range(48))
    found = read(tmp_path, lines[:10] + lines[12:], fill_gaps="2 h")
    assert found.demand[:48] == pytest.approx(range(48))
    assert "1 gap of 2 h" in found.notes[0]


DAYS = rows(times(48))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (DAYS[:10] + DAYS[12:], r'row 12: .*gap of 2 h before.*fill_gaps = "2 h"'),
        ([*DAYS[:5], "2023-01-01 05:00,", *DAYS[6:]], "row 7: .*gap of 1 h from"),
        (DAYS[:10] + DAYS[9:], "row 12: .*same time as row 11; remove"),
        ([*DAYS[:5], "2023-01-01 05:20,1", *DAYS[6:]], "row 7: .*80 min after"),
        ([*DAYS[:5], "2023-01-01 05:00,-1", *DAYS[6:]], "row 7: -1 mol/s is out of range"),
        ([*DAYS[:5], "2023-01-01 05:00,high", *DAYS[6:]], "row 7: 'high' is not a number"),
        ([*DAYS[:5], "2023-01-01 05:00,1,5", *DAYS[6:]], "row 7: .*decimal comma"),
        ([*DAYS[:5], "2023-02-30 05:00,1", *DAYS[6:]], "row 7: there is no day 30"),
        ([*DAYS[:5], "noon,1", *DAYS[6:]], "row 7: 'noon' is not a date"),
        (rows(times(48), form="%d/%m/%Y %H:%M"), 'row 26: .*dates = "day first"'),
        (rows(times(24), ["987", "1.012"] * 12), "row 3: .*thousands"),
        (rows(in_berlin()), "row 7228: .*same time.*site.time_zone"),
        (rows(in_berlin(3000)), "row 2020: .*gap of 1 h.*site.time_zone"),
        (DAYS[:5], "covers only 5 h"),
        (["1,1"] * 120_000, "over the limit of 110,000 rows"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_a_faulty_log_is_refused_with_its_row(tmp_path, lines, message):
    with pytest.raises(InputError, match=rf"log\.csv.*{message}"):
        read(tmp_path, lines)


def test_other_faults_of_a_file(tmp_path):
    with pytest.raises(InputError, match="8,759 rows and no times"):
        read(tmp_path, list(map(str, YEAR[1:])), "flow")
    with pytest.raises(InputError, match=r"demand\.flow: .*no header with a column 'flw'.*'flow'"):
        read(tmp_path, DAYS, column="flw")
    with pytest.raises(InputError, match="is in L/min, and the case says mol/s"):
        read(tmp_path, DAYS, "time,flow (L/min)")
    with pytest.raises(InputError, match="give the unit"):
        read(tmp_path, DAYS, unit=None)
    with pytest.raises(InputError, match="readings of a meter"):
        read(tmp_path, rows(times(48), range(48)), unit="Nm3")
    ambiguous = rows(times(48, datetime(2023, 3, 4)), form="%d/%m/%Y %H:%M")
    assert read(tmp_path, ambiguous, dates="day first").demand[62 * 24] == YEAR[0]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"daily": [["25:00", 1]]}, "not a time of day"),
        ({"daily": [["08:00", 1], ["8:00", 2]]}, "twice"),
        ({"daily": [1, 2]}, "start times and values"),
        ({"dayly": 1}, "did you mean daily"),
        ({"weekdays": 1}, "weekdays with weekends"),
        ({"monthly": [1] * 11}, "twelve values"),
        ({"value": 1, "column": "x"}, "only to a file"),
        ({"file": "absent.csv", "column": "x"}, "Cannot read"),
        ("3 EUR/kWh", "this case is in USD"),
    ],
)
def test_a_faulty_table_names_its_key(given, message):
    with pytest.raises(InputError, match=rf"^grid\.price: .*{message}"):
        price(given)


@pytest.mark.slow
def test_reading_imports_neither_idaes_nor_pvlib():
    code = "import sys, oxysep.studies.planning.hourly.reading; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "numpy" in modules
    assert not {"idaes", "pyomo", "pvlib"} & set(modules)
