"""Models a cryogenic air separation unit (ASU) with a double distillation column."""

from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.asu import AsuInputs
from oxysep.flowsheets.inputs.common import present
from oxysep.flowsheets.sections.cryogenic.double_column import DoubleColumn
from oxysep.flowsheets.sections.supply.delivery import Supply


class Asu(Flowsheet[AsuInputs]):
    name = "asu"
    Inputs = AsuInputs

    def build(self) -> None:
        self.use_gases(present(self.inputs.feed.composition))
        air = self.add_feed(flow=self.free_flow("air_flow"))
        plant = self.add_section(DoubleColumn(shared={"ambient": "feed"}))
        self.connect("feed", air, plant.feed)
        self.add_section(Supply(plant.product, plant.supply_terms()))
        self.add_outlet("waste", plant.waste)
        self.add_plant_results()


if __name__ == "__main__":
    Asu.main()
