"""Logs of start-ups and tables of runs, as people write them."""

import pytest
from openpyxl import Workbook

import oxysep
from oxysep import InputError
from oxysep.studies.cases import case as cases
from oxysep.studies.fitting import runs
from oxysep.studies.fitting.start_up import StartUpLog

UNITS = {"purity": "", "recovery": "", "power": "W"}


@pytest.fixture
def read(tmp_path):
    def read_table(text):
        (path := tmp_path / "log.csv").write_text(text, "utf-8")
        case = cases.read("psa_rig", {"cycle.time": 10})
        rows = runs._read_table(path, case, UNITS)
        if "time" in rows[0].cells:
            return StartUpLog(path, rows, case, UNITS)
        return runs._Runs(path, rows, case, UNITS, set())

    return read_table


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("time", ("00:00:05", "00:01:30", "1:00:00")),
        ("time [hh:mm:ss]", ("0:00:05.0", "0:01:30.0", "01:00:00.000")),
        ("time [mm:ss]", ("00:05", "01:30", "60:00")),
        ("time \uff08s\uff09", ("5", "90", "3600")),
        ("time [hh:mm]", ("0:00:05", "0:01:30", "01:00")),
        ("time", ("00:05.0", "01:30.0", "60 min")),
        ("time / s", ("5", "\uff19\uff10", "3\xa0600")),
        ("time in s", ("5", "90", "3,600.0")),
        ("time", ("5", "90", "3.600,0")),
    ],
)
def test_times_of_a_log(read, heading, times):
    log = read(f"{heading};purity [%]\n" + "".join(f"{time};50\n" for time in times))
    assert [moments[0] for moments, _ in log._samples] == [5, 90, 3600]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,purity\n5,24\n15,60\n", r"line 2: purity is 24.*`purity \[%\]`"),
        ("cycle.time,purity\n8,0.9\n10,91\n", r"line 3: purity is 91.*`purity \[%\]`"),
        ("cycle.time,recovery\n8,38\n", r"`recovery \[%\]`"),
        ("time,purity [%]\n5,930\n", "correct that reading"),
        ("time,purity\n00:05,0.3\n", r"time \[mm:ss\]"),
        ("time,purity\n2026-03-01 14:00:05,0.3\n", "since switching on"),
        ("time,purity\n01:32:05,0.3\n01:33:05,0.8\n", "time of day"),
        ("time,power [W]\ns,kW\n5,0.4\n", "in W by its heading and in kW"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_a_refusal_says_which_sheet_was_read(tmp_path):
    book = Workbook()
    book.active.append(["Exported from the logger"])
    book.create_sheet("data").append(["time", "purity"])
    book.save(path := tmp_path / "log.xlsx")
    with pytest.raises(InputError, match="only the first visible sheet, 'Sheet', was read"):
        runs._read_table(path, cases.read("psa_rig"), UNITS)


def fit_pressure(tmp_path, table, **inputs):
    (path := tmp_path / "runs.csv").write_text(table)
    inputs |= {"module": {"pattern": "mixed"}}
    return oxysep.fit("permeator", data=path, vary={"feed.pressure": (3e5, 9e5)}, **inputs)


def test_fractions_under_a_heading_in_per_cent_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"purity averages 0\.0035"):
        fit_pressure(tmp_path, "purity [%]\n0.35\n")


def test_the_fitted_case_holds_only_what_was_given_and_fitted(tmp_path):
    fit = fit_pressure(tmp_path, "purity\n0.35\n", feed={"temperature": "30 degC"})
    assert fit.files["case.toml"] == {
        "flowsheet": "permeator",
        "module": {"pattern": "mixed"},
        "feed": {"temperature": "30 degC", "pressure": fit["feed.pressure"]},
    }

    out = tmp_path / "fit"
    fit.save(out)
    (out / "notes.txt").write_text("mine")
    fit.files = {"material.toml": {}}
    fit.save(out)
    names = {path.name for path in out.glob("[!.]*")}
    assert names == {"fit.json", "fit.html", "material.toml", "notes.txt"}
    (out / "material.toml").write_text("edited")
    with pytest.raises(InputError, match="overwritten"):
        fit.save(out)
    assert (out / "material.toml").read_text() == "edited"
