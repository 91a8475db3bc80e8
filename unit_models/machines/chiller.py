"""`Chiller` is a refrigerator that cools a gas below the ambient temperature.

Degrees of freedom, besides the inlet
    Fix the outlet temperature and `cop`, the coefficient of performance: the heat removed from the
    gas divided by the power.

`heat_duty` is the heat added from the surroundings. It is negative, because the chiller rejects
both the heat removed from the gas and its own `work`. The model has no pressure drop, and no water
condenses.
"""

from typing import TYPE_CHECKING, Any

from idaes.core import declare_process_block_class
from pyomo.environ import Constraint, Var, units

from oxysep.unit_models.core.base import SteadyUnitData

if TYPE_CHECKING:
    Chiller: Any = ...


@declare_process_block_class("Chiller")
class ChillerData(SteadyUnitData):
    """Models a mechanical refrigerator that precools a gas.

    >>> m = new_model()
    >>> unit = m.fs.unit = Chiller(property_package=m.fs.gas)
    >>> fix_inlet(unit.inlet, 1.0, temperature=303)
    >>> unit.state("outlet").temperature.fix(283)
    >>> unit.cop.fix(4)
    >>> unit.initialize()
    >>> round(unit.work())  # W
    145
    """

    loss_kind = "precooling"

    def build(self) -> None:
        super().build()
        inlet, outlet = self.add_stream("inlet", inlet=True), self.add_stream("outlet")
        self.keep_flows(inlet, outlet)
        self.cop = Var(initialize=4.0, bounds=(0, None), doc="Coefficient of performance")
        self.work = Var(initialize=0.0, units=units.W, doc="Power")
        self.same_pressure = Constraint(expr=outlet.pressure == inlet.pressure)
        removed = inlet.flow_mol * (inlet.enth_mol - outlet.enth_mol)
        self.refrigeration = Constraint(expr=self.cop * self.work == removed)
        self.add_heat_balance(self.work)

    def faults(self) -> list[str]:
        before, after = (self.state(port).temperature.value for port in ("inlet", "outlet"))
        return (
            [
                f"{self.local_name} would have to warm its gas; set its outlet temperature "
                f"no higher than the inlet's {before:.1f} K"
            ]
            if after > before + 1e-6
            else []
        )
