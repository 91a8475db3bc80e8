"""Models Hwang's two-stage process, in which a membrane column purifies a concentrator's oxygen.

The concentrator's product tank feeds the membrane column, which removes the argon.
"""

from pyomo.environ import value

from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.core.types import Bounds
from oxysep.flowsheets.inputs.psa_cmc import PsaCmcInputs
from oxysep.flowsheets.sections.adsorption.two_beds import TwoBedAdsorber
from oxysep.flowsheets.sections.membrane.column import MembraneColumn
from oxysep.flowsheets.sections.supply.delivery import Supply, SupplyTerms


class PsaCmc(Flowsheet[PsaCmcInputs]):
    name = "psa_cmc"
    Inputs = PsaCmcInputs

    def build(self) -> None:
        flow, cut = self.total_product_flow(), self.input("column.stage_cut")
        high = self.input("column.shell_pressure") + self.input("column.transmembrane_pressure")
        adsorber = self.add_section(
            TwoBedAdsorber[PsaCmcInputs](flow=flow / cut, delivery_pressure=high)
        )
        column = self.add_section(MembraneColumn(inputs="column", coolant=adsorber.temperature))
        feed = self.connect("column_feed", adsorber.product, column.feed)
        adsorber.add_auxiliaries_for(column.power)
        blend = self.inputs.column.shell_pressure
        terms = SupplyTerms(blend_pressure=blend, draws_dry_air=False, has_auxiliaries=True)
        self.add_section(Supply(column.product, terms))
        self.add_outlet("waste", adsorber.waste)
        self.add_outlet("column_waste", column.waste)
        self.hold_contained_flow(self.states["product"])

        # The product flow and the stage cut start out reduced by the same factor, so the flow from
        # the beds stays constant while continuation raises them to their true values.
        if (factor := column.easy_product_flow() / value(flow)) < 1:
            for key in ("product.flow", "column.stage_cut"):
                self.ease(key, factor * self.values[key])
        self.add_plant_results()
        column.report_powers()
        self.add_result("adsorption_purity", feed.mole_frac_comp["O2"])

    def design_variables(self) -> Bounds:
        fibres = self.inputs.column.module.fibres
        free = super().design_variables()
        del free["column.transmembrane_pressure"]  # the beds would have to reach this pressure
        return free | {
            "column.stage_cut": (0.05, 0.9),
            "column.module.fibres": (fibres / 5, fibres * 5),
        }


if __name__ == "__main__":
    PsaCmc.main()
