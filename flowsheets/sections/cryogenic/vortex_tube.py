"""A section that partly condenses air in a cooler and then separates it in a vortex tube."""

from typing import Any

from idaes.models.unit_models import Heater
from pyomo.environ import log, units

from oxysep.flowsheets.core.scope import state_at
from oxysep.flowsheets.core.section import PlantSection
from oxysep.flowsheets.core.types import Bounds, Quantity, State, Unit
from oxysep.flowsheets.inputs.vortex_tube import Tube
from oxysep.flowsheets.sections.machines import devices
from oxysep.property_packages.gas_mixture import R
from oxysep.unit_models import VortexTube

TUBE_RANGES = {
    "tube.pressure_ratio": (1.5, 12.0),
    "tube.condensed": (0.05, 0.98),
    "tube.vaporised": (0.05, 0.98),
}


_LEAST_APPROACH = 1.0 * units.K  # assumed


class CooledVortexTube(PlantSection[Tube]):
    """Compresses air, cools it until part of it condenses, and separates it in a vortex tube.

    Its power is that of isothermal compression, with the cold recovered perfectly. The flowsheet's
    gases must be a `CryogenicAir` package.

    Args:
        pressure: The pressure at the tube's outlets.
        efficiency: The isothermal efficiency of the compression.
        name: The section's name.
        **scope: `inputs` and `shared`, as for any `PlantSection`.
    """

    Inputs = Tube
    inlets, outlets = ("feed",), ("product", "waste")

    def __init__(
        self, pressure: Quantity, efficiency: Quantity, name: str = "", **scope: Any
    ) -> None:
        super().__init__(name, **scope)
        self._pressure, self._efficiency = pressure, efficiency

    def build(self) -> None:
        cooler = self.cooler = self.add("cooler", Heater(has_pressure_change=True))
        wet = state_at(cooler.outlet)
        self.specify(wet.pressure, self.input("pressure_ratio") * self._pressure)
        self.start_at(wet.progress, 0.9)
        tube = self.tube = self.add("tube", VortexTube())
        self.connect("wet_air", cooler.outlet, tube.inlet)
        devices.specify_section(self, tube, "", "efficiency", "condensed", "vaporised")
        self.specify(tube.pressure, self._pressure)
        self.specify(tube.heat_duty, 0, at_start=False)
        self.feed, self.product, self.waste = cooler.inlet, tube.liquid, tube.vapour
        least = isothermal_work(state_at(self.feed), wet.pressure)
        self.powers["compressor"] = least / self._efficiency
        self.add_result("inlet_vapour_fraction", wet.vapor_frac)
        self.add_result("tube_approach", tube.approach, "K")

    def design_variables(self) -> Bounds:
        return {key.removeprefix("tube."): bounds for key, bounds in TUBE_RANGES.items()}

    def design_constraints(self) -> dict[str, list[Quantity]]:
        return tube_constraints(self.tube)


def isothermal_work(air: State, pressure: Quantity) -> Quantity:
    """Return the power needed to compress a stream isothermally and reversibly to `pressure`."""
    return air.flow_mol * R * air.temperature * log(pressure / air.pressure)


def tube_constraints(tube: Unit) -> dict[str, list[Any]]:
    return {"tube_approach": [tube.approach / _LEAST_APPROACH - 1]}
