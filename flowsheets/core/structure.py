"""Diagnoses a flowsheet that has too many specifications or too few, and names the variables.

The analysis runs only after a solve has failed, so it does not slow down a well-posed model.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from typing import Any

import casadi as ca
import numpy as np
from pyomo.environ import Var
from pyomo.network import Port
from scipy.sparse import csr_matrix

from oxysep.errors import InputError, SolveError
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.numerics.expressions.problem import problem_of

_MOST_NAMES = 12


def names_structural_faults(solve: Callable[[Flowsheet], None]) -> Callable[[Flowsheet], None]:
    """Decorate a solve function so that its error reports any missing or surplus specifications."""

    @wraps(solve)
    def checked(flowsheet: Flowsheet) -> None:
        try:
            solve(flowsheet)
        except InputError:
            raise
        except (SolveError, ValueError, TypeError) as failure:
            # A solve that stopped before the units were joined has its own cause.
            is_early = (
                isinstance(failure, SolveError) and flowsheet.solver_state.stopped_at is not None
            )
            if not is_early and (fault := structural_fault(flowsheet)):
                raise InputError(fault) from None
            raise

    return checked


def structural_fault(flowsheet: Flowsheet) -> str | None:
    """Describe why the equations cannot determine the free variables, whatever their values.

    Args:
        flowsheet: A flowsheet that has been built. It need not have been solved.

    Returns:
        Sentences that name the variables and the remedy, or None if each free variable can be
        paired with an equation of its own.
    """
    problem = problem_of(flowsheet.model)
    free = [i for i, v in enumerate(problem.leaves) if v.is_variable_type() and not v.fixed]
    if problem.inequalities:
        names = _listed(_name(problem.constraints[i]) for i in problem.inequalities)
        return (
            f"The flowsheet {flowsheet.name} holds inequalities ({names}), but a run solves only "
            "equations. Return them from design_constraints instead."
        )
    rows, columns = ca.jacobian_sparsity(problem.rows, problem.symbols).get_triplet()
    shape = len(problem.constraints), len(problem.leaves)
    incidence = csr_matrix((np.ones(len(rows)), (rows, columns)), shape=shape)[:, free]
    # SciPy's structural_rank can run for many minutes on the pattern of a column.
    pattern = ca.Sparsity.triplet(*incidence.shape, *(x.tolist() for x in incidence.nonzero()))
    if shape[0] == len(free) == ca.sprank(pattern):
        return None

    from pyomo.contrib.incidence_analysis.dulmage_mendelsohn import dulmage_mendelsohn

    equations, variables = dulmage_mendelsohn(incidence.tocoo())
    sentences = []
    if equations.unmatched:
        rows = sorted(equations.unmatched + equations.overconstrained)
        conflicting = [problem.constraints[i] for i in rows]
        sentences.append(_too_many(flowsheet, len(equations.unmatched), conflicting))
    if variables.unmatched:
        columns = variables.unmatched + variables.underconstrained
        undetermined = {id(problem.leaves[free[i]]): problem.leaves[free[i]] for i in columns}
        sentences.append(_too_few(flowsheet, len(variables.unmatched), undetermined))
    return " ".join(sentences)


def _too_many(flowsheet: Flowsheet, count: int, conflicting: list[Any]) -> str:
    involved = set(map(id, conflicting))
    at_ports = (found for port in _ports(flowsheet.units) for found in _variables_at(port))
    names = {id(variable): name + where for name, where, variable in at_ports}
    pairs = zip(flowsheet.specifications, flowsheet.fs.specifications.values(), strict=False)
    specified = [spec.variable for spec, constraint in pairs if id(constraint) in involved]
    opening = f"The flowsheet {flowsheet.name} has {_specifications(count)} too many."
    if fixed := [v for v in specified if v.is_variable_type() and v.fixed]:
        return (
            f"{opening} These variables are given to specify, but are fixed already: "
            f"{_listed(names.get(id(v)) or _name(v) for v in fixed)}. Call unfix() on them first, "
            "or do not specify them."
        )
    for section in flowsheet.plant_sections:
        if section.lacks_free_flow and section.name:
            opening += (
                f" The section {section.name} may decide the flow of its own feed; if so, leave "
                "out a flow upstream of it."
            )
    # The latest specifications come first, as the feed's are seldom the ones to remove.
    suspects = [names.get(id(v)) or _name(v) for v in reversed(specified)]
    if not suspects:
        return (
            f"{opening} These equations conflict: {_listed(map(_name, conflicting))}. "
            "Remove one, or unfix a variable in them."
        )
    return (
        f"{opening} The specifications of these variables conflict with each other, or with a "
        f"variable that is fixed: {_listed(suspects)}. Remove {count} of them."
    )


def _too_few(flowsheet: Flowsheet, count: int, undetermined: dict[int, Any]) -> str:
    """Return the message for a flowsheet that has too few specifications.

    The undetermined variables of the first units are listed first, since the others depend on them.
    """
    own = flowsheet.fs.component_data_objects(Var, descend_into=False)
    names = [_name(v) for v in own if id(v) in undetermined]
    joined_inlets = {id(arc.destination) for arc in flowsheet.streams.values()}
    for unit in flowsheet.units:
        for family in unit.component_objects(Var, descend_into=False):
            members = [v for v in family.values() if id(v) in undetermined]
            # A long family is a profile along a mesh, and a reference repeats another variable.
            if members and len(family) <= _MOST_NAMES and not family.is_reference():
                names.append(_name(members[0] if len(members) == 1 else family))
        names += [
            name
            for port in _ports([unit])
            for name, _, variable in _variables_at(port)
            if id(port) not in joined_inlets and id(variable) in undetermined
        ]
    return (
        f"The flowsheet {flowsheet.name} lacks {_specifications(count)}. Nothing determines these "
        f"variables: {_listed(names or map(_name, undetermined.values()))}. Call specify for "
        f"{count} of them, or connect a port that is still open."
    )


def _ports(units: list[Any]) -> list[Any]:
    return [p for unit in units for p in unit.component_data_objects(Port, descend_into=False)]


def _variables_at(port: Any) -> Iterator[tuple[str, str, Any]]:
    """Yield the name, index and variable of each quantity at a port.

    For example, the name may be `pump.outlet.pressure` and the index `[0]`.
    """
    for label, family in port.vars.items():
        for index, variable in family.items():
            parts = index if isinstance(index, tuple) else (index,)
            where = "" if index is None else f"[{','.join(map(str, parts))}]"
            yield f"{_name(port)}.{label}", where, variable


def _name(component: Any) -> str:
    text = component.name if hasattr(component, "parent_block") else str(component)
    return str(text.replace("fs.", ""))


def _specifications(count: int) -> str:
    return "1 specification" if count == 1 else f"{count} specifications"


def _listed(names: Iterable[str]) -> str:
    different = list(dict.fromkeys(names))
    more = len(different) - _MOST_NAMES
    return ", ".join(different[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")
