"""A VPSA plant enriches the air for a cryogenic double column.

oxysep run examples/vpsa_then_cold_box.py --set "vpsa.product.flow=20 t/day"
"""

from oxysep.flowsheets import Flowsheet
from oxysep.flowsheets.sections import DoubleColumn, GasFeed, Mixing, VacuumSwingPlant
from oxysep.inputs import Inputs


class PlantInputs(Inputs):
    vpsa: VacuumSwingPlant.Inputs = VacuumSwingPlant.Inputs()
    air: GasFeed.Inputs = GasFeed.Inputs()
    cold: DoubleColumn.Inputs = DoubleColumn.Inputs(product={"flow": "200 t/day"})


class VpsaThenColdBox(Flowsheet[PlantInputs]):
    name = "vpsa_then_cold_box"
    Inputs = PlantInputs

    def build(self) -> None:
        vpsa = self.add_section(VacuumSwingPlant("vpsa"))
        air = self.add_section(GasFeed("air"))  # it has no flow, so the cold box decides that
        mixer = self.add_section(Mixing("blend"))
        cold = self.add_section(DoubleColumn("cold"))

        self.connect("bypass", air.product, mixer.feed)
        self.connect("crude_oxygen", vpsa.product, mixer.side_feed)
        self.connect("enriched_air", mixer.product, cold.feed)
        self.add_outlet("product", cold.product)
        self.add_outlet("vpsa_waste", vpsa.waste)
        self.add_outlet("cold_waste", cold.waste)
        self.add_plant_results()
