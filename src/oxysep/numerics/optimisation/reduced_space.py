"""Treats a model as a function of its decision variables, solving its equations at each point."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import null_space, qr
from scipy.optimize import lsq_linear
from scipy.sparse.linalg import splu

from oxysep.numerics.algebraic.newton import Newton
from oxysep.numerics.expressions.compiled import Array
from oxysep.numerics.expressions.problem import Point, Problem
from oxysep.numerics.optimisation.optimality import feasible_slope

TOLERANCE = 1e-6  # of the scaled objective and limits
_FIRST_STEP = 0.5  # of a variable's logarithm or range, for a unit gradient
_ACTIVE, _NEARLY_ACTIVE, _FEASIBLE = 1e-5, 1e-3, 1e-4
# Added to the objective where the model has no solution, so that the search retreats.
_PENALTY = 1e3
_PROBE, _LEAST_CURVATURE = 0.02, 0.01  # in steps


def _choose_decisions(problem: Problem, point: Point, equations: Any) -> Any:
    """Choose the free variables to treat as decisions, preferring those with two bounds."""
    bounded = np.isfinite(point.lower) & np.isfinite(point.upper)
    weight = (
        np.where(bounded, 1e-3, 1.0) * np.maximum(point.typical, np.abs(point.values))[point.free]
    )
    weight[bounded & np.isin(point.free, problem.implicit_arguments())] *= 1e-3
    matrix = problem.jacobian(point.values)[equations][:, point.free].toarray()
    matrix = matrix / np.abs(matrix * weight).max(axis=1, keepdims=True) * weight
    return np.sort(qr(matrix, mode="r", pivoting=True)[1][len(equations) :])


class ReducedSpace:
    """Presents a model to an optimiser as a function of its decision variables alone.

    At each trial point, the model's equations are solved for all the other variables. The methods
    take `steps`, the scaled changes of the decision variables from their starting values.
    """

    def __init__(
        self, problem: Problem, point: Point, decisions: list[Any], limits: list[Any]
    ) -> None:
        self.problem, self.point = problem, point
        outer = {id(constraint) for constraint in limits}
        is_limit = np.array([not c.equality or id(c) in outer for c in problem.constraints])
        live = problem.live_rows(point)
        self.equations, self.limits = live[~is_limit[live]], live[is_limit[live]]
        problem.renew_tangents(point.values, exact=True)
        chosen = np.flatnonzero(
            np.isin(point.free, [problem.column.get(id(v), -1) for v in decisions])
        )
        if len(chosen) != len(point.free) - len(self.equations):
            chosen = _choose_decisions(problem, point, self.equations)
        self.chosen, rest = chosen, np.setdiff1d(np.arange(len(point.free)), chosen)
        self.columns, self.low, self.high = (
            point.free[chosen],
            point.lower[chosen],
            point.upper[chosen],
        )
        self.inner = replace(
            point, free=point.free[rest], lower=point.lower[rest], upper=point.upper[rest]
        )
        self.newton = Newton(problem, self.inner, self.equations)
        self.origin, self.logarithmic = point.values[self.columns], self.low > 0
        span = self.high - self.low
        self.span = np.where(np.isfinite(span), span, point.typical[self.columns])
        self.weight = 1.0 if problem.objective is None else float(problem.objective.sense)
        self.row_factors = np.ones(len(self.limits))
        self.row_low, self.row_high = (bound[self.limits] for bound in problem.row_bounds())
        self.on_feasible: Any = None
        self._tried: tuple[bytes, bool] = (b"", False)
        self._slopes: tuple[bytes, Any] = (b"", None)

    def decisions(self, steps: Array) -> Array:
        by_factor = self.origin * np.exp(np.where(self.logarithmic, _FIRST_STEP * steps, 0))
        found = np.where(self.logarithmic, by_factor, self.origin + _FIRST_STEP * self.span * steps)
        return np.clip(found, self.low, self.high)

    def steps(self, decisions: Array) -> Array:
        with np.errstate(all="ignore"):
            found = np.where(
                self.logarithmic,
                np.log(decisions / self.origin),
                (decisions - self.origin) / self.span,
            )
        return np.asarray(found / _FIRST_STEP)

    def step_bounds(self) -> tuple[Array, Array]:
        return self.steps(self.low), self.steps(self.high)

    def solved_at(self, steps: Array) -> bool:
        if steps.tobytes() != self._tried[0]:
            now = self.inner.values[self.columns]
            legs = list(
                zip(
                    self.columns.tolist(), now.tolist(), self.decisions(steps).tolist(), strict=True
                )
            )
            before = self.inner.values.copy()
            if not (solved := self.newton.walk(legs, shortest=0.3) == 1):
                self.inner.values = before
            self._tried = (steps.tobytes(), solved)
        return self._tried[1]

    def outputs(self, steps: Array) -> Array:
        """Return the scaled objective, followed by the scaled constraints on the decisions."""
        solved, values = self.solved_at(steps), self.inner.values
        cost = self.weight * self.problem.cost_and_gradient(values)[0] + (0 if solved else _PENALTY)
        rows = self.problem.residuals(values)[self.limits]
        if solved and self.on_feasible:
            excess = self.row_factors * np.maximum(self.row_low - rows, rows - self.row_high)
            if excess.max(initial=0) < _FEASIBLE:
                leaves = (self.problem.leaves[i] for i in self.columns.tolist())
                design = dict(zip(map(id, leaves), values[self.columns].tolist(), strict=True))
                self.on_feasible(cost / abs(self.weight), design)
        return np.concatenate([[cost], self.row_factors * rows])

    def slopes(self, steps: Array) -> tuple[Array, Array]:
        """Return the total derivatives of the scaled objective and constraints, as two matrices.

        The first is with respect to the decision variables. The second, the adjoint, is with
        respect to the residuals of the model's equations.
        """
        if steps.tobytes() != self._slopes[0]:
            self.solved_at(steps)
            problem, values, free = self.problem, self.inner.values, self.inner.free
            problem.renew_tangents(values, exact=True)
            matrix = problem.jacobian(values).tocsr()
            limits = self.row_factors[:, None] * matrix[self.limits].toarray()
            direct = np.vstack([self.weight * problem.cost_and_gradient(values)[1], limits])
            equations = matrix[self.equations].tocsc()
            adjoint = splu(equations[:, free]).solve(np.ascontiguousarray(direct[:, free].T), "T").T
            total = direct[:, self.columns] - adjoint @ equations[:, self.columns]
            self._slopes = (steps.tobytes(), (total, adjoint))
        return tuple(self._slopes[1])

    def by_steps(self, steps: Array) -> Array:
        stretch = np.where(self.logarithmic, self.decisions(steps), self.span)
        # SciPy's SLSQP reads a gradient's memory in order, and does not check its strides.
        return np.ascontiguousarray(self.slopes(steps)[0] * _FIRST_STEP * stretch)

    def rescale(self, steps: Array, most_gain: float = 1.0) -> None:
        """Scale the objective and constraints to order one, as SLSQP's tolerance is absolute.

        An objective whose gradient is small compared with its value is scaled up further, by a
        factor of at most `most_gain`.
        """
        outputs, slopes = (
            np.abs(self.outputs(steps)),
            np.abs(self.by_steps(steps)).max(1, initial=0),
        )
        bounds = np.abs(np.nan_to_num([self.row_low, self.row_high], posinf=0, neginf=0)).max(0)
        sizes = np.maximum(outputs, slopes)
        sizes[0] = outputs[0] if slopes[0] < 10 * outputs[0] else slopes[0]
        sizes[0] = np.clip(10 * slopes[0], sizes[0] / most_gain, sizes[0])
        sizes[1:] = np.where(bounds > 0, bounds * self.row_factors, sizes[1:])
        sizes[sizes == 0] = 1
        self.weight, self.row_factors = self.weight / sizes[0], self.row_factors / sizes[1:]
        self._slopes = (b"", None)

    def slope_left(self) -> float:
        """Return the steepest feasible slope of the scaled objective at the last solved point."""
        problem, point = self.problem, replace(self.point, values=self.inner.values)
        decisions = [problem.leaves[i] for i in self.columns.tolist()]
        limits = [problem.constraints[i] for i in self.limits.tolist()]
        return abs(self.weight) * feasible_slope(problem, point, decisions, limits)

    def constraints(self) -> list[dict[str, Any]]:
        def limit(kind: str, row: int, sign: int, level: float) -> dict[str, Any]:
            margin = TOLERANCE if kind == "ineq" else 0.0  # so that the inequality holds strictly
            return {
                "type": kind,
                "fun": lambda u: (
                    sign * (self.outputs(u)[row + 1] - level * self.row_factors[row]) - margin
                ),
                "jac": lambda u: sign * self.by_steps(u)[row + 1],
            }

        found = []
        for row, (low, high) in enumerate(zip(self.row_low, self.row_high, strict=True)):
            sides = [("eq", 1, low)] if low == high else [("ineq", 1, low), ("ineq", -1, high)]
            found += [
                limit(kind, row, sign, level) for kind, sign, level in sides if np.isfinite(level)
            ]
        return found

    def _active(self, steps: Array, near: float) -> tuple[Array, Any, Any]:
        """Return estimated Lagrange multipliers, and masks of the active constraints and bounds.

        A constraint or bound is active if the scaled distance to it is less than `near`. The
        multipliers are found by least squares.
        """
        rows, slopes = self.outputs(steps)[1:], self.by_steps(steps)
        gaps = np.minimum(
            *(np.abs(rows - bound * self.row_factors) for bound in (self.row_low, self.row_high))
        )
        at_bound = np.minimum(*(np.abs(steps - bound) for bound in self.step_bounds())) < near
        multipliers, active = np.zeros(len(rows)), gaps < near
        if active.any() and not at_bound.all():
            multipliers[active] = lsq_linear(
                slopes[1:][active][:, ~at_bound].T, slopes[0][~at_bound]
            ).x
        return multipliers, active, at_bound

    def round_axes(self, steps: Array) -> Array | None:
        """Return directions near an optimum along which the Lagrangian has unit curvature.

        Each direction is a column. A quasi-Newton search in these coordinates starts with nearly
        the right Hessian. The result is None if no direction is free, or if a trial solve fails.
        """
        multipliers, active, at_bound = self._active(steps, _NEARLY_ACTIVE)
        weights, slopes = np.concatenate([[1], -multipliers]), self.by_steps(steps)
        walls = np.vstack([slopes[1:][active], np.eye(len(steps))[at_bound], 0 * steps])
        along, (low, high), changes = null_space(walls), self.step_bounds(), []
        if not along.size:
            return None
        for direction in along.T:
            ahead = steps + _PROBE * direction
            probe = _PROBE if ((low <= ahead) & (ahead <= high))[~at_bound].all() else -_PROBE
            if not self.solved_at(there := steps + probe * direction):
                return None
            changes.append(weights @ (self.by_steps(there) - slopes) @ along / probe)
        curvatures, axes = np.linalg.eigh((np.array(changes) + np.array(changes).T) / 2)
        lengths = np.maximum(np.abs(curvatures), _LEAST_CURVATURE) ** -0.5
        return np.hstack([along @ axes * lengths, null_space(along.T)])

    def duals(self, steps: Array) -> tuple[Array, Array]:
        """Return the dual values of the constraints and of the variable bounds."""
        multipliers, _, at_bound = self._active(steps, _ACTIVE)
        total, adjoint = self.slopes(steps)
        row_duals, bound_duals = (
            np.zeros(len(self.problem.constraints)),
            np.zeros(len(self.point.free)),
        )
        row_duals[self.limits] = multipliers * self.row_factors
        row_duals[self.equations] = adjoint[0] - multipliers @ adjoint[1:]
        bound_duals[self.chosen] = (total[0] - multipliers @ total[1:]) * at_bound
        return row_duals / self.weight, bound_duals / self.weight
