"""Converts the outcome of a solve into Pyomo's results, suffixes and solution objects."""

from collections import defaultdict
from typing import Any

import numpy as np
from pyomo.core.base.PyomoModel import ModelSolution
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.staleflag import StaleFlagManager
from pyomo.environ import Suffix
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from oxysep.numerics.expressions.problem import Point, Problem
from oxysep.numerics.optimisation.ipopt import NOT_STATIONARY, Outcome

FAULTY = "Solution_Cannot_Happen"
_SOLVED = (SolverStatus.ok, TerminationCondition.optimal, 0)
_INFEASIBLE = (SolverStatus.warning, TerminationCondition.infeasible, 200)
_OUT_OF_TIME = (SolverStatus.warning, TerminationCondition.maxTimeLimit, 401)
# The status, the termination condition, and AMPL's number for them.
_VERDICTS = defaultdict(
    lambda: (SolverStatus.error, TerminationCondition.internalSolverError, 500),
    {FAULTY: _INFEASIBLE, NOT_STATIONARY: (SolverStatus.warning, TerminationCondition.other, 100)},
    Solve_Succeeded=_SOLVED,
    Solved_To_Acceptable_Level=_SOLVED,
    Feasible_Point_Found=_SOLVED,
    Infeasible_Problem_Detected=_INFEASIBLE,
    Diverging_Iterates=(SolverStatus.warning, TerminationCondition.unbounded, 300),
    Maximum_Iterations_Exceeded=(SolverStatus.warning, TerminationCondition.maxIterations, 400),
    Maximum_CpuTime_Exceeded=_OUT_OF_TIME,
    Maximum_WallTime_Exceeded=_OUT_OF_TIME,
    Search_Direction_Becomes_Too_Small=(
        SolverStatus.warning,
        TerminationCondition.minStepLength,
        500,
    ),
    Not_Enough_Degrees_Of_Freedom=(SolverStatus.error, TerminationCondition.invalidProblem, 504),
)


def report(problem: Problem, point: Point, outcome: Outcome) -> SolverResults:
    results = SolverResults()
    solver, size = results.solver, results.problem
    solver.status, solver.termination_condition, solver.id = _VERDICTS[outcome.status]
    solver.message = outcome.message or outcome.status.replace("_", " ")
    solver.iterations, solver.error_rc = outcome.iterations, 0
    size.number_of_variables, size.number_of_constraints = len(point.free), len(problem.constraints)
    size.number_of_objectives = int(problem.objective is not None)
    return results


def _suffix(model: Any, name: str) -> Any:
    suffix = None if model.is_indexed() else model.component(name)
    return suffix if isinstance(suffix, Suffix) and suffix.active else None


def _imports(model: Any, name: str) -> bool:
    return (suffix := _suffix(model, name)) is not None and suffix.import_enabled()


def _multipliers(
    problem: Problem, point: Point, outcome: Outcome, name: str
) -> list[tuple[Any, float]]:
    if name == "dual":
        return list(zip(problem.constraints, outcome.row_duals.tolist(), strict=True))
    sense = 1 if problem.objective is None else int(problem.objective.sense)
    side = sense if name == "ipopt_zL_out" else -sense
    pairs = zip(point.free.tolist(), outcome.bound_duals.tolist(), strict=True)
    return [(problem.leaves[i], z if side * z > 0 else 0.0) for i, z in pairs]


_DUALS = ("dual", "ipopt_zL_out", "ipopt_zU_out")


def load(model: Any, problem: Problem, point: Point, outcome: Outcome) -> None:
    """Write the values and duals into the model, and mark the unsolved variables as stale."""
    StaleFlagManager.mark_all_as_stale()
    problem.write(point)
    StaleFlagManager.mark_all_as_stale(delayed=True)
    for name in (name for name in _DUALS if _imports(model, name)):
        model.component(name).clear()
        model.component(name).update(_multipliers(problem, point, outcome, name))
    if (solutions := vars(model).get("solutions")) is not None:  # for `store_to`
        solutions.clear(clear_symbol_maps=False)
        solutions.solutions.append(solution := ModelSolution())
        solution._metadata["status"] = _solution_status(outcome)


def _solution_status(outcome: Outcome) -> Any:
    return SolutionStatus.optimal if outcome.solved else SolutionStatus.other


def attach_solution(
    results: SolverResults,
    model: Any,
    problem: Problem,
    point: Point,
    outcome: Outcome,
    suffixes: list[str],
) -> None:
    """Put the solution in the results, for `model.solutions.load_from` to load later."""
    solution, symbols = Solution(), SymbolMap()
    solution.status, solution.message = _solution_status(outcome), results.solver.message
    for i in point.free.tolist():
        symbols.addSymbol(problem.leaves[i], f"v{i}")
        solution.variable[f"v{i}"] = {"Value": float(point.values[i])}
    for i, constraint in enumerate(problem.constraints):
        symbols.addSymbol(constraint, f"c{i}")
    if problem.objective is not None:
        symbols.addSymbol(problem.objective, "o0")
        solution.objective["o0"] = {"Value": problem.cost_and_gradient(point.values)[0]}
    for name in (name for name in _DUALS if name in suffixes or _imports(model, name)):
        table, key = (solution.constraint, "Dual") if name == "dual" else (solution.variable, name)
        for component, multiplier in _multipliers(problem, point, outcome, name):
            table.setdefault(symbols.getSymbol(component), {})[key] = multiplier
    results.solution.insert(solution)
    results._smap = symbols


def warm_start(model: Any, problem: Problem, point: Point) -> tuple[Any, Any]:
    """Return the constraint and bound multipliers in the model's suffixes, for a warm start."""

    def exported(name: str, components: list[Any]) -> Any:
        suffix = _suffix(model, name)
        given = suffix if suffix is not None and suffix.export_enabled() else None
        return np.array([0.0 if given is None else given.get(c, 0.0) for c in components])

    variables = [problem.leaves[i] for i in point.free.tolist()]
    bounds = exported("ipopt_zL_in", variables) + exported("ipopt_zU_in", variables)
    return exported("dual", problem.constraints), bounds
