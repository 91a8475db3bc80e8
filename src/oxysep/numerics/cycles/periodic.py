"""Cyclic steady state (CSS), the periodic state, by Newton's method on the cycle map.

A slow mode changes little in a cycle while still far from its end, so the change per cycle says
nothing. The length of the Newton step is the distance to the periodic state, and is the test.
"""

from collections.abc import Callable

import numpy as np

from oxysep.errors import SolveError
from oxysep.logs import progress
from oxysep.numerics.cycles.cycle_map import CycleMap, StepError
from oxysep.numerics.cycles.krylov import Action
from oxysep.numerics.cycles.step_control import Pace
from oxysep.numerics.deadline import is_long_overdue, is_overdue
from oxysep.numerics.expressions.compiled import Array

# The last step is applied to the whole solution, which leaves an error of about its square.
_LAST_STEP = 1e-4
_MOST_ITERATIONS, _MOST_WHILE_FAR, _FAR = 100, 60, 1e-2
_MOST_REFUSED_IN_A_ROW = 10  # of steps, with the plain cycles in their place gaining little
_MOST_IDLE, _MOST_IDLE_IF_OVERDUE = 5, 10  # iterations that do not halve a cycle's change
_FAR_IF_OVERDUE = 0.1  # assumed; of the states' typical sizes
_MOST_SETBACKS = 2  # steps refused; past this or `_MOST_IDLE`, a search is lost
_SETTLING_CYCLES = 3
_TO_FILL = 5  # assumed iterations, after which the pressures have left those of rest
_NOT_NEAR = 100.0  # a change in one cycle, over a variable's size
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
    check_worth: Callable[[], None] = lambda: None,
) -> Array:
    """Leave `cycle` at its periodic solution, and return the state at its start.

    A leap over many cycles stirs up the fast modes. With `settles`, or once the search is lost, a
    few plain cycles come before it is judged. If it proves costly, `check_worth` may end it by
    raising, from what the last march shows.
    """
    roughness = last_step if last_step > _LAST_STEP else 0.0  # that its stages may keep

    def drift_at(state: Array, distance: float) -> Array:
        """Stages need be no more exact than the state that they start from."""
        stage_step = max(
            roughness, min(distance / 10, _ROUGHEST_STAGE) * (distance > 10 * last_step)
        )
        return cycle.march(state, parameters, linearise=True, last_step=stage_step) - state

    drift = drift_at(state, np.inf)
    pace, distance = Pace(near=near), np.inf
    least, idle, refused, setbacks = np.inf, 0, 0, 0
    for iteration in range(1, _MOST_ITERATIONS + 1):
        change = float(np.abs(drift).max())
        least, idle = (change, 0) if change < least / 2 else (least, idle + 1)
        pace.is_lost |= idle > _MOST_IDLE or setbacks > _MOST_SETBACKS
        # Slow modes magnify every error, so a lost search also solves more exactly.
        is_rough = change > 1e-3 and not pace.is_lost
        tolerance = 1e-2 if is_rough else 1e-3 if change > last_step / 10 else 1e-4
        step = cycle.krylov.solve(_monodromy(cycle), drift, 1 / pace.horizon, tolerance)
        distance = float(np.abs(step).max())
        progress.info("cyclic steady state: iteration %d, distance %.1e", iteration, distance)
        if (near or iteration > _TO_FILL or distance < _FAR) and is_overdue(0.5):
            check_worth()
        if not np.isfinite(distance) or (iteration > _MOST_WHILE_FAR and distance > _FAR):
            break
        if distance < last_step:
            if pace.horizon != np.inf:
                pace.horizon = np.inf
                continue
            cycle.carry(step[:, None], keep=True)
            if cycle.roughness <= roughness:
                return state + step
            state, drift = state + step, drift_at(state + step, 0)
            continue
        is_hopeless = idle > _MOST_IDLE_IF_OVERDUE or (pace.is_lost and distance > _FAR_IF_OVERDUE)
        if (near and change > _NOT_NEAR) or (is_hopeless and is_overdue()):
            break
        if idle and distance > _FAR and is_long_overdue():
            break
        step *= min(1.0, pace.reach / distance)
        # A steep front on a coarse grid does dip below the floor, so such a dip may double.
        step = np.maximum(step, -0.9 * np.abs(state - cycle.floor) - 10 * last_step)
        cycle.carry(step[:, None], keep=True)
        length = 0.0 if pace.is_lost else float(np.abs(step).max())
        try:
            after = drift_at(state + step, length)
            for _ in range(_SETTLING_CYCLES if settles or pace.is_lost else 0):
                if np.linalg.norm(after) < np.linalg.norm(drift):
                    break
                cycle.carry(after[:, None], keep=True)
                step = step + after
                after = drift_at(state + step, length)
        except StepError:
            after = np.full_like(drift, np.inf)
        growth = float(np.linalg.norm(after) / np.linalg.norm(drift))
        if growth < 1 or np.abs(after).max() < 0.3 * np.abs(step).max():
            state, drift, refused = state + step, after, 0
            pace.note_taken(step, distance, change, growth)
        else:
            # Go back, and take one plain cycle: that always brings the fast modes closer.
            pace.note_refused()
            state, setbacks = state + drift, setbacks + 1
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
