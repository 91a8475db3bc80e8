"""What the solvers carry from one solve to the next changes their work, and not their answers."""

import casadi as ca
import numpy as np
import pytest
from pyomo.environ import ConcreteModel, Constraint, Expression, Var, exp
from scipy import sparse

import oxysep
from oxysep.numerics.algebraic.newton import Newton, follow_path
from oxysep.numerics.cycles.banded_lu import SparseLU
from oxysep.numerics.cycles.krylov import Krylov
from oxysep.numerics.cycles.periodic import find_periodic_state
from oxysep.numerics.expressions.problem import only_guessing, problem_of

SIZE = 60


def slow_modes(seed):
    axes = np.random.default_rng(seed).normal(size=(SIZE, SIZE))
    return axes @ np.diag(0.999 * 0.8 ** np.arange(SIZE)) @ np.linalg.inv(axes)


def solved(krylov, matrix, right, shift=0.0):
    calls = []
    found = krylov.solve(lambda x: calls.append(1) or matrix @ x, right, shift, 1e-10)
    exact = np.linalg.solve((1 + shift) * np.eye(SIZE) - matrix, right)
    assert found == pytest.approx(exact, abs=1e-5 * np.abs(exact).max())
    return len(calls)


def test_a_like_system_takes_few_directions_and_an_unlike_one_is_still_right():
    matrix, krylov = slow_modes(0), Krylov(SIZE)
    rights = np.random.default_rng(1).normal(size=(SIZE, 9))
    cold = solved(Krylov(SIZE), 0.9999 * matrix, rights[:, 0])
    found = krylov.solve_block(lambda x: matrix @ x, rights[:, 1:], 1e-9)
    assert found - matrix @ found == pytest.approx(rights[:, 1:], abs=1e-7)
    assert solved(krylov, 0.9999 * matrix, rights[:, 0]) < cold / 3
    solved(krylov, slow_modes(2), rights[:, 0])
    for shift in (1e-3, 0.1):
        solved(krylov, matrix, rights[:, 0], shift=shift)


@pytest.mark.slow
def test_a_jacobian_joined_from_the_units_is_that_of_the_whole():
    problem = problem_of(oxysep.run("cascade").model)
    values = problem.read().values
    whole = ca.Function("whole", [problem.symbols], [ca.jacobian(problem.rows, problem.symbols)])
    assert problem.jacobian(values).toarray() == pytest.approx(whole(values).full(), rel=1e-12)


def test_a_large_matrix_that_keeps_its_order_of_columns_is_solved_as_a_dense_one():
    rng, size, lu = np.random.default_rng(0), 1200, SparseLU()
    scattered = sparse.eye(size, format="csc")[:, rng.permutation(size)]
    matrix = (scattered + sparse.random(size, size, 2e-3, random_state=0)).tocsc()
    for _ in range(3):
        matrix.data, right = rng.uniform(0.5, 1, matrix.nnz), rng.normal(size=size)
        exact = np.linalg.solve(matrix.toarray(), right)
        assert lu.factor(matrix)(right) == pytest.approx(exact, abs=1e-7 * np.abs(exact).max())


def test_continuation_follows_a_power_law_in_few_steps(monkeypatch):
    """Newton's method cannot solve this from far away, and a straight prediction soon is far."""
    model, steps, solve = ConcreteModel(), [], Newton.solve
    model.size, model.x = Var(initialize=1e6), Var(initialize=1.0)
    model.size.fix()
    model.law = Constraint(expr=exp(-((10 * model.x / model.size - 11) ** 2)) == np.exp(-1))
    monkeypatch.setattr(Newton, "solve", lambda *given: steps.append(1) or solve(*given))
    assert follow_path(model, [(model.size, 1.0)]) == 1
    assert model.x.value == pytest.approx(1e6)
    assert len(steps) < 20


class CurvedValley:
    """A cycle with a slow mode that ends at 1, and a fast one that follows a wave in it."""

    floor, roughness, passes = -np.inf, 0.0, ()

    def __init__(self):
        self.krylov = Krylov(2)

    def march(self, state, *_, **__):
        self.slow = state[0]
        return np.array([self.slow + 1e-4 * (1 - self.slow), np.sin(3 * self.slow) / 3])

    def carry(self, changes, **_):
        return np.array([[1 - 1e-4, 0], [np.cos(3 * self.slow), 0]]) @ changes, None


def test_the_periodic_state_is_found_although_a_cycle_changes_the_slow_mode_very_little():
    found = find_periodic_state(CurvedValley(), np.zeros(2), np.zeros(0), near=False)
    assert found == pytest.approx([1, np.sin(3) / 3], abs=1e-6)


def test_an_expression_that_changed_while_guessing_is_noticed_afterwards():
    model = ConcreteModel()
    model.x = Var(initialize=1.0)
    model.twice = Expression(expr=2 * model.x)
    model.law = Constraint(expr=model.twice == 6)
    with only_guessing(model):
        follow_path(model)
        model.twice.set_value(3 * model.x)
        follow_path(model)
    assert follow_path(model) == 1
    assert model.x.value == pytest.approx(2)


@pytest.mark.parametrize("has_fronts", [False, True])
def test_a_path_crosses_a_flat_stretch_only_in_a_model_with_fronts(monkeypatch, has_fronts):
    """The level stays within 1e-6 of 0.5 from x = 2 to 4, and y keeps the steps short."""
    model = ConcreteModel()
    monkeypatch.setattr(type(model), "has_fronts", has_fronts, raising=False)
    model.level, model.x, model.y = (Var(initialize=start) for start in (1.5, 0.0, 1.0))
    model.level.fix()
    model.law = Constraint(expr=exp(8 * (model.x - 6)) - exp(-8 * model.x) + 0.5 == model.level)
    model.valley = Constraint(expr=exp(-((model.y - model.x**2) ** 2)) == np.exp(-1))
    reached = follow_path(model, [(model.level, -0.5)])
    assert reached == pytest.approx(1 if has_fronts else 0.5, abs=1e-3)
    assert (model.x.value == pytest.approx(6)) == has_fronts
