"""Blocks that can say when a solution of their equations cannot happen."""

from collections.abc import Iterator
from typing import Any

from pyomo.environ import Block


class Checked:
    """A mix-in for the data class of a block. The solver and the Initializers ask it."""

    def faults(self) -> list[str]:
        """Reasons why the present solution of the equations cannot happen."""
        return []

    def conflicts(self) -> list[str]:
        """What is fixed although the block decides it, to explain a model with too few freedoms."""
        return []


def _checked_in(block: Any) -> Iterator[Checked]:
    for part in block.values() if block.is_indexed() else [block]:
        blocks = [part, *part.component_data_objects(Block, active=True)]
        yield from (each for each in blocks if isinstance(each, Checked))


def faults_in(block: Any) -> list[str]:
    """Those of a block and of the active blocks in it."""
    return list(dict.fromkeys(fault for each in _checked_in(block) for fault in each.faults()))


def conflicts_in(block: Any) -> list[str]:
    return [conflict for each in _checked_in(block) for conflict in each.conflicts()]
