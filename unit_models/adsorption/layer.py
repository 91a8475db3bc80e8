"""Defines the property variables of an adsorbent layer and its mass transfer coefficients."""

from math import pi
from typing import Any

from idaes.core.util.exceptions import ConfigurationError
from pyomo.environ import Block, Var, sqrt, units

from oxysep.data.adsorbent_sets import Adsorbent
from oxysep.data.constants import ATMOSPHERE, ROOM_TEMPERATURE
from oxysep.property_packages.adsorbed_solution import Namer
from oxysep.property_packages.gas_mixture import R
from oxysep.property_packages.isotherms import (
    SITE_UNITS,
    Secants,
    SiteParameters,
    Table,
    isotherm_of_material,
)

DIFFUSIVITY = units.m**2 / units.s
# Assumed for every gas: O2 in N2 at 25 degC and 1 atm, with the temperature law of Fuller.
_MOLECULAR_DIFFUSIVITY, _FULLER_EXPONENT = 2.07e-5, 1.75
# Assumed, for a bound zeolite pellet: Knudsen flow of air in 0.3 um pores, and their tortuosity.
_KNUDSEN_DIFFUSIVITY, _TORTUOSITY = 4.7e-5, 3.0
_GLUECKAUF = 15
_SCHMIDT = 0.75  # of air, with the diffusivity above

_PROPERTIES = {
    "particle_density": units.kg / units.m**3,
    "particle_porosity": units.dimensionless,
    "particle_diameter": units.m,
    "heat_capacity": units.J / units.kg / units.K,
    "heat_of_adsorption": units.J / units.mol,
    "ldf_rate": units.s**-1,
    "diffusivity": DIFFUSIVITY,
    "capacity_left": units.dimensionless,
}


def _add_fixed(block: Any, name: str, given: Any, unit: Any, gases: list[str]) -> None:
    if isinstance(given, dict):
        present = {j: given[j] for j in gases if j in given}
        block.add_component(name, Var(list(present), initialize=present, units=unit))
    else:
        block.add_component(name, Var(initialize=given, units=unit))
    block.component(name).fix()


def add_layer(
    block: Any, material: Adsorbent, share: float, gases: list[str], thermal: bool
) -> None:
    """Add an adsorbent's properties and its `share` of the bed to a block, as fixed variables."""
    if flaw := material.mixture_flaw():
        raise ConfigurationError(f"{block.name}: {flaw}")
    block.material = material
    block.adsorbed = [j for j in gases if j in material.adsorbed]
    _add_fixed(block, "share", share, units.dimensionless, gases)
    for name, unit in _PROPERTIES.items():
        if thermal or not name.startswith("heat"):
            _add_fixed(block, name, getattr(material, name), unit, block.adsorbed)
    block.site = Block(range(1, len(material.site) + 1))
    for site, parameters in zip(block.site.values(), material.site, strict=True):
        for name, table in parameters.items():
            _add_fixed(site, name, table, SITE_UNITS[name], gases)


def sites_of(layer: Any) -> list[SiteParameters]:
    return [
        {v.local_name: dict(v.items()) for v in site.component_objects(Var)}
        for site in layer.site.values()
    ]


def isotherm_of(layer: Any, temperature: Any, name: Namer) -> Secants:
    fresh = isotherm_of_material(layer.material, sites_of(layer), temperature, name)
    return lambda pressures: {j: layer.capacity_left * s for j, s in fresh(pressures).items()}


def molecular_diffusivity(temperature: Any, pressure: Any) -> Any:
    warming = (temperature / (ROOM_TEMPERATURE * units.K)) ** _FULLER_EXPONENT
    return _MOLECULAR_DIFFUSIVITY * ATMOSPHERE * DIFFUSIVITY * units.Pa * warming / pressure


def _macropore_diffusivity(layer: Any, temperature: Any, pressure: Any) -> Any:
    knudsen = _KNUDSEN_DIFFUSIVITY * DIFFUSIVITY
    pore = 1 / (1 / molecular_diffusivity(temperature, pressure) + 1 / knudsen)
    return layer.particle_porosity * pore / _TORTUOSITY


def skin_coefficient(
    layer: Any, slope: Any, temperature: Any, pressure: Any, reynolds: Any, period: Any
) -> Any:
    """Return the mass transfer coefficient, in 1/s, of a very strongly adsorbed gas such as water.

    Within one cycle, such a gas penetrates only the outer shell of a particle. The particle is
    therefore treated as a semi-infinite solid under a sine wave of the given `period`. Its in-phase
    uptake gives a coefficient of 3 sqrt(pi D / period) / radius, which is blended into Glueckauf's
    coefficient for slow cycles. The resistance of the gas film (Wakao and Funazkri, 1978) is added
    in series. `slope` is the slope of the isotherm, and `reynolds` is the particle Reynolds number.
    """
    radius = layer.particle_diameter / 2
    partition = layer.particle_density * R * temperature * slope
    pace = _macropore_diffusivity(layer, temperature, pressure) / partition / radius**2
    inside = sqrt((_GLUECKAUF * pace) ** 2 + 9 * pi * pace / period)
    sherwood = 2 + 1.1 * reynolds**0.6 * _SCHMIDT ** (1 / 3)
    film = 3 * sherwood * molecular_diffusivity(temperature, pressure) / (2 * radius**2 * partition)
    return 1 / (1 / inside + 1 / film)


def uptake_coefficients(layer: Any, secants: Table, temperature: Any, pressure: Any) -> Table:
    """Return each gas's linear driving force coefficient, in 1/s (Glueckauf, 1955).

    `secants` holds each gas's equilibrium loading divided by its partial pressure.
    """
    shape = _GLUECKAUF / (layer.particle_diameter / 2) ** 2
    in_pores = None
    coefficients = {}
    for j, secant in secants.items():
        if j in layer.ldf_rate:
            coefficients[j] = layer.ldf_rate[j]
        elif j in layer.diffusivity:
            coefficients[j] = shape * layer.diffusivity[j]
        else:
            if in_pores is None:
                effective = _macropore_diffusivity(layer, temperature, pressure)
                in_pores = shape * effective / (layer.particle_density * R * temperature)
            coefficients[j] = in_pores / secant
    return coefficients
