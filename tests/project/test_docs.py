"""The manual's examples run, and its generated pages are current."""

import json
import re
import runpy
import shlex
import subprocess
import sys

import pytest
from conftest import ROOT

import oxysep

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    for page in PAGES:
        for n, code in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)
        ):
            yield pytest.param(code, id=f"{page.stem}-{n}")


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """An empty folder that holds a copy of the examples."""
    (tmp_path / "examples").mkdir()
    for example in (ROOT / "examples").glob("*.*"):
        (tmp_path / "examples" / example.name).write_bytes(example.read_bytes())
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_generated_pages_are_current():
    for path, page in runpy.run_path(str(ROOT / "docs" / "generate.py"))["PAGES"].items():
        assert path.read_text("utf-8") == page()


def test_links_lead_somewhere():
    links = [(p, link) for p in PAGES for link in re.findall(r"\]\(([^)#]+)", p.read_text("utf-8"))]
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_the_tutorial_shows_the_example_that_it_runs():
    example = (ROOT / "examples" / "two_stage_enricher.py").read_text("utf-8")
    assert example in (ROOT / "docs" / "tutorial_process_engineer.md").read_text("utf-8")


def test_the_citation_names_this_release():
    assert f"\nversion: {oxysep.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_site_shows_a_notebooks_stored_outputs(tmp_path):
    pytest.importorskip("mkdocs")
    outputs = [
        {"text": ["purity < 1\n"]},
        {"data": {"text/html": ["<table></table>"], "text/plain": ["a table"]}},
        {"data": {"image/png": "AAAA\n", "text/plain": ["a figure"]}},
    ]
    cells = [
        {"cell_type": "markdown", "source": ["See [costs](../docs/economics.md#capital)."]},
        {"cell_type": "code", "source": ["raise SystemExit"], "outputs": outputs},
    ]
    path = tmp_path / "study.ipynb"
    path.write_text(json.dumps({"cells": cells}), "utf-8")
    page = runpy.run_path(str(ROOT / "docs" / "site_hooks.py"))["notebook_page"](path, set())
    for part in ("(../economics.md#capital)", "purity &lt; 1", "<table>", 'png;base64,AAAA"'):
        assert part in page
    assert "a figure" not in page


@pytest.mark.slow
@pytest.mark.parametrize("code", list(blocks("console")))
def test_commands(code, cli, scratch):
    for line in code.replace("\\\n", " ").splitlines():
        if line.startswith("$ oxysep "):
            run = cli(*shlex.split(line, comments=True)[2:])
            assert run.status == 0, run.err


@pytest.mark.slow
@pytest.mark.parametrize("code", list(blocks("python")))
def test_python(code, scratch):
    (scratch / "example.py").write_text(code, "utf-8")
    run = subprocess.run([sys.executable, "example.py"], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
