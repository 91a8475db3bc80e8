"""Takes a flowsheet to its solution: from nothing, or from the solution of a neighbouring case."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from idaes.core.util.exceptions import InitializationError
from pyomo.environ import Var, value

from oxysep.errors import SolveError
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.core.builder import state_at
from oxysep.flowsheets.core.diagnosis import explain_stall
from oxysep.flowsheets.core.structure import names_structural_faults
from oxysep.logs import quiet
from oxysep.numerics.deadline import check_time
from oxysep.numerics.newton import Tracker, follow_path
from oxysep.numerics.problem import only_guessing
from oxysep.numerics.scaling import constraint_factors, set_scaling
from oxysep.numerics.specification import kept_specification
from oxysep.unit_models.core.initialization import (
    NoStartError,
    UnitInitializer,
    copy_state,
    hold_state,
    is_real_fluid,
)
from oxysep.unit_models.core.scaling import rescale_variables, states_in


@names_structural_faults
def solve_cold(flowsheet: Flowsheet) -> None:
    """Solve each unit alone in the order of flow, and reach the whole solution by continuation."""
    flowsheet.stopped_at = None
    eased = {key: flowsheet.input(key) for key in flowsheet.easy_inputs}
    wanted = {key: variable.value for key, variable in eased.items()}
    for key, variable in eased.items():
        variable.fix(flowsheet.easy_inputs[key])
    # Pyomo warns of each first guess that is out of bounds.
    with quiet("pyomo", logging.ERROR), only_guessing(flowsheet.model):
        solved_alone = [_solve_alone(flowsheet, unit) for unit in flowsheet.units]
    scale_variables(flowsheet)
    with _standing_in(flowsheet):
        closed = flowsheet.loops_closed = follow_path(flowsheet.model) == 1
        moved = move_inputs(flowsheet, wanted, solve=closed and bool(wanted))
    if not (moved and closed):
        # If a unit failed alone, the continuation never set out, and every target is unmet alike.
        raise SolveError(explain_stall(flowsheet, name_targets=closed or all(solved_alone)))
    # The first guesses may have been far from the true sizes, and the tolerance rests on those.
    scale_variables(flowsheet)
    if not move_inputs(flowsheet, {}):
        raise SolveError(explain_stall(flowsheet, name_targets=bool(flowsheet.held_back)))


def solve_near(flowsheet: Flowsheet) -> bool:
    """Solve the whole from guesses that are close already. Returns whether it got there."""
    for _ in range(2):  # the second time, at the true sizes
        scale_variables(flowsheet)
        if not move_inputs(flowsheet, {}):
            return False
    flowsheet.loops_closed = True
    return True


@contextmanager
def _standing_in(flowsheet: Flowsheet) -> Iterator[None]:
    for constraint, stand_in in flowsheet.held_back:
        constraint.deactivate()
        stand_in.fix()
    try:
        yield
    finally:
        for constraint, stand_in in flowsheet.held_back:
            constraint.activate()
            stand_in.unfix()


def move_inputs(flowsheet: Flowsheet, changes: dict[str, float], *, solve: bool = True) -> bool:
    """Give inputs new values, by continuation. Returns whether the solution got there."""
    origin = []
    for key, number in changes.items():
        variable = flowsheet.input(key)
        origin.append((variable, variable.value))
        variable.fix(number)
    if not solve:
        flowsheet.tracker = None
        return True
    if flowsheet.tracker is None or flowsheet.model_was_shared:
        flowsheet.tracker = Tracker(flowsheet.model)
    return flowsheet.tracker.follow(origin) == 1


def _solve_alone(flowsheet: Flowsheet, unit: Any) -> bool:
    def inside(component: Any) -> bool:
        while component is not None and component is not unit:
            component = component.parent_block()
        return component is unit

    check_time()
    with kept_specification(unit):
        for arc in flowsheet.streams.values():
            if inside(arc.destination):
                copy_state(state_at(arc.source), state_at(arc.destination))
                if is_real_fluid(inlet := state_at(arc.destination)):
                    inlet.temperature.set_value(state_at(arc.source).temperature.value)
                if unit not in flowsheet.own_units:
                    hold_state(state_at(arc.destination))
        settings = [(s.variable, s.expression) for s in flowsheet.specifications if s.at_start]
        for variable, expression in settings + flowsheet.starts:
            if inside(variable):
                variable.fix(value(expression), skip_validation=True)
        if unit in flowsheet.own_units:
            unit.fix_initialization_states()
        ours = issubclass(unit.default_initializer, UnitInitializer)
        try:
            if len(states := states_in(unit)) != 1 or is_real_fluid(states[0]):
                (unit.default_initializer if ours else UnitInitializer)().initialization_routine(
                    unit
                )
        except NoStartError as hopeless:
            flowsheet.stopped_at = unit
            raise hopeless.failure from None
        except (InitializationError, ArithmeticError, ValueError):
            # With a tear stream a unit may have no solution alone, and still have one in the loop.
            return False
    return True


def scale_variables(flowsheet: Flowsheet) -> None:
    flowsheet.tracker = None
    for unit in flowsheet.units:
        rescale_variables(unit)
    for block in (flowsheet.fs, flowsheet.fs.inputs):
        for variable in block.component_data_objects(Var, descend_into=False):
            set_scaling(variable, 1 / (abs(variable.value) or 1.0))


def scale_constraints(flowsheet: Flowsheet) -> None:
    """Newton's method has no need of this. Ipopt and other solvers have."""
    for constraint, factor in constraint_factors(flowsheet.model):
        set_scaling(constraint, factor)
