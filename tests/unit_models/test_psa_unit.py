from dataclasses import replace

import numpy as np
import pytest
from idaes.core.util.exceptions import ConfigurationError
from pyomo.environ import Constraint, Objective, check_optimal_termination, value
from pyomo.util.check_units import assert_units_consistent
from unit_contract import NO_HEAT, UnitContract, fix_stream, new_flowsheet, outcome, warming

from oxysep.data import adsorbent
from oxysep.numerics import InProcessSolver
from oxysep.numerics.interface.plugin import named_solver
from oxysep.numerics.options import SolverOptions, using_options
from oxysep.property_packages import GasMixture
from oxysep.unit_models import BufferTank, Dryer, PSACycle, RefrigeratedDryer, WaterTrap
from oxysep.unit_models.adsorption import readout

AIR = {"N2": 0.79, "O2": 0.21}
IAST = [(replace(adsorbent("lilsx_zanota"), mixture="iast", ldf_rate={"N2": 2, "O2": 5}), 1.0)]
FEEDING = {"pressure": 3e5, "source": "feed"}


def steps(size):
    """Every kind of end: a ramp, a flow, a valve, an equalisation and a draw on the product."""
    return [
        {"name": "pressurise", "duration": 4, "bottom": FEEDING},
        {"name": "produce", "duration": 6, "bottom": FEEDING, "top": {"outflow": 0.008 * size}},
        {"name": "down", "duration": 1, "top": {"equalise": "up"}},
        {
            "name": "purge",
            "duration": 8,
            "bottom": {"pressure": 1e5, "valve": 3e-7 * size},
            "top": {"inflow": 0.002 * size, "source": "product"},
        },
        {"name": "up", "duration": 2, "top": {"source": "down"}},
    ]


def cycle(size=1.0, gases=AIR, layers=None, **config):
    model = new_flowsheet(gases)
    slow = replace(adsorbent("lilsx"), ldf_rate={"N2": 2.0, "O2": 5.0, "Ar": 5.0})
    unit = model.fs.unit = PSACycle(
        property_package=model.fs.gas,
        layers=layers or [(slow, 1.0)],
        **{"steps": steps(size), "cells": 5, "time_steps": 2, "thermal": "adiabatic"} | config,
    )
    unit.feed.temperature.fix(298.15)
    for gas, fraction in gases.items():
        unit.feed_fraction[gas].fix(fraction)
    unit.feed_fraction["N2"].unfix()
    unit.length.fix(0.3)
    unit.diameter.fix(0.06 * size**0.5)
    unit.voidage.fix(0.37)
    for name in (
        "wall_heat_transfer",
        "wall_temperature",
        "film_heat_transfer",
        "wall_heat_capacity",
        "outer_heat_transfer",
    ):
        if unit.component(name) is not None:
            unit.component(name).fix()
    return model


def solved(model):
    model.fs.unit.initialize()
    return model.fs.unit


def purity(unit):
    return unit.state("product").mole_frac_comp["O2"]


class CycleContract(UnitContract):
    inlets = ("feed",)
    balance_tolerance = 1e-7
    form = "shooting"

    def build(self, size):
        return cycle(size, form=self.form)

    def expected_duty(self, unit):
        """The bed is adiabatic, so its own energy equation must give the outlets their heat."""
        released = 25452 * 0.79 * unit.feed_flow.value  # were all the nitrogen taken up
        return pytest.approx(0, abs=2e-3 * released)

    def spoil(self, unit):
        unit.step["purge"].top.inflow.fix(0.02)


class TestShooting(CycleContract):
    def for_second_solver(self, solved):
        model = cycle(form="simultaneous")
        model.fs.unit.initialize()
        return model

    def test_a_clone_has_a_solution_of_its_own(self, solved):
        twin, before = solved.clone(), outcome(solved.fs.unit)
        twin.fs.unit.length.fix(0.25)
        assert check_optimal_termination(InProcessSolver().solve(twin))
        assert value(purity(twin.fs.unit)) < value(purity(solved.fs.unit)) - 0.01
        assert outcome(solved.fs.unit) == before


@pytest.mark.slow
class TestSimultaneous(CycleContract):
    form = "simultaneous"


@pytest.mark.slow
@pytest.mark.parametrize(
    "config",
    [
        {"thermal": "isothermal"},
        {"cycles": 1, "thermal": "wall", "two_temperatures": True},
        {"cycles": 1, "thermal": "wall", "wall_storage": True},
    ],
)
def test_the_two_forms_agree_away_from_where_shooting_started_them(config):
    found = {}
    for form in ("shooting", "simultaneous"):
        model = cycle(form=form, **config)
        solved(model).length.fix(0.33)
        model.fs.unit.default_scaler().scale_model(model.fs.unit)
        solver = InProcessSolver() if form == "shooting" else named_solver("pounce")
        assert check_optimal_termination(
            solver.solve(model, options={"nlp_scaling_method": "user-scaling"})
        )
        found[form] = outcome(model.fs.unit)
    assert found["simultaneous"] == pytest.approx(found["shooting"], rel=1e-5)


@pytest.fixture
def tight_tolerance():
    """At the usual tolerance, finite differences are noisier than the gradients."""
    with using_options(SolverOptions(cycle_tolerance=1e-7)):
        yield


@pytest.mark.usefixtures("tight_tolerance")
@pytest.mark.parametrize("config", [{}, {"cycles": 3}, {"layers": IAST}])
def test_gradients_match_finite_differences(config):
    layers = [(adsorbent("carbon_sieve"), 0.2), (adsorbent("lix"), 0.8)]
    config = {"layers": layers} | config
    model = cycle(gases={"N2": 0.78, "O2": 0.21, "Ar": 0.01}, thermal="wall", cells=8, **config)
    unit = solved(model)
    function, design = unit.cycle_function, unit.design()
    sizes = np.abs(function.evaluate(design)) + 1e-9
    exact = function.gradient(design) * design
    for direction in np.random.default_rng(1).uniform(-1, 1, (4, len(design))):
        ahead, behind = (
            function.evaluate(design * (1 + h * direction)).copy() for h in (1e-4, -1e-4)
        )
        assert exact @ direction / sizes == pytest.approx((ahead - behind) / 2e-4 / sizes, abs=1e-3)


def test_both_forms_reach_the_same_optimum_in_a_model_of_ones_own():
    found = {}
    for form in ("shooting", "simultaneous"):
        model = cycle(form=form, thermal="isothermal")
        unit = solved(model)
        unit.default_scaler().scale_model(unit)
        for variable, bounds in (
            (unit.length, (0.1, 1)),
            (unit.step["purge"].top.inflow, (2e-4, 4e-3)),
        ):
            variable.unfix()
            variable.bounds = bounds
        model.pure = Constraint(expr=purity(unit) >= 0.85)
        model.short = Objective(expr=unit.length / 0.3 + 100 * unit.step["purge"].top.inflow)
        assert check_optimal_termination(InProcessSolver().solve(model))
        found[form] = value(model.short)
    assert found["shooting"] == pytest.approx(found["simultaneous"], rel=1e-4)


def test_a_stream_can_be_fixed_in_place_of_a_size():
    model = cycle(cells=10)
    unit = model.fs.unit
    unit.length.unfix()
    unit.feed_flow.fix(0.02)
    solved(model)
    check = cycle(cells=10)
    check.fs.unit.length.fix(unit.length.value)
    assert solved(check).feed_flow.value == pytest.approx(0.02, rel=1e-6)


def test_equalisation_ends_at_one_pressure():
    model = cycle(cells=12, time_steps=4)
    pressures = np.reshape(readout.history(solved(model).solution())["top pressure [Pa]"], (5, -1))[
        :, -1
    ]
    assert pressures[2] == pytest.approx(pressures[4], rel=1e-6)
    assert 1.2e5 < pressures[2] < 2.8e5


def test_heat_lost_by_the_streams_is_what_the_wall_takes():
    """The stated energy balance gives the adsorbed gas no heat capacity, which leaves a little
    over.
    """
    model = cycle(thermal="wall", cells=20, time_steps=6)
    model.fs.unit.wall_temperature.fix(280)
    unit = solved(model)
    solution = unit.solution()
    cells = [i for i, u in enumerate(solution.instant.unknowns) if u.family[0] == "temperature"]
    widths = np.array([value(width) for width in solution.bed.widths])
    lost = 0
    for step, done in zip(unit.step.values(), solution.cycle.passes, strict=True):
        warmth = (done.values * solution.instant.typical)[:, cells] - 280
        lost += step.duration.value * solution.resolution.grid.weights @ warmth @ widths
    assert -value(unit.heat_duty) == pytest.approx(10 * np.pi * 0.06 * lost / 21, rel=0.1)


def test_limits_of_the_thermal_models_and_of_layers():
    def result(change=lambda unit: None, **config):
        model = cycle(cells=8, **config)
        change(model.fs.unit)
        return value(purity(solved(model)))

    assert result(lambda u: u.wall_heat_transfer.fix(1e7), thermal="wall") == pytest.approx(
        result(thermal="isothermal"), abs=1e-4
    )
    assert result(lambda u: u.film_heat_transfer.fix(1e5), two_temperatures=True) == pytest.approx(
        result(), abs=1e-4
    )
    lix = adsorbent("lix")
    faces = cycle(cells=8).fs.unit.cycle_function.fine.bed.mesh.faces
    assert result(layers=[(lix, faces[3]), (lix, 1 - faces[3])]) == pytest.approx(
        result(layers=[(lix, 1)]), abs=1e-6
    )


class TestDryer(UnitContract):
    inlets = ("inlet", "purge")

    def build(self, size):
        model = new_flowsheet(AIR)
        model.fs.wet = GasMixture(components=[*AIR, "H2O"])
        unit = model.fs.unit = Dryer(property_package=model.fs.gas, wet_package=model.fs.wet)
        fix_stream(unit.inlet, size, {"N2": 0.78, "O2": 0.21, "H2O": 0.01}, pressure=3e5)
        fix_stream(unit.purge, 0.9 * size, AIR, temperature=290)
        unit.pressure_drop.fix(5e3)
        unit.cycle_time.fix(10)
        unit.working_capacity.fix(0.002)
        return model

    def expected_duty(self, unit):
        return pytest.approx(warming({"H2O": 0.01}, 298.15, 290), rel=2e-3)

    def spoil(self, unit):
        unit.pressure_drop.fix(4e5)

    def test_water_and_desiccant(self, solved):
        assert value(solved.fs.unit.exhaust.flow_mol_comp[0, "H2O"]) == pytest.approx(0.01)
        assert value(solved.fs.unit.desiccant_mass) == pytest.approx(
            0.1 * 0.018015 / 0.002, rel=1e-4
        )


class TestWaterTrap(UnitContract):
    inlets = ("inlet", "purge")

    def build(self, size):
        model = new_flowsheet([*AIR, "H2O"])
        unit = model.fs.unit = WaterTrap(property_package=model.fs.gas, wet_package=model.fs.gas)
        humid = {"N2": 0.76, "O2": 0.21, "Ar": 0.01, "H2O": 0.02}
        fix_stream(unit.inlet, size, humid, pressure=3e5)
        fix_stream(unit.purge, 0.9 * size, humid)
        unit.pressure_drop.fix(5e3)
        unit.peak_pressure.fix(4e5)
        return model

    def expected_duty(self, unit):
        return pytest.approx(0, abs=1e-6)

    def spoil(self, unit):
        unit.pressure_drop.fix(4e5)

    def test_the_outlet_is_saturated_at_the_peak(self, solved):
        water = value(solved.fs.unit.state("outlet").mole_frac_comp["H2O"])
        assert water * 4e5 == pytest.approx(3169.9, rel=5e-3)  # steam tables, at 25 degC


class TestRefrigeratedDryer(UnitContract):
    outlets = ("outlet", "drain")

    def build(self, size):
        model = new_flowsheet([*AIR, "H2O"])
        unit = model.fs.unit = RefrigeratedDryer(property_package=model.fs.gas)
        humid = {"N2": 0.786, "O2": 0.21, "H2O": 0.004}
        fix_stream(unit.inlet, size, humid, pressure=7e5)
        unit.dew_point.fix(278.15)
        unit.cop.fix(2)
        return model

    def expected_duty(self, unit):
        # All the power leaves as heat. It cools air by 20 K at 29.1 J/(mol K), and condenses
        # water at 44.9 kJ/mol until its partial pressure is 872.6 Pa.
        condensed = 0.004 - 0.996 * 872.6 / (7e5 - 872.6)
        return pytest.approx(-(20 * 29.1 + 44.9e3 * condensed) / 2, rel=0.01)

    def spoil(self, unit):
        unit.cop.fix(0)

    def test_the_outlet_is_saturated_at_the_dew_point(self, solved):
        water = value(solved.fs.unit.state("outlet").mole_frac_comp["H2O"])
        assert water * 7e5 == pytest.approx(872.6, rel=5e-3)  # steam tables, at 5 degC


class TestBufferTank(UnitContract):
    def build(self, size):
        model = new_flowsheet()
        unit = model.fs.unit = BufferTank(property_package=model.fs.gas)
        fix_stream(unit.inlet, size, pressure=3e5)
        unit.outlet.pressure.fix(1.3e5)
        unit.gap.fix(5)
        unit.swing.fix(0.1)
        return model

    def expected_duty(self, unit):
        return NO_HEAT

    def spoil(self, unit):
        unit.swing.fix(-0.1)

    def test_volume(self, solved):
        assert value(solved.fs.unit.volume) == pytest.approx(5 * 8.314462 * 298.15 / 3e4)


@pytest.mark.parametrize(
    ("form", "extra"), [("toth", {"exponent": 0.7}), ("gab", {"multilayer_affinity": 1e-7})]
)
def test_toth_and_gab_in_a_storing_wall_have_consistent_units_and_solve(form, extra):
    site = {"capacity": {"N2": 3.0, "O2": 3.0}, "affinity": {"N2": 3e-6, "O2": 5e-7}}
    site |= {name: dict.fromkeys(AIR, number) for name, number in extra.items()}
    material = replace(adsorbent("lilsx"), isotherm=form, site=[site])
    config = {"layers": [(material, 1.0)], "thermal": "wall", "wall_storage": True}
    assert_units_consistent(cycle(form="simultaneous", cells=2, time_steps=1, **config))
    model = cycle(**config)
    assert value(purity(solved(model))) > 0.5


def test_iast_is_refused_in_the_simultaneous_form():
    with pytest.raises(ConfigurationError, match="shooting form"):
        cycle(form="simultaneous", layers=IAST)
