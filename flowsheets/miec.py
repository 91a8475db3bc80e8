"""Models a plant of mixed ionic-electronic conducting (MIEC) ceramic fibres.

The plant includes heat recovery and a vacuum pump.
"""

from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.common import present
from oxysep.flowsheets.inputs.miec import MiecInputs
from oxysep.flowsheets.sections.ceramic.mixed_conductor import MixedConductorPlant
from oxysep.flowsheets.sections.supply.delivery import Supply


class Miec(Flowsheet[MiecInputs]):
    name = "miec"
    Inputs = MiecInputs

    def build(self) -> None:
        self.use_gases(present(self.inputs.feed.composition))
        air = self.add_feed("air", self.free_flow("air_flow"))
        plant = self.add_section(MixedConductorPlant())
        self.connect("feed", air, plant.feed)
        self.add_section(Supply(plant.product))
        self.add_outlet("waste", plant.waste)
        self.add_plant_results()


if __name__ == "__main__":
    Miec.main()
