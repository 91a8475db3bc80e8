"""Models one membrane module with its compressor and vacuum pump.

The feed is compressed from ambient pressure, and a permeate under vacuum is pumped back to ambient
pressure. The stream `product` is the permeate as it leaves the module, or the retentate if the
input `product.stream` asks for that.
"""

from pyomo.environ import units

from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.permeator import PermeatorInputs
from oxysep.flowsheets.sections.membrane.stage import MembraneStage
from oxysep.flowsheets.sections.supply.delivery import Supply, SupplyTerms


class PermeatorFlowsheet(Flowsheet[PermeatorInputs]):
    name = "permeator"
    Inputs = PermeatorInputs

    def build(self) -> None:
        inputs = self.inputs
        self.use_gases(inputs.gases)
        flow = self.input("feed.flow") if inputs.feed.flow else self.free_flow("feed_flow")
        stage = self.add_section(MembraneStage())
        ambient = inputs.ambient.pressure * units.Pa
        pressure = ambient if stage.is_compressed else self.input("feed.pressure")
        fractions, temperature = self.fractions("feed.composition"), self.input("feed.temperature")
        source = self.add_source("feed", flow, fractions, temperature, pressure)
        self.connect("intake" if stage.is_compressed else "feed", source, stage.feed)
        side = inputs.permeate if inputs.product.stream == "permeate" else inputs.feed
        terms = SupplyTerms(blend_pressure=side.pressure)
        self.add_section(Supply(stage.product, terms, stage.outlet_streams["product"]))
        self.add_outlet(stage.outlet_streams["waste"], stage.waste)
        self.add_plant_results()


if __name__ == "__main__":
    PermeatorFlowsheet.main()
