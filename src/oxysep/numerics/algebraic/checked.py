"""Lets a Pyomo block report that a solution of its equations is physically impossible."""

from collections.abc import Iterator
from typing import Any

from pyomo.environ import Block


class Checked:
    """A mix-in that lets a Pyomo block report impossible solutions and conflicting specifications.

    A block's data class overrides `faults` and `conflicts`. The solver and the Initializers call
    them.
    """

    def faults(self) -> list[str]:
        """Return the reasons why the present solution of the equations is physically impossible."""
        return []

    def conflicts(self) -> list[str]:
        """Describe each variable that is fixed although the block's equations determine its value.

        The descriptions are used in error messages.
        """
        return []


def _checked_in(block: Any) -> Iterator[Checked]:
    for part in block.values() if block.is_indexed() else [block]:
        blocks = [part, *part.component_data_objects(Block, active=True)]
        yield from (each for each in blocks if isinstance(each, Checked))


def faults_in(block: Any) -> list[str]:
    """Return the faults that a block and its active inner blocks report, without duplicates."""
    return list(dict.fromkeys(fault for each in _checked_in(block) for fault in each.faults()))


def conflicts_in(block: Any) -> list[str]:
    return [conflict for each in _checked_in(block) for conflict in each.conflicts()]
