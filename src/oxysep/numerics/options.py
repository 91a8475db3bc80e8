"""The tolerances and iteration limits of oxysep's own solver."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, fields, replace
from functools import cache
from numbers import Integral, Real

from oxysep.errors import InputError

PATIENCE_VARIABLE = "OXYSEP_PATIENCE"


@dataclass(frozen=True, kw_only=True)
class SolverOptions:
    """The tolerances and iteration limits for solving the equations of a flowsheet.

    A tolerance may be tightened but not loosened, because the checks of a result rely on it. The
    environment variable `OXYSEP_PATIENCE` multiplies every limit.

    Args:
        residual_tolerance: The largest residual of an equation, relative to its largest terms.
        step_tolerance: The longest last step of Newton's method, relative to the variables.
        cycle_tolerance: The longest last Newton step for a time step of an adsorption cycle, and
            for its cyclic steady state. The error that remains is about the square of this.
        newton_iterations: The limit on the iterations of one Newton solve.
        continuation_steps: The limit on the steps of one continuation.
        cycle_iterations: The limit on the iterations of one search for cyclic steady state.

    Raises:
        InputError: A tolerance is looser than its default, or a limit is not a positive integer.

    Example:
        >>> import oxysep
        >>> options = oxysep.SolverOptions(newton_iterations=50)
        >>> oxysep.run("permeator", solver_options=options).converged
        True
    """

    residual_tolerance: float = 1e-11
    step_tolerance: float = 1e-9
    cycle_tolerance: float = 1e-4
    newton_iterations: int = 25
    continuation_steps: int = 300
    cycle_iterations: int = 60

    def __post_init__(self) -> None:
        for field in fields(self):
            given, usual = getattr(self, field.name), field.default
            if field.type is int:
                is_valid = isinstance(given, Integral) and int(given) > 0
                remedy = f"a whole number above 0, such as {usual}"
            else:
                is_valid = isinstance(given, Real) and 0 < float(given) <= getattr(
                    SolverOptions, field.name
                )
                remedy = f"a number above 0 and at most {usual}"
            if isinstance(given, bool) or not is_valid:
                raise InputError(f"solver_options.{field.name} is {given!r}; give {remedy}.")


_DEFAULTS = SolverOptions()
_chosen: ContextVar[SolverOptions] = ContextVar("solver_options", default=_DEFAULTS)


@contextmanager
def using_options(options: SolverOptions | None) -> Iterator[None]:
    """Apply `options` to every solve inside a `with` block. None keeps the current options."""
    token = _chosen.set(options or _chosen.get())
    try:
        current_options()  # refuses a bad OXYSEP_PATIENCE before any work is done
        yield
    finally:
        _chosen.reset(token)


def current_options() -> SolverOptions:
    """Return the options in force, with their limits multiplied by `OXYSEP_PATIENCE`."""
    patience = os.environ.get(PATIENCE_VARIABLE, "").strip()
    return _with_patience(_chosen.get(), patience) if patience else _chosen.get()


@cache
def _with_patience(options: SolverOptions, patience: str) -> SolverOptions:
    with suppress(ValueError):
        if (factor := float(patience)) > 0:
            limits = {f.name: getattr(options, f.name) for f in fields(options) if f.type is int}
            # "inf" is accepted, and becomes the largest count that `range` can take.
            scaled = {k: math.ceil(min(factor * n, sys.maxsize - 1)) for k, n in limits.items()}
            return replace(options, **scaled)
    raise InputError(f"{PATIENCE_VARIABLE} is {patience!r}; set it to a number above 0, such as 5.")
