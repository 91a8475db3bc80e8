"""Newton's method for square problems, and path following for when it cannot get there at once."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
from pyomo.environ import Block
from scipy.sparse import csc_matrix

from oxysep.errors import SolveError
from oxysep.numerics.algebraic.arclength import cross_flat_stretch
from oxysep.numerics.cycles.banded_lu import SparseLU
from oxysep.numerics.deadline import check_time, is_overdue
from oxysep.numerics.expressions.compiled import Array
from oxysep.numerics.expressions.problem import Point, Problem, problem_of
from oxysep.threads import single_threaded

TOLERANCE = 1e-11  # of a row's largest terms
_STEP_TOLERANCE = 1e-9  # of a variable's size
# Where a recycle dwarfs the feed, residuals that are only rounding still call for steps this long.
_STEP_AT_ROUNDING = 1e-5  # assumed; the balance check still judges the result
_MOST_ITERATIONS = 25
_COASTING_CONTRACTION = 0.2
_LEAST_DAMPING = 1 / 64
_KEPT_FROM_BOUND = 0.01  # share of its distance to a bound that a step must leave
_SHORTEST_STRIDE = 1e-4
_SHORTEST_COSTLY_STRIDE = 0.02
_MOST_STRIDES = 300
_HIGHEST_POWER = 2.0
# With this many unknowns, shorter strides are quicker than more damped steps for the whole way.
_LARGE, _MOST_DAMPED_AT_ONE_GO = 5000, 4
# Steps by arc length. Only a front that crosses a pinch needs many, and a failure takes them all.
_ARCS_WITH_FRONTS, _ARCS_WITHOUT_FRONTS = 400, 25  # assumed
_TOUCHING = 1e-10  # relative distance of an implicit function's arguments from its tangent
_FURTHEST_FROM_TANGENT = 0.6


class Newton:
    """Damped by the natural monotonicity test (Deuflhard, 2004), which no row scaling affects."""

    row_size: Any  # set by `assemble`

    def __init__(self, problem: Problem, point: Point, equations: Any = slice(None)) -> None:
        """`equations` picks the rows to solve, as many as the point has free variables."""
        self.problem, self.point, self.equations = problem, point, equations
        rows, starts = problem.sparsity()
        row_number = np.full(len(problem.constraints), -1, dtype=np.int32)
        row_number[equations] = np.arange(len(point.free))
        column_number = np.full(len(problem.leaves), -1)
        column_number[point.free] = np.arange(len(point.free))
        rows, columns = row_number[rows], np.repeat(column_number, np.diff(starts))
        self.entries = (rows >= 0) & (columns >= 0)
        self.rows, self.columns = rows[self.entries], columns[self.entries]
        free_starts = np.searchsorted(self.columns, np.arange(len(point.free) + 1)).astype(np.int32)
        shape = (len(point.free),) * 2
        self.matrix = csc_matrix((np.zeros(len(self.rows)), self.rows, free_starts), shape=shape)
        self.lu = SparseLU()
        self.factors: Any = None
        self._last_trial: Array | None = None
        self._has_renewed = False  # whether the last solve called an implicit function
        self.has_fronts = True
        self._most_damped = _MOST_ITERATIONS

    @property
    def most_arcs(self) -> int:
        """With no front to cross, a path that still needs them when overdue nears a limit."""
        if self.has_fronts:
            return _ARCS_WITH_FRONTS
        return 0 if is_overdue() else _ARCS_WITHOUT_FRONTS

    def walk(self, legs: list[tuple[int, float, float]], shortest: float | None = None) -> float:
        """Move the point along a path of solutions, and return the share of it that was covered.

        On the way each leg's column goes from its start to its end, and the residuals at the start
        shrink to zero. Continuation stalls when its strides fall below `shortest`.
        """
        point = self.point
        least = shortest or (_SHORTEST_COSTLY_STRIDE if self.problem.tangents else _SHORTEST_STRIDE)
        for column, start, _ in legs:
            point.values[column] = start
        if self.problem.distance_from_tangents(point.values) > _TOUCHING:
            self.problem.renew_tangents(point.values)
        reached, stride, last, trend = 0.0, 1.0, 0.0, np.zeros(len(point.free))
        growth = sum(abs(np.log(end / start)) for _, start, end in legs if start * end > 0)

        def at_share(values: Array, share: float) -> tuple[Array, Array]:
            for column, start, end in legs:
                values[column] = between(start, end, share)
            return values, self._residuals(values) - (1 - share) * offset

        with np.errstate(all="ignore"):
            offset = self._residuals(point.values)
            for _ in range(_MOST_STRIDES):
                goal = min(1.0, reached + stride)
                guess = point.values.copy()
                change = _predicted(guess[point.free], trend, last, goal - reached, growth)
                guess[point.free] = self.within_bounds(guess[point.free], change)
                for column, start, end in legs:
                    guess[column] = between(start, end, goal)
                is_gamble = legs and goal - reached == 1 and len(point.free) > _LARGE
                self._most_damped = _MOST_DAMPED_AT_ONE_GO if is_gamble else _MOST_ITERATIONS
                solution = self.solve(guess, (1 - goal) * offset)
                if solution is None:
                    stride = (goal - reached) / 3
                    if not shortest and self.problem.tangents:
                        least = _SHORTEST_COSTLY_STRIDE if self._has_renewed else _SHORTEST_STRIDE
                else:
                    if self.problem.tangents and not shortest and goal < 1:
                        # Strides are costly only while they move an implicit function.
                        moved = self.problem.implicit_arguments()
                        still = np.allclose(solution[moved], point.values[moved], 1e-6, 0)
                        least = _SHORTEST_STRIDE if still else _SHORTEST_COSTLY_STRIDE
                    trend = (solution - point.values)[point.free] / (goal - reached)
                    point.values, last, reached, stride = solution, goal - reached, goal, 2 * stride
                if reached == 1:
                    break
                if stride < least:
                    may_cross = reached > 0 and not self.problem.tangents
                    if not (
                        may_cross and (beyond := cross_flat_stretch(self, at_share, reached, trend))
                    ):
                        break
                    (point.values, reached), stride, trend = beyond, 10 * least, 0 * trend
        return reached

    def solve(self, values: Array, offset: Array | float = 0.0) -> Array | None:
        """Values at which the residuals equal `offset`, or None."""
        if not self.problem.tangents:
            return self._solve_algebra(values, offset)
        # Where nothing feeds back into an implicit function, one new value of it is enough. Its
        # gradient is asked for only if its arguments go on moving.
        values, exact, last, self._has_renewed = values.copy(), False, np.inf, False
        for iteration in range(_MOST_ITERATIONS):
            # An old slope may predict nonsense far away, such as a negative flow; a level cannot.
            solution = (
                None if iteration else self._solve_algebra(self.problem.levelled(values), offset)
            )
            if solution is None and not iteration and self._failed_without_moving_a_tangent():
                return None
            solution = self._solve_algebra(values, offset) if solution is None else solution
            if solution is not None:
                distance = self.problem.distance_from_tangents(solution)
                if distance < (_TOUCHING**0.5 if exact else _TOUCHING):
                    return solution
                if exact and distance > min(last, _FURTHEST_FROM_TANGENT):
                    return None
                values, last = solution, distance if exact else np.inf
            elif exact:
                return None
            exact, self._has_renewed = solution is None or iteration > 0, True
            try:
                self.problem.renew_tangents(values, exact=exact)
            except SolveError:
                return None
        return None

    def _failed_without_moving_a_tangent(self) -> bool:
        """If so, no slope of one would have changed a step."""
        trial = self._last_trial
        return trial is not None and self.problem.distance_from_tangents(trial) < _TOUCHING

    def _residuals(self, values: Array) -> Array:
        return self.problem.residuals(values)[self.equations]

    def _solve_algebra(self, values: Array, offset: Array | float) -> Array | None:
        check_time()
        self._last_trial = None
        residuals, damped = self._residuals(values) - offset, 0
        for _ in range(_MOST_ITERATIONS):
            if self.factors is not None:
                values, residuals, converged = self._coast(values, residuals, offset)
                if converged:
                    return values
            if not self._factorise(values):
                return None
            step, damping = self._step(residuals), 1.0
            while True:
                trial = self._last_trial = self._advance(values, damping * step)
                after = self._residuals(trial) - offset
                correction = self._step(after)
                allowed = max((1 - damping / 4) ** 2 * float(step @ step), _STEP_TOLERANCE**2)
                if correction @ correction <= allowed:
                    break
                is_met = abs(residuals / self.row_size).max() < TOLERANCE
                if is_met and abs(step).max() < _STEP_AT_ROUNDING:
                    return values
                damping /= 2
                if damping < _LEAST_DAMPING:
                    self.factors = None
                    return None
            values, residuals, damped = trial, after, damped + (damping < 1)
            if damped > self._most_damped:
                break
        self.factors = None
        return None

    def _coast(self, values: Array, residuals: Array, offset: Any) -> tuple[Array, Array, bool]:
        """Step on with the last factors for as long as they contract well, which is cheap."""
        step = self._step(residuals)
        length = step @ step
        while length > _STEP_TOLERANCE**2 or abs(residuals / self.row_size).max() > TOLERANCE:
            trial = self._advance(values, step)
            after = self._residuals(trial) - offset
            step = self._step(after)
            if not step @ step < _COASTING_CONTRACTION**2 * length:
                return values, residuals, False
            values, residuals, length = trial, after, step @ step
        return self._advance(values, step), residuals, bool(np.isfinite(length))

    def step_again(self) -> None:
        """From a solution, to another that differs from it by rounding."""
        values = self.point.values
        if self.factors is not None or self._factorise(values):
            stepped = self._advance(values, self._step(self._residuals(values)))
            solution = self.solve(stepped)
            self.point.values = values if solution is None else solution

    def assemble(self, values: Array, size: Array) -> bool:
        """Fill `matrix` with the Jacobian in variables over `size`, and rows over `row_size`."""
        self.size, self.factors = size, None
        entries = self.problem.jacobian_entries(values)[self.entries] * size[self.columns]
        self.row_size = np.bincount(self.rows, np.abs(entries), len(size))
        self.matrix.data = entries / self.row_size[self.rows]
        return bool(np.isfinite(self.row_size).all() and self.row_size.all())

    def _factorise(self, values: Array) -> bool:
        free = self.point.free
        if self.assemble(values, np.maximum(np.abs(values[free]), self.point.typical[free])):
            with suppress(RuntimeError):  # singular
                self.factors = self.lu.factor(self.matrix)
        return self.factors is not None

    def _step(self, residuals: Array) -> Array:
        """In units of each variable's size."""
        return -self.factors(residuals / self.row_size)

    def _advance(self, values: Array, step: Array) -> Array:
        advanced, free = values.copy(), self.point.free
        advanced[free] = self.within_bounds(values[free], step * self.size)
        return advanced

    def within_bounds(self, now: Array, change: Array) -> Array:
        down = (1 - _KEPT_FROM_BOUND) * (self.point.lower - now)
        up = (1 - _KEPT_FROM_BOUND) * (self.point.upper - now)
        return now + np.minimum(np.maximum(change, down), up)


def _predicted(now: Array, trend: Array, last: float, stride: float, growth: float) -> Array:
    """The change over a stride, from the `trend` over the `last`.

    Inputs move by equal factors, whose logarithms sum to `growth` over the whole path. So does a
    variable that has kept its sign, and grown no faster than a low power of them.
    """
    rate = -np.log1p(-trend * last / now) / (last or 1)
    follows = np.abs(rate) < _HIGHEST_POWER * growth
    return np.where(follows, now * np.expm1(rate * stride), stride * trend)


def is_square(problem: Problem, point: Point) -> bool:
    return not problem.inequalities and len(point.free) == len(problem.constraints) > 0


def solve_square(problem: Problem, point: Point, equations: Any = slice(None)) -> bool:
    """Solve within the bounds, and move `point` there."""
    if problem.tangents:  # Ipopt cannot take over, so this goes the surer way
        with suppress(SolveError):
            return Newton(problem, point, equations).walk([]) == 1
        return False
    with np.errstate(all="ignore"):
        solution = Newton(problem, point, equations).solve(point.values)
    if solution is not None:
        point.values = solution
    return solution is not None


class Tracker:
    """Follows the solution of a square block as its fixed variables change.

    It reads the block once, so it serves only for as long as nothing else changes the block.
    """

    def __init__(self, block: Any) -> None:
        self.problem = problem = problem_of(block)
        self.point = point = problem.read()
        if not is_square(problem, point):
            raise ValueError(
                f"{block.name} has {len(point.free)} free variables and {len(problem.constraints)} "
                "constraints; it needs as many equations as free variables, and no inequality."
            )
        self._newton = Newton(problem, point)
        blocks = [block, *block.component_data_objects(Block)]
        self._newton.has_fronts = any(getattr(type(each), "has_fronts", False) for each in blocks)

    @single_threaded()
    def follow(self, origin: Iterable[tuple[Any, float]] = ()) -> float:
        """Solve the block by continuation from where its variables stand.

        The path starts with each fixed variable in `origin` at the value given there, and with the
        present residuals counted as zero. It ends with the block as specified. Returns the share
        of the way that it got, 1.0 on success, and leaves the free variables at that point.
        """
        problem, point = self.problem, self.point
        legs = [(problem.column[id(v)], x, v.value) for v, x in origin if id(v) in problem.column]
        reached = self._newton.walk(legs)
        problem.write_values(point)
        return reached

    def step_again(self) -> None:
        """Take one more Newton step from a solution."""
        with np.errstate(all="ignore"):
            self._newton.step_again()
        self.problem.write_values(self.point)


def between(start: float, end: float, share: float) -> float:
    """Sizes and flows may be orders of magnitude apart, so they move by equal factors."""
    if share == 1:
        return end
    return float(
        start * (end / start) ** share if start * end > 0 else start + share * (end - start)
    )


def follow_path(block: Any, origin: Iterable[tuple[Any, float]] = ()) -> float:
    """One continuation by a new `Tracker`."""
    return Tracker(block).follow(origin)
