"""`BufferTank` is a tank and regulator that turn intermittent gas production into a steady flow.

Degrees of freedom, besides the inlet
    Fix the outlet pressure; `gap`, the longest time with no inflow; and `swing`, the fraction by
    which the tank's pressure may fall in that time.

Equations
    volume * swing * inlet pressure = flow * gap * R T
    margin = (1 - swing) * inlet pressure - outlet pressure
"""

from typing import TYPE_CHECKING, Any

from idaes.core import declare_process_block_class
from pyomo.environ import Constraint, Expression, Var, units, value

from oxysep.unit_models.core.base import SteadyUnitData

if TYPE_CHECKING:
    BufferTank: Any = ...

_PRESSURE_TOLERANCE = 1e-3  # relative; an optimal design has a margin of exactly zero


@declare_process_block_class("BufferTank")
class BufferTankData(SteadyUnitData):
    """Sizes a product tank. The regulator can hold its pressure only if `margin` is zero or more.

    >>> m = new_model()
    >>> unit = m.fs.unit = BufferTank(property_package=m.fs.gas)
    >>> fix_inlet(unit.inlet, 0.004, pressure=3e5)
    >>> unit.outlet.pressure.fix(1.3e5)
    >>> unit.gap.fix(5)
    >>> unit.swing.fix(0.1)
    >>> unit.initialize()
    >>> round(1000 * unit.volume(), 2)  # L
    1.65
    """

    only_warns = False  # whether a negative margin is a warning, and not a fault

    def build(self) -> None:
        super().build()
        inlet, outlet = self.add_stream("inlet", inlet=True), self.add_stream("outlet")
        self.gap = Var(initialize=1.0, units=units.s, doc="Longest time with no inflow")
        self.swing = Var(initialize=0.1, doc="Allowed fall of pressure, as a share")
        self.volume = Var(initialize=1e-3, bounds=(0, None), units=units.m**3, doc="Volume")
        self.keep_flows(inlet, outlet)
        self.same_temperature = Constraint(expr=outlet.temperature == inlet.temperature)
        self.sizing = Constraint(expr=self.volume * self.swing == inlet.flow_vol * self.gap)
        self.margin = Expression(expr=(1 - self.swing) * inlet.pressure - outlet.pressure)
        self.add_heat_balance()

    def faults(self) -> list[str]:
        return [] if self.only_warns else self._shortfall()

    def cautions(self) -> list[str]:
        found = self._shortfall() if self.only_warns else []
        return [f"A real machine could not work this way: {reason}." for reason in found]

    def _shortfall(self) -> list[str]:
        delivery, margin = self.state("outlet").pressure.value, value(self.margin)
        if margin >= -_PRESSURE_TOLERANCE * delivery:
            return []
        return [
            f"the pressure in {self.local_name} falls to {(delivery + margin) / 1e5:.4g} bar in "
            f"each cycle, so it cannot deliver at {delivery / 1e5:.4g} bar; lower the delivery "
            "pressure or the tank's swing, or raise the cycle's high pressure"
        ]
