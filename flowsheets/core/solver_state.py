"""Holds the state that the solver keeps between solves of one flowsheet."""

from dataclasses import dataclass, field

from oxysep.flowsheets.core.types import Unit
from oxysep.numerics.algebraic.newton import Tracker


@dataclass
class SolverState:
    """What the solver remembers about a flowsheet between one solve and the next.

    A cold start is a solve from scratch, with no earlier solution as an initial guess.

    Attributes:
        tracker: Holds the solution and its factorised Jacobian, for a quick re-solve.
        model_was_shared: Whether a user has the live model, and so may have changed it.
        loops_closed: Whether the last cold start converged its recycles.
        stopped_at: The unit that could not even be evaluated in the last cold start, if any.
        tears: The streams that the last cold start had to guess, to break its recycles.
    """

    tracker: Tracker | None = None
    model_was_shared: bool = False
    loops_closed: bool = False
    stopped_at: Unit | None = None
    tears: list[str] = field(default_factory=list)
