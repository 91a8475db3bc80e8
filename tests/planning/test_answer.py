"""What a user sees of a plan: the command, the printed answer, the saved folder and a sweep."""

import csv
import json
import shutil
import subprocess
import sys
import tomllib
from dataclasses import replace

import numpy as np
import pytest
import tomli_w
from conftest import ROOT

import oxysep
from oxysep.reporting.plan_figures import typical_week, worst_week
from oxysep.studies.planning.case import read_plan_case
from oxysep.studies.planning.plan import system_of
from oxysep.studies.planning.result import FILES
from oxysep.studies.planning.starting_files import KINDS

STORED = ROOT / "tests" / "stored" / "release_0.3.0" / "plan"  # its tables and plots are left out
CYLINDERS = {"name": "cylinders", "type": "bought", "price": "300 KES/Nm3"}
MACHINE = {"name": "unit", "flow": "10 L/min", "purity": 0.9, "power": "600 W", "idle_power": 0}
CASE = {
    "study": "plan",
    "economics": {"currency": "KES", "discount_rate": 0, "life": 20},
    "demand": {"flow": "10 L/min"},
    "source": [MACHINE | {"price": 160_000, "life": "8 year", "maintenance": 0.05}, CYLINDERS],
    "grid": {"price": "20 KES/kWh", "outages": {"daily": [["18:00", "22:00"]]}},
}
# By hand: the machine runs for 20 hours a day, and cylinders give 0.6 Nm3/h for the other four.
COSTS = {
    "Repaying the equipment": 160_000 / 8,
    "Upkeep and rent": 8000,
    "Electricity": 365 * 20 * 0.6 * 20,
    "Oxygen bought (cylinders)": 365 * 4 * 0.6 * 300,
}
BOUGHT = {"economics": {"currency": "KES"}, "demand": {"flow": "10 L/min"}, "source": [CYLINDERS]}


def written(folder, case):
    (path := folder / "case.toml").write_text(tomli_w.dumps(case), "utf-8")
    return path


def words(text):
    return " ".join(str(text).split())


@pytest.fixture(scope="module")
def found():
    return oxysep.plan(CASE)


def test_the_answer_is_in_everyday_units_and_fits_a_screen(found):
    for phrase in (
        "10 L/min",
        "Capital: 160,000 KES",
        "Cost each year: 378,400 KES",
        "planning aid",
    ):
        assert phrase in words(found)
    assert "unit every 8 years" in words(found)
    assert "mol" not in str(found)
    assert len(str(found).splitlines()) < 35
    assert max(map(len, str(found).splitlines())) <= 80


def test_the_purchase_names_the_flow_that_the_plan_counts_on(found):
    assert "Ask for" not in words(found)
    parts = [x | {"output_ratio": 1.4} for x in found.equipment]
    assert "Ask for machines that each give 14 L/min" in words(replace(found, equipment=parts))
    aged = [x | {"ageing": 0.3} for x in found.equipment]
    assert "give 10 L/min at this site after 30 % ageing" in words(replace(found, equipment=aged))
    assert "Ask for" not in words(replace(found, equipment=[x | {"owned": True} for x in parts]))


def test_one_random_year_is_not_called_certain(found):
    failing = CASE["source"][0] | {"mtbf": "3000 h", "repair_time": "1 day"}
    once = oxysep.plan(CASE | {"source": [failing, CYLINDERS], "years": 1})
    assert "Nothing in this case breaks down" in words(found)
    assert "Nothing in this case breaks down" not in words(once)
    assert "one simulated year says little" in words(once)


def test_the_cost_per_tonne_counts_the_purity_of_each_source(found):
    # An ideal gas takes 22.414 L/mol, and the machine and the cylinders give 90 and 99.5 %.
    tonnes = 365 * 0.6 * (20 * 0.9 + 4 * 0.995) / 22.414 * 31.999 / 1000
    assert found["oxygen_cost"] == pytest.approx(sum(COSTS.values()) / tonnes, rel=1e-4)


@pytest.mark.slow
def test_a_manifold_has_a_whole_number_of_cylinders():
    store = {
        "name": "m",
        "type": "cylinders",
        "size": "1:40 cylinders",
        "price": "900 KES/cylinder",
    }
    case = BOUGHT | {"source": [CYLINDERS | {"store": "m"}], "store": [store]}
    found = oxysep.plan(case, reliability__autonomy="3.3 day")
    # The demand takes 47.52 Nm3 in 3.3 days.
    each = found.inputs["economics"]["cylinder_size"] * 0.022414
    assert found["capital_cost"] == pytest.approx(900 * np.ceil(47.52 / each))


def test_a_number_without_a_unit_is_named_in_a_warning(found):
    assert not [line for line in found.warnings if "no unit" in line]
    bare = oxysep.plan(CASE, source__unit__power=18, source__cylinders__price="350")
    assert "source.unit.power (read in W), source.cylinders.price" in bare.warnings[0]


@pytest.mark.parametrize(
    ("tables", "remedy"),
    [
        ({"store": {"name": "m", "size": "1 Nm3"}}, r"under \[\[store\]\]"),
        ({"store": [{"name": "m", "size": "10-120 Nm3", "price": 1}]}, '"10:120 Nm3"'),
        ({"generator": {"size": "30 kVA", "price": 1, "fuel_price": 1}}, "power factor"),
    ],
)
def test_a_common_slip_is_answered_with_its_remedy(tables, remedy):
    with pytest.raises(oxysep.InputError, match=remedy):
        oxysep.plan(CASE | tables)


def test_the_parts_of_the_cost_are_those_calculated_by_hand(found):
    assert {x["part"]: x["cost [KES]"] for x in found.table("costs")} == pytest.approx(COSTS)


def test_the_spending_has_each_replacement_in_its_year(found):
    rows = found.table("spending")
    assert {x["year"]: x["equipment [KES]"] for x in rows if x["bought"]} == dict.fromkeys(
        (0, 8, 16), 160_000
    )
    assert [x["running [KES]"] for x in rows] == [0] + [378_400 - 20_000] * 20


def test_a_shortage_is_given_with_its_interval_its_causes_and_the_steps_of_reliability(found):
    def design(count, cost, hours):
        equipment = [found.equipment[0] | {"count": count}]
        shortage = {"unmet_hours": hours, "unmet_share": hours / 8760}
        return {"equipment": equipment, "annual_cost": cost} | shortage

    short = {"unmet_hours": 9.0, "unmet_share": 9 / 8760, "worst_unmet_hours": 60.0}
    short |= {"unmet_hours.power": 2.0, "unmet_hours.breakdown": 7.0}
    text = words(
        replace(
            found,
            results=found.results | short,
            intervals={"unmet_hours": [5.0, 13.0]},
            years=50,
            front=[design(0, 370_000, 90.0), design(1, 378_400, 9.0), design(2, 400_000, 1.0)],
        )
    )
    assert "9 hours a year on average (95 % interval: 5 to 13), and for 60 in the worst" in text
    assert "Causes: a breakdown (7 h); a lack of power" in text
    assert "reliable plan saves 8,400 KES a year, with 90 hours short: no unit." in text
    assert "21,600 KES a year more, with 1 hour short: unit 2 x 10 L/min" in text


def test_stores_are_shown_in_the_units_in_which_they_were_given():
    stores = [
        {"name": "manifold", "type": "cylinders", "size": "30 cylinders", "price": 10},
        {"name": "tank", "type": "liquid", "size": "5 t", "price": 10},
        {"name": "buffer", "size": "40 Nm3", "owned": True},
    ]
    rows = oxysep.plan(BOUGHT | {"store": stores}).table()
    assert [x["size"] for x in rows] == ["30 cylinders", "5 t", "40 Nm3"]
    assert rows[2]["price [KES]"] == "owned"


def test_full_foresight_is_labelled_as_a_bound():
    text = words(oxysep.plan(BOUGHT, foresight="full"))
    assert "Cost each year: at least" in text
    assert "lower bound" in text


def test_an_economic_input_that_a_plan_does_not_use_is_reported(found):
    assert found.warnings == []
    assert "economics.import_duty" in oxysep.plan(BOUGHT, economics__import_duty=0.2).warnings[0]


def test_the_weeks_that_are_plotted():
    year = {"demand": np.ones(8760), "unmet": np.zeros(8760), "a.made": np.ones(8760)}
    year["demand"][:168] = 2
    assert worst_week(year) == 0
    assert typical_week(year) > 0
    year["unmet"][4000:4010] = 1
    assert worst_week(year) + 48 < 4000 < worst_week(year) + 120


def test_a_saved_plan_opens_whole_and_its_text_stays_text(found, tmp_path):
    marked = "=<script>$x^{$"
    odd = replace(found, warnings=[marked], equipment=[found.equipment[0] | {"kind": marked}])
    odd.equipment[0]["name"] = "script"
    odd.save(tmp_path)
    assert {x.name for x in tmp_path.iterdir()} == {*FILES, ".oxysep-files.json"}
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count("<img") == 3
    for html in (page, odd._repr_html_()):
        assert "<script>" not in html
        assert "&lt;script&gt;" in html
        assert "planning aid" in html
    assert f"'{marked}" in (tmp_path / "equipment.csv").read_text("utf-8")
    assert oxysep.read_plan(tmp_path) == odd
    with (tmp_path / "hourly.csv").open(encoding="utf-8") as file:
        hours = list(csv.DictReader(file))
    assert len(hours) == 8760
    assert [float(hours[n]["grid [W]"]) for n in (17, 18)] == pytest.approx([600, 0])


def test_the_stored_plan_opens_and_runs_again(cli):
    stored, total = oxysep.read_plan(STORED), sum(COSTS.values())
    assert stored["annual_cost"] == pytest.approx(total)
    assert "378,400 KES" in str(stored)
    run = cli("plan", STORED / "result.json", "--json", "--set", "source.unit.price=0")
    assert (run.status, run.data["format"], run.data["status"]) == (0, 1, "converged")
    assert run.data["results"]["annual_cost"] == pytest.approx(total - 28_000)
    with pytest.raises(oxysep.InputError, match="without its hourly tables"):
        stored.plot()
    with pytest.raises(oxysep.InputError, match="read_plan"):
        oxysep.read_result(STORED)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"format": 2}, "upgrade oxysep"), ({"given": 3}, "damaged"), ({"files": 3}, "damaged")],
)
def test_a_damaged_or_later_plan_is_refused(change, message, tmp_path):
    stored = json.loads((STORED / "result.json").read_text("utf-8"))
    (tmp_path / "result.json").write_text(json.dumps(stored | change), "utf-8")
    for read in (oxysep.read_plan, oxysep.plan):
        with pytest.raises(oxysep.InputError, match=message):
            read(tmp_path)


def test_a_saved_plan_finds_its_data_files_and_notices_a_change(tmp_path, monkeypatch):
    (project := tmp_path / "project").mkdir()
    (project / "flow.csv").write_text("flow\n" + "10\n" * 8760, "utf-8")
    demand = {"flow": {"file": "flow.csv", "column": "flow", "unit": "L/min"}}
    monkeypatch.chdir(project)
    first = oxysep.plan(written(project, BOUGHT | {"demand": demand}).name)
    replace(first, results={}).save("out")  # a rerun needs no tables or plots
    monkeypatch.chdir(tmp_path)
    shutil.copytree(project / "out", "alone")
    assert read_plan_case("alone").folder == project.resolve()
    shutil.copytree(project, "copy")
    (tmp_path / "copy" / "flow.csv").write_text("flow\n" + "20\n" * 8760, "utf-8")
    again = oxysep.plan("copy/out/result.json")
    assert again["annual_cost"] == pytest.approx(2 * first["annual_cost"])
    assert "flow.csv has changed" in again.warnings[0]


def test_an_impossible_target_exits_with_1_and_shows_no_figures(cli, tmp_path):
    case = written(tmp_path, CASE | {"source": CASE["source"][:1]})
    run = cli("plan", case, "--set", "reliability.unmet_hours=5", "--out", tmp_path / "out")
    assert (run.status, run.out) == (1, "")
    assert "lack of power" in run.err
    assert "at 18:00" in run.err
    with pytest.raises(oxysep.SolveError, match="lack of power"):
        oxysep.read_plan(tmp_path / "out").table()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run CASE", "use `oxysep plan`"),
        ("rate CASE", "use `oxysep plan`"),
        ("optimize CASE --minimize cost", "use `oxysep plan`"),
        ("plan hospital", "oxysep new plan"),
        ("plan CASE --time-limit 0", "time_limit"),
        ("plan CASE --set grid.prize=1", "grid.price"),
        ("plan CASE --set source.units.count=2", "unit"),
        ("plan CASE --out .", "report.html would be overwritten"),
        ("new plan hospitl", "hospital"),
        ("new psa clinic", "Only `oxysep new plan`"),
        ("sweep CASE --out s", "nothing to sweep"),
        ("sweep CASE --out s --vary seed=1,2 --minimize cost", "its own objective"),
        ("sweep CASE --out s --vary source.unit.power=500W:1kW:3", "in one unit"),
    ],
)
def test_bad_input_exits_with_2(arguments, message, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "report.html").write_text("mine", "utf-8")
    run = cli(*arguments.replace("CASE", written(tmp_path, CASE).name).split())
    assert run.status == 2
    assert message in run.err


def test_show_lists_the_inputs_of_a_plan(cli, tmp_path):
    assert "source.unit.power 600 W" in words(cli("show", written(tmp_path, CASE)).out)
    assert "source.*.mtbf" in cli("show", "plan").out


def test_new_writes_valid_files_and_overwrites_none(cli, tmp_path):
    paths = cli("new", "plan", "--out", tmp_path, "--json").data["paths"]
    assert len(paths) == 3
    assert all(system_of(read_plan_case(path)).decisions for path in paths)
    assert cli("new", "plan", "works", "--out", paths[0]).status == 2


@pytest.mark.release
@pytest.mark.parametrize("kind", KINDS)
def test_each_starting_file_runs_as_it_is(kind):
    plan = oxysep.plan(tomllib.loads(oxysep.new_plan(kind)))
    assert plan.converged
    assert len(plan.warnings) == (kind == "works")  # that one is a bound


@pytest.mark.slow
def test_a_sweep_of_a_plan_resumes_and_records_a_bad_point(tmp_path):
    vary = ["grid.price=10:30:2 KES/kWh", "source.unit.power=600 W,-1 kW"]
    table = oxysep.sweep(CASE, vary=vary, out=tmp_path, workers=1).table()
    assert list(table["status"]) == ["converged", "failed"] * 2
    expected = [sum(COSTS.values()) + x * COSTS["Electricity"] for x in (-0.5, 0.5)]
    assert list(table["annual_cost"].dropna()) == pytest.approx(expected)
    assert (tmp_path / "results.csv").read_text("utf-8").startswith("grid.price [KES/kWh],")
    assert "annual cost" in (tmp_path / "report.html").read_text("utf-8").lower()
    points = (tmp_path / "points.jsonl").read_bytes().splitlines(keepends=True)
    (tmp_path / "points.jsonl").write_bytes(b"".join(points[:3]))
    assert oxysep.sweep(CASE, vary=vary, out=tmp_path, workers=1).table().equals(table)
    assert (tmp_path / "points.jsonl").read_bytes().count(b'"index"') == 4
    with pytest.raises(oxysep.InputError, match="different sweep"):
        oxysep.sweep(CASE, vary=[vary[0].replace("kWh", "MWh"), vary[1]], out=tmp_path)


@pytest.mark.slow
def test_the_command_does_not_import_idaes(tmp_path):
    code = "import sys, oxysep.cli as c; sys.exit(c.main(sys.argv[1:]) or 'idaes' in sys.modules)"
    command = [sys.executable, "-c", code, "plan", written(tmp_path, BOUGHT)]
    assert subprocess.run(command, capture_output=True).returncode == 0
