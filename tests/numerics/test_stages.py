import numpy as np
import pytest
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.environ import ConcreteModel, Constraint, Param, Var

from oxysep.numerics.cycles.dae import Instant, Unknown
from oxysep.numerics.expressions.translation import Translator


def test_a_stage_is_solved_when_only_its_algebraic_variables_move():
    m = ConcreteModel()
    m.time = ContinuousSet(initialize=[0, 1])
    m.held, m.flow = Var(m.time), Var()
    m.rate = DerivativeVar(m.held, wrt=m.time)
    m.level, m.wanted = Param(initialize=1, mutable=True), Param(initialize=3, mutable=True)
    m.balance = Constraint(expr=m.rate[1] == m.level - m.held[1])
    m.valve = Constraint(expr=m.flow == m.wanted * m.held[1])
    unknowns = [Unknown(m.held[1], m.balance, 1, "held", 0), Unknown(m.flow, m.valve, 1, "flow", 0)]
    instant = Instant(Translator(), unknowns, [m.level], [m.wanted], [m.flow])
    at_rest = np.array([1.0, 0.0])
    stage = instant.solve(at_rest, at_rest, 1.0, np.array([1.0]), np.array([3.0]))
    assert stage.values == pytest.approx([1, 3])
