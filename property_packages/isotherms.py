"""Writes the adsorption isotherms of gas mixtures as Pyomo expressions.

Each form gives the secant, loading over partial pressure, in mol/(kg Pa). That stays finite for a
gas that is absent, or that a solver takes slightly below zero.

    linear      q = henry exp(energy / RT) p
    langmuir    q = sum over sites of capacity b p / (1 + sum of b p), b = affinity exp(energy / RT)
    sips        the same, with (b p)^exponent for b p; this is also Langmuir-Freundlich
    toth        q = capacity b p / (1 + (sum of b p)^exponent)^(1 / exponent)
    gab         q = capacity b p / ((1 - k p) (1 - k p + b p)), each gas on its own, with
                k = multilayer_affinity exp(multilayer_energy / RT)
    dubinin_radushkevich
                q = capacity exp(-(RT ln(saturation_pressure / p) / energy)^2), each gas on its own
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pyomo.environ import exp, log, units, value

from oxysep.data.adsorbent_sets import Adsorbent, adsorbent
from oxysep.errors import InputError
from oxysep.moves import moved_from
from oxysep.numerics.algebra import smooth_max
from oxysep.property_packages.adsorbed_solution import STEPS, Namer, ideal_solution
from oxysep.property_packages.gas_mixture import R

__getattr__ = moved_from(__name__)

Table = dict[str, Any]  # values by gas
SiteParameters = dict[str, Table]  # tables by parameter name
Secants = Callable[[Table], Table]

SITE_UNITS = {
    "capacity": units.mol / units.kg,
    "affinity": units.Pa**-1,
    "energy": units.J / units.mol,
    "exponent": units.dimensionless,
    "henry": units.mol / units.kg / units.Pa,
    "saturation_pressure": units.Pa,
    "multilayer_affinity": units.Pa**-1,
    "multilayer_energy": units.J / units.mol,
}
# The Sips and Dubinin-Radushkevich isotherms have no Henry's law limit, so they are smoothed into a
# straight line below this pressure.
_LEAST_PRESSURE = 50.0  # Pa
_LEAST_COVERAGE = 1e-9  # Toth's slope has no derivative at zero
# GAB has a pole at k p = 1, where the vapour condenses. Past it the loading would be negative.
_MOST_MULTILAYER, _MULTILAYER_ROUNDING = 0.98, 1e-3


def _warmed(site: SiteParameters, name: str, temperature: Any, by: str = "energy") -> Table:
    energy = site.get(by, {})
    return {
        j: b * exp(energy[j] / (R * temperature)) if j in energy else b
        for j, b in site[name].items()
    }


def _magnitude(pressure: Any) -> Any:
    return (pressure**2 + (_LEAST_PRESSURE * units.Pa) ** 2) ** 0.5


def _linear(site: SiteParameters, temperature: Any) -> Secants:
    henry = _warmed(site, "henry", temperature)
    return lambda pressures: henry


def _langmuir(site: SiteParameters, temperature: Any) -> Secants:
    affinity, exponent = _warmed(site, "affinity", temperature), site.get("exponent", {})

    def secants(pressures: Table) -> Table:
        pull = {
            j: b * exp((exponent[j] - 1) * log(b * _magnitude(pressures[j])))
            if j in exponent
            else b
            for j, b in affinity.items()
        }
        vacant = 1 / (1 + sum(b * pressures[j] for j, b in pull.items()))
        return {j: site["capacity"][j] * b * vacant for j, b in pull.items()}

    return secants


def _toth(site: SiteParameters, temperature: Any) -> Secants:
    affinity, exponent = _warmed(site, "affinity", temperature), site["exponent"]

    def secants(pressures: Table) -> Table:
        pull = sum(b * pressures[j] for j, b in affinity.items())
        size = log(pull**2 + _LEAST_COVERAGE**2) / 2
        return {
            j: site["capacity"][j] * b * exp(-log(1 + exp(exponent[j] * size)) / exponent[j])
            for j, b in affinity.items()
        }

    return secants


def _gab(site: SiteParameters, temperature: Any) -> Secants:
    first = _warmed(site, "affinity", temperature)
    further = _warmed(site, "multilayer_affinity", temperature, "multilayer_energy")

    def secant(j: str, pressure: Any) -> Any:
        room = smooth_max(1 - further[j] * pressure, 1 - _MOST_MULTILAYER, _MULTILAYER_ROUNDING)
        return site["capacity"][j] * first[j] / (room * (room + first[j] * pressure))

    return lambda pressures: {j: secant(j, pressures[j]) for j in first}


def _dubinin_radushkevich(site: SiteParameters, temperature: Any) -> Secants:
    def secant(j: str, pressure: Any) -> Any:
        potential = R * temperature * log(site["saturation_pressure"][j] / pressure)
        return site["capacity"][j] * exp(-((potential / site["energy"][j]) ** 2)) / pressure

    return lambda pressures: {j: secant(j, _magnitude(pressures[j])) for j in site["capacity"]}


_FORMS = {
    "linear": _linear,
    "langmuir": _langmuir,
    "sips": _langmuir,
    "toth": _toth,
    "gab": _gab,
    "dubinin_radushkevich": _dubinin_radushkevich,
}


def isotherm(form: str, sites: list[SiteParameters], temperature: Any) -> Secants:
    """Build an adsorption isotherm of the given `form`, such as `langmuir`, at `temperature`.

    `sites` holds the isotherm's parameters. The returned function takes the partial pressures, and
    gives each gas's loading divided by its partial pressure. A gas that has no parameters is not
    adsorbed, and has no entry.
    """
    parts = [_FORMS[form](site, temperature) for site in sites]

    def secants(pressures: Table) -> Table:
        total: Table = {}
        for part in parts:
            for j, secant in part(pressures).items():
                total[j] = total[j] + secant if j in total else secant
        return total

    return secants


def iast_isotherm(
    sites: list[SiteParameters], temperature: Any, name: Namer, steps: int = STEPS
) -> Secants:
    """Build a mixture isotherm from Langmuir `sites`, by ideal adsorbed solution theory (IAST).

    The returned function takes the partial pressures, and gives each gas's loading divided by its
    partial pressure.
    """
    pairs: dict[str, list[tuple[Any, Any]]] = {}
    for site in sites:
        for j, b in _warmed(site, "affinity", temperature).items():
            pairs.setdefault(j, []).append((site["capacity"][j], name(b)))
    return lambda pressures: ideal_solution(pairs, pressures, name, steps) if pairs else {}


def isotherm_of_material(
    material: Adsorbent, sites: list[SiteParameters], temperature: Any, name: Namer
) -> Secants:
    """Return the isotherm function for an adsorbent's own isotherm form and mixture rule.

    `sites` holds the adsorbent's parameters, as numbers or as Pyomo variables.
    """
    if material.mixture == "iast":
        return iast_isotherm(sites, temperature, name)
    return isotherm(material.isotherm, sites, temperature)


def equilibrium_loading(
    material: str,
    gas: str,
    temperature: float,
    pressures: dict[str, float],
    mixture: str = "competitive",
) -> float:
    """Return the equilibrium loading of a gas on a named adsorbent, in mol/kg.

    The temperature is in K, and `pressures` holds the partial pressures in Pa.
    """
    solid = replace(adsorbent(material), mixture=mixture)
    if flaw := solid.mixture_flaw():
        raise InputError(flaw)
    every = dict.fromkeys(solid.adsorbed, 0.0) | pressures
    secant = isotherm_of_material(solid, solid.site, temperature, value)(every)[gas]
    return float(value(secant) * every[gas])
