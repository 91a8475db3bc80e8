"""Sweeps: their points, their folder, and what happens when things die."""

import csv
import json
import pickle
import subprocess
import sys
import time

import psutil
import pytest
from conftest import EXAMPLES

import oxysep
from oxysep.studies.cases import case as cases
from oxysep.studies.sweeps.folder import locked
from oxysep.studies.sweeps.points import Points, read_axes

GRID = ["--vary", "permeation_time=0.01:0.1:40", "--vary", "pressure_ratio=2:4:25"]


def rows(folder):
    with (folder / "results.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def energies(folder):
    return [float(row["specific_energy [kWh/t]"]) for row in rows(folder)]


def started(folder, lines):
    """A sweep in another process, once it has written this many points."""
    command = [sys.executable, "-m", "oxysep", "sweep", "hybrid", *GRID, "--out", str(folder)]
    process, points = subprocess.Popen([*command, "--workers", "2"]), folder / "points.jsonl"
    while not points.exists() or points.read_bytes().count(b"\n") < lines:
        assert process.poll() is None
        time.sleep(0.005)
    return process


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    oxysep.sweep("hybrid", vary=GRID[1::2], out=folder, workers=1)
    return folder


def test_points_are_in_order_and_equal_cold_runs(whole):
    table = oxysep.read_sweep(whole).table()
    assert len(table) == 1000
    assert list(table["pressure_ratio"][:25:12]) == [2, 3, 4]
    cold = oxysep.run("hybrid", permeation_time=0.1, pressure_ratio=4)
    assert energies(whole)[-1] == pytest.approx(cold["specific_energy"], rel=1e-8)


@pytest.mark.slow
def test_a_killed_sweep_resumes_to_the_same_table(whole, tmp_path, cli):
    process = started(tmp_path, 300)
    workers = psutil.Process(process.pid).children()
    process.kill()
    process.wait()
    psutil.wait_procs(workers, timeout=5)
    assert not [w for w in workers if w.is_running() and w.status() != psutil.STATUS_ZOMBIE]
    points = tmp_path / "points.jsonl"
    kept = points.read_bytes()[:-40]  # as if the kill had come in the middle of a line
    points.write_bytes(kept)
    assert kept.count(b"\n") < 999
    assert cli("sweep", "hybrid", *GRID, "--out", tmp_path).status == 0
    assert points.read_bytes().startswith(kept)
    assert points.read_bytes().count(b"\n") == 1001
    assert energies(tmp_path) == pytest.approx(energies(whole), rel=1e-8)


@pytest.mark.slow
def test_a_killed_worker_loses_no_point(whole, tmp_path):
    process = started(tmp_path, 50)
    psutil.Process(process.pid).children()[0].kill()
    assert process.wait() == 0
    assert energies(tmp_path) == pytest.approx(energies(whole), rel=1e-8)


def test_another_sweep_is_refused(whole, cli):
    before = (whole / "results.csv").read_bytes()
    for change in (["--set", "case=2", *GRID], GRID[:2]):
        run = cli("sweep", "hybrid", *change, "--out", whole)
        assert run.status == 2
        assert "different sweep" in run.err
    assert cli("run", "hybrid", "--out", whole).status == 2
    assert (whole / "results.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--vary", "presure_ratio=2,3"], "pressure_ratio"),
        (["--vary", "pressure_ratio=2:3:1000000000"], "limit"),
        (["--vary", "pressure_ratio=2:3:1000", "--vary", "selectivity=4:8:1000"], "limit"),
        (["--vary", "pressure_ratio=2:3"], "--latin"),
        (["--vary", "pressure_ratio=2,x"], "not a number"),
        (["--vary", "pressure_ratio=2", "--vary", "Pressure_Ratio=3"], "twice"),
        (["--vary", "pressure_ratio=2,3", "--minimize", "specific_enrgy"], "specific_energy"),
        ([], "nothing to sweep"),
    ],
)
def test_bad_input_is_refused_before_any_solve(cli, tmp_path, arguments, words):
    run = cli("sweep", "hybrid", *arguments, "--out", tmp_path / "out")
    assert run.status == 2
    assert words in run.err
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_failed_rows_stay_and_labels_stay_text(cli, tmp_path):
    table = tmp_path / "cases.csv"
    table.write_text("Label;Pressure_Ratio\n=1+1;2,5\n<script>;0,5\nlast;many\n")
    assert cli("sweep", "hybrid", "--cases", table, "--out", tmp_path / "out").status == 1
    first, second, third = rows(tmp_path / "out")
    assert (first["label"], first["pressure_ratio"], first["status"]) == (
        "'=1+1",
        "2.5",
        "converged",
    )
    assert (second["status"], second["specific_energy [kWh/t]"]) == ("failed", "")
    assert "out of range" in second["message"]
    assert "not a number" in third["message"]
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "&lt;script&gt;" in page
    assert "<script" not in page


@pytest.mark.slow
def test_a_point_past_its_time_is_tried_again_on_resuming(tmp_path):
    ask = {"vary": {"pressure_ratio": [3]}, "out": tmp_path}
    (point,) = oxysep.sweep("hybrid", time_limit=0.001, **ask)
    assert "time limit" in point["message"]
    assert oxysep.sweep("hybrid", **ask).counts == {"converged": 1, "failed": 0}


@pytest.mark.slow
def test_a_latin_hypercube_of_a_users_flowsheet_fills_each_stratum(tmp_path):
    vary = {"vacuum": "0.1:0.5 bar", "cut": (0.05, 0.25)}
    table = oxysep.sweep(EXAMPLES / "my_flowsheet.py", vary=vary, latin=8, out=tmp_path).table()
    assert sorted((table["vacuum"] - 1e4) // 5e3) == list(range(8))
    assert set(table["status"]) == {"converged"}


@pytest.mark.slow
def test_each_point_is_optimised_with_the_swept_input_held(tmp_path):
    vary = {"pressure_ratio": [3, 5]}
    found = oxysep.sweep("hybrid", vary=vary, minimize="specific_energy", out=tmp_path, workers=1)
    alone = oxysep.optimize(
        "hybrid",
        pressure_ratio=5,
        minimize="specific_energy",
        vary={"permeation_time": (0.002, 0.5)},
    )
    assert list(found.table()["pressure_ratio"]) == [3, 5]
    assert found.table()["specific_energy"][1] == pytest.approx(alone["specific_energy"], rel=1e-6)


@pytest.mark.slow
def test_a_pareto_front_trades_one_result_for_the_other(tmp_path):
    front = oxysep.sweep("hybrid", minimize="specific_energy", pareto="min:area:4", out=tmp_path)
    table = front.table()
    assert list(table["area"]) == pytest.approx(list(table["pareto_limit"]), rel=1e-3)
    assert (table["area"].diff()[1:] < 0).all()
    assert (table["specific_energy"].diff()[1:] > 0).all()


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_table(whole, tmp_path, cli):
    from distributed import LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster:
        address = cluster.scheduler_address
        assert cli("sweep", "hybrid", *GRID, "--out", tmp_path, "--scheduler", address).status == 0
    assert energies(tmp_path) == pytest.approx(energies(whole), rel=1e-8)


def test_a_later_format_is_refused(whole, tmp_path):
    request = json.loads((whole / "sweep.json").read_text()) | {"format": 2}
    (tmp_path / "sweep.json").write_text(json.dumps(request))
    with pytest.raises(oxysep.InputError, match="upgrade"):
        oxysep.read_sweep(tmp_path)


@pytest.mark.parametrize(
    ("name", "key", "inputs"),
    [
        ("hybrid", "pressure_ratio", {}),
        ("hybrid", "economics.electricity_price", {}),
        ("psa", "cycle.high_pressure", {"resolution": {"cells": 10}}),
    ],
)
def test_sensitivities_against_differences(name, key, inputs):
    (row,) = oxysep.sensitivities(name, of="oxygen_cost", to=key, **inputs)
    case = oxysep.Simulation(name, **inputs)
    section, _, entry = key.rpartition(".")
    now = (case.inputs[section] if section else case.inputs)[entry]
    low, high = (case.run(**{key: now * factor})["oxygen_cost"] for factor in (0.995, 1.005))
    assert row["derivative"] == pytest.approx((high - low) / (0.01 * now), rel=5e-3)


def test_a_gauge_follows_the_altitude_of_its_own_point():
    base = cases.read("concentrator")
    vary = ["site.altitude=0,3000", "cycle.high_pressure=1:2:3 barg"]
    points = Points(read_axes(base, vary, [], None, 0))
    sent = [pickle.loads(pickle.dumps(points[n])) for n in (1, 4)]
    found = [base.changed(point).inputs.cycle.high_pressure for point in sent]
    assert found == pytest.approx([251325, 220121], abs=2)  # US Standard Atmosphere (1976)


@pytest.mark.slow
def test_a_sweep_says_what_it_left_out_of_its_table(cli, tmp_path):
    (table := tmp_path / "t.csv").write_text(
        "label,pressure_ratio,Remarks\n-,-,-\na,3,x\nTotal,3\n"
    )
    run = cli("sweep", "hybrid", "--cases", table, "--out", tmp_path / "out")
    assert "1 of 1 points" in run.out
    assert "total on line 4" in run.out
    assert "Remarks" in run.out


def test_a_running_sweep_keeps_others_out(tmp_path, cli):
    with locked(tmp_path):
        run = cli("sweep", "hybrid", "--vary", "pressure_ratio=3", "--out", tmp_path)
    assert (run.status, "another sweep is running" in run.err) == (2, True)
    assert not (tmp_path / "sweep.json").exists()


@pytest.mark.slow
def test_a_sweep_that_was_overtaken_while_it_built_its_model_is_refused(tmp_path, monkeypatch):
    def another_comes_and_goes(*_, **__):
        oxysep.sweep("hybrid", vary={"selectivity": [5]}, out=tmp_path)

    monkeypatch.setattr(oxysep.Simulation, "check_goal", another_comes_and_goes)
    with pytest.raises(oxysep.InputError, match="different sweep"):
        oxysep.sweep("hybrid", vary={"pressure_ratio": [3]}, minimize="area", out=tmp_path)
    assert [point["inputs"] for point in oxysep.read_sweep(tmp_path)] == [{"selectivity": 5}]


@pytest.mark.slow
def test_a_path_in_sys_path(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, tmp_path])
    found = oxysep.sweep("hybrid", vary={"pressure_ratio": [3]}, out=tmp_path / "out")
    assert found.counts == {"converged": 1, "failed": 0}


@pytest.mark.slow
@pytest.mark.parametrize("change", ["an input was added", "a default moved", "the code changed"])
def test_another_release_solves_every_point_again(tmp_path, change):
    ask = {"vary": {"pressure_ratio": [3, 4]}, "out": tmp_path, "workers": 1}
    right = list(oxysep.sweep("hybrid", **ask).table()["area"])
    request = json.loads((tmp_path / "sweep.json").read_text())
    if change == "an input was added":
        del request["asked"]["inputs"]["selectivity"], request["given"]
    elif change == "a default moved":
        request["asked"]["inputs"]["selectivity"] = 9.0
    else:
        request["release"] = "earlier"
    (tmp_path / "sweep.json").write_text(json.dumps(request))
    old = json.loads((tmp_path / "points.jsonl").read_text().splitlines()[0])
    old["results"]["area"] = -1.0
    (tmp_path / "points.jsonl").write_text(json.dumps(old) + "\n")
    resumed = oxysep.sweep("hybrid", **ask)
    assert list(resumed.table()["area"]) == pytest.approx(right)
    assert "begun again" in resumed.notes[0]
    lines = (tmp_path / "points.jsonl").read_text().split("\n")
    assert json.loads(lines[0]) == old


@pytest.mark.slow
def test_an_adaptive_cluster_starts_from_no_workers_and_grows(tmp_path):
    from distributed import LocalCluster

    options = {"n_workers": 0, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster:
        adaptive = cluster.adapt(minimum=0, maximum=2, interval="100ms", target_duration="1s")
        found = oxysep.sweep(
            "hybrid", vary=GRID[1::2], out=tmp_path, scheduler=cluster.scheduler_address
        )
        sizes = [entry["n"] for _, entry in adaptive.log if entry["status"] == "up"]
    assert found.counts == {"converged": 1000, "failed": 0}
    assert max(sizes) == 2
