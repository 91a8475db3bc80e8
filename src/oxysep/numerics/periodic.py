"""Cyclic steady state (CSS), the periodic state, by Newton's method on the cycle map.

A slow mode changes little in a cycle while still far from its end, so the change per cycle says
nothing. The length of the Newton step is the distance to the periodic state, and is the test.
"""

import numpy as np

from oxysep.errors import SolveError
from oxysep.logs import progress
from oxysep.numerics.compiled import Array
from oxysep.numerics.cycle_map import CycleMap, StepError
from oxysep.numerics.deadline import is_overdue
from oxysep.numerics.krylov import Action

# The last step is applied to the whole solution, which leaves an error of about its square.
_LAST_STEP = 1e-4
_MOST_ITERATIONS, _MOST_WHILE_FAR, _FAR = 100, 60, 1e-2
_MOST_REFUSED_IN_A_ROW = 10  # of steps, with the plain cycles in their place gaining little
_MOST_IDLE_IF_CLOSE, _MOST_IDLE_IF_OVERDUE = 5, 10  # iterations that do not halve a cycle's change
_SETTLING_CYCLES = 3
_FIRST_REACH, _LONGEST_REACH = 0.5, 4.0  # of a step, over a variable's size
_NOT_NEAR = 100.0  # a change in one cycle, likewise
_FIRST_HORIZON = 30.0  # cycles
_ROUGHEST_STAGE = 1e-2
_GRADIENT_TOLERANCE, _ROUGH_GRADIENT_TOLERANCE = 1e-8, 1e-5


def _monodromy(cycle: CycleMap) -> Action:
    return lambda changes: cycle.carry(changes)[0]


def find_periodic_state(
    cycle: CycleMap,
    state: Array,
    parameters: Array,
    *,
    near: bool,
    last_step: float = _LAST_STEP,
    settles: bool = False,
) -> Array:
    """Leave `cycle` at its periodic solution, and return the state at its start.

    Far from it, each step leaps only some number of cycles ahead (pseudo-transient continuation),
    which keeps to the path that the real bed takes. That horizon grows as the steps succeed.
    A leap stirs up the fast modes. With `settles`, a few plain cycles come before it is judged.
    """
    horizon = np.inf if near else _FIRST_HORIZON
    roughness = last_step if last_step > _LAST_STEP else 0.0  # that its stages may keep

    def drift_at(state: Array, distance: float) -> Array:
        """Stages need be no more exact than the state that they start from."""
        stage_step = max(
            roughness, min(distance / 10, _ROUGHEST_STAGE) * (distance > 10 * last_step)
        )
        return cycle.march(state, parameters, linearise=True, last_step=stage_step) - state

    drift = drift_at(state, np.inf)
    distance, reach, refused = np.inf, _FIRST_REACH, 0
    least, idle = np.inf, 0
    for iteration in range(1, _MOST_ITERATIONS + 1):
        change = float(np.abs(drift).max())
        least, idle = (change, 0) if change < least / 2 else (least, idle + 1)
        tolerance = 1e-2 if change > 1e-3 else 1e-3 if change > last_step / 10 else 1e-4
        step = cycle.krylov.solve(_monodromy(cycle), drift, 1 / horizon, tolerance)
        distance = float(np.abs(step).max())
        progress.info("cyclic steady state: iteration %d, distance %.1e", iteration, distance)
        if not np.isfinite(distance) or (iteration > _MOST_WHILE_FAR and distance > _FAR):
            break
        if distance < last_step:
            if horizon != np.inf:
                horizon = np.inf
                continue
            cycle.carry(step[:, None], keep=True)
            if cycle.roughness <= roughness:
                return state + step
            state, drift = state + step, drift_at(state + step, 0)
            continue
        if (near and change > _NOT_NEAR) or (idle > _MOST_IDLE_IF_OVERDUE and is_overdue()):
            break
        step *= min(1.0, reach / distance)
        # A steep front on a coarse grid does dip below the floor, so such a dip may double.
        step = np.maximum(step, -0.9 * np.abs(state - cycle.floor) - 10 * last_step)
        cycle.carry(step[:, None], keep=True)
        try:
            after = drift_at(state + step, length := float(np.abs(step).max()))
            is_circling = idle > _MOST_IDLE_IF_CLOSE and distance < _FAR
            for _ in range(_SETTLING_CYCLES if settles or is_circling else 0):
                if np.linalg.norm(after) < np.linalg.norm(drift):
                    break
                cycle.carry(after[:, None], keep=True)
                step = step + after
                after = drift_at(state + step, length)
        except StepError:
            after = np.full_like(drift, np.inf)
        growth = np.linalg.norm(after) / np.linalg.norm(drift)
        if growth < 1 or np.abs(after).max() < 0.3 * np.abs(step).max():
            state, drift, refused = state + step, after, 0
            if distance > 4 * reach and growth < 1:  # a long way to go, as when a wall heats a bed
                reach = min(2 * reach, _LONGEST_REACH)
            horizon = (
                np.inf
                if horizon > 1e3
                else horizon * (10 if growth < 0.5 else 3 if growth < 1 else 1)
            )
        else:
            # Go back, and take one plain cycle: that always brings the fast modes closer.
            horizon = max(min(horizon, 4 * _FIRST_HORIZON) / 4, 0.5)
            state, reach = state + drift, _FIRST_REACH
            cycle.passes = [None] * len(cycle.passes)
            drift = drift_at(state, 0)
            refused = refused + 1 if np.abs(drift).max() > 0.9 * change else 0
            if refused == _MOST_REFUSED_IN_A_ROW:
                break
    raise SolveError(
        f"The search for cyclic steady state stalled after {iteration} iterations, with the bed "
        f"still changing by {np.abs(drift).max():.1e} a cycle and about {distance:.1e} from it."
    )


def periodic_sensitivities(
    cycle: CycleMap, state: Array, parameters: Array, *, rough: bool = False
) -> tuple[Array, Array]:
    """Exact derivatives, by each parameter, of the periodic state and of the record.

    `rough` ones are taken at the last iterate that `find_periodic_state` marched from.
    """
    if not rough:
        cycle.march(state, parameters, linearise=True)
    tolerance = _ROUGH_GRADIENT_TOLERANCE if rough else _GRADIENT_TOLERANCE
    forced, record = cycle.carry(np.zeros((cycle.size, len(parameters))), by_parameters=True)
    sizes = np.maximum(np.linalg.norm(forced, axis=0), 1e-300)
    by_parameters = sizes * cycle.krylov.solve_block(_monodromy(cycle), forced / sizes, tolerance)
    return by_parameters, record + cycle.carry(by_parameters)[1]
