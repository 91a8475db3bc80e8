"""Airborne systems that separate air which has already been dried and cooled."""

from typing import Any

from oxysep.flowsheets.core.types import Unit
from oxysep.flowsheets.sections.cryogenic.condensation import ColdSeparation
from oxysep.flowsheets.sections.cryogenic.vortex_tube import CooledVortexTube
from oxysep.flowsheets.sections.flight.system import EFFICIENCY, FlightSystem
from oxysep.flowsheets.sections.unconventional.magnet import MagneticStage
from oxysep.unit_models.cryogenic.column import ColumnData
from oxysep.unit_models.cryogenic.differential import DifferentialSeparatorData
from oxysep.unit_models.cryogenic.flash import FlashData

_PROCESSES = {"distillation": "column", "differential": "combined"}


def _vapour_volume(unit: Unit) -> Any:
    """Return the volumetric flow of vapour that leaves the liquid in a unit, over all stages.

    Returns None for a unit that does not separate vapour from liquid.
    """
    if isinstance(unit, ColumnData):
        return sum(map(unit.vapour_volume, unit.numbers))
    if isinstance(unit, FlashData):
        return unit.state("vapour").flow_vol
    if isinstance(unit, DifferentialSeparatorData):
        return unit.state(
            "residue" if unit.config.process == "condensation" else "removed"
        ).flow_vol
    return None


class Condensing(FlightSystem):
    """An airborne system that separates oxygen from cold air by vapour-liquid equilibrium.

    It uses a flash, a partial condenser, a distillation column or a differential condenser.
    """

    def build(self) -> None:
        technology = self.inputs.technology
        air = self.add_conditioned_air()
        name, pressure = _PROCESSES.get(technology, technology), self.input("feed.pressure")
        process = self.add_section(ColdSeparation(name, pressure, inputs="cold"))
        self.connect("feed", air, process.feed)
        self.exchange("condenser", process.cooling, process.coldest)
        if process.heating is not None:
            self.carry("boiler", "exchanger", power=process.heating)
        for unit in self.units:
            if (vapour := _vapour_volume(unit)) is not None:
                bulk = vapour * self.input("cold.contact_time")
                self.carry(f"{unit.local_name} vapour space", "contactor", bulk=bulk)
        self.product, self.waste = process.product, process.waste


class Swirling(FlightSystem):
    """An airborne vortex tube, with the compressor and cooler that it needs."""

    def build(self) -> None:
        air, low = self.add_conditioned_air(), self.input("requirement.pressure")
        section = self.add_section(CooledVortexTube(low, EFFICIENCY, inputs="tube"))
        feed, tube = self.connect("feed", air, section.feed), section.tube
        self.work = section.power
        self.carry("compressor", "compressor", power=self.work, suction=feed.flow_vol)
        cooling = self.work - section.cooler.heat_duty[0]
        self.exchange("cooler", cooling, tube.state("inlet").temperature)
        bulk = tube.state("vapour").flow_vol * self.input("tube.contact_time")
        self.carry("tube", "contactor", bulk=bulk)
        self.product, self.waste = section.product, section.waste


class Magnetising(FlightSystem):
    """An airborne magnetic separation stage.

    The feed is cold, which makes the oxygen three times as magnetic.
    """

    def build(self) -> None:
        air = self.add_conditioned_air()
        stage = self.add_section(MagneticStage(inputs="magnet"))
        self.connect("feed", air, stage.feed)
        magnet = stage.unit
        self.carry("magnet", "magnet", stored_energy=magnet.stored_energy, bulk=magnet.volume)
        self.work, self.product, self.waste = stage.power, stage.product, stage.waste
