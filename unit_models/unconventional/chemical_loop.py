"""`ChemicalLoop` circulates a solid or molten oxygen carrier between an absorber and a regenerator.

Ports
    `inlet`; `depleted`, which leaves at the absorber temperature; and `oxygen`, which leaves at the
    regenerator temperature.

Degrees of freedom, besides the inlet
    Fix `absorber_temperature`, `regenerator_temperature`, the pressure of the `oxygen` port,
    `recovery`, `cycle_time` and `heat_recovery`. If the two temperatures are equal, the process is
    a pressure swing.

Equations
    circulation * capacity * (rich - lean) = oxygen flow
    regenerator_heat = oxygen flow * enthalpy
                       + (1 - heat_recovery) * circulation * heat capacity * temperature swing
    mass = circulation * cycle_time

Each vessel is isothermal, and the absorber is counter-current. A solid sorbent converts completely
between its two forms. A melt leaves each vessel in equilibrium with the last gas that it meets.
`margin[vessel]` is the logarithm of the smallest oxygen pressure ratio that drives the reaction in
that vessel, and must be above zero. Reaction rates are not modelled; `cycle_time` represents their
effect.
"""

from typing import TYPE_CHECKING, Any

from idaes.core import declare_process_block_class
from pyomo.common.config import ConfigValue
from pyomo.environ import Constraint, Expression, exp, log, units, value

from oxysep.data import sorbent
from oxysep.data.constants import GAS_CONSTANT
from oxysep.unit_models.core.base import SteadyUnitData, range_cautions

if TYPE_CHECKING:
    ChemicalLoop: Any = ...

_PER_KG = units.mol / units.kg


def equilibrium_pressure(material: str, temperature: Any) -> Any:
    """Return a sorbent's equilibrium O2 pressure, in Pa, at a temperature in K.

    For a melt, this is the pressure at half of its full loading.
    """
    data = sorbent(material)
    return 1e5 * exp((data.entropy - data.enthalpy / temperature) / GAS_CONSTANT)


@declare_process_block_class("ChemicalLoop")
class ChemicalLoopData(SteadyUnitData):
    """Separates pure oxygen from air by a reversible reaction.

    >>> m = new_model()
    >>> unit = m.fs.unit = ChemicalLoop(property_package=m.fs.gas, sorbent="barium_oxide")
    >>> fix_inlet(unit.inlet, 1.0, temperature=900)
    >>> unit.oxygen.pressure.fix(1e5)
    >>> unit.absorber_temperature.fix(920)
    >>> unit.regenerator_temperature.fix(1110)
    >>> unit.recovery.fix(0.5)
    >>> unit.cycle_time.fix(100)
    >>> unit.heat_recovery.fix(0)
    >>> unit.initialize()
    >>> round(unit.mass(), 1)  # kg of sorbent
    3.5
    """

    CONFIG = SteadyUnitData.CONFIG()
    CONFIG.declare(
        "sorbent",
        ConfigValue(
            default="barium_oxide",
            domain=str,
            description="The name of the oxygen carrier, from `oxysep.data.sorbents`",
        ),
    )

    def build(self) -> None:
        super().build()
        self.material = sorbent(self.config.sorbent)
        self.add_stream("inlet", inlet=True)
        self.add_stream("depleted")
        self.add_stream("oxygen")
        self.add_variables(
            ("absorber_temperature", 900.0, units.K, "Temperature of the absorber"),
            ("regenerator_temperature", 1100.0, units.K, "Temperature of the regenerator"),
            ("cycle_time", 60.0, units.s, "Circulation time of the sorbent"),
            ("heat_recovery", 0.0, None, "Share of the sorbent's sensible heat recovered"),
            ("recovery", 0.5, None, "Share of the oxygen taken"),
        )
        self.recovery.setub(1)
        self._add_gas_balances()
        self._add_equilibrium()
        self._add_sizes()
        self.add_heat_balance()

    def _add_gas_balances(self) -> None:
        self.draw_oxygen(self.recovery)
        air, depleted = self.state("inlet"), self.state("depleted")
        self.absorber = Constraint(expr=depleted.temperature == self.absorber_temperature)
        self.regenerator = Constraint(
            expr=self.state("oxygen").temperature == self.regenerator_temperature
        )
        self.same_pressure = Constraint(expr=depleted.pressure == air.pressure)

    def _pull(self, pressure: Any, temperature: Any) -> Any:
        """Return the logarithm of an O2 pressure divided by the sorbent's equilibrium pressure."""
        own = equilibrium_pressure(self.material.name, temperature / units.K)
        return log(pressure / units.Pa / own)

    def _add_equilibrium(self) -> None:
        air, order = self.state("inlet"), self.material.order
        first = air.mole_frac_comp["O2"]
        last = first * (1 - self.recovery) / (1 - first * self.recovery)
        fresh, spent = (
            self._pull(x * air.pressure, self.absorber_temperature) for x in (first, last)
        )
        drawn = self._pull(self.state("oxygen").pressure, self.regenerator_temperature)
        if order:
            swing = 1 / (1 + exp(-fresh / order)) - 1 / (1 + exp(-drawn / order))
            margins = {"absorber": spent - drawn}
        else:
            swing, margins = 1, {"absorber": spent, "regenerator": -drawn}
        self.swing = Expression(expr=swing, doc="Rich loading less lean")
        self.margin = Expression(list(margins), initialize=margins)

    def _add_sizes(self) -> None:
        material, oxygen = self.material, self.state("oxygen").flow_mol
        self.circulation = Expression(expr=oxygen / (material.capacity * _PER_KG * self.swing))
        self.mass = Expression(expr=self.circulation * self.cycle_time)
        self.volume = Expression(expr=self.mass / (material.density * units.kg / units.m**3))
        warming = (self.regenerator_temperature - self.absorber_temperature) / units.K
        self.sorbent_heat = Expression(
            expr=self.circulation * material.heat_capacity * warming * units.J / units.kg
        )
        self.regenerator_heat = Expression(
            expr=oxygen * material.enthalpy * units.J / units.mol
            + (1 - self.heat_recovery) * self.sorbent_heat
        )

    def faults(self) -> list[str]:
        mends = {
            "absorber": (
                "the O2 pressure of the depleted air is too low for the sorbent to absorb "
                "oxygen; cool the absorber, regenerate at a higher temperature or lower "
                "pressure, or lower the recovery"
            ),
            "regenerator": (
                "the sorbent's equilibrium O2 pressure is below the product pressure, so it "
                "releases no oxygen; heat the regenerator or lower the product pressure"
            ),
        }
        return [mends[vessel] for vessel, margin in self.margin.items() if value(margin) <= 0]

    def cautions(self) -> list[str]:
        return [
            caution
            for temperature in (self.absorber_temperature, self.regenerator_temperature)
            for caution in range_cautions(
                self.material.name, temperature.value, self.material.range
            )
        ]
