"""Models Hwang's continuous membrane column (CMC).

The feed is taken to arrive at the pressure of the top of the column.
"""

from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.cmc import CmcInputs
from oxysep.flowsheets.sections.membrane.column import MembraneColumn


class Cmc(Flowsheet[CmcInputs]):
    name = "cmc"
    Inputs = CmcInputs

    def build(self) -> None:
        inputs, temperature = self.inputs, self.input("feed.temperature")
        self.use_gases(inputs.gases)
        if inputs.as_published:
            oxygen = self.input("feed.composition.O2")
            fractions = {"O2": oxygen, "Ar": 1 - oxygen}
        else:
            fractions = self.fractions("feed.composition")
        flow = self.input("feed.flow") if inputs.feed.flow else self.free_flow("feed_flow")
        high = self.input("shell_pressure") + self.input("transmembrane_pressure")
        feed = self.add_source("feed", flow, fractions, temperature, high)
        column = self.add_section(
            MembraneColumn(coolant=temperature, friction=not inputs.as_published)
        )
        self.connect("feed", feed, column.feed)
        product = self.add_outlet("product", column.product)
        waste = self.add_outlet("waste", column.waste)

        self.add_plant_results()
        self.add_result("stage_cut", column.cut)
        self.add_result("waste_purity", waste.mole_frac_comp["O2"])
        if column.compressor is not None:
            recycle = column.compressor.state("inlet").flow_mol
            self.add_result("recycle_flow", recycle, "mol/s")
            self.add_result("reflux_ratio", recycle / product.flow_mol)
            self.notes.append(
                "The power is that of the recycle compressor alone, because the feed is taken to "
                "arrive already compressed."
            )


if __name__ == "__main__":
    Cmc.main()
