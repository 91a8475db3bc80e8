"""Models oxygen that is bought from a supplier and delivered to a store on the site."""

from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.core.types import Quantity
from oxysep.flowsheets.inputs.bought import BoughtInputs
from oxysep.flowsheets.sections.supply.delivery import Supply
from oxysep.flowsheets.sections.supply.store import OxygenStore


class Bought(Flowsheet[BoughtInputs]):
    name = "bought"
    Inputs = BoughtInputs
    is_machine = False

    def build(self) -> None:
        store = self.add_section(OxygenStore())
        self.supply = self.add_section(Supply(store.product, store.supply_terms()))
        self.add_outlet("waste", store.waste)
        self.add_plant_results()

    def energy_bought(self) -> tuple[Quantity | None, Quantity | None]:
        """Return the power of the site's own equipment, and None for the heat.

        The energy that the supplier used is left out, because the price of the oxygen covers it.
        """
        return self.supply.power if self.supply.powers else None, None


if __name__ == "__main__":
    Bought.main()
