"""Tests whether a point is stationary, from gradients alone and independently of scaling."""

from typing import Any

import numpy as np
from scipy.optimize import lsq_linear, nnls
from scipy.sparse import diags
from scipy.sparse.linalg import splu

from oxysep.numerics.expressions.compiled import Array
from oxysep.numerics.expressions.problem import Point, Problem

_NEAR = 2e-3  # a constraint this close, relative to the decisions' sizes, counts as active
_PROBE = 0.1  # fraction of each variable's size


def objective_size(problem: Problem, point: Point, sizes: Array) -> float:
    """Return the largest change in the objective when one variable changes by its typical size.

    The change is estimated from the gradient. The gradient is also sampled a short distance from
    `point`, because it is zero at an unconstrained optimum.
    """
    largest, here = 0.0, point.values[point.free]
    uneven = 0.5 + 0.5 * np.cos(np.arange(len(sizes)))  # so that differences of variables move
    for share in (0, -_PROBE, _PROBE):
        values = point.values.copy()
        values[point.free] = np.clip(here + share * uneven * sizes, point.lower, point.upper)
        slopes = np.abs(problem.cost_and_gradient(values)[1][point.free]) * sizes
        largest = max(largest, slopes[np.isfinite(slopes)].max(initial=0))
    return largest


def first_order_error(
    problem: Problem, point: Point, row_duals: Array, bound_duals: Array, sizes: Array
) -> float:
    """Return how far a point is from satisfying the first-order (KKT) optimality conditions.

    The error includes the complementarity terms, each multiplier times the slack of its constraint.
    It is divided by `objective_size`, so it does not depend on the objective's scale.
    """
    size, values, free = objective_size(problem, point, sizes), point.values, point.free
    if not size:
        return 0.0
    gradient = problem.cost_and_gradient(values)[1] - problem.jacobian(values).T @ row_duals
    room = np.minimum(values[free] - point.lower, point.upper - values[free])
    rows, (low, high) = problem.residuals(values), problem.row_bounds()
    slack = np.maximum(np.minimum(rows - low, high - rows), 0)
    errors = (
        np.abs(gradient[free] - bound_duals) * sizes,
        np.abs(bound_duals) * np.minimum(room, sizes),
        np.abs(row_duals) * np.where(np.isfinite(slack), slack, 0),
    )
    return float(max(np.nan_to_num(error).max(initial=0) for error in errors) / size)


def feasible_slope(
    problem: Problem, point: Point, decisions: list[Any], limits: list[Any]
) -> float:
    """Return the steepest rate at which the objective improves in any feasible direction.

    The rate is zero at an optimum. No multipliers are needed, so the result of any solver can be
    checked.

    Args:
        problem: The optimisation problem.
        point: The solution to check.
        decisions: The decision variables. The rate is per change of each by its own magnitude.
        limits: The equality constraints that restrict the decisions, such as a purity
            specification. Inequalities are always treated as restrictions.
    """
    problem.renew_tangents(point.values, exact=True)
    outer = {id(constraint) for constraint in limits}
    is_limit = np.array([not c.equality or id(c) in outer for c in problem.constraints])
    is_live = np.isin(np.arange(len(is_limit)), problem.live_rows(point))
    chosen = np.isin(point.free, [problem.column.get(id(v), -1) for v in decisions])
    matrix = problem.jacobian(point.values).tocsr()[:, point.free]
    moves = _moves(point, matrix[is_live & ~is_limit].tocsc(), chosen)
    sense = 1 if problem.objective is None else int(problem.objective.sense)
    gradient = sense * problem.cost_and_gradient(point.values)[1][point.free] @ moves
    low, high = (bound[is_limit] for bound in problem.row_bounds())
    levels = np.concatenate([point.values[point.free], problem.residuals(point.values)[is_limit]])
    slopes = np.vstack([moves, matrix[is_limit] @ moves])
    lengths = np.linalg.norm(slopes, axis=1)
    gaps = levels - np.concatenate([point.lower, low]), np.concatenate([point.upper, high]) - levels
    normals = [
        sign * slopes[met] / lengths[met, None]
        for sign, gap in zip((1, -1), gaps, strict=True)
        for met in [(gap < _NEAR * lengths) & (lengths > 0)]
    ]
    walls = np.vstack([np.zeros_like(gradient), *normals]).T
    return distance_to_cone(walls, gradient)


def distance_to_cone(edges: Array, target: Array) -> float:
    """Return the distance from `target` to the non-negative combinations of the columns of `edges`.

    SciPy 1.12's `nnls` solves the normal equations, which are singular if the columns are linearly
    dependent, and any version can run out of iterations. The slower bounded-variable least squares
    method then takes over.
    """
    try:
        return float(nnls(edges, target, maxiter=50 * edges.size)[1])
    except (np.linalg.LinAlgError, RuntimeError):
        weights = lsq_linear(edges, target, bounds=(0, np.inf), method="bvls").x
        return float(np.linalg.norm(edges @ weights - target))


def _moves(point: Point, equations: Any, chosen: Any) -> Array:
    """Return the first-order change of every free variable when each decision variable changes.

    `equations` is the Jacobian of the model's equations, and the mask `chosen` marks the decision
    variables. Column i of the result is for a change of decision i by its own magnitude.
    """
    here, span = point.values[point.free], point.upper - point.lower
    typical = np.maximum(np.abs(here), point.typical[point.free])
    sizes = np.where(point.lower > 0, here, np.where(np.isfinite(span), span, typical))[chosen]
    moves = np.zeros((len(here), len(sizes)))
    moves[chosen] = np.diag(sizes)
    if equations.shape[0]:
        scaled = equations[:, ~chosen] @ diags(typical[~chosen])
        rows = diags(1 / abs(scaled).max(axis=1).toarray().ravel())
        pushes = rows @ (equations[:, chosen] @ moves[chosen])
        moves[~chosen] = -typical[~chosen, None] * splu((rows @ scaled).tocsc()).solve(pushes)
    return moves
