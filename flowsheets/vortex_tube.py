"""Models a vortex tube that separates air which has been compressed and partly condensed."""

from oxysep.economics.costing import PlantCostingData
from oxysep.errors import InputError
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.core.types import Bounds
from oxysep.flowsheets.inputs.common import present
from oxysep.flowsheets.inputs.vortex_tube import VortexTubeInputs
from oxysep.flowsheets.sections.cryogenic.vortex_tube import CooledVortexTube
from oxysep.flowsheets.sections.supply.delivery import Supply
from oxysep.moves import moved_from
from oxysep.property_packages import CryogenicAir

__getattr__ = moved_from(__name__)


class VortexTubeFlowsheet(Flowsheet[VortexTubeInputs]):
    name = "vortex_tube"
    Inputs = VortexTubeInputs

    def build(self) -> None:
        if "supply.pressure" in self.values:
            raise InputError(
                "supply.pressure: the vortex tube model has no warm gas to compress, so it cannot "
                "deliver at a higher pressure; leave supply.pressure out."
            )
        self.use_gases(present(self.inputs.feed.composition), CryogenicAir, dense=False)
        air, outlet = self.add_feed(), self.input("feed.pressure")
        efficiency = self.input("compressor_efficiency")
        tube = self.add_section(CooledVortexTube(outlet, efficiency, inputs="tube"))
        self.connect("feed", air, tube.feed)
        self.add_section(Supply(tube.product))
        self.add_outlet("waste", tube.waste)
        self.add_plant_results()
        self.notes.append(
            "This is a best case: the outlet streams are taken to cool the feed with no loss, so "
            "the power is for a product that leaves as warm gas."
        )

    def fill_bill(self, costing: PlantCostingData) -> None:
        costing.add_item("compressor", "compressor", power=self.fs.results.power)
        costing.add_item("cooler", "plate_fin_exchanger", power=self.fs.cooler.heat_duty[0])
        costing.add_unit(self.fs.tube)

    def design_variables(self) -> Bounds:
        free = super().design_variables()
        most = min(free["tube.pressure_ratio"][1], 2e6 / self.inputs.feed.pressure)
        return free | {"tube.pressure_ratio": (1.1, most)}


if __name__ == "__main__":
    VortexTubeFlowsheet.main()
