"""Adapters for the sorbent, magnet and heated-separator classes of releases 0.1.0 and 0.2.0."""

from typing import Any, TypeVar

from oxysep.flowsheets.compat.adapter import Adapter
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.common import HeatedPlantInputs, present
from oxysep.flowsheets.sections.machines.conditioning import AirConditioning, VacuumRecovery
from oxysep.flowsheets.sections.supply.delivery import Supply
from oxysep.flowsheets.sections.unconventional import absorber
from oxysep.flowsheets.sections.unconventional.magnet import MagneticStage

PlantInputsT = TypeVar("PlantInputsT", bound=HeatedPlantInputs)


class HeatedPlant(Flowsheet[PlantInputsT]):
    """Base class for a flowsheet that compresses and heats air, and separates it under vacuum.

    The subclass adds the separator. The class is kept for programs written for releases 0.1.0 and
    0.2.0.
    """

    def add_air(self, temperature: Any) -> Any:
        """Add the feed, compressor and heater, and return the port that gives the air."""
        self.use_gases(present(self.inputs.feed.composition))
        self.room, self.ambient = self.input("feed.temperature"), self.input("feed.pressure")
        air = self.add_feed()
        self._conditioning = self.add_section(AirConditioning(temperature))
        self.connect("feed", air, self._conditioning.feed)
        return self._conditioning.product

    def add_outlets(self, product: Any, waste: Any, separator_heat: Any = 0) -> None:
        """Add the cooler, the vacuum pump, both outlets and the results."""
        recovery = self.add_section(VacuumRecovery())
        self.connect("drawn", product, recovery.feed)
        self.add_section(Supply(recovery.product))
        self.add_outlet("waste", waste)
        self.add_oxygen_results(self.total_power())
        self.add_heat_results(self._conditioning.heat + separator_heat)

    def pressure_range(self) -> tuple[float, float]:
        """Return the usual bounds of the input `pressure`."""
        return self._conditioning.design_variables()["pressure"]


class Absorber(Adapter):
    """Wraps the plant section `Absorber` in the interface of releases 0.1.0 and 0.2.0.

    The section reads its inputs from the flowsheet's table `loop`.
    """

    def __init__(self, sheet: Flowsheet[Any], inputs: Any) -> None:
        super().__init__(sheet, inputs, "loop.")
        usual = inputs.cycle()["absorber_temperature"]
        self.temperature = sheet.input_or("loop.absorber_temperature", usual)

    def build(self, air: Any) -> Any:
        """Join the absorber to the port `air`, and return its unit."""
        self.section = self.sheet.add_section(absorber.Absorber(inputs="loop"))
        self.sheet.connect("absorber_feed", air, self.section.feed)
        return self.section.unit

    def design_variables(self, delivery: float = 0) -> dict[str, tuple[float, float]]:
        """Return optimisation bounds for the sorbent loop's temperatures and regenerator pressure.

        `delivery` is the upper bound of the pressure.
        """
        self.section.most_pressure = delivery or self.section.most_pressure
        return {k: x for k, x in super().design_variables().items() if k != "loop.recovery"}


def add_magnet(sheet: Flowsheet[Any], air: Any) -> Any:
    """Add a `MagneticStage` after the port `air`, and return its unit."""
    stage = sheet.add_section(MagneticStage(inputs="magnet"))
    sheet.connect("feed", air, stage.feed)
    return stage.unit
