"""Estimates the phase equilibrium and enthalpy of air roughly, with plain numbers.

These estimates are used as initial guesses, and never as results.
"""

from dataclasses import dataclass
from math import exp

from scipy.optimize import brentq

from oxysep.data.constants import GAS_CONSTANT, ROOM_TEMPERATURE
from oxysep.data.cryogens import cryogen

Fractions = dict[str, float]
_WILSON = 5.373
_LATENT_HEAT = 7.5  # latent heat over R Tc, extrapolated to 0 K by Watson's law
_WATSON = 0.38
LIQUID_HEAT_CAPACITY = 55.0  # J/(mol K)


def ratios(gases: Fractions, temperature: float, pressure: float) -> Fractions:
    """Return the equilibrium ratio y/x of each gas, by Wilson's correlation."""
    found = {}
    for j in gases:
        gas = cryogen(j)
        slope = _WILSON * (1 + gas.acentric_factor)
        found[j] = (
            gas.critical_pressure
            / pressure
            * exp(slope * (1 - gas.critical_temperature / temperature))
        )
    return found


@dataclass
class Split:
    temperature: float
    x: Fractions
    y: Fractions


def split(z: Fractions, pressure: float, vapour_fraction: float) -> Split:
    """Estimate the temperature and phase compositions of mixture `z` at a vapour fraction."""

    def liquid(temperature: float) -> tuple[Fractions, Fractions]:
        k = ratios(z, temperature, pressure)
        x = {j: z[j] / (1 + vapour_fraction * (k[j] - 1)) for j in z}
        return x, {j: k[j] * x[j] for j in z}

    def excess(temperature: float) -> float:
        x, y = liquid(temperature)
        return sum(y.values()) - sum(x.values())

    temperature = brentq(excess, 30, 600, xtol=1e-3)
    return Split(temperature, *liquid(temperature))


def gas_heat_capacity(z: Fractions) -> float:
    return GAS_CONSTANT * sum(
        x * (2.5 if cryogen(j).vibration is None else 3.5) for j, x in z.items()
    )


def gas_enthalpy(z: Fractions, temperature: float, pressure: float) -> float:
    departure = 6e-4 * pressure * (100 / temperature) ** 2  # J/mol, from the second virial of air
    return gas_heat_capacity(z) * (temperature - ROOM_TEMPERATURE) - departure


def saturated_enthalpy(z: Fractions, pressure: float, vapour_fraction: float) -> float:
    temperature = split(z, pressure, vapour_fraction).temperature
    latent = 0.0
    for j, x in z.items():
        critical = cryogen(j).critical_temperature
        latent += (
            x
            * _LATENT_HEAT
            * GAS_CONSTANT
            * critical
            * max(1 - temperature / critical, 0.01) ** _WATSON
        )
    return gas_enthalpy(z, temperature, pressure) - (1 - vapour_fraction) * latent


def bubble_pressure(x: Fractions, temperature: float) -> float:
    return sum(x[j] * ratio for j, ratio in ratios(x, temperature, 1.0).items())
