"""Models a breakthrough experiment, in which a feed gas passes once through an adsorbent bed."""

from oxysep.data.constants import ATMOSPHERE
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.breakthrough import BreakthroughInputs
from oxysep.flowsheets.sections.adsorption.breakthrough import BreakthroughBed


class Breakthrough(Flowsheet[BreakthroughInputs]):
    name = "breakthrough"
    Inputs = BreakthroughInputs
    runs_steadily = False

    def build(self) -> None:
        self.use_gases(self.inputs.gases)
        flow, fractions = self.free_flow("feed_flow"), self.fractions("feed.composition")
        state = self.input("feed.temperature"), self.unknown("feed_pressure", ATMOSPHERE, "Pa")
        source = self.add_source("feed", flow, fractions, *state)
        bed = self.add_section(BreakthroughBed())
        self.connect("feed", source, bed.feed)
        self.add_outlet("product", bed.product)
        self.add_outlet("waste", bed.waste)
        self.add_plant_results()


if __name__ == "__main__":
    Breakthrough.main()
