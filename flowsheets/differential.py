"""Models the separation of cold air by condensation, and the cooling and heating that it needs."""

from pyomo.environ import units

from oxysep.data.constants import ROOM_TEMPERATURE
from oxysep.economics.costing import PlantCostingData
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.core.types import Quantity
from oxysep.flowsheets.inputs.common import present
from oxysep.flowsheets.inputs.differential import DifferentialInputs
from oxysep.flowsheets.sections.cryogenic.condensation import ColdSeparation
from oxysep.moves import moved_from
from oxysep.property_packages import CryogenicAir

__getattr__ = moved_from(__name__)
_COOLER_EFFICIENCY = 0.3  # fraction of the Carnot efficiency; assumed


class Differential(Flowsheet[DifferentialInputs]):
    name = "differential"
    Inputs = DifferentialInputs

    def build(self) -> None:
        self.use_gases(present(self.inputs.feed.composition), CryogenicAir, dense=False)
        air = self.add_feed()
        process = self.add_section(ColdSeparation(self.inputs.process, self.input("feed.pressure")))
        self.connect("feed", air, process.feed)
        self.add_outlet("product", process.product)
        self.add_outlet("waste", process.waste)
        self.add_plant_results()
        self.add_result("cooling_duty", process.cooling, "W")
        if process.heating is not None:
            self.add_result("heating_duty", process.heating, "W")
        self.add_result("coldest_temperature", process.coldest, "K")
        lift = ROOM_TEMPERATURE * units.K / process.coldest - 1
        self.add_result("reversible_cooling_power", process.cooling * lift, "W")

    def energy_bought(self) -> tuple[Quantity, None]:
        return self.fs.results.reversible_cooling_power / _COOLER_EFFICIENCY, None

    def fill_bill(self, costing: PlantCostingData) -> None:
        super().fill_bill(costing)
        costing.add_item("cooler", "cryocooler", power=self.energy_bought()[0])
        self.notes.append(
            f"Assumed for the costs: a cooler with {_COOLER_EFFICIENCY:.0%} of Carnot's "
            "efficiency, and a feed that arrives cold and compressed at no cost."
        )


if __name__ == "__main__":
    Differential.main()
