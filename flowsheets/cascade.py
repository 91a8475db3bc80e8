"""Models a cascade of membrane stages in series, with or without a counter-current recycle."""

from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.cascade import CascadeInputs
from oxysep.flowsheets.inputs.common import present
from oxysep.flowsheets.sections.membrane.cascade import MembraneCascade
from oxysep.flowsheets.sections.supply.delivery import Supply, SupplyTerms


class Cascade(Flowsheet[CascadeInputs]):
    name = "cascade"
    Inputs = CascadeInputs

    def build(self) -> None:
        inputs = self.inputs
        self.use_gases(present(inputs.feed.composition))
        air = self.add_feed()
        cascade = self.add_section(MembraneCascade())
        self.connect("feed", air, cascade.feed)
        delivered_at = max(inputs.feed.pressure, inputs.permeate.pressure)
        self.add_section(Supply(cascade.product, SupplyTerms(blend_pressure=delivered_at)))
        self.add_outlet("waste", cascade.waste)
        self.add_plant_results()


if __name__ == "__main__":
    Cascade.main()
