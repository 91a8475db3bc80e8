"""Finds the cyclic steady state (CSS) by Newton's method on the cycle map.

A slow mode changes little in one cycle even when it is far from steady, so the change per cycle is
no test of convergence. The test is the length of the Newton step, which estimates the distance to
the periodic state.

Far from that state, a step looks only a limited number of cycles ahead (pseudo-transient
continuation), which keeps it near the path that a real bed takes. That number is called the
horizon.
"""

import numpy as np

from oxysep.errors import Cause, SolveError
from oxysep.logs import progress
from oxysep.numerics.cycles.cycle_map import CycleMap, StepError
from oxysep.numerics.cycles.krylov import Action
from oxysep.numerics.expressions.compiled import Array
from oxysep.numerics.options import current_options

# These constants are assumed. They set the path to the periodic state, and not the state itself.
_FIRST_HORIZON, _LAST_HORIZON = 30.0, 1e3  # cycles that one step looks ahead
_HORIZON_FACTOR = 4.0  # by which the horizon grows after a good step, or shrinks after a bad one
_LONGEST_STEP = 0.5  # relative to the typical sizes of the states
_ROUGH = 1e-2  # relative error of the time steps and the linear solve, far from the solution
_MARGIN = 10  # by which an inner solve is more accurate than the outer one needs
_GRADIENT_TOLERANCE, _ROUGH_GRADIENT_TOLERANCE = 1e-8, 1e-5


def _monodromy(cycle: CycleMap) -> Action:
    return lambda changes: cycle.carry(changes)[0]


def find_periodic_state(
    cycle: CycleMap, state: Array, parameters: Array, *, near: bool, last_step: float = 0.0
) -> Array:
    """Find the cyclic steady state, and leave `cycle` holding that solution.

    Args:
        cycle: The map from the state before a cycle to the state after it.
        state: The initial guess.
        parameters: The values of the cycle's parameters.
        near: Whether the guess is the solution of a similar problem, so full steps can be tried.
        last_step: A looser tolerance than `SolverOptions.cycle_tolerance`, for a rough solution.

    Returns:
        The state at the start of the periodic cycle.

    Raises:
        SolveError: A time step failed, or the iterations did not converge.
    """
    options = current_options()
    # The last step is applied to the whole solution, which leaves an error of about its square.
    tolerance = max(last_step, options.cycle_tolerance)

    def drift_at(state: Array, distance: float) -> Array:
        """Return the change of `state` over one cycle.

        `distance` estimates how far the state is from cyclic steady state. If it is large, the time
        steps are solved to a looser tolerance.
        """
        rough = min(distance / _MARGIN, _ROUGH) if distance > _MARGIN * tolerance else 0.0
        after = cycle.march(state, parameters, linearise=True, last_step=max(last_step, rough))
        return after - state

    drift, horizon = drift_at(state, np.inf), np.inf if near else _FIRST_HORIZON
    cause = Cause.ITERATION_LIMIT
    for iteration in range(1, options.cycle_iterations + 1):
        accuracy = float(np.clip(_MARGIN * np.abs(drift).max(), options.cycle_tolerance, _ROUGH))
        step = cycle.krylov.solve(_monodromy(cycle), drift, 1 / horizon, accuracy)
        distance = float(np.abs(step).max())
        progress.info("cyclic steady state: iteration %d, distance %.1e", iteration, distance)
        if not np.isfinite(distance):
            cause = Cause.NO_CONVERGENCE
            break
        if distance < tolerance:
            if horizon != np.inf:  # only a full Newton step measures the distance
                horizon = np.inf
                continue
            cycle.carry(step[:, None], keep=True)
            if cycle.roughness <= last_step:
                return state + step
            state, drift = state + step, drift_at(state + step, 0)
            continue
        step *= min(1.0, _LONGEST_STEP / distance)
        # A step stops short of a state's floor. A steep front on a coarse mesh does dip below the
        # floor, so such a dip may nearly double.
        step = np.maximum(step, -0.9 * np.abs(state - cycle.floor) - _MARGIN * tolerance)
        cycle.carry(step[:, None], keep=True)
        length = float(np.abs(step).max())
        try:
            after = drift_at(state + step, length)
        except StepError:
            after = np.full_like(drift, np.inf)
        has_improved = np.linalg.norm(after) < np.linalg.norm(drift)
        # A long step along the slow modes disturbs the fast ones, so some new drift is accepted.
        if has_improved or np.abs(after).max() < 0.3 * length:
            state, drift = state + step, after
            if has_improved:
                horizon = np.inf if horizon > _LAST_HORIZON else _HORIZON_FACTOR * horizon
        else:
            # Go back, and run one plain cycle, which always brings the fast modes closer.
            horizon = max(min(horizon / _HORIZON_FACTOR, _FIRST_HORIZON), 1.0)
            cycle.passes = [None] * len(cycle.passes)
            state, drift = state + drift, drift_at(state + drift, 0)
    raise SolveError(
        f"The search for cyclic steady state stalled after {iteration} iterations, with the bed "
        f"still changing by {np.abs(drift).max():.1e} per cycle, and about {distance:.1e} away "
        "from steady state (both relative to typical values).",
        cause,
    )


def periodic_sensitivities(
    cycle: CycleMap, state: Array, parameters: Array, *, rough: bool = False
) -> tuple[Array, Array]:
    """Return the derivatives of the cyclic steady state with respect to each parameter.

    The derivatives of the outputs recorded during the cycle are returned too. Both are exact unless
    `rough` is set. In that case they are evaluated at the last iterate from which
    `find_periodic_state` integrated a cycle.
    """
    if not rough:
        cycle.march(state, parameters, linearise=True)
    tolerance = _ROUGH_GRADIENT_TOLERANCE if rough else _GRADIENT_TOLERANCE
    forced, record = cycle.carry(np.zeros((cycle.size, len(parameters))), by_parameters=True)
    sizes = np.maximum(np.linalg.norm(forced, axis=0), 1e-300)
    by_parameters = sizes * cycle.krylov.solve_block(_monodromy(cycle), forced / sizes, tolerance)
    return by_parameters, record + cycle.carry(by_parameters)[1]
