"""Provides a Scaler that works for oxysep and IDAES unit models at any plant size."""

from typing import Any

from idaes.core import StateBlockData
from idaes.core.scaling import CustomScalerBase
from pyomo.environ import Block, Var, value

from oxysep.data.constants import ATMOSPHERE, GAS_CONSTANT, ROOM_TEMPERATURE
from oxysep.numerics.algebraic.scaling import constraint_factors, set_scaling

_POWER_UNITS = ("W", "kg*m**2/s**3")
# Least scale of a dimensionless variable, so that one near zero is not magnified.
_LEAST_FRACTION = 1e-3
_UNIT_NAMES: dict[Any, str] = {}


def _name_of(units: Any) -> str:
    """Return the name of a unit of measurement, cached because Pint is slow to format it."""
    key = None if units is None else units._get_pint_unit()
    if key not in _UNIT_NAMES:
        _UNIT_NAMES[key] = str(units)
    return _UNIT_NAMES[key]


def states_in(unit: Any) -> list[Any]:
    """Return every state block in a unit, with the inlets first in the order they were built."""
    states = (b for b in unit.component_data_objects(Block) if isinstance(b, StateBlockData))
    return sorted(states, key=lambda state: not state.config.defined_state)


class UnitScaler(CustomScalerBase):
    """Scales flows and energies by the unit's inlet flow, and most other variables by their values.

    Each constraint is scaled by its largest derivative. Set the inlet conditions first. The scaling
    factors are usable before initialisation, and are better after it.
    """

    def variable_scaling_routine(
        self, model: Any, overwrite: bool = False, submodel_scalers: Any = None
    ) -> None:
        """Set a scaling factor for every variable of a unit.

        Args:
            model: The unit to scale.
            overwrite: Whether to replace existing scaling factors.
            submodel_scalers: Ignored; accepted for compatibility with IDAES.
        """
        states = states_in(model)
        inlets = [s for s in states if s.config.defined_state] or states
        flow = max((abs(value(s.flow_mol)) for s in inlets), default=0) or 1.0
        power = flow * GAS_CONSTANT * ROOM_TEMPERATURE
        typical = {"mol/s": flow, "K": ROOM_TEMPERATURE, "J/mol": power / flow} | dict.fromkeys(
            _POWER_UNITS, power
        )
        typical = typical if states else {}
        for family in model.component_objects(Var):
            if family.is_reference():
                continue
            unit = _name_of(family.get_units())
            size = typical.get(unit) or max((abs(v.value or 0) for v in family.values()), default=0)
            if unit in ("None", "dimensionless"):
                size = max(size, _LEAST_FRACTION) if size else 1.0
            elif family.local_name == "deltaP":
                size = max(size, ATMOSPHERE)
            for variable in family.values():
                set_scaling(variable, 1 / (size or 1.0), overwrite)

    def constraint_scaling_routine(
        self, model: Any, overwrite: bool = False, submodel_scalers: Any = None
    ) -> None:
        """Scale every constraint of a unit by its largest derivative.

        Args:
            model: The unit to scale.
            overwrite: Whether to replace existing scaling factors.
            submodel_scalers: Ignored; accepted for compatibility with IDAES.
        """
        for constraint, factor in constraint_factors(model):
            set_scaling(constraint, factor, overwrite)


def rescale_variables(unit: Any) -> None:
    """Rescale a unit's variables from their current values.

    The unit's default Scaler is used if it is a `UnitScaler`. IDAES's own Scalers need hints from
    the user, so `UnitScaler` is used in their place.
    """
    scaler = unit.default_scaler
    ours = isinstance(scaler, type) and issubclass(scaler, UnitScaler)
    (scaler if ours else UnitScaler)().variable_scaling_routine(unit, overwrite=True)
