"""`CryogenicShortcut` represents a whole cryogenic plant by the work of its air compressor.

The model is Eq. 18 of Burdyny and Struchtrup (2010).

Ports
    `inlet`; `product`, which receives all of the oxygen as a pure gas; and `waste`, which receives
    the other gases.

Degrees of freedom, besides the inlet
    Fix `pressure`, `suction_temperature`, `efficiency` and `outlet_temperature`.

Equations
    work = 2 * isentropic work from suction_temperature over sqrt(pressure / inlet pressure)
           / efficiency

The model does not predict `pressure`. That variable represents all the losses in the cold box, and
is chosen to reproduce the energy use of a known plant. Both outlets are at the inlet pressure.
"""

from typing import Any

from idaes.core import declare_process_block_class
from idaes.core.util.exceptions import ConfigurationError
from pyomo.environ import Constraint, Var, units

from oxysep.data.constants import ATMOSPHERE, ROOM_TEMPERATURE
from oxysep.unit_models.core.base import SteadyUnitData
from oxysep.unit_models.machines.isentropic import add_isentropic_work

_STAGES = 2


@declare_process_block_class("CryogenicShortcut")
class CryogenicShortcutData(SteadyUnitData):
    """Separates oxygen perfectly, using the work of a two-stage air compressor.

    >>> m = new_model()
    >>> unit = m.fs.unit = CryogenicShortcut(property_package=m.fs.gas)
    >>> fix_inlet(unit.inlet, 1.0)
    >>> unit.pressure.fix(6e5)
    >>> unit.suction_temperature.fix(298.15)
    >>> unit.efficiency.fix(0.9)
    >>> unit.outlet_temperature.fix(298.15)
    >>> unit.initialize()
    >>> round(unit.work(), -1)  # W
    5580.0
    """

    def build(self) -> None:
        super().build()
        if "O2" not in self.gases:
            raise ConfigurationError(f"{self.name} needs O2 in its property package.")
        self.add_stream("inlet", inlet=True)
        self.add_stream("product")
        self.add_stream("waste")
        self._add_separation()
        self._add_work()
        self.add_heat_balance(self.work)

    def _add_separation(self) -> None:
        inlet, outlets = self.state("inlet"), ["product", "waste"]
        self.outlet_temperature = Var(
            initialize=ROOM_TEMPERATURE, units=units.K, doc="Temperature of both outlets"
        )

        @self.Constraint(outlets, self.gases)
        def separation(b: Any, port: str, j: str) -> Any:
            belongs = (j == "O2") == (port == "product")
            return b.state(port).flow_mol_comp[j] == (inlet.flow_mol_comp[j] if belongs else 0)

        @self.Constraint(outlets)
        def warm_end(b: Any, port: str) -> Any:
            return b.state(port).temperature == b.outlet_temperature

        @self.Constraint(outlets)
        def same_pressure(b: Any, port: str) -> Any:
            return b.state(port).pressure == inlet.pressure

    def _add_work(self) -> None:
        inlet = self.state("inlet")
        self.pressure = Var(initialize=ATMOSPHERE, units=units.Pa, doc="Pressure of compression")
        self.suction_temperature = Var(
            initialize=ROOM_TEMPERATURE, units=units.K, doc="Temperature into each stage"
        )
        self.efficiency = Var(initialize=0.8, bounds=(0.01, 1), doc="Isentropic efficiency")
        self.work = Var(initialize=0.0, units=units.W, doc="Shaft work")
        ratio = (self.pressure / inlet.pressure) ** (1 / _STAGES)
        one_stage = add_isentropic_work(self, inlet, self.suction_temperature, ratio)
        self.shaft_work = Constraint(expr=self.efficiency * self.work == _STAGES * one_stage)


CryogenicShortcut: Any
