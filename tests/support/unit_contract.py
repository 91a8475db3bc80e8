"""What every unit must do. A test class inherits `UnitContract` and says how to build its unit."""

import io

import pytest
from CoolProp.CoolProp import PropsSI
from idaes.core import FlowsheetBlock
from idaes.core.util import from_json, to_json
from idaes.core.util.diagnostics_tools.diagnostics_toolbox import DiagnosticsToolbox
from idaes.core.util.exceptions import InitializationError
from pyomo.environ import ConcreteModel, Var, check_optimal_termination, value
from pyomo.network import Port
from pyomo.util.check_units import assert_units_consistent

from oxysep.numerics import InProcessSolver
from oxysep.numerics.interface.plugin import named_solver
from oxysep.property_packages import GasMixture
from oxysep.unit_models import UnitInitializer, UnitScaler

AIR = {"N2": 0.78, "O2": 0.21, "Ar": 0.01}


def new_flowsheet(gases=AIR, package=GasMixture, **options):
    model = ConcreteModel()
    model.fs = FlowsheetBlock(dynamic=False)
    model.fs.gas = package(components=list(gases), **options)
    return model


def fix_stream(port, flow, fractions=AIR, temperature=298.15, pressure=101325.0):
    for (_, gas), variable in port.flow_mol_comp.items():
        variable.fix(flow * fractions.get(gas, 0.0))
    port.temperature.fix(temperature)
    port.pressure.fix(pressure)


NO_HEAT = pytest.approx(0, abs=1e-6)  # an ideal gas that keeps its temperature
_COOLPROP_NAMES = {"N2": "Nitrogen", "O2": "Oxygen", "Ar": "Argon", "H2O": "Water"}


def warming(flows, start, end):
    """The heat, in W, to take ideal gases from one temperature to another, by CoolProp."""
    return sum(
        sign * flow * PropsSI("Hmolar", "T", kelvin, "Dmolar", 1e-6, _COOLPROP_NAMES[gas])
        for gas, flow in flows.items()
        for sign, kelvin in ((-1, start), (1, end))
    )


def specification(model):
    return {v.name: v.value for v in model.component_data_objects(Var) if v.fixed}


def values(model):
    return [v.value for v in model.component_data_objects(Var)]


def states(unit):
    ports = unit.component_objects(Port, descend_into=False)
    return {port.local_name: next(port.iter_vars()).parent_block() for port in ports}


def outcome(unit, size=1.0):
    """Every port's state, with flows per unit of size."""
    found = {}
    for name, state in states(unit).items():
        found |= {(name, j): value(flow) / size for j, flow in state.flow_mol_comp.items()}
        found |= {(name, "T"): value(state.temperature), (name, "P"): value(state.pressure)}
    return found


class UnitContract:
    inlets = ("inlet",)
    balance_tolerance = 1e-9
    is_stock = False

    def build(self, size):
        """A model whose `fs.unit` is fully specified, with flows and sizes times `size`."""
        raise AssertionError("The test class must define build.")

    def spoil(self, unit):
        """Change a fixed value so that there is no solution."""
        raise AssertionError("The test class must define spoil.")

    def expected_duty(self, unit):
        """The heat that `build(1.0)` must take in, by a balance that is not the unit's own."""
        raise AssertionError("A unit whose duty is free needs expected_duty in its test class.")

    def energy_in(self, unit):
        inputs = [unit.component(name) for name in ("heat_duty", "work")]
        return sum(value(energy) for energy in inputs if energy is not None)

    def for_second_solver(self, solved):
        return solved.clone()

    def initialize(self, unit):
        (UnitInitializer if self.is_stock else unit.default_initializer)().initialize(unit)

    def scale(self, unit):
        (UnitScaler if self.is_stock else unit.default_scaler)().scale_model(unit)

    @pytest.fixture(scope="class")
    @classmethod
    def solved(cls):
        model = cls().build(1.0)
        before = specification(model)
        cls().initialize(model.fs.unit)
        model.specification_before = before
        return model

    def test_units_are_consistent(self, solved):
        assert_units_consistent(solved)

    def test_has_no_structural_warnings(self, solved):
        DiagnosticsToolbox(solved).assert_no_structural_warnings(
            ignore_evaluation_errors=True, ignore_unit_consistency=True
        )

    def test_initialises_cold_to_a_solution(self, solved):
        before = outcome(solved.fs.unit)
        assert check_optimal_termination(InProcessSolver().solve(solved))
        assert outcome(solved.fs.unit) == pytest.approx(before, rel=1e-7, abs=1e-11)

    def test_keeps_the_specification_after_success(self, solved):
        assert specification(solved) == solved.specification_before

    def test_keeps_the_specification_after_failure(self):
        model = self.build(1.0)
        self.spoil(model.fs.unit)
        states(model.fs.unit)[self.inlets[0]].pressure.unfix()
        before = specification(model)
        with pytest.raises(InitializationError):
            self.initialize(model.fs.unit)
        assert specification(model) == before

    def test_keeps_the_specification_when_overspecified(self):
        model = self.build(1.0)
        for port in model.fs.unit.component_objects(Port, descend_into=False):
            port.fix()
        states(model.fs.unit)[self.inlets[0]].pressure.unfix()
        before = specification(model)
        with pytest.raises(InitializationError):
            self.initialize(model.fs.unit)
        assert specification(model) == before

    def test_older_initialize_method_works(self, solved):
        model = self.build(1.0)
        model.fs.unit.initialize()
        assert outcome(model.fs.unit) == pytest.approx(outcome(solved.fs.unit), rel=1e-5, abs=1e-9)

    def _net(self, unit, amount):
        signed = {name: 1 if name in self.inlets else -1 for name in states(unit)}
        return sum(signed[name] * value(amount(state)) for name, state in states(unit).items())

    def test_conserves_mass(self, solved):
        unit = solved.fs.unit
        total = sum(value(states(unit)[name].flow_mol) for name in self.inlets)
        for gas in solved.fs.gas.component_list:
            net = self._net(unit, lambda state, j=gas: dict(state.flow_mol_comp.items()).get(j, 0))
            assert abs(net) < self.balance_tolerance * total

    def test_conserves_energy(self, solved):
        unit = solved.fs.unit
        if unit.component("energy_balance") is not None and not unit.heat_duty.fixed:
            # A free duty closes the unit's own balance whatever its outlets are.
            assert unit.heat_duty.value == self.expected_duty(unit)
            return
        total = sum(value(states(unit)[name].flow_mol) for name in self.inlets)
        net = self._net(unit, lambda state: state.flow_mol * state.enth_mol) + self.energy_in(unit)
        assert abs(net) < 1e4 * self.balance_tolerance * total  # J/mol

    def test_a_clone_solves_without_touching_its_original(self, solved):
        before, twin = values(solved), solved.clone()
        inlet = states(twin.fs.unit)[self.inlets[0]]
        changed = inlet.temperature if inlet.temperature.fixed else inlet.pressure
        changed.fix(1.001 * changed.value)
        self.initialize(twin.fs.unit)
        assert values(solved) == before != values(twin)

    def test_saved_state_reloads(self, solved):
        model = self.build(1.0)
        from_json(model, sd=to_json(solved, return_dict=True))
        assert outcome(model.fs.unit) == outcome(solved.fs.unit)
        assert check_optimal_termination(InProcessSolver().solve(model))
        assert outcome(model.fs.unit) == pytest.approx(outcome(solved.fs.unit), rel=1e-5, abs=1e-9)

    def test_reports(self, solved):
        text = io.StringIO()
        solved.fs.unit.report(ostream=text)
        assert "Stream Table" in text.getvalue()
        assert "O2" in text.getvalue()

    def test_a_second_solver_agrees(self, solved):
        model = self.for_second_solver(solved)
        self.scale(model.fs.unit)
        for n, variable in enumerate(model.component_data_objects(Var)):
            if not variable.fixed:
                variable.set_value(variable.value * (1 - 0.002 * (n % 3)), skip_validation=True)
        options = {"nlp_scaling_method": "user-scaling", "tol": 1e-10, "bound_push": 1e-8}
        assert check_optimal_termination(named_solver("pounce").solve(model, options=options))
        assert outcome(model.fs.unit) == pytest.approx(outcome(solved.fs.unit), rel=1e-6, abs=1e-8)

    @pytest.mark.parametrize("size", [1e-3, 1e3])
    def test_size_does_not_matter(self, solved, size):
        model = self.build(size)
        self.scale(model.fs.unit)
        self.initialize(model.fs.unit)
        expected = outcome(solved.fs.unit)
        assert outcome(model.fs.unit, size) == pytest.approx(expected, rel=1e-6, abs=1e-10)
