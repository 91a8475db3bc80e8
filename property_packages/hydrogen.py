"""Gives the cooling capacity of liquid hydrogen that is used as a refrigerant."""

from typing import Any

from pyomo.environ import units

from oxysep.numerics.algebra import ramp

# Fitted to CoolProp's parahydrogen at 20 psia, within 2.5 % from 40 to 1400 K.
_BOILED, _COLD_HEAT_CAPACITY, _GAINED_HEAT_CAPACITY = 2.7355e5, 1.0868e4, 4184.0
_ROTATION_TEMPERATURE, _ROUNDING = 87.7, 2.8


def heat_taken_up(temperature: Any) -> Any:
    """Return the heat in J/kg that liquid hydrogen absorbs as it boils and warms to `temperature`.

    The liquid starts at 25 degrees Rankine.
    """
    kelvin = temperature / units.K
    warm = _GAINED_HEAT_CAPACITY * ramp(kelvin - _ROTATION_TEMPERATURE, _ROUNDING)
    return (_BOILED + _COLD_HEAT_CAPACITY * kelvin + warm) * units.J / units.kg
