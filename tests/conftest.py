import json
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings
from pyomo.core.base import units_container
from pyomo.core.base.expression import ExpressionData

from oxysep.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
pytest.register_assert_rewrite("unit_contract")

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"


def pytest_collection_modifyitems(items):
    """A notebook takes minutes. Begun last, it would leave the other workers idle."""
    items.sort(key=lambda item: not item.name.startswith("test_notebook"))


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        data = json.loads(out) if "--json" in arguments else None
        return SimpleNamespace(status=status, out=out, err=err, data=data)

    return run


@pytest.fixture(autouse=True)
def _check_each_named_expression_once(monkeypatch):
    """Pyomo's check of units walks a named expression anew at each use, which takes minutes."""
    visitor, known = units_container.PintUnitExtractionVisitor, {}
    before_child, exit_node = visitor.beforeChild, visitor.exitNode

    def remembered(self, node, child, index):
        if id(child) in known:
            return False, known[id(child)][1]
        return before_child(self, node, child, index)

    def remembering(self, node, data):
        found = exit_node(self, node, data)
        if isinstance(node, ExpressionData):
            known[id(node)] = (node, found)
        return found

    monkeypatch.setattr(visitor, "beforeChild", remembered)
    monkeypatch.setattr(visitor, "exitNode", remembering)
