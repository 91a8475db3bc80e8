"""Calculates isentropic compression work, for units that contain no compressor model."""

from typing import Any

from pyomo.environ import Constraint, Var, log, units

from oxysep.data.constants import ROOM_TEMPERATURE
from oxysep.property_packages.gas_mixture import R

# Below 70 K the fitted cp of oxygen is negative, so the entropy equation has a spurious root.
_COLDEST = 75.0  # K; an assumed margin


def add_isentropic_work(unit: Any, gas: Any, temperature: Any, pressure_ratio: Any) -> Any:
    """Add an isentropic outlet temperature to `unit`, and return the compression work in W.

    The flow of the state block `gas` is compressed reversibly from `temperature` by
    `pressure_ratio`.
    """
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
