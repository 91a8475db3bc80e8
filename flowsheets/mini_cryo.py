"""Models a home oxygen generator that has a single cryogenic distillation column."""

from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.common import present
from oxysep.flowsheets.inputs.mini_cryo import MiniCryoInputs
from oxysep.flowsheets.sections.cryogenic.single_column import SingleColumn
from oxysep.flowsheets.sections.supply.delivery import Supply


class MiniCryo(Flowsheet[MiniCryoInputs]):
    name = "mini_cryo"
    Inputs = MiniCryoInputs

    def build(self) -> None:
        self.use_gases(present(self.inputs.feed.composition))
        air = self.add_feed(flow=self.free_flow("air_flow"))
        plant = self.add_section(SingleColumn())
        self.connect("feed", air, plant.feed)
        self.add_section(Supply(plant.product))
        self.add_outlet("waste", plant.waste)
        self.add_plant_results()


if __name__ == "__main__":
    MiniCryo.main()
