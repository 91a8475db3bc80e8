"""Makes oxysep's in-process solver available as a Pyomo solver plug-in."""

import shlex
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from time import perf_counter
from types import SimpleNamespace
from typing import Any

import casadi as ca
import numpy as np
from pyomo.common.collections import Bunch
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.core.base.block import BlockData
from pyomo.environ import Block, SolverFactory
from pyomo.opt import SolverResults

from oxysep.numerics.algebraic.checked import conflicts_in, faults_in
from oxysep.numerics.algebraic.newton import solve_square
from oxysep.numerics.deadline import OutOfTimeError, time_limit
from oxysep.numerics.expressions.problem import Point, Problem, problem_of
from oxysep.numerics.expressions.translation import UnsupportedModelError
from oxysep.numerics.interface import pyomo_results
from oxysep.numerics.optimisation.ipopt import DEFAULT_OPTIONS, Outcome, plain_options, solve_nlp
from oxysep.numerics.optimisation.reduced import solve_reduced
from oxysep.threads import single_threaded

SOLVER_NAME = "oxysep"
_OWN_OPTIONS = (
    "reduced",
    "on_feasible",
    "newton",
    "faults",
    "decisions",
    "limits",
    "axes",
    "least_gain",
)
_BOUND_TOLERANCE = 1e-8  # as in Pyomo's NL writer
_NEWTON_ITERATIONS = 25  # a lower `max_iter` is meant to stop the solve early


class InProcessSolver:
    """A Pyomo solver that runs Ipopt inside this process, with no executable and no files.

    It is called in the same way as Pyomo's `ipopt`. It honours `scaling_factor` suffixes, fills
    `dual`, `ipopt_zL_out` and `ipopt_zU_out`, and keeps its translation of a model until the
    model's structure changes.

    A square problem with no objective is first tried with Newton's method, which is several times
    faster. A model with an implicit function, such as a `PSACycle` solved by shooting, is optimised
    by a reduced-space method instead of Ipopt.

    Args:
        options: Ipopt's options, and two more. `newton=False` skips Newton's method. `faults=False`
            accepts a solution that one of oxysep's units finds unphysical, which is otherwise
            reported as `infeasible`.
        **settings: Pyomo's other keywords. Options may also be given as `solver_options` or as the
            text `options_string`.

    Example:
        >>> from pyomo.environ import ConcreteModel, Constraint, Var
        >>> model = ConcreteModel()
        >>> model.x = Var(initialize=1.0)
        >>> model.square = Constraint(expr=model.x**2 == 4)
        >>> results = InProcessSolver().solve(model)
        >>> round(model.x.value, 6)
        2.0
    """

    name = SOLVER_NAME

    def __init__(self, options: dict[str, Any] | None = None, **settings: Any) -> None:
        self.options = Bunch(**_all_options(options, settings))
        # IDAES's get_solver writes here.
        self.config = SimpleNamespace(writer_config={}, solver_options=self.options)

    def __enter__(self) -> "InProcessSolver":
        return self

    def __exit__(self, *_: object) -> None:
        """Do nothing, as the solver holds no resources to release."""

    def available(self, exception_flag: bool = False) -> bool:
        """Return whether CasADi has Ipopt.

        Args:
            exception_flag: Ignored. It is accepted for compatibility with Pyomo's solvers.
        """
        return bool(ca.has_nlpsol("ipopt"))

    def license_is_valid(self) -> bool:
        """Return True, as the solver needs no licence."""
        return True

    def version(self) -> tuple[int, ...]:
        """Return the version of CasADi, which supplies Ipopt."""
        return tuple(int(part) for part in ca.__version__.split(".") if part.isdigit())

    def warm_start_capable(self) -> bool:
        """Return False, as the solver does not take Pyomo's `warmstart` keyword."""
        return False  # as for `ipopt`: that keyword is for integer solvers

    def has_capability(self, name: str) -> bool:
        """Return whether the solver has one of Pyomo's named capabilities.

        Args:
            name: The capability, such as `quadratic_objective`.
        """
        return name in ("linear", "quadratic_objective", "quadratic_constraint")

    def has_linear_solver(self, name: str) -> bool:
        """Return whether Ipopt can use a linear solver. Only MUMPS is available.

        Args:
            name: The linear solver's name in Ipopt, such as `mumps`.
        """
        return name == "mumps"

    def set_options(self, options: str | dict[str, Any]) -> None:
        """Add options that apply to every later solve.

        Args:
            options: A mapping, or text such as `tol=1e-6 max_iter=50`.
        """
        name = "options_string" if isinstance(options, str) else "solver_options"
        self.options.update(_all_options(None, {name: options}))

    @single_threaded()
    def solve(
        self,
        model: Any,
        tee: bool = False,
        options: dict[str, Any] | None = None,
        timelimit: float | None = None,
        load_solutions: bool = True,
        **other: Any,
    ) -> SolverResults:
        """Solve a Pyomo model or block.

        Args:
            model: The model or block.
            tee: Whether to print the solver's log.
            options: Options for this solve alone.
            timelimit: A limit on the wall-clock time, in seconds.
            load_solutions: Whether to write the solution into the model. If false, the model is
                unchanged until the results are passed to `model.solutions.load_from`.
            **other: Pyomo's other keywords, such as `logfile` and `suffixes`.

        Returns:
            Pyomo's results object. Check its termination condition before using the solution.

        Raises:
            ValueError: If the model is not continuous and algebraic, or Ipopt rejects an option.
            InfeasibleConstraintException: If a variable is fixed outside its bounds.
            RuntimeError: If the solve fails and `raise_exception_on_nonoptimal_result` is set.
        """
        started = perf_counter()
        settings = plain_options({**self.options, **_all_options(options, other)})
        if timelimit:
            settings["max_wall_time"] = float(timelimit)
        if logfile := other.get("logfile"):
            settings["output_file"] = logfile
        problem, point = _read(model)
        seconds = min(settings.get(name, np.inf) for name in ("max_wall_time", "max_cpu_time"))
        try:
            with time_limit(seconds):
                outcome = _solve(model, problem, point, settings, tee)
        except OutOfTimeError:
            outcome = Outcome.bare("Maximum_WallTime_Exceeded", problem, point)
        if outcome.solved and settings.get("faults", True):
            outcome = _without_faults(model, problem, point, outcome)
        results = pyomo_results.report(problem, point, outcome)
        if load_solutions:
            pyomo_results.load(model, problem, point, outcome)
        else:
            suffixes = list(other.get("suffixes") or [])
            pyomo_results.attach_solution(results, model, problem, point, outcome, suffixes)
        _log_verdict(f"{SOLVER_NAME}: {results.solver.message}", tee, logfile)
        results.solver.name, results.solver.time = self.name, perf_counter() - started
        if other.get("raise_exception_on_nonoptimal_result") and not outcome.solved:
            raise RuntimeError(f"The solver found no optimum: {results.solver.message}")
        return results


def _all_options(options: Any, other: dict[str, Any]) -> dict[str, Any]:
    """Merge the options given as `options`, `solver_options` and `options_string`."""
    pairs = (word.partition("=") for word in shlex.split(other.get("options_string") or ""))
    given = [*(options or {}).items(), *(other.get("solver_options") or {}).items()]
    return dict(given) | {name: text for name, _, text in pairs}


def _log_verdict(line: str, tee: bool, logfile: Any) -> None:
    if tee:
        print(line)
    if logfile:
        with Path(logfile).open("a", encoding="utf-8") as file:
            file.write(f"{line}\n")


def _read(model: Any) -> tuple[Problem, Point]:
    """Return a block's problem and point, or raise an error if Pyomo's `ipopt` would reject it."""
    if not isinstance(model, Block | BlockData):
        raise UnsupportedModelError("The in-process solver takes a Block of pyomo.environ.")
    if not model.parent_component().is_constructed():
        raise UnsupportedModelError(f"{model.name} is abstract; solve its create_instance().")
    problem = problem_of(model)
    point = problem.read()
    variables = [problem.leaves[i] for i in point.free.tolist()]
    for variable in {id(v.domain): v for v in variables}.values():
        if not variable.is_continuous():
            raise UnsupportedModelError(
                f"{variable.name} is discrete, and Ipopt solves continuous problems; "
                "fix it, or use a mixed-integer solver."
            )
    for variable in (v for v in problem.leaves if v.is_variable_type() and v.fixed):
        (low, high), number = variable.bounds, variable.value
        below = low is not None and low - number > _BOUND_TOLERANCE
        if below or (high is not None and number - high > _BOUND_TOLERANCE):
            raise InfeasibleConstraintException(
                f"{variable.name} is fixed at {number}, outside its bounds [{low}, {high}]."
            )
    return problem, point


def _solve(
    model: Any, problem: Problem, point: Point, settings: dict[str, Any], tee: bool
) -> Outcome:
    live = problem.live_rows(point)
    equations = np.setdiff1d(live, problem.inequalities)
    if len(equations) > len(point.free) and (conflicts := conflicts_in(model)):
        raise UnsupportedModelError(f"Too much is fixed: {'; '.join(conflicts)}.")
    if (reason := _plainly_infeasible(problem, point, live)) or len(point.free) == 0:
        return _judged(problem, point, reason)
    if problem.tangents:
        if len(equations) > len(point.free):
            return Outcome.bare("Not_Enough_Degrees_Of_Freedom", problem, point)
        if len(equations) < len(point.free):
            return solve_reduced(problem, point, settings)
        if not solve_square(problem, point, equations):
            return Outcome.bare("No_Path_To_A_Solution", problem, point)
        return _judged(problem, point, _false_row(problem, point, problem.inequalities))
    if settings.get("reduced") and len(equations) < len(point.free):
        return solve_reduced(problem, point, settings)
    wants_ipopt = tee or "output_file" in settings or not settings.get("newton", True)
    wants_ipopt |= settings.get("max_iter", np.inf) < _NEWTON_ITERATIONS
    is_square = len(live) == len(equations) == len(point.free)
    by_newton = is_square and problem.objective is None and not wants_ipopt
    if by_newton and solve_square(problem, point, live):
        return Outcome.bare("Solve_Succeeded", problem, point)
    options = {k: v for k, v in settings.items() if k not in _OWN_OPTIONS}
    is_warm = settings.get("warm_start_init_point") == "yes"
    duals = pyomo_results.warm_start(model, problem, point) if is_warm else None
    return solve_nlp(problem, point, options, tee, duals)


def _plainly_infeasible(problem: Problem, point: Point, live: Any) -> str:
    """Return the reason if the problem is infeasible whatever values the free variables take.

    Return an empty string if no such reason is found.
    """
    for i in point.free[point.lower > point.upper]:
        return f"the lower bound of {problem.leaves[i].name} is above its upper bound"
    lower, upper = problem.row_bounds()
    for i in np.flatnonzero(lower > upper):
        return f"the lower bound of {problem.constraints[i].name} is above its upper bound"
    settled = np.setdiff1d(np.arange(len(lower)), live).tolist()
    if settled:
        problem.renew_tangents(point.values)
    return _false_row(problem, point, settled)


def _judged(problem: Problem, point: Point, why_infeasible: str) -> Outcome:
    status = "Infeasible_Problem_Detected" if why_infeasible else "Solve_Succeeded"
    return replace(Outcome.bare(status, problem, point), message=why_infeasible)


def _false_row(problem: Problem, point: Point, settled: list[int]) -> str:
    rows, (lower, upper) = problem.residuals(point.values), problem.row_bounds()
    for i in settled:
        excess = np.maximum(lower[i] - rows[i], rows[i] - upper[i])
        scaled = excess * problem.scaling_factor(problem.constraints[i])
        if not scaled <= DEFAULT_OPTIONS["constr_viol_tol"]:
            return (
                f"{problem.constraints[i].name} is not satisfied, and no free variable can change "
                "it"
            )
    return ""


def _without_faults(model: Any, problem: Problem, point: Point, outcome: Outcome) -> Outcome:
    """Return the outcome, marked as infeasible if any unit finds the solution unphysical."""
    with problem.tried(point):
        faults = faults_in(model)
    if not faults:
        return outcome
    message = f"The equations were solved, but this cannot happen: {'; '.join(faults)}."
    return replace(outcome, status=pyomo_results.FAULTY, message=message)


def register_solver(*, for_idaes: bool = True) -> None:
    """Register the in-process solver with Pyomo, so that `SolverFactory("oxysep")` works.

    Args:
        for_idaes: Whether to register it as `ipopt` and `ipopt_v2` too, in this process only. IDAES
            asks for its solver by those names, so standard IDAES code then uses this one.

    Example:
        >>> from pyomo.environ import SolverFactory
        >>> register_solver(for_idaes=False)
        >>> SolverFactory("oxysep").available()
        True
    """
    for name in (SOLVER_NAME, "ipopt", "ipopt_v2") if for_idaes else (SOLVER_NAME,):
        if name in SolverFactory:
            if name != SOLVER_NAME:
                _DISPLACED.setdefault(name, SolverFactory.get_class(name))
            SolverFactory.unregister(name)
        SolverFactory.register(name, doc="Ipopt in process, from CasADi")(InProcessSolver)


_DISPLACED: dict[str, Any] = {}


def named_solver(name: str) -> Any:
    """Return the Pyomo solver with this name, ignoring any replacement by `register_solver`."""
    if name == SOLVER_NAME:
        return InProcessSolver()
    if name == "pounce" and name not in SolverFactory:
        # POUNCE registers itself on import, and the command line gives no chance to do that.
        with suppress(ImportError):
            import_module("pyomo_pounce")
    return _DISPLACED[name]() if name in _DISPLACED else SolverFactory(name)
