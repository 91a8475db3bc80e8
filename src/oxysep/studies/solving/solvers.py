"""Solves a flowsheet with the solver that the user named."""

import logging
from typing import Any

from pyomo.common.errors import ApplicationError, PyomoException
from pyomo.environ import check_optimal_termination

from oxysep.errors import InputError
from oxysep.logs import quiet
from oxysep.numerics.expressions.problem import problem_of
from oxysep.numerics.interface.plugin import SOLVER_NAME, InProcessSolver, named_solver

# Solvers that take Ipopt's options. The tolerance is tighter than theirs, so that balances close.
_IPOPT_LIKE = ("ipopt", "pounce")
_IPOPT_OPTIONS = {"nlp_scaling_method": "user-scaling", "bound_push": 1e-8, "tol": 1e-9}
_IPOPT_OPTIONS |= {"honor_original_bounds": "yes"}  # from 3.14 on, Ipopt may end outside them
_MOST_ITERATIONS = 500


def _quiet_pyomo() -> Any:
    """Silence Pyomo, which would print a warning for each fixed variable that is scaled."""
    return quiet("pyomo", logging.CRITICAL)


class Solver:
    """Wraps a Pyomo solver chosen by name, and raises `InputError` if it is not installed."""

    def __init__(self, name: str | None) -> None:
        self.name = name or SOLVER_NAME
        with _quiet_pyomo():
            self._solver = named_solver(self.name)
            available = self._solver.available(exception_flag=False)
        if not available:
            how = "run `idaes get-extensions`" if self.name == "ipopt" else "install it"
            raise InputError(
                f"solver: {self.name!r} is not available here; {how}, or leave the solver out."
            )
        self.in_process = isinstance(self._solver, InProcessSolver)

    def solve(
        self, model: Any, hints: dict[str, Any] | None = None, **ipopt_options: Any
    ) -> str | None:
        """Solve a model, and return None on success or the solver's message on failure.

        `hints` are extra options that only oxysep's own solver receives.
        """
        options: dict[str, Any] = {}
        if self.in_process or self.name.startswith(_IPOPT_LIKE):
            options = _IPOPT_OPTIONS | ipopt_options
        if self.in_process:
            # A flowsheet asks its units for their faults itself, whatever the solver.
            options |= {"faults": False, "bound_frac": options["bound_push"]} | (hints or {})
            if not problem_of(model).tangents:
                options.setdefault("max_iter", _MOST_ITERATIONS)
        try:
            with _quiet_pyomo():
                results = self._solver.solve(model, options=options)
        except (ApplicationError, PyomoException, ValueError, RuntimeError) as fault:
            if self.in_process:
                raise
            return str(fault).splitlines()[0]
        if check_optimal_termination(results):
            return None
        message = results.solver.message  # Pyomo's mark for "undefined" is not false
        return (isinstance(message, str) and message) or str(results.solver.termination_condition)
