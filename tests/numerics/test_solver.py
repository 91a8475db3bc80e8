import pickle

import pyomo.environ as pyo
import pytest
from problems import hock_schittkowski_71
from pyomo.environ import check_optimal_termination, value

from oxysep.numerics import InProcessSolver
from oxysep.numerics.algebraic.newton import follow_path
from oxysep.numerics.expressions.problem import problem_of
from oxysep.numerics.expressions.translation import UnsupportedModelError
from oxysep.numerics.interface.plugin import named_solver


def solve(model, **options):
    assert check_optimal_termination(InProcessSolver().solve(model, options=options))


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize("scaled", [False, True])
def test_published_optimum_and_duals(sense, scaled):
    m, other = hock_schittkowski_71(sense), hock_schittkowski_71(sense)
    if scaled:
        m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
        m.scaling_factor.update([(m.x[0], 30), (m.sphere, 0.02), (m.cost, 7)])
    solve(m)
    assert sense * value(m.cost) == pytest.approx(17.0140173)
    named_solver("pounce").solve(other)
    for name in ("product", "sphere"):
        assert m.dual[m.component(name)] == pytest.approx(
            other.dual[other.component(name)], rel=1e-5
        )
    assert m.ipopt_zL_out[m.x[0]] == pytest.approx(sense * 1.0878712, rel=1e-5)
    assert m.ipopt_zU_out[m.x[0]] == pytest.approx(0, abs=1e-6)


def test_scaling_suffixes_decide_what_counts_as_converged():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=5e-12)
    m.c = pyo.Constraint(expr=m.x**2 == 1e-24)
    solve(m, newton=False)
    assert m.x.value == pytest.approx(5e-12, abs=1e-13)
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.scaling_factor.update([(m.x, 1e12), (m.c, 1e24)])
    solve(m, newton=False)
    assert m.x.value * 1e12 == pytest.approx(1)


@pytest.fixture
def square():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=1, bounds=(0, None)), pyo.Var(initialize=4)
    m.y.fix()
    m.p = pyo.Param(initialize=1, mutable=True)
    m.e = pyo.Expression(expr=m.x**2)
    m.c = pyo.Constraint(expr=m.e == m.p * m.y)
    solve(m)
    assert m.x.value == pytest.approx(2)
    return m


@pytest.mark.parametrize("newton", [True, False])
def test_values_and_fixing_keep_the_translation(square, newton):
    problem = problem_of(square)
    square.y.fix(9)
    square.p = 4
    solve(square, newton=newton)
    assert square.x.value == pytest.approx(6)
    square.x.fix(2)
    square.y.unfix()
    solve(square, newton=newton)
    assert square.y.value == pytest.approx(1)
    assert problem_of(square) is problem


def replace_constraint(m):
    m.c.deactivate()
    m.inner = pyo.Block()
    m.inner.c = pyo.Constraint(expr=m.x == 3)


def delete_and_add(m):
    m.del_component(m.c)
    m.c = pyo.Constraint(expr=m.x == 3)


@pytest.mark.parametrize(
    "change",
    [
        replace_constraint,
        delete_and_add,
        lambda m: m.c.set_value(m.x == 3),
        lambda m: m.e.set_value(m.x + 1),
    ],
)
def test_a_change_of_structure_is_noticed(square, change):
    change(square)
    solve(square)
    assert square.x.value == pytest.approx(3)


def test_clones_and_pickles_are_independent(square):
    for twin in (square.clone(), pickle.loads(pickle.dumps(square))):
        twin.y.fix(16)
        solve(twin)
        assert (twin.x.value, square.x.value) == pytest.approx((4, 2))


def test_no_solution_is_not_optimal(square):
    square.y.fix(-1)
    assert not check_optimal_termination(InProcessSolver().solve(square))
    square.x.fix(1)
    assert not check_optimal_termination(InProcessSolver().solve(square))


def test_a_path_stops_at_the_turning_point(square):
    square.y.fix(-4)
    assert follow_path(square, [(square.y, 4.0)]) == pytest.approx(0.5, abs=1e-3)


def test_every_kind_of_node_evaluates_as_in_pyomo():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=0.3), pyo.Var(initialize=0)
    m.x.fix()
    functions = (pyo.exp, pyo.log, pyo.log10, pyo.sqrt, pyo.sin, pyo.atan, pyo.tanh, pyo.asinh)
    body = sum(f(m.x) for f in functions) + abs(-m.x) + 2**m.x + m.x**m.x - 1 / m.x
    body += pyo.Expr_if(m.x <= 0.5, m.x, 7) + pyo.Expr_if(pyo.inequality(0.4, m.x, 1), 5, 1)
    for _ in range(3000):  # deeper than Python's recursion limit
        body = 1.0001 * (body + 1e-4)
    m.c = pyo.Constraint(expr=m.y == body)
    solve(m)
    assert m.y.value == pytest.approx(value(body))


def test_integers_and_external_functions_are_refused(square):
    square.x.domain = pyo.Integers
    with pytest.raises(UnsupportedModelError, match="discrete"):
        InProcessSolver().solve(square)
    square.f = pyo.ExternalFunction(lambda x: x)
    square.c.set_value(square.f(square.x) == 1)
    with pytest.raises(UnsupportedModelError, match="plain Pyomo algebra"):
        InProcessSolver().solve(square)


def test_discrete_choices_are_refused(square):
    square.z = pyo.Var([1, 2], bounds=(0, 1), initialize=0)
    square.choice = pyo.SOSConstraint(var=square.z, sos=1)
    with pytest.raises(UnsupportedModelError, match="discrete"):
        InProcessSolver().solve(square)


@pytest.mark.parametrize(
    "keywords",
    [
        {"options": {"max_iter": "1"}},
        {"options": {"OF_max_iter": 1}},
        {"solver_options": {"max_iter": 1}},
        {"options_string": "tol=1e-9 max_iter=1"},
    ],
)
def test_options_arrive_by_each_of_pyomos_routes(keywords):
    results = InProcessSolver().solve(hock_schittkowski_71(), **keywords)
    assert results.solver.termination_condition == pyo.TerminationCondition.maxIterations


def test_crossed_bounds_are_infeasible():
    m = hock_schittkowski_71()
    m.x[0].setlb(6)
    results = InProcessSolver().solve(m)
    assert results.solver.termination_condition == pyo.TerminationCondition.infeasible


def test_a_suffix_entry_for_none_scales_all_that_have_no_entry():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=5e-12)
    m.c = pyo.Constraint(expr=m.x**2 == 1e-24)
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.scaling_factor.update([(m.x, 1e12), (None, 1e24)])
    solve(m, newton=False)
    assert m.x.value * 1e12 == pytest.approx(1)
