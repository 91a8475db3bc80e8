"""Saving replaces or removes only what oxysep wrote, and leaves nothing from an earlier run."""

import errno
import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from coarse import coarse_result
from conftest import ROOT

import oxysep
from oxysep.flowsheets.core import registry
from oxysep.reporting import files, pages
from oxysep.reporting.folder import RECORD_FILE, OutputFolder
from oxysep.studies.cases import case as cases

STORED = ROOT / "tests" / "stored"
USERS = {
    "profile_of_demand.csv": "hour,flow\r\n0.0,1.5\r\n1.0,2.5\r\n",
    "notes.toml": "a = 1\n",
    "summary.csv": "mine\n",
    ".lock": "mine\n",
}


@pytest.fixture(autouse=True)
def _skip_the_plots(monkeypatch):
    """Drawing takes most of the time of a save, and has tests of its own."""
    monkeypatch.setattr(pages, "result_page", lambda *parts: pages.page("oxysep", "", {}))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != RECORD_FILE}


def add_users_files(folder):
    for name, text in USERS.items():
        (folder / name).write_bytes(text.encode())
    return {name: text.encode() for name, text in USERS.items()}


def write(folder, kind, **texts):
    with OutputFolder(folder, kind) as out:
        for name, text in texts.items():
            files.write_text(out.file(name), text)


def unsolved(name, **parts):
    case = cases.read(name)
    return case.stamped(oxysep.Result(name, "failed", "No.", case.inputs.as_data(), **parts))


def assert_saving_is_tidy(result, folder):
    mine = add_users_files(folder)
    result.save(folder)
    result.save(folder)
    assert set(contents(folder)) == {*mine, *OutputFolder(folder, "result").names()}
    assert oxysep.read_result(folder).profiles == result.profiles
    unsolved("bought").save(folder)
    left = contents(folder)
    assert left.keys() == {*mine, "result.json", "report.html"}
    assert left.items() >= mine.items()


@pytest.mark.slow
@pytest.mark.parametrize("name", registry.BUILT_IN)
def test_every_flowsheet_keeps_the_users_files_and_leaves_nothing_stale(name, tmp_path):
    result = coarse_result(name)
    assert result.converged
    assert_saving_is_tidy(replace(result, _influences=None), tmp_path)


def test_profiles_and_case_files_go_with_their_result(tmp_path):
    parts = {"profiles": {"bed": {"x": [1.0]}}, "files": {"rig.toml": {"flowsheet": "psa_rig"}}}
    assert_saving_is_tidy(unsolved("concentrator", **parts), tmp_path)


@pytest.mark.parametrize(
    ("stored", "kind"),
    [
        ("format_1/result", "result"),
        ("format_1/sweep", "sweep"),
        ("release_0.2.0/bought", "result"),
        ("release_0.2.0/concentrator", "result"),
        ("release_0.2.0/sweep", "sweep"),
        ("release_0.2.0/comparison", "comparison"),
        ("release_0.2.0/fit", "fit"),
    ],
)
def test_the_files_of_an_earlier_release_are_recognised(stored, kind, tmp_path):
    folder = shutil.copytree(STORED / stored, tmp_path / "old", copy_function=shutil.copy)
    lasting = {k: x for k, x in contents(folder).items() if k in ("sweep.json", "points.jsonl")}
    mine = add_users_files(folder)
    write(folder, kind, new="new")
    assert contents(folder) == mine | lasting | {"new": b"new"}


@pytest.mark.parametrize(
    ("stored", "kind", "name"),
    [
        ("concentrator", "result", "rig.toml"),
        ("concentrator", "result", "results.csv"),
        ("comparison", "comparison", "comparison.csv"),
        ("comparison", "comparison", "cylinders.toml"),
        ("fit", "fit", "material.toml"),
        ("sweep", "sweep", "results.csv"),
    ],
)
def test_a_file_edited_in_an_earlier_releases_folder_is_the_users(stored, kind, name, tmp_path):
    folder = shutil.copytree(STORED / "release_0.2.0" / stored, tmp_path / "old")
    text = (folder / name).read_text("utf-8")
    edited = f"{text}# checked\n" if name.endswith(".toml") else f"My table\n{text}"
    (folder / name).write_text(edited, "utf-8")
    with pytest.raises(oxysep.InputError, match=name):
        write(folder, kind, **{name: "new"})
    write(folder, kind, other="new")
    assert (folder / name).read_text("utf-8") == edited


def test_an_old_rig_file_whose_numbers_were_changed_later_is_kept(tmp_path):
    folder = shutil.copytree(STORED / "release_0.2.0" / "concentrator", tmp_path / "old")
    later = (folder / "result.json").stat().st_mtime + 600
    os.utime(folder / "rig.toml", (later, later))
    write(folder, "result", other="new")
    assert contents(folder).keys() == {"rig.toml", "other"}


def test_a_users_file_is_no_profile_in_an_old_folder(tmp_path):
    folder = shutil.copytree(STORED / "format_1" / "result", tmp_path / "old")
    add_users_files(folder)
    assert list(oxysep.read_result(folder).profiles) == ["module"]


def test_a_refusal_changes_nothing(tmp_path):
    write(tmp_path, "fit", a="1", b="1")
    (tmp_path / "c").write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(oxysep.InputError, match="no record"):
        write(tmp_path, "fit", a="2", c="2")
    assert contents(tmp_path) == before


def test_an_edited_file_is_neither_replaced_nor_removed(tmp_path):
    write(tmp_path, "result", a="1", b="1")
    (tmp_path / "b").write_text("edited")
    with pytest.raises(oxysep.InputError, match="changed since"):
        OutputFolder(tmp_path, "result").check(["b"])
    write(tmp_path, "result", a="2")
    assert contents(tmp_path) == {"a": b"2", "b": b"edited"}


def test_changed_line_ends_are_no_edit(tmp_path):
    write(tmp_path, "result", a="1\r\n")
    (tmp_path / "a").write_bytes(b"1\n")
    write(tmp_path, "result", a="2")
    assert contents(tmp_path) == {"a": b"2"}


def test_kinds_share_a_folder_but_not_a_file(tmp_path):
    write(tmp_path, "fit", a="1")
    write(tmp_path, "result", b="1")
    with pytest.raises(oxysep.InputError, match="belongs to a fit"):
        write(tmp_path, "result", a="2")
    assert contents(tmp_path) == {"a": b"1", "b": b"1"}


def test_the_case_that_was_run_is_not_removed_as_stale(cli, tmp_path):
    unsolved("bought", files={"case.toml": {"flowsheet": "bought"}}).save(tmp_path)
    unsolved("bought", files={"case.toml": {"flowsheet": "bought"}}).save(tmp_path)
    assert cli("run", tmp_path / "case.toml", "--out", tmp_path).status == 0
    assert (tmp_path / "case.toml").exists()


@pytest.mark.parametrize("name", ["../outside", "{outside}", "..\\outside", "C:outside", ".."])
def test_a_record_cannot_reach_outside_its_folder(name, tmp_path):
    folder, outside = tmp_path / "out", tmp_path / "outside"
    write(folder, "result", a="1")
    outside.write_text("1")
    record = json.loads((folder / RECORD_FILE).read_text("utf-8"))
    listed = record["outputs"]["result"]
    listed[name.format(outside=outside)] = listed["a"]
    (folder / RECORD_FILE).write_text(json.dumps(record), "utf-8")
    with pytest.raises(oxysep.InputError, match="damaged"):
        write(folder, "result", b="2")
    assert outside.read_text() == "1"


@pytest.mark.parametrize(
    ("text", "words"), [("", "damaged"), ("[]", "damaged"), ('{"format": 2}', "later release")]
)
def test_a_record_that_cannot_be_read_is_refused(text, words, tmp_path):
    (tmp_path / RECORD_FILE).write_text(text)
    with pytest.raises(oxysep.InputError, match=words):
        write(tmp_path, "result", a="1")


def test_a_save_that_was_cut_short_can_be_repeated(tmp_path, monkeypatch):
    write(tmp_path, "result", a="1", b="1", c="1")
    move = Path.replace

    def interrupted(path, target):
        if target == tmp_path / "b":
            raise KeyboardInterrupt
        return move(path, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", interrupted)
        write(tmp_path, "result", a="2", b="2")
    write(tmp_path, "result", a="3", b="3")
    assert contents(tmp_path) == {"a": b"3", "b": b"3"}


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (("run", "bought"), "results.csv"),
        (("compare", "--flow", "10 L/min", "--purity", "0.9"), "comparison.csv"),
        (("fit", "missing.csv"), "fit.html"),
        (("sweep", "bought", "--vary", "boil_off=0.01,0.02"), "report.html"),
    ],
)
def test_each_command_refuses_a_users_file_before_it_solves(command, name, cli, tmp_path):
    (tmp_path / name).write_text("mine")
    refused = cli(*command, "--out", tmp_path)
    assert (refused.status, refused.out) == (2, "")
    assert name in refused.err
    assert contents(tmp_path) == {name: b"mine"}


def test_a_sweep_does_not_resume_over_an_edited_table(tmp_path):
    folder = shutil.copytree(STORED / "release_0.2.0" / "sweep", tmp_path / "sweep")
    oxysep.read_sweep(folder).write_tables()
    with (folder / "results.csv").open("a") as table:
        table.write("my total,1\n")
    before = contents(folder)
    with pytest.raises(oxysep.InputError, match="changed since"):
        oxysep.sweep("bought", vary=["interval=5 day,9 day"], out=folder)
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("number", "advice"),
    [
        (errno.ENOSPC, "the disk is full"),
        (errno.EDQUOT, "quota is used up"),
        (errno.EROFS, "read-only"),
        (errno.EACCES, "close it if it is open"),
    ],
)
def test_a_failed_write_is_explained_and_loses_nothing(number, advice, cli, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    unsolved("bought").save(tmp_path)
    before = contents(tmp_path)
    monkeypatch.setattr(files.csv, "writer", fail)
    run = cli("run", "bought", "--out", tmp_path, "--json")
    assert (run.status, run.data["status"]) == (2, "converged")
    assert advice in run.err
    assert str(tmp_path / "results.csv") in run.err
    assert contents(tmp_path) == before
