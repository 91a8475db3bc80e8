"""`Blower` calculates the power to move gas through a duct (Burdyny and Struchtrup, 2010, Eq. 13).

Degrees of freedom, besides the inlet
    Fix `velocity`, `pressure_loss` and `efficiency`.

Equations
    work = (isentropic work over p / (p - pressure_loss) + mass flow * velocity^2 / 2) / efficiency

All of the work is dissipated by friction and leaves the duct as heat, so the outlet has the same
state as the inlet.
"""

from typing import Any

from idaes.core import declare_process_block_class
from pyomo.environ import Constraint, Var, units

from oxysep.unit_models.core.base import SteadyUnitData
from oxysep.unit_models.machines.isentropic import add_isentropic_work


@declare_process_block_class("Blower")
class BlowerData(SteadyUnitData):
    """Moves gas through a duct at a given speed and friction loss.

    >>> m = new_model()
    >>> unit = m.fs.unit = Blower(property_package=m.fs.gas)
    >>> fix_inlet(unit.inlet, 1.0)
    >>> unit.velocity.fix(20)
    >>> unit.pressure_loss.fix(100)
    >>> unit.efficiency.fix(0.5)
    >>> unit.initialize()
    >>> round(unit.work(), 1)  # W
    16.5
    """

    def build(self) -> None:
        super().build()
        inlet, outlet = self.add_stream("inlet", inlet=True), self.add_stream("outlet")
        self.velocity = Var(initialize=0.0, units=units.m / units.s, doc="Velocity in the duct")
        self.pressure_loss = Var(initialize=0.0, units=units.Pa, doc="Loss to friction")
        self.efficiency = Var(initialize=0.8, bounds=(0.01, 1), doc="Isentropic efficiency")
        self.work = Var(initialize=0.0, units=units.W, doc="Shaft work")

        self.keep_flows(inlet, outlet)
        self.same_temperature = Constraint(expr=outlet.temperature == inlet.temperature)
        self.same_pressure = Constraint(expr=outlet.pressure == inlet.pressure)
        ratio = inlet.pressure / (inlet.pressure - self.pressure_loss)
        friction = add_isentropic_work(self, inlet, inlet.temperature, ratio)
        motion = inlet.flow_mass * self.velocity**2 / 2
        self.shaft_work = Constraint(expr=self.efficiency * self.work == friction + motion)
        self.add_heat_balance(self.work)


Blower: Any
