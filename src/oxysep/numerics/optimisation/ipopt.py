"""Solves a Pyomo model, once translated to CasADi, with the copy of Ipopt that CasADi includes."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import casadi as ca
import numpy as np

from oxysep.numerics.expressions.compiled import Array
from oxysep.numerics.expressions.problem import Point, Problem
from oxysep.numerics.optimisation.optimality import first_order_error, objective_size

DEFAULT_OPTIONS: dict[str, Any] = {
    "tol": 1e-8,
    "constr_viol_tol": 1e-8,
    "acceptable_constr_viol_tol": 1e-7,
    "max_iter": 3000,
    # Flowsheets are already initialised, and Ipopt's default push of 0.01 away from the bounds
    # would spoil that starting point.
    "bound_push": 1e-8,
    "bound_frac": 1e-8,
    "honor_original_bounds": "yes",
    "sb": "yes",
}
_MOST_SOLVERS_KEPT = 8
NOT_STATIONARY = "Stopped_At_A_Point_That_Is_Not_Stationary"
_SOLVED = ("Solve_Succeeded", "Solved_To_Acceptable_Level", "Feasible_Point_Found")
_STOPPED = ("Maximum", "Not_Enough", "Invalid_Option", "Invalid_Problem", "Diverging")
_USUAL_PUSH = {"bound_push": 1e-2, "bound_frac": 1e-2}  # Ipopt's defaults
_STATIONARY, _NEARLY_STATIONARY = 1e-5, 1e-3  # thresholds for `first_order_error`
_HOLDS = 1e-4  # largest residual for which a model counts as initialised
_MOST_RESCALINGS = 3
_LEAST_RESCALING = 1e-12


@dataclass
class Outcome:
    """The result of a solve: its status, iteration count and dual values.

    A dual is the derivative of the objective with respect to the value of a constraint or bound.
    """

    status: str
    iterations: int
    row_duals: Array
    bound_duals: Array
    message: str = ""

    @classmethod
    def bare(cls, status: str, problem: Problem, point: Point, iterations: int = 0) -> "Outcome":
        """Return an outcome with this status and all its dual values zero."""
        return cls(
            status, iterations, np.zeros(len(problem.constraints)), np.zeros(len(point.free))
        )

    @property
    def solved(self) -> bool:
        return self.status in _SOLVED


def solve_nlp(
    problem: Problem, point: Point, options: dict[str, Any], tee: bool, duals: Any = None
) -> Outcome:
    """Solve with Ipopt, store its last iterate in `point`, and return the outcome.

    `duals` holds multipliers of the constraints and bounds, for a warm start.
    """
    start = point.values.copy()
    pushes = [_USUAL_PUSH, {}] if _is_cold(problem, point) else [{}, _USUAL_PUSH]
    outcome = _run(problem, point, _settings(pushes[0] | options, tee), duals=duals)
    if not (outcome.solved or outcome.status.startswith(_STOPPED) or "bound_push" in options):
        second = replace(point, values=start.copy())
        again = _run(problem, second, _settings(pushes[1] | options, tee))
        if again.solved:
            point.values, outcome = second.values, again
    if outcome.solved and problem.objective is not None:
        return _made_stationary(problem, point, start, _settings(options, tee), outcome)
    return outcome


def _is_cold(problem: Problem, point: Point) -> bool:
    """Return whether the starting point is uninitialised, and so should move off its bounds."""
    if any(problem.leaves[i].value is None for i in point.free.tolist()):
        return True
    start, rows = (
        point.values[point.free],
        np.delete(problem.residuals(point.values), problem.inequalities),
    )
    on_a_bound = (start == point.lower) | (start == point.upper)
    return bool(on_a_bound.any() and not np.abs(rows).max(initial=0) < _HOLDS)


def _made_stationary(
    problem: Problem, point: Point, start: Array, settings: dict[str, Any], outcome: Outcome
) -> Outcome:
    """Check that Ipopt's solution is stationary, and if not, solve again with a scaled objective.

    Ipopt's tolerances are absolute, so it can stop too early when the objective is very small.
    """
    free, slack = point.free, max(1.0, settings["tol"] / DEFAULT_OPTIONS["tol"])
    sizes = np.maximum(np.abs(point.values), np.abs(start))[free]
    sizes = np.where(sizes > 0, sizes, point.typical[free])

    def error(sizes: Array) -> float:
        return first_order_error(problem, point, outcome.row_duals, outcome.bound_duals, sizes)

    for _ in range(_MOST_RESCALINGS):
        if error(sizes) < slack * _STATIONARY:
            return outcome
        trial, weight = (
            replace(point, values=point.values.copy()),
            objective_size(problem, point, sizes),
        )
        # The log file belongs to the first solve, and Ipopt's own scaling would undo this one.
        rescaled = {k: v for k, v in settings.items() if k != "output_file"}
        again = _run(problem, trial, rescaled | {"nlp_scaling_method": "none"}, 1 / weight, sizes)
        if not again.solved:
            break
        point.values = trial.values
        outcome = replace(again, iterations=outcome.iterations + again.iterations)
    if error(np.maximum(sizes, point.typical[free])) < slack * _NEARLY_STATIONARY:
        return outcome
    return replace(outcome, status=NOT_STATIONARY)


def _run(
    problem: Problem,
    point: Point,
    settings: dict[str, Any],
    weight: float | None = None,
    sizes: Array | None = None,
    duals: Any = None,
) -> Outcome:
    """Run Ipopt once in scaled variables. `weight` and `sizes` override the scaling suffixes."""
    held = np.setdiff1d(np.arange(len(problem.leaves)), point.free)
    rows = problem.live_rows(point)
    solver = _solver_for(problem, point.free.tolist(), held.tolist(), rows.tolist(), settings)
    typical = point.typical[point.free]
    typical = typical if sizes is None else np.maximum(sizes, _LEAST_RESCALING * typical)
    row_factor = np.array([problem.scaling_factor(problem.constraints[i]) for i in rows])
    if (objective := problem.objective) is None:
        weight = 1.0
    else:
        weight = (weight or problem.scaling_factor(objective)) * int(objective.sense)
    row_lower, row_upper = (bound[rows] for bound in problem.row_bounds())
    row_start, bound_start = duals or (np.zeros(len(problem.constraints)), 0.0)
    answer = solver(
        x0=_inside(point, typical, settings) / typical,
        lbx=point.lower / typical,
        ubx=point.upper / typical,
        lbg=row_lower * row_factor,
        ubg=row_upper * row_factor,
        lam_g0=-row_start[rows] * weight / row_factor,
        lam_x0=-bound_start * weight * typical,
        p=np.concatenate([point.values[held], typical, row_factor, [weight]]),
    )
    solution = answer["x"].full().ravel() * typical
    point.values[point.free] = np.clip(solution, point.lower, point.upper)
    stats = solver.stats()
    if stats["return_status"] == "NonIpopt_Exception_Thrown":  # how CasADi passes on Ctrl-C
        raise KeyboardInterrupt
    outcome = Outcome.bare(stats["return_status"], problem, point, stats.get("iter_count", 0))
    outcome.row_duals[rows] = -answer["lam_g"].full().ravel() * row_factor / weight
    outcome.bound_duals[:] = -answer["lam_x"].full().ravel() / typical / weight
    return outcome


def _inside(point: Point, typical: Array, settings: dict[str, Any]) -> Array:
    """Return the free variables' starting values, with any that lie on a bound moved inside it.

    Ipopt calculates its scaling factors at the starting point, so that point should not be on a
    bound.
    """
    start = point.values[point.free]
    if settings["bound_push"] < _USUAL_PUSH["bound_push"]:
        return start
    push = np.minimum(
        settings["bound_push"] * typical, settings["bound_frac"] * (point.upper - point.lower)
    )
    return np.asarray(start + push * (start == point.lower) - push * (start == point.upper))


def _typed(entry: Any) -> Any:
    for kind in (int, float) if isinstance(entry, str) else ():
        with suppress(ValueError):
            return kind(entry)
    return entry


def plain_options(options: dict[str, Any]) -> dict[str, Any]:
    """Return Ipopt options with numeric text converted to numbers, and Pyomo's `OF_` removed."""
    return {k.removeprefix("OF_"): _typed(v) for k, v in options.items() if v is not None}


def _settings(options: dict[str, Any], tee: bool) -> dict[str, Any]:
    settings = DEFAULT_OPTIONS | {"print_level": 5 if tee else 0} | options
    # IDAES asks for HSL's solvers, which the wheel lacks, and for options of the AMPL front end.
    if str(settings.get("linear_solver", "")).startswith("ma"):
        settings["linear_solver"] = "mumps"
    if settings.get("nlp_scaling_method") == "user-scaling":
        settings["nlp_scaling_method"] = "none"  # the suffixes are applied already
    if "outlev" in settings:
        settings["print_level"] = settings["outlev"]
    if "output_file" in settings:
        settings = (
            {"file_print_level": 5} | settings | {"output_file": str(settings["output_file"])}
        )
    for name in ("halt_on_ampl_error", "wantsol", "solver", "outlev"):
        settings.pop(name, None)
    return settings


def _solver_for(
    problem: Problem, free: list[int], held: list[int], rows: list[int], settings: dict[str, Any]
) -> ca.Function:
    key = (tuple(free), tuple(rows), tuple(sorted(settings.items())))
    if key in problem.solvers:
        return problem.solvers[key]
    scaled, typical = ca.SX.sym("x", len(free)), ca.SX.sym("typical", len(free))
    row_factor, weight = ca.SX.sym("factor", len(rows)), ca.SX.sym("weight")
    residuals, cost = ca.substitute(
        [problem.rows[rows, 0], problem.cost], [problem.symbols[free, 0]], [scaled * typical]
    )
    nlp = {
        "x": scaled,
        "p": ca.vertcat(problem.symbols[held, 0], typical, row_factor, weight),
        "f": weight * cost,
        "g": ca.densify(row_factor * ca.vec(residuals)),
    }
    quiet = {"print_time": False, "show_eval_warnings": False, "calc_lam_p": False}
    try:
        solver = ca.nlpsol("oxysep", "ipopt", nlp, quiet | {"ipopt": settings})
    except RuntimeError as fault:
        raise ValueError(f"Ipopt refused its options: {str(fault).rpartition(': ')[2]}") from fault
    if len(problem.solvers) >= _MOST_SOLVERS_KEPT:
        problem.solvers.clear()
    if "output_file" not in settings:  # a solver keeps its file open for as long as it lives
        problem.solvers[key] = solver
    return solver
