"""oxysep's units in a model that a user writes, on oxysep's packages and on IDAES's."""

import io
import pickle
import time

import pyomo.environ as pyo
import pytest
from idaes.core import Component, FlowsheetBlock, VaporPhase
from idaes.core.util.exceptions import ConfigurationError, InitializationError
from idaes.models.properties.modular_properties import GenericParameterBlock
from idaes.models.properties.modular_properties import state_definitions as states
from idaes.models.properties.modular_properties.eos.ideal import Ideal
from idaes.models.properties.modular_properties.pure.ConstantProperties import Constant
from idaes.models.unit_models import Feed, Heater
from pyomo.environ import check_optimal_termination, units, value
from pyomo.network import Arc
from unit_contract import AIR, fix_stream, new_flowsheet

from oxysep.numerics import InProcessSolver
from oxysep.numerics.expressions.translation import UnsupportedModelError
from oxysep.property_packages import CryogenicAir
from oxysep.unit_models import (
    CompressorTrain,
    Dryer,
    Expander,
    MultiStreamExchanger,
    Permeator,
    PSACycle,
    Throttle,
)
from oxysep.unit_models.core.initialization import guess_flows

MOLAR_MASSES = {"N2": 0.0280134, "O2": 0.0319988, "Ar": 0.039948}
STATES = ["FTPx", "FcTP", "FpcTP"]


def solve(model, **keywords):
    return InProcessSolver().solve(model, **keywords)


def modular(state, amount=units.mol):
    """A flowsheet on IDAES's modular package, as an ideal gas."""
    components = {
        j: {
            "type": Component,
            "enth_mol_ig_comp": Constant,
            "parameter_data": {
                "mw": (mass, units.kg / units.mol),
                "cp_mol_ig_comp_coeff": (29.1, units.J / units.mol / units.K),
                "enth_mol_form_ig_comp_ref": (0, units.J / units.mol),
            },
        }
        for j, mass in MOLAR_MASSES.items()
    }
    model = pyo.ConcreteModel()
    model.fs = FlowsheetBlock(dynamic=False)
    model.fs.gas = GenericParameterBlock(
        components=components,
        phases={"Vap": {"type": VaporPhase, "equation_of_state": Ideal}},
        base_units={"time": units.s, "length": units.m, "mass": units.kg, "amount": amount}
        | {"temperature": units.K},
        state_definition=getattr(states, state),
        state_bounds={
            "temperature": (100, 300, 1000, units.K),
            "pressure": (1e3, 1e5, 1e7, units.Pa),
        },
        pressure_ref=(101325, units.Pa),
        temperature_ref=(298.15, units.K),
    )
    return model


def fix_air(state, flow, pressure):
    guess_flows(state, {j: flow * x for j, x in AIR.items()})
    state.temperature.value, state.pressure.value = 298.15, pressure
    if "enth_mol" in state.define_state_vars():
        state.enth_mol.value = 0
    for family in state.define_state_vars().values():
        family.fix()


def flows(state):
    return [value(state.flow_mol_comp[j]) for j in AIR]


def permeated(model, pressure_drop):
    unit = model.fs.unit = Permeator(
        property_package=model.fs.gas, hollow_fibres=True, pressure_drop=pressure_drop
    )
    fix_air(unit.state("inlet"), 0.01, 8e5)
    for j, permeance in {"N2": 1e-9, "O2": 6e-9, "Ar": 2.5e-9}.items():
        unit.permeance[j].fix(permeance)
    unit.permeate.pressure.fix(1e5)
    unit.stage_cut.fix(0.3)
    unit.length.fix(1)
    unit.outer_diameter.fix(2e-4)
    if pressure_drop:
        unit.inner_diameter.fix(1e-4)
    unit.default_initializer().initialize(unit)
    unit.default_scaler().scale_model(unit)
    assert check_optimal_termination(solve(model))
    unit.report(ostream=io.StringIO())
    assert unit.cautions() == []
    return [*flows(unit.state("permeate")), unit.area.value, unit.retentate.pressure[0].value]


@pytest.mark.parametrize("pressure_drop", [False, True])
@pytest.mark.parametrize("state", [*STATES, "FPhx"])
def test_a_permeator_on_the_modular_package(state, pressure_drop):
    own = permeated(new_flowsheet(), pressure_drop)
    assert permeated(modular(state), pressure_drop) == pytest.approx(own, rel=1e-7)


def add_cycle(model, **config):
    feed, vent = {"pressure": 3e5, "source": "feed"}, {"pressure": 101325}
    purge = {"inflow": 0.0019, "source": "product"}
    steps = [
        {"name": "up", "duration": 10, "bottom": feed},
        {"name": "make", "duration": 10, "bottom": feed, "top": {"outflow": 0.0025}},
        {"name": "down", "duration": 10, "bottom": vent},
        {"name": "purge", "duration": 10, "bottom": vent, "top": purge},
    ]
    config = {"layers": [("oxysiv5", 1)], "cells": 12, "time_steps": 4} | config
    beds = model.fs.beds = PSACycle(property_package=model.fs.gas, steps=steps, **config)
    for name, number in {"length": 0.5, "diameter": 0.05, "voidage": 0.36}.items():
        beds.component(name).fix(number)
    return beds


def cycle(model, **config):
    beds = add_cycle(model, **config)
    beds.feed.temperature.fix(298.15)
    for j in list(AIR)[0 if "mole_frac_comp" in beds.feed.vars else 1 :]:
        beds.feed_fraction[j].fix(AIR[j])
    beds.initialize()
    return beds


@pytest.fixture(scope="module")
def own_product():
    return flows(cycle(new_flowsheet()).state("product"))


@pytest.mark.parametrize("state", STATES)
def test_a_cycle_on_the_modular_package(state, own_product):
    beds = cycle(model := modular(state))
    assert check_optimal_termination(solve(model))
    assert flows(beds.state("product")) == pytest.approx(own_product, rel=1e-6)
    beds.report(ostream=io.StringIO())


def test_a_cycle_behind_a_modular_feed(own_product):
    model = modular("FTPx")
    beds = add_cycle(model)
    model.fs.feed = Feed(property_package=model.fs.gas)
    fix_air(source := model.fs.feed.properties[0], 0.01, 3e5)
    source.flow_mol.unfix()
    source.pressure.unfix()
    model.fs.pipe = Arc(source=model.fs.feed.outlet, destination=beds.feed)
    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    beds.initialize(state_args={"mole_frac_comp": AIR, "temperature": 298.15})
    assert check_optimal_termination(solve(model))
    assert flows(beds.state("product")) == pytest.approx(own_product, rel=1e-6)


def test_a_package_in_other_units_is_refused():
    model = modular("FTPx", amount=units.kmol)
    with pytest.raises(ConfigurationError, match="unit of amount to mol"):
        model.fs.unit = Permeator(property_package=model.fs.gas)


def test_a_dryer_needs_its_wet_package():
    model = new_flowsheet()
    with pytest.raises(ConfigurationError, match="wet_package"):
        model.fs.unit = Dryer(property_package=model.fs.gas)


def most_oxygen(scale):
    beds = cycle(model := new_flowsheet())
    product, outflow = beds.state("product"), beds.step["make"].top.outflow
    outflow.unfix()
    outflow.bounds = (0.002, 0.006)
    model.pure = pyo.Constraint(expr=product.mole_frac_comp["O2"] >= 0.8)
    model.goal = pyo.Objective(expr=scale(product.flow_mol_comp["O2"]), sense=pyo.maximize)
    return model, product


@pytest.mark.parametrize(
    "scale", [lambda n: 1e-6 * n, lambda n: n, lambda n: 1e9 * n, lambda n: 1 + n]
)
def test_a_cycles_optimum_does_not_depend_on_the_objectives_scale(scale):
    model, product = most_oxygen(scale)
    assert check_optimal_termination(solve(model))
    assert value(product.mole_frac_comp["O2"]) == pytest.approx(0.8, abs=1e-4)
    assert value(product.flow_mol_comp["O2"]) == pytest.approx(2.62e-4, rel=2e-3)  # pinned


def test_a_time_limit_stops_a_cycle_and_leaves_it_sound(own_product, monkeypatch):
    model, _ = most_oxygen(lambda n: n)
    ticks = iter(range(10**6))
    monkeypatch.setattr("oxysep.numerics.deadline.monotonic", lambda: next(ticks))
    results = solve(model, timelimit=50, load_solutions=False)
    assert results.solver.termination_condition == pyo.TerminationCondition.maxTimeLimit
    monkeypatch.setattr("oxysep.numerics.deadline.monotonic", time.monotonic)
    model.fs.beds.step["make"].top.outflow.fix()
    model.goal.deactivate()
    assert check_optimal_termination(solve(model))
    assert flows(model.fs.beds.state("product")) == pytest.approx(own_product, rel=1e-6)


def test_a_cycle_says_that_it_sets_its_feeds_pressure():
    beds = cycle(model := new_flowsheet())
    beds.feed.pressure.fix(3e5)
    with pytest.raises(UnsupportedModelError, match="sets the pressure of its feed"):
        solve(model)
    with pytest.raises(InitializationError, match="sets the pressure of its feed"):
        beds.initialize()


@pytest.mark.slow
def test_a_false_root_of_the_simultaneous_form_is_a_fault():
    beds = cycle(new_flowsheet(), form="simultaneous", cells=6, time_steps=2)
    assert beds.faults() == []
    assert all(c.lb > -1 for c in beds.bed["up"].concentration.values() if c.index()[0])
    beds.product.flow_mol_comp[0, "O2"].value *= 2
    assert "false root" in beds.faults()[0]


def fix_fluid(state, pressure, temperature, **amounts):
    for j, flow in amounts.items():
        state.flow_mol_comp[j].fix(flow)
    state.pressure.fix(pressure)
    state.temperature.fix(temperature)


def crossed_exchanger():
    model = new_flowsheet(["N2", "O2"], CryogenicAir)
    unit = model.fs.unit = MultiStreamExchanger(
        property_package=model.fs.gas, hot={"air": "any"}, cold={"lox": "any"}
    )
    fix_fluid(unit.state("air_inlet"), 6e5, 300, N2=1.027, O2=0.273)
    fix_fluid(unit.state("lox_inlet"), 20e5, 95, N2=0.004, O2=0.796)
    unit.pressure_drop.fix(0)
    unit.state("lox_outlet").temperature.fix(290)
    return model


def compressor_that_expands():
    model = new_flowsheet()
    unit = model.fs.unit = CompressorTrain(property_package=model.fs.gas)
    fix_stream(unit.inlet, 1, pressure=3e5)
    unit.efficiency.fix(0.8)
    unit.outlet.pressure.fix(1e5)
    return model


def cold_unit(kind, inlet, outlet_pressure, **config):
    model = new_flowsheet(AIR, CryogenicAir)
    unit = model.fs.unit = kind(property_package=model.fs.gas, **config)
    fix_fluid(unit.state("inlet"), *inlet, **AIR)
    unit.outlet.pressure.fix(outlet_pressure)
    if kind is Expander:
        unit.efficiency.fix(0.85)
    return model


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (crossed_exchanger, "cross by 32 K"),
        (compressor_that_expands, "above the pressure"),
        (lambda: cold_unit(Throttle, (2e5, 200), 5e5), "pressure rises"),
        (
            lambda: cold_unit(
                Expander, (40e5, 170), 1.3e5, property_package_args={"phase": "vapour"}
            ),
            "below its dew point",
        ),
    ],
)
def test_a_fault_stops_the_initializer_and_shows_in_the_status_and_the_report(build, words):
    unit = (model := build()).fs.unit
    with pytest.raises(InitializationError, match=words):
        unit.default_initializer().initialize(unit)
    for load in (False, True):
        results = solve(model, load_solutions=load)
        assert results.solver.termination_condition == pyo.TerminationCondition.infeasible
        assert words in results.solver.message
    assert check_optimal_termination(solve(model, options={"faults": False}))
    unit.report(ostream=(text := io.StringIO()))
    assert words in text.getvalue().partition("FAULT")[2]


def test_an_arc_that_was_not_expanded_is_refused():
    model = new_flowsheet()
    model.fs.first, model.fs.second = (Heater(property_package=model.fs.gas) for _ in range(2))
    model.fs.pipe = Arc(source=model.fs.first.outlet, destination=model.fs.second.inlet)
    with pytest.raises(UnsupportedModelError, match=r"fs\.pipe.*expand_arcs"):
        solve(model)


def test_an_idaes_model_does_not_pickle_as_the_manual_says():
    with pytest.raises(pickle.PicklingError):
        pickle.dumps(new_flowsheet())
