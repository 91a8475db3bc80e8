"""Gives the pressure, temperature and water vapour pressure of outdoor air and of air in flight."""

from typing import Any

from fluids.atmosphere import ATMOSPHERE_1976
from pyomo.environ import exp, units

from oxysep.data.constants import ATMOSPHERE, ICE_POINT

# The troposphere of the US Standard Atmosphere (1976).
_LAPSE_RATE, _SEA_LEVEL_TEMPERATURE, _PRESSURE_EXPONENT, _EARTH_RADIUS = (
    0.0065,
    288.15,
    5.255876,
    6356766.0,
)
# The Magnus form of Alduchov and Eskridge (1996), for -40 to 50 degC.
_MAGNUS = (610.94, 17.625, 243.04)
_HEAT_RATIO = 1.4


def pressure_at(altitude: Any) -> Any:
    """Return the pressure of the standard atmosphere at an altitude of up to 11 km."""
    geopotential = altitude / units.m * _EARTH_RADIUS / (_EARTH_RADIUS + altitude / units.m)
    cooling = 1 - _LAPSE_RATE * geopotential / _SEA_LEVEL_TEMPERATURE
    return ATMOSPHERE * units.Pa * cooling**_PRESSURE_EXPONENT


def stagnation_temperature(mach: float, altitude: float) -> float:
    """Return the temperature in K of standard air brought to rest from a Mach number.

    The altitude is in m, and the heat capacity ratio is taken as 1.4.
    """
    return float(ATMOSPHERE_1976(altitude).T * (1 + (_HEAT_RATIO - 1) / 2 * mach**2))


def stagnation_pressure(mach: float, altitude: float) -> float:
    """Return the pressure in Pa of standard air brought to rest with no shock losses."""
    air = ATMOSPHERE_1976(altitude)
    warming = stagnation_temperature(mach, altitude) / air.T
    return float(air.P * warming ** (_HEAT_RATIO / (_HEAT_RATIO - 1)))


def water_vapour_pressure(temperature: Any) -> Any:
    at_ice_point, a, b = _MAGNUS
    celsius = temperature / units.K - ICE_POINT
    return at_ice_point * units.Pa * exp(a * celsius / (celsius + b))


def outside_pressure(altitude: float) -> float:
    """Return the pressure in Pa of the standard atmosphere, at an altitude in m of up to 86 km."""
    return float(ATMOSPHERE_1976(altitude).P)


def inlet_recovery(mach: float) -> float:
    """Return the fraction of the stagnation pressure that an aircraft's inlet recovers.

    The correlation is that of MIL-E-5008B, which holds up to Mach 5.
    """
    return float(1 - 0.075 * max(mach - 1, 0) ** 1.35)
