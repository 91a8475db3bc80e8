"""`CylinderFiller` is a high-pressure storage tank that discharges into gas cylinders.

Degrees of freedom, besides the inlet's flow and temperature
    Fix `cylinder_volume` (the total for all cylinders filled at once), `cylinder_pressure` and
    `floor_pressure` (the lowest pressure allowed in the tank). Also fix either the tank's `volume`
    or the inlet pressure.

Equations
    volume (density at the inlet's pressure - density at floor_pressure) = charge
    charge = cylinder_volume * density at cylinder_pressure

The cylinders start empty and are filled slowly, at the inlet temperature. The outlet stream is the
gas delivered to the cylinders, averaged over time. Enthalpies are those of an ideal gas, so the
model has no Joule-Thomson cooling.
"""

from typing import TYPE_CHECKING, Any

from idaes.core import declare_process_block_class
from pyomo.common.config import Bool, ConfigValue
from pyomo.environ import Constraint, Expression, Var, units

from oxysep.property_packages.gas_mixture import R
from oxysep.property_packages.peng_robinson import ROOT_BOUNDS, Phase
from oxysep.unit_models.core.base import SteadyUnitData

if TYPE_CHECKING:
    CylinderFiller: Any = ...

_HIGHEST_PRESSURE = 1e8  # Pa


@declare_process_block_class("CylinderFiller")
class CylinderFillerData(SteadyUnitData):
    """Stores oxygen at high pressure, and fills cylinders from the store.

    >>> m = new_model(["O2"])
    >>> unit = m.fs.unit = CylinderFiller(property_package=m.fs.gas)
    >>> fix_inlet(unit.inlet, 0.003, {"O2": 1}, pressure=2.1e7)
    >>> unit.floor_pressure.fix(1.7e7)
    >>> unit.cylinder_pressure.fix(1.5e7)
    >>> unit.cylinder_volume.fix(0.0046)
    >>> unit.initialize()
    >>> round(1000 * unit.volume())  # L of tank
    18
    """

    CONFIG = SteadyUnitData.CONFIG()
    CONFIG.declare(
        "real_gas",
        ConfigValue(
            default=True,
            domain=Bool,
            description=(
                "Whether densities come from the Peng-Robinson equation (for N2, O2 and Ar) "
                "instead of the ideal gas law"
            ),
        ),
    )

    def build(self) -> None:
        super().build()
        inlet, outlet = self.add_stream("inlet", inlet=True), self.add_stream("outlet")
        self.add_variables(
            ("volume", 0.058, units.m**3, "Volume of the tank"),
            ("floor_pressure", 1.7e7, units.Pa, "Least pressure in the tank"),
            ("cylinder_volume", 0.0138, units.m**3, "Volume of the cylinders"),
            ("cylinder_pressure", 1.5e7, units.Pa, "Pressure of a full cylinder"),
        )
        self.keep_flows(inlet, outlet)
        self.same_temperature = Constraint(expr=outlet.temperature == inlet.temperature)
        self.delivery = Constraint(expr=outlet.pressure == self.cylinder_pressure)
        self.charge = Expression(
            expr=self.cylinder_volume * self._density("cylinder", self.cylinder_pressure)
        )
        swing = self._density("full", inlet.pressure) - self._density("floor", self.floor_pressure)
        self.storage = Constraint(expr=self.volume * swing == self.charge)
        self.fill_time = Expression(expr=self.charge / inlet.flow_mol)
        self.add_heat_balance()

    def _density(self, name: str, pressure: Any) -> Any:
        inlet = self.state("inlet")
        if not self.config.real_gas:
            return pressure / (R * inlet.temperature)
        root = Var(initialize=0.95, bounds=ROOT_BOUNDS["vapour"])
        self.add_component(f"{name}_compressibility", root)
        fractions = dict(inlet.mole_frac_comp.items())
        phase = Phase(self, "vapour", root, inlet.temperature, pressure, fractions)
        self.add_component(f"{name}_equation_of_state", Constraint(expr=phase.equation))
        return 1 / phase.volume

    def limits_reached(self) -> list[str]:
        if self.state("inlet").pressure.value > _HIGHEST_PRESSURE:
            return [
                f"the tank is too small to fill its cylinders even at {_HIGHEST_PRESSURE:g} "
                "Pa; increase the tank's volume"
            ]
        return []

    def cautions(self) -> list[str]:
        if (pressure := self.state("inlet").pressure.value) > _HIGHEST_PRESSURE:
            return [
                f"The tank must hold {pressure:.3g} Pa, which is far outside the range of "
                "the model's data. Increase the tank's volume to lower its pressure."
            ]
        return []

    def faults(self) -> list[str]:
        if self.floor_pressure.value < self.cylinder_pressure.value:
            return [
                f"the pressure in {self.local_name} falls below the pressure of a full "
                "cylinder; set floor_pressure to at least "
                f"{self.cylinder_pressure.value:.3g} Pa"
            ]
        return []
