"""The notebooks are stored as finished studies, with the outputs that the site shows."""

import re
from pathlib import Path

import nbformat
import pytest

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
LOCAL_PATH = re.compile(r"/(tmp|home|work|Users)/|site-packages|[A-Z]:\\")


@pytest.fixture(params=NOTEBOOKS, ids=lambda path: path.stem)
def cells(request):
    return nbformat.read(request.param, as_version=4).cells


def outputs_of(cells):
    return [output for cell in cells for output in cell.get("outputs", [])]


def test_there_are_notebooks():
    assert NOTEBOOKS


def test_it_begins_with_a_title_and_ends_with_a_conclusion(cells):
    assert cells[0].cell_type == cells[-1].cell_type == "markdown"
    assert cells[0].source.startswith("# ")
    assert cells[-1].source.startswith("## Conclusion")


def test_every_code_cell_was_executed_in_order(cells):
    counts = [cell.execution_count for cell in cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))


def test_no_output_is_an_error_or_a_warning(cells):
    for output in outputs_of(cells):
        assert output.output_type != "error", output
        assert output.get("name") != "stderr", output


def test_no_output_holds_a_local_path(cells):
    for output in outputs_of(cells):
        texts = [text for kind, text in output.get("data", {}).items() if kind.startswith("text/")]
        assert not LOCAL_PATH.search("\n".join([output.get("text", ""), *texts]))


def test_it_has_a_figure(cells):
    assert any("image/png" in output.get("data", {}) for output in outputs_of(cells))
