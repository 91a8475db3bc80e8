"""The in-process solver in the place of `ipopt`, in other people's code, beside POUNCE."""

import pandas as pd
import pyomo.environ as pyo
import pytest
from problems import hock_schittkowski_71
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.core.base.block import BlockData, declare_custom_block
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.environ import SolverFactory, TerminationCondition, check_optimal_termination, value
from pyomo.mpec import Complementarity, complements
from pyomo.network import Arc, Port, SequentialDecomposition

import oxysep
from oxysep.numerics import InProcessSolver
from oxysep.numerics.expressions.problem import problem_of
from oxysep.numerics.expressions.translation import UnsupportedModelError
from oxysep.numerics.interface import plugin
from oxysep.numerics.interface.plugin import named_solver
from oxysep.numerics.optimisation.optimality import feasible_slope

HS71_OPTIMUM = 17.0140173  # Hock and Schittkowski (1981), problem 71


def solve(model, **keywords):
    return InProcessSolver().solve(model, **keywords)


@pytest.fixture
def as_ipopt(monkeypatch):
    """Registers the solver for one test."""
    monkeypatch.setattr(SolverFactory, "_cls", dict(SolverFactory._cls))
    monkeypatch.setattr(SolverFactory, "_doc", dict(SolverFactory._doc))
    monkeypatch.setattr(plugin, "_DISPLACED", dict(plugin._DISPLACED))
    oxysep.register_solver()


def test_a_solution_is_loaded_only_when_asked_for():
    m, loaded = hock_schittkowski_71(), hock_schittkowski_71()
    results = solve(m, load_solutions=False)
    assert [x.value for x in m.x.values()] == [1, 5, 5, 1]
    assert not m.dual
    m.solutions.load_from(results)
    solve(loaded)
    assert value(m.cost) == pytest.approx(HS71_OPTIMUM)
    assert m.dual[m.product] == pytest.approx(loaded.dual[loaded.product])
    assert m.ipopt_zL_out[m.x[0]] == pytest.approx(loaded.ipopt_zL_out[loaded.x[0]])


def test_a_loaded_solution_can_be_stored_and_the_rest_is_stale():
    m = hock_schittkowski_71()
    m.unused = pyo.Var(initialize=1)
    m.solutions.store_to(results := solve(m))
    assert results.solution(0).objective["cost"]["Value"] == pytest.approx(HS71_OPTIMUM)
    assert (m.unused.stale, m.x[0].stale) == (True, False)


def test_parmest_finds_the_published_estimates(as_ipopt):
    """Rooney and Biegler (2001), as in Pyomo's own example."""
    from pyomo.contrib.parmest import parmest
    from pyomo.contrib.parmest.examples.rooney_biegler.rooney_biegler import RooneyBieglerExperiment

    data = pd.DataFrame({"hour": [1, 2, 3, 4, 5, 7], "y": [8.3, 10.3, 19.0, 16.0, 15.6, 19.8]})
    runs = [RooneyBieglerExperiment(row) for _, row in data.iterrows()]
    estimates = parmest.Estimator(runs, obj_function="SSE").theta_est()[1]
    assert list(dict(estimates).values()) == pytest.approx([19.1426, 0.5311], abs=1e-4)


def test_the_homotopy_of_idaes_reads_ipopts_log(as_ipopt):
    from idaes.core.solvers.homotopy import homotopy

    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=10), pyo.Var(initialize=100)
    m.square = pyo.Constraint(expr=m.y == m.x**2)
    m.x.fix()
    assert homotopy(m, [m.x], [20])[0] == TerminationCondition.optimal
    assert m.y.value == pytest.approx(400)


def test_a_stock_flash_initialises_and_agrees_with_pounce(as_ipopt):
    from idaes.core import FlowsheetBlock
    from idaes.models.properties.activity_coeff_models.BTX_activity_coeff_VLE import (
        BTXParameterBlock,
    )
    from idaes.models.unit_models import Flash

    m = pyo.ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.btx = BTXParameterBlock(valid_phase=("Liq", "Vap"), activity_coeff_model="Ideal")
    unit = m.fs.unit = Flash(property_package=m.fs.btx)
    for name, number in {"flow_mol": 1, "temperature": 368, "pressure": 101325}.items():
        unit.inlet.vars[name].fix(number)
    unit.inlet.mole_frac_comp.fix(0.5)
    unit.heat_duty.fix(0)
    unit.deltaP.fix(0)
    unit.initialize()
    unit.heat_duty.fix(2000)
    twin = m.clone()
    assert check_optimal_termination(SolverFactory("ipopt").solve(m))
    assert check_optimal_termination(named_solver("pounce").solve(twin))
    vapour = [value(each.fs.unit.vap_outlet.flow_mol[0]) for each in (m, twin)]
    assert vapour[0] == pytest.approx(vapour[1], rel=1e-6)


def test_optimal_control_meets_its_analytic_cost():
    """The least integral of x^2 + u^2 for dx/dt = u, from x = 1, is tanh(1)."""
    m = pyo.ConcreteModel()
    m.t = ContinuousSet(bounds=(0, 1))
    m.x, m.u, m.spent = (pyo.Var(m.t) for _ in range(3))
    m.dx, m.spending = DerivativeVar(m.x), DerivativeVar(m.spent)
    m.motion = pyo.Constraint(m.t, rule=lambda m, t: m.dx[t] == m.u[t])
    m.rate = pyo.Constraint(m.t, rule=lambda m, t: m.spending[t] == m.x[t] ** 2 + m.u[t] ** 2)
    m.x[0].fix(1)
    m.spent[0].fix(0)
    m.cost = pyo.Objective(expr=m.spent[1])
    pyo.TransformationFactory("dae.collocation").apply_to(m, nfe=10, ncp=3)
    assert check_optimal_termination(solve(m))
    assert value(m.cost) == pytest.approx(pyo.tanh(1), rel=1e-7)


def test_a_recycle_by_sequential_decomposition():
    """A feed of 1 with half of the outlet returned gives an outlet of 2."""
    m = pyo.ConcreteModel()
    m.unit = pyo.Block(["mix", "split"])
    for block in m.unit.values():
        block.taken, block.given = pyo.Var(initialize=1), pyo.Var(initialize=1)
        block.inlet = Port(initialize={"flow": block.taken})
        block.outlet = Port(initialize={"flow": block.given})
    mix, split = m.unit.values()
    mix.law = pyo.Constraint(expr=mix.given == 1 + mix.taken)
    split.law = pyo.Constraint(expr=split.given == split.taken / 2)
    m.ahead = Arc(source=mix.outlet, destination=split.inlet)
    m.back = Arc(source=split.outlet, destination=mix.inlet)
    pyo.TransformationFactory("network.expand_arcs").apply_to(m)
    sequence = SequentialDecomposition(tear_set=[m.back], tear_method="Wegstein")
    sequence.set_guesses_for(mix.inlet, {"flow": 0.3})
    sequence.run(m, solve)
    assert mix.given.value == pytest.approx(2, abs=1e-4)


@pytest.mark.parametrize("scale", [1e-30, 1e-12, 1e-6, 1, 1e12])
@pytest.mark.parametrize("offset", [0, 1e3])
def test_the_optimum_does_not_depend_on_the_objectives_scale(scale, offset):
    m = hock_schittkowski_71()
    m.cost.set_value(scale * (m.cost.expr + offset))
    assert check_optimal_termination(solve(m))
    assert value(m.cost) / scale - offset == pytest.approx(HS71_OPTIMUM)
    assert m.ipopt_zL_out[m.x[0]] / scale == pytest.approx(1.0878712, rel=1e-4)


@pytest.mark.parametrize("power", [2, 4])
def test_a_free_optimum_at_zero_holds_when_solved_again(power):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=1)
    m.cost = pyo.Objective(expr=1e-9 * m.x**power)
    for _ in range(3):
        assert check_optimal_termination(solve(m))
        assert m.x.value == pytest.approx(0, abs=1e-2)


def test_the_slope_that_the_limits_leave_open():
    """Least x + y over x y >= 4: at (2, 2) none is left, and at (1, 4) it is 3 / sqrt(2)."""
    m = pyo.ConcreteModel()
    m.x, m.y, m.area = pyo.Var(bounds=(0.1, 9)), pyo.Var(bounds=(0.1, 9)), pyo.Var(initialize=4)
    m.law, m.limit = pyo.Constraint(expr=m.area == m.x * m.y), pyo.Constraint(expr=m.area >= 4)
    m.cost = pyo.Objective(expr=m.x + m.y)
    for m.x.value, m.y.value, expected in ((2, 2, 0), (1, 4, 3 / 2**0.5)):
        problem = problem_of(m)
        assert feasible_slope(problem, problem.read(), [m.x, m.y], []) == pytest.approx(expected)


def test_a_start_on_a_bound_where_the_objective_has_no_value():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(domain=pyo.NonNegativeReals)
    m.cost = pyo.Objective(expr=m.x - pyo.log(m.x))
    assert check_optimal_termination(solve(m))
    assert m.x.value == pytest.approx(1)


@declare_custom_block("OwnBlock", new_ctype=True)
class OwnBlockData(BlockData):
    pass


def with_complementarity(m, transformation=None):
    m.either = Complementarity(expr=complements(m.x[0] >= 1, m.x[1] >= 1))
    if transformation:
        pyo.TransformationFactory(transformation).apply_to(m)


@pytest.mark.parametrize(
    "add",
    [
        with_complementarity,
        lambda m: with_complementarity(m, "mpec.nl"),
        lambda m: m.add_component("either", globals()["OwnBlock"]()),
    ],
)
def test_what_holds_unread_equations_is_refused(add):
    add(m := hock_schittkowski_71())
    with pytest.raises(UnsupportedModelError, match="either"):
        solve(m)


def test_set_options_and_logfile(tmp_path):
    (solver := InProcessSolver()).set_options("max_iter=2 tol=1e-7")
    for name in ("first.log", "second.log"):
        results = solver.solve(hock_schittkowski_71(), logfile=tmp_path / name)
        assert results.solver.termination_condition == TerminationCondition.maxIterations
        assert "Number of Iterations....: 2" in (tmp_path / name).read_text()


def test_an_unknown_option_is_named():
    with pytest.raises(ValueError, match="max_itr"):
        solve(hock_schittkowski_71(), options={"max_itr": 3})


def test_exported_multipliers_warm_start_a_solve():
    cold = solve(m := hock_schittkowski_71()).solver.iterations
    m.dual.direction = pyo.Suffix.IMPORT_EXPORT
    for side in ("zL", "zU"):
        m.add_component(f"ipopt_{side}_in", given := pyo.Suffix(direction=pyo.Suffix.EXPORT))
        given.update(m.component(f"ipopt_{side}_out"))
    options = {"warm_start_init_point": "yes", "mu_init": 1e-9}
    options |= {"warm_start_bound_push": 1e-9, "warm_start_mult_bound_push": 1e-9}
    assert solve(m, options=options).solver.iterations <= 2 < cold


def test_crossed_bounds_of_a_row_are_infeasible():
    m = hock_schittkowski_71()
    m.least = pyo.Param(initialize=9, mutable=True)
    m.crossed = pyo.Constraint(expr=(m.least, m.x[0] + m.x[1], 3))
    results = solve(m)
    assert results.solver.termination_condition == TerminationCondition.infeasible
    assert "crossed" in results.solver.message


def test_a_value_fixed_outside_its_bounds_raises_as_in_the_nl_writer():
    (m := hock_schittkowski_71()).x[0].fix(7, skip_validation=True)
    for solver in (InProcessSolver(), named_solver("pounce")):
        with pytest.raises(InfeasibleConstraintException, match=r"x\[0\]"):
            solver.solve(m)


@pytest.mark.parametrize("newton", [True, False])
@pytest.mark.parametrize(("level", "holds"), [(3, True), (4, False)])
def test_a_row_with_no_free_variable_is_only_checked(newton, level, holds):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=1), pyo.Var(initialize=3)
    m.y.fix()
    m.root, m.settled = pyo.Constraint(expr=m.x**2 == m.y + 1), pyo.Constraint(expr=m.y == level)
    assert check_optimal_termination(solve(m, options={"newton": newton})) == holds
    assert m.x.value == pytest.approx(2 if holds else 1)


def test_a_model_with_no_first_values_is_moved_off_its_bounds(as_ipopt):
    """Pyomo's stirred tank has a stationary point at no flow, beside its target."""
    from pyomo.contrib.mpc import ScalarData
    from pyomo.contrib.mpc.examples.cstr.run_mpc import get_steady_state_data

    found = get_steady_state_data(ScalarData({"flow_in[*]": 0.3}))
    assert found.get_data_from_key("flow_in[*]") == pytest.approx(0.3, abs=1e-5)
