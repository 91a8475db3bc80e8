"""A sweep of a class that has no source file, as in a notebook, notices when it is edited."""

import pytest

import oxysep
from oxysep.flowsheets.core import registry
from oxysep.studies.sweeps.release import fingerprint

CELL = """
import numpy as np
from oxysep.flowsheets.bought import Bought

FEES = np.zeros(2000)
MARGIN = 1.0
unrelated = 1

def marked_up(number, factor=1.0):
    return MARGIN * factor * number + FEES[1000]

class Base(Bought):
    extra = 0.0

class Mine(Base):
    name = "mine"

    def evaluate_results(self):
        found = super().evaluate_results()
        if self.name in {"mine", "other"}:
            found["oxygen_cost"] = 1 * marked_up(found["oxygen_cost"]) + self.extra
        return found
"""


def run_cell(text):
    names = {"__name__": "__main__"}
    exec(text, names)
    return names["Mine"]


def digest(text):
    return fingerprint(registry.entry_for(run_cell(text)))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("1 * marked_up", "2 * marked_up"),
        ("MARGIN = 1.0", "MARGIN = 1.1"),
        ("factor=1.0", "factor=1.1"),
        ("extra = 0.0", "extra = 5.0"),
        ("unrelated = 1", "FEES[1000] = 1"),
    ],
)
def test_an_edit_to_the_model_is_noticed(old, new):
    assert digest(CELL.replace(old, new)) != digest(CELL)


def test_comments_and_unrelated_names_are_no_edit():
    assert digest("# A note\n\n" + CELL.replace("unrelated = 1", "unrelated = 2")) == digest(CELL)


def test_the_sweep_resumes_until_the_class_is_edited(tmp_path):
    def swept(text):
        return oxysep.sweep(run_cell(text), vary={"boil_off": [0.004, 0.006]}, out=tmp_path)

    first = list(swept(CELL).table()["oxygen_cost"])
    assert swept(CELL).notes == []
    edited = swept(CELL.replace("1 * marked_up", "2 * marked_up"))
    assert list(edited.table()["oxygen_cost"]) == pytest.approx([2 * cost for cost in first])
