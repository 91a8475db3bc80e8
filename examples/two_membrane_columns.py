"""Two continuous membrane columns in series take the argon out of PSA oxygen.

oxysep run examples/two_membrane_columns.py --set first.stage_cut=0.4
"""

from oxysep.flowsheets import Flowsheet
from oxysep.flowsheets.sections import Compression, GasFeed, MembraneColumn
from oxysep.inputs import Inputs

CRUDE = {"composition": {"O2": 0.95, "Ar": 0.05}, "flow": "30 sccm", "pressure": "2.6 bar"}


class PlantInputs(Inputs):
    crude: GasFeed.Inputs = GasFeed.Inputs(**CRUDE)
    first: MembraneColumn.Inputs = MembraneColumn.Inputs(stage_cut=0.2)
    booster: Compression.Inputs = Compression.Inputs(pressure="2.6 bar", stages=1)
    second: MembraneColumn.Inputs = MembraneColumn.Inputs(stage_cut=0.5)


class TwoColumns(Flowsheet[PlantInputs]):
    name = "two_columns"
    Inputs = PlantInputs

    def build(self) -> None:
        crude = self.add_section(GasFeed("crude"))
        first = self.add_section(MembraneColumn("first"))
        booster = self.add_section(Compression("booster"))
        second = self.add_section(MembraneColumn("second"))

        self.connect("feed", crude.product, first.feed)
        self.connect("enriched", first.product, booster.feed)
        self.connect("boosted", booster.product, second.feed)
        self.add_outlet("product", second.product)
        self.add_outlet("first_waste", first.waste)
        self.add_outlet("second_waste", second.waste)
        self.add_plant_results()
