"""A Scaler that serves any unit, oxysep's or IDAES's, at any size."""

from typing import Any

from idaes.core import StateBlockData
from idaes.core.scaling import CustomScalerBase
from pyomo.environ import Block, Var, value

from oxysep.data.constants import ATMOSPHERE, GAS_CONSTANT, ROOM_TEMPERATURE
from oxysep.numerics.algebraic.scaling import constraint_factors, set_scaling

_POWER_UNITS = ("W", "kg*m**2/s**3")
_LEAST_FRACTION = 1e-3  # a dimensionless variable near zero is still one of order one
_UNIT_NAMES: dict[Any, str] = {}


def _name_of(units: Any) -> str:
    """Pint takes longer to write a name than the rest of a variable's scaling takes."""
    key = None if units is None else units._get_pint_unit()
    if key not in _UNIT_NAMES:
        _UNIT_NAMES[key] = str(units)
    return _UNIT_NAMES[key]


def states_in(unit: Any) -> list[Any]:
    """Every state block in a unit: its inlets in the order built, and then the others."""
    states = (b for b in unit.component_data_objects(Block) if isinstance(b, StateBlockData))
    return sorted(states, key=lambda state: not state.config.defined_state)


class UnitScaler(CustomScalerBase):
    """Scales flows and energies by the flow into the unit, and the rest by their present values.

    Each constraint is scaled by its largest derivative. Set the inlets first. The factors are
    better after initialisation, but serve before it.
    """

    def variable_scaling_routine(
        self, model: Any, overwrite: bool = False, submodel_scalers: Any = None
    ) -> None:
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
        for constraint, factor in constraint_factors(model):
            set_scaling(constraint, factor, overwrite)


def rescale_variables(unit: Any) -> None:
    """Scale by present values: with the unit's Scaler unless it is IDAES's, which need hints."""
    scaler = unit.default_scaler
    ours = isinstance(scaler, type) and issubclass(scaler, UnitScaler)
    (scaler if ours else UnitScaler)().variable_scaling_routine(unit, overwrite=True)
