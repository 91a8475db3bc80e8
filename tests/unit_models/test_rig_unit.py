"""`PSARig` as a unit, and the linear algebra of several beds."""

import numpy as np
import pytest
from pyomo.environ import check_optimal_termination, value
from support.unit_contract import AIR, UnitContract, new_flowsheet

from oxysep.inputs import Circuit, Pump, Valve
from oxysep.numerics import InProcessSolver
from oxysep.numerics.cycles.banded_lu import BorderedBands
from oxysep.unit_models import PSARig


class TestRig(UnitContract):
    inlets = ("feed",)
    balance_tolerance = 1e-7

    def build(self, size):
        valves = {
            "feed": Valve("inlet", "bed1.bottom", 1e-5 * size, [(0, 0.5)]),
            "unload": Valve("inlet", "ambient", 1e-5 * size, [(0.5, 1)]),
            "vent": Valve("bed1.bottom", "ambient", 2e-5 * size, [(0.5, 1)], opening_time=0.2),
            "out": Valve("bed1.top", "tank", 4e-6 * size, check=True),
            "purge": Valve("tank", "bed1.top", 3e-7 * size),
        }
        pump = Pump("ambient", "inlet", [0, 7e5], [2e-3, 1e-3], [300, 1200], size)
        volumes = {"inlet": 2e-4 * size, "tank": 2e-3 * size}
        dead = dict.fromkeys(("bottom", "top"), 2e-5 * size)
        circuit = Circuit(1, 12, volumes, valves, {"air": pump}, dead, "tank", 1e-3 * size)
        model = new_flowsheet()
        unit = model.fs.unit = PSARig(
            property_package=model.fs.gas,
            circuit=circuit,
            layers=[("lilsx", 1.0)],
            cells=5,
            time_steps=2,
        )
        unit.feed.temperature.fix(298.15)
        unit.feed.pressure.fix(101325)
        for gas in ("O2", "Ar"):
            unit.feed_fraction[gas].fix(AIR[gas])
        unit.length.fix(0.3)
        unit.diameter.fix(0.06 * size**0.5)
        unit.voidage.fix(0.37)
        return model

    def expected_duty(self, unit):
        """All gas leaves at ambient temperature, so the compressor's work leaves as heat."""
        return pytest.approx(-unit.power["air"].value)

    def spoil(self, unit):
        unit.demand.fix(1.0)

    test_a_second_solver_agrees = None  # it has no form that another solver can take

    def test_a_result_can_be_given_in_place_of_a_design_variable(self, solved):
        twin = solved.clone()
        unit = twin.fs.unit
        unit.work.fix(unit.work.value)
        unit.compressor["air"].speed.unfix()
        unit.compressor["air"].speed.set_value(1.1)
        assert check_optimal_termination(InProcessSolver().solve(twin))
        assert value(unit.compressor["air"].speed) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("columns", [(), (3,)])
def test_bordered_bands_solve_as_a_dense_matrix_does(columns):
    rng, edges, size = np.random.default_rng(0), [7, 16, 20], 25
    pattern = np.zeros((size, size), dtype=bool)
    for n, (low, high) in enumerate(zip([0, *edges], edges, strict=False)):
        pattern[low:high, low:high] = np.abs(np.subtract.outer(*[range(high - low)] * 2)) <= 2
        pattern[[low, high - 1], 20 + n] = pattern[low, 24] = pattern[20 + n, [low, high - 1]] = (
            True
        )
    pattern[20:, 20:] = True
    matrix, right = pattern * rng.normal(size=pattern.shape), rng.normal(size=(size, *columns))
    solver = BorderedBands(*np.nonzero(pattern), size, edges)
    found = solver.solve(solver.factor(matrix[pattern]), right.copy())
    assert found == pytest.approx(np.linalg.solve(matrix, right))
