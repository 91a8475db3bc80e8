"""Results in an engineer's units, case files to begin from, and an interrupted search."""

import json
import signal
import subprocess
import sys
import tomllib
from subprocess import PIPE

import pytest

import oxysep
from oxysep.flowsheets.core.registry import BUILT_IN
from oxysep.inputs.keys import flatten
from oxysep.inputs.quantities import to_si
from oxysep.numerics.optimisation import reduced
from oxysep.reporting.measures import Measures
from oxysep.studies.cases import case as cases
from oxysep.studies.optimisation.screened_search import ScreenedSearch
from oxysep.studies.results.result import Optimum

SMALL = ["--set", "feed.flow=5 L/min", "--set", "feed.pressure=3 bar"]


@pytest.mark.parametrize(
    ("system", "name", "si", "number", "shown"),
    [
        ("auto", "product_flow", "mol/s", 5 / 22.414 / 60, "5 L/min"),
        ("auto", "feed_flow", "mol/s", 1000 / 22.414 / 3.6, "1,000 Nm3/h"),
        ("auto", "high_pressure", "Pa", 264459, "2.645 bar"),
        ("auto", "tank_margin", "Pa", 87341, "87.34 kPa"),
        ("auto", "outlet_temperature", "K", 318.15, "45 degC"),
        ("auto", "exchanger_approach", "K", 3, "3 K"),
        ("auto", "purity", "", 0.950293, "95.03 %"),
        ("auto", "air_factor", "", 0.5, "0.5"),
        ("auto", "npw", "USD", 3.83291e7, "38.33 million USD"),
        ("us", "outlet_temperature", "K", 373.15, "212 degF"),
        ("us", "exchanger_approach", "K", 5, "9 degF"),
        ("us", "high_pressure", "Pa", 101325, "14.7 psia"),
        ("us", "oxygen_cost", "USD/t", 100, "90.72 USD/short ton"),
        ("si", "purity", "", 0.950293, "0.9503"),
    ],
)
def test_a_number_as_an_engineer_reads_it(system, name, si, number, shown):
    assert Measures(system).text(name, si, number) == shown


@pytest.mark.parametrize("system", ["auto", "us"])
@pytest.mark.parametrize("si", ["mol/s", "Pa", "K", "kg", "m", "m2", "m3", "W", "s"])
def test_what_is_shown_reads_back_as_the_same_quantity(system, si):
    for number in (2e-5, 0.03, 7.0, 310.0, 4e4, 6e6):
        unit = Measures(system).unit("", si, number)
        assert to_si(f"{unit(number)!r} {unit.name}", si) == pytest.approx(number, rel=1e-4)


def test_the_text_leads_with_what_was_asked_for(cli):
    out = cli("run", "permeator", *SMALL).out
    assert [line.split()[0] for line in out.splitlines()[3:6]] == [
        "purity",
        "product_flow",
        "recovery",
    ]
    assert "1 L/min" in out
    assert "mol/s" not in out
    assert "intake filter" not in out
    assert "intake filter" in cli("run", "permeator", *SMALL, "--all").out
    assert "scfh" in cli("run", "permeator", *SMALL, "--units", "us").out


def test_a_concentrator_fits_one_screen_and_all_shows_the_rest():
    result = oxysep.run("concentrator", resolution={"cells": 6, "time_steps": 2})
    result.warnings = result.notes  # the coarse mesh needs action, and the default mesh does not
    short, everything = result.text(), result.text(everything=True)
    assert len(short.splitlines()) <= 37
    assert "not evidence that a medical device" in " ".join(short.split())
    assert "Use --all" in short
    for hidden in ("happiness", "npw", "axial dispersion"):
        assert hidden not in short
        assert hidden in everything
    assert all(name in everything for name in result.results)
    result.optimum = Optimum("npw", "maximize", {}, {}, [])
    assert all(name in result.text() for name in ("npw", "happiness"))


def test_si_and_all_give_the_plain_tables(cli):
    out = cli("run", "permeator", "--units", "si", "--all").out
    rows = [line.split() for line in out.splitlines()]
    assert ["product_flow", "0.2", "mol/s"] in rows
    assert "Rests on assumed inputs" in out


def test_what_needs_action_stands_apart_from_the_notes():
    result = oxysep.optimize("permeator", maximize="purity", starts=1)
    action, notes = result.text(everything=True).partition("Needs action")[2].split("\nNotes\n")
    assert "The optimum rests on" in action
    assert "Each machine is taken" in notes
    assert set(result.notes) < set(result.warnings)


def test_the_assumed_inputs_that_matter_most_are_named():
    plant = oxysep.Simulation("ceramic_portable")
    first = plant.run()
    name, shares = first._most_felt()
    assert (name, len(shares)) == ("specific_energy", 3)
    key, share = next(iter(shares.items()))
    assert key in first.text()
    number = flatten(first.inputs)[key]
    moved = plant.run(**{key: 1.003 * number})
    assert abs(moved[name] / first[name] - 1) == pytest.approx(share / 100, rel=0.02)
    plant.run(**{key: number})
    assert "Rests on assumed" in moved.text()  # its model has moved on, so it has no derivatives


@pytest.mark.parametrize("units", ["auto", "us", "si"])
@pytest.mark.parametrize("name", BUILT_IN)
def test_a_new_case_is_short_and_holds_the_defaults(name, units):
    case = oxysep.new_case(name, units)
    assert len(case.splitlines()) < 45
    assert max(map(len, case.splitlines())) <= 80
    usual = cases.read(name).values.items()
    expected = {k: pytest.approx(x, rel=1e-4) if type(x) is float else x for k, x in usual}
    assert cases.read(tomllib.loads(case)).values == expected


def test_new_overwrites_nothing(cli, tmp_path):
    path = tmp_path / "mine.toml"
    assert cli("new", "miec", "--out", path).status == 0
    assert cli("run", path).status == 0
    path.write_text("mine")
    assert (cli("new", "miec", "--out", path).status, path.read_text()) == (2, "mine")


@pytest.mark.parametrize("name", BUILT_IN)
def test_show_fits_a_terminal(cli, name):
    lines = cli("show", name).out.splitlines()
    assert max(map(len, lines)) <= 80
    assert lines.index("Main inputs") < lines.index("Other inputs")


@pytest.mark.slow
def test_ctrl_c_keeps_the_best_feasible_design(cli, monkeypatch, tmp_path):
    steps = iter(range(3))

    def impatient(*_):
        if next(steps, None) is None:
            raise KeyboardInterrupt

    monkeypatch.setattr(
        reduced.progress, "info", lambda text, *_: "optimiser" in text and impatient()
    )
    case = ["concentrator", "--set", "resolution={cells=8, time_steps=6}"]
    start = cli("run", *case, "--json").data["results"]
    goal = ["--minimize", "specific_energy", "--require", "purity>=0.7"]
    run = cli("optimize", *case, *goal, "--out", tmp_path)
    kept = oxysep.read_result(tmp_path)
    assert (run.status, kept.status, kept.converged) == (130, "interrupted", False)
    assert run.out.startswith("concentrator: Not converged")
    assert kept["purity"] > 0.7 - 1e-3
    assert kept["specific_energy"] < start["specific_energy"]


def test_an_interrupted_design_says_what_it_misses_on_the_full_grid(monkeypatch):
    def stopped(search, _):
        search.best_so_far = (1.0, {key: free.value for key, free in search.free.items()})
        raise KeyboardInterrupt

    monkeypatch.setattr(ScreenedSearch, "run", stopped)
    goal = {"minimize": "specific_energy", "require": ["purity>=0.999", "recovery>=0.01"]}
    with pytest.raises(oxysep.Interrupted, match=r"misses purity ?>= ?0\.999\.$"):
        oxysep.optimize("psa", resolution={"cells": 8, "time_steps": 3}, **goal)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to one process")
def test_a_real_interrupt_keeps_the_best_feasible_design():
    # Every message of progress is shown, so the signal need not wait for a clock.
    program = (
        "import signal, sys; from oxysep import cli, logs; logs._PATIENCE = 0;"
        "signal.signal(signal.SIGINT, signal.default_int_handler); sys.exit(cli.main())"
    )
    goal = ["--minimize", "specific_energy", "--require", "purity>=0.7"]
    command = [sys.executable, "-c", program, "optimize", "concentrator", *goal, "--json"]
    with subprocess.Popen(command, stdout=PIPE, stderr=PIPE, text=True) as process:
        next(line for line in process.stderr if "start 2 of" in line)
        process.send_signal(signal.SIGINT)
        kept = json.loads(process.communicate()[0])
    assert (process.returncode, kept["status"]) == (130, "interrupted")
    assert kept["results"]["balance_error"] < 1e-5
