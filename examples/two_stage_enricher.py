"""Two membrane stages in series, each with a vacuum pump, enrich air in oxygen."""

from oxysep.flowsheets import Flowsheet
from oxysep.flowsheets.sections import GasFeed, MembraneStage
from oxysep.inputs import Inputs

STAGE = {"feed": {"pressure": "1.1 bar"}, "permeate": {"pressure": "0.25 bar"}}


class EnricherInputs(Inputs):
    air: GasFeed.Inputs = GasFeed.Inputs(flow="1000 Nm3/h")
    first: MembraneStage.Inputs = MembraneStage.Inputs(**STAGE, module={"stage_cut": 0.2})
    second: MembraneStage.Inputs = MembraneStage.Inputs(**STAGE, module={"stage_cut": 0.5})


class TwoStageEnricher(Flowsheet[EnricherInputs]):
    name = "two_stage_enricher"
    Inputs = EnricherInputs

    def build(self) -> None:
        air = self.add_section(GasFeed("air"))
        first = self.add_section(MembraneStage("first"))
        second = self.add_section(MembraneStage("second"))

        self.connect("intake", air.product, first.feed)
        self.connect("enriched_air", first.product, second.feed)
        self.add_outlet("product", second.product)
        self.add_outlet("first_waste", first.waste)
        self.add_outlet("second_waste", second.waste)
        self.add_plant_results()
