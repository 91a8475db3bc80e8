"""Calculates the sensitivities of a solved square model to its fixed variables."""

from typing import Any

import casadi as ca
import numpy as np
from scipy.sparse import diags
from scipy.sparse.linalg import splu

from oxysep.numerics.expressions.compiled import Array
from oxysep.numerics.expressions.problem import problem_of
from oxysep.numerics.expressions.translation import Translator
from oxysep.threads import single_threaded


@single_threaded()
def total_derivatives(block: Any, expressions: list[Any], parameters: list[Any]) -> Array:
    """Return the total derivatives of expressions with respect to fixed variables, at a solution.

    The matrix has a row for each expression and a column for each parameter.
    """
    problem = problem_of(block)
    point = problem.read()
    problem.renew_tangents(point.values, exact=True)
    matrix = problem.jacobian(point.values)
    pushes = np.zeros((matrix.shape[0], len(parameters)))
    for n, parameter in enumerate(parameters):
        if id(parameter) in problem.column:
            pushes[:, n] = matrix[:, [problem.column[id(parameter)]]].toarray().ravel()
    sizes = point.typical[point.free]
    scaled = matrix[:, point.free] @ diags(sizes)
    rows = diags(1 / abs(scaled).max(axis=1).toarray().ravel())
    moves = -sizes[:, None] * splu((rows @ scaled).tocsc()).solve(rows @ pushes)
    by_leaf = {id(problem.leaves[i]): move for i, move in zip(point.free, moves, strict=True)}
    by_leaf |= dict(zip(map(id, parameters), np.eye(len(parameters)), strict=True))

    translate = Translator()
    column = ca.vertcat(ca.SX(0, 1), *map(translate, expressions))
    leaves, symbols = translate.leaves_of(column)
    slopes = ca.Function("slopes", [symbols], [ca.jacobian(column, symbols)])
    still = np.zeros(len(parameters))
    chain = np.array([by_leaf.get(id(leaf), still) for leaf in leaves])
    return np.asarray(slopes([leaf.value for leaf in leaves]).full() @ chain)
