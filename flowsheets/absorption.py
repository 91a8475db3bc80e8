"""A sorbent takes oxygen from air, and gives it up when heated or pumped on."""

from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.absorption import AbsorptionInputs
from oxysep.flowsheets.inputs.common import present
from oxysep.flowsheets.sections.machines.conditioning import AirConditioning, VacuumRecovery
from oxysep.flowsheets.sections.supply.delivery import Supply
from oxysep.flowsheets.sections.unconventional import absorber
from oxysep.moves import moved_from

__getattr__ = moved_from(__name__)


class Absorption(Flowsheet[AbsorptionInputs]):
    name = "absorption"
    Inputs = AbsorptionInputs

    def build(self) -> None:
        feed = self.inputs.feed
        self.use_gases(present(feed.composition))
        loop = self.add_section(absorber.Absorber(inputs="loop", most_pressure=feed.pressure))
        conditioning = self.add_section(AirConditioning(loop.temperature))
        recovery = self.add_section(VacuumRecovery())
        self.connect("feed", self.add_feed(), conditioning.feed)
        self.connect("absorber_feed", conditioning.product, loop.feed)
        self.connect("drawn", loop.product, recovery.feed)
        self.add_section(Supply(recovery.product))
        self.add_outlet("waste", loop.waste)
        self.add_plant_results()
        self.notes.append("The heat that the absorber gives off earns no credit.")


if __name__ == "__main__":
    Absorption.main()
