"""The reversible work of compression, for units that hold no compressor of their own."""

from typing import Any

from pyomo.environ import Constraint, Var, log, units

from oxysep.data.constants import ROOM_TEMPERATURE
from oxysep.property_packages.gas_mixture import R

# Under 70 K the fit of oxygen's cp is negative, so the entropy has a second, false root.
_COLDEST = 75.0  # K; an assumed margin


def add_isentropic_work(unit: Any, gas: Any, temperature: Any, pressure_ratio: Any) -> Any:
    """The work, in W, to compress the flow of state `gas` reversibly from `temperature`."""
    params = unit.pure_gases
    unit.isentropic_temperature = Var(
        initialize=ROOM_TEMPERATURE,
        bounds=(_COLDEST, None),
        units=units.K,
        doc="Isentropic temperature",
    )

    def rise(pure: Any) -> Any:
        return sum(
            x * (pure(j, unit.isentropic_temperature) - pure(j, temperature))
            for j, x in gas.mole_frac_comp.items()
        )

    unit.isentropic = Constraint(expr=rise(params.pure_entropy) == R * log(pressure_ratio))
    return gas.flow_mol * rise(params.pure_enthalpy)
