"""Checks whether a bed can supply the outflows that its steps specify."""

from typing import Any

from pyomo.environ import value

from oxysep.property_packages.gas_mixture import R
from oxysep.unit_models.adsorption.bed import cross_section, ergun_terms


def friction_share(unit: Any) -> float:
    """Return a ratio that exceeds 1 if bed friction makes a specified outflow impossible.

    For each specified outflow, the Ergun equation gives the drop in squared pressure for steady
    flow through the whole bed. The result is the largest such drop, divided by the square of the
    highest pressure that any step specifies.
    """
    pressures, largest = unit.step_pressures(), 0.0
    if not pressures or any(
        end.inflow and end.source == "feed" for *_, end in unit.plumbing.ends()
    ):
        return largest
    gas, temperature = unit.pure_gases, unit.feed_temperature
    viscosity = min(value(gas.pure_viscosity(j, temperature)) for j in unit.gases)
    molar_mass = min(value(gas.molar_mass(j)) for j in unit.gases)
    for s, name, end in unit.plumbing.ends():
        if end.outflow:
            step = unit.step[unit.plumbing.steps[s].name]
            flux, loss = value(step.component(name).outflow / cross_section(unit)), 0.0
            for layer in unit.layer.values():
                terms = ergun_terms(unit, layer)
                drag = terms["viscous"] * viscosity + terms["inertial"] * molar_mass * flux
                loss += value(2 * R * temperature * unit.length * layer.share * flux * drag)
            largest = max(largest, loss / max(p.value for p in pressures) ** 2)
    return largest


def drains(unit: Any, step_name: str) -> bool:
    """Return whether a step withdraws a fixed flow while neither end has a specified pressure."""
    step = unit.plumbing.steps[unit.plumbing.index[step_name]]
    ends = (step.bottom, step.top)
    return any(end.outflow for end in ends) and not any(end.pressure for end in ends)
