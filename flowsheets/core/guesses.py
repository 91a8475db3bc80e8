"""First guesses for a flowsheet, taken from another build of it."""

from collections.abc import Iterator
from typing import Any

from pyomo.core.expr.visitor import replace_expressions
from pyomo.environ import Block, Var

from oxysep.flowsheets.core.base import Flowsheet


def start_over_as(used: Flowsheet, fresh: Flowsheet) -> None:
    """Give a flowsheet the inputs and guesses of a new build with the same equations.

    It keeps its translation and its derivatives, which are most of the cost of a large solve.
    """
    own = {}
    for mine, theirs in _like_variables(used.model, fresh.model):
        mine.set_value(theirs.value, skip_validation=True)
        mine.fixed, own[id(theirs)] = theirs.fixed, mine
    used.starts = [
        (own[id(variable)], replace_expressions(guess, own)) for variable, guess in fresh.starts
    ]
    used.adopt(fresh.inputs, fresh.values)
    used.easy_inputs, used.loops_closed, used.tracker = fresh.easy_inputs, False, None


def start_from_coarse(fine: Flowsheet, coarse: Flowsheet) -> None:
    """Let each unit begin between the streams that a coarser grid gave.

    The way there from easy inputs may cross designs that only the coarser grid can solve.
    """
    for mine, theirs in _like_variables(fine.model, coarse.model):
        if not mine.fixed:
            mine.set_value(theirs.value, skip_validation=True)
    fine.starts = [(variable, variable.value) for variable, _ in fine.starts]
    fine.easy_inputs = {}


def _like_variables(first: Any, second: Any) -> Iterator[tuple[Any, Any]]:
    """Pairs with the same name and index. To spell out full names would be far slower."""
    for family in first.component_objects((Var, Block), descend_into=False):
        other = second.component(family.local_name)
        if other is None or family.is_reference():
            continue
        theirs = dict(other.items())
        for index, mine in family.items():
            if index in theirs and family.ctype is Var:
                yield mine, theirs[index]
            elif index in theirs:
                yield from _like_variables(mine, theirs[index])
