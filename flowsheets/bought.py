"""Oxygen that others make: a store on the site, filled at intervals. A tank boils some off."""

from typing import Any

from pyomo.environ import units

from oxysep.data.constants import KWH_PER_TONNE, OXYGEN_MOLAR_MASS, ROOM_TEMPERATURE
from oxysep.economics.costing import HOURS_A_YEAR
from oxysep.flowsheets.core.builder import MOL_PER_S
from oxysep.flowsheets.inputs.bought import DAY, BoughtInputs
from oxysep.flowsheets.sections.equipment import add_splitter
from oxysep.flowsheets.sections.supply import Supplied

_LIQUID_VOLUME = 2.8e-5 * units.m**3 / units.mol
_PRESSURES = {"liquid": 15e5, "cylinders": 150e5}  # assumed
# The tank that the rent is for (assumed), and the exponent of OxyCost's prices for 5 to 20 m3.
_RENTED_TANK, _RENT_EXPONENT = 10 * units.m**3, 0.56


class Bought(Supplied[BoughtInputs]):
    name = "bought"
    Inputs = BoughtInputs
    is_machine = draws_dry_air = lacks_auxiliaries = False

    def build(self) -> None:
        self.use_gases(["O2", "Ar"])
        self.is_liquid = self.inputs.form == "liquid"
        peak, purity = self.total_product_flow(), self.input("product.purity")
        self.used = self.input_or("supply.utilisation", 1.0) * peak
        self.stock = self.used * self.input("interval") + peak * self.input("reserve")
        self.lost = (
            self.stock * self.input("boil_off") / (DAY * units.s) if self.is_liquid else 0 * peak
        )
        state = ROOM_TEMPERATURE * units.K, self.product_pressure() * units.Pa
        port = self.add_source("store", peak + self.lost, {"O2": purity, "Ar": 1 - purity}, *state)
        outlets = ["used", "boiled"] if self.is_liquid else ["used", "unused"]
        valve = add_splitter(self, "manifold", outlets)
        self.connect("feed", port, valve.inlet)
        self.specify(valve.split_fraction[0, "used"], (1 - 1e-12) * peak / (peak + self.lost))
        self.add_outlet("product", valve.used)
        self.add_outlet("waste", valve.component(outlets[1]))
        energy = self.input("making_energy")
        per_mole = energy / energy.get_units() * KWH_PER_TONNE * OXYGEN_MOLAR_MASS
        self.add_oxygen_results(per_mole * units.J / units.mol * purity * (peak + self.lost))
        self.add_result("stock", self.stock, "mol")
        self.notes.append("power and the energies count the supplier's, and no haulage.")

    def product_pressure(self) -> float:
        return _PRESSURES[self.inputs.form]

    def delivery_pressure(self) -> float:
        """A regulator lets the gas down, so a blend is made at the site's pressure."""
        return self.inputs.site_pressure

    def energy_bought(self) -> tuple[Any, Any]:
        return sum(self.supply_powers.values()) if self.supply_powers else None, None

    def energy_share(self, load: Any) -> Any:
        return (self.used + self.lost) / (self.total_product_flow() + self.lost)

    def running_costs(self) -> Any:
        bought = (self.used + self.lost) / MOL_PER_S * OXYGEN_MOLAR_MASS
        costs = bought * self.input("price") * units.kg
        costs += self.input("delivery_fee") / self.input("interval") * units.s
        if self.is_liquid:
            size = (self.stock * _LIQUID_VOLUME / _RENTED_TANK) ** _RENT_EXPONENT
            rent = self.input("rent") * (size if self.inputs.scale_rent else 1)
            costs += rent / (3600 * HOURS_A_YEAR)
        return costs

    def fill_bill(self, costing: Any) -> None:
        super().fill_bill(costing)
        if self.is_liquid:
            costing.add_item("tank", "liquid_tank", bulk=self.stock * _LIQUID_VOLUME)
        else:
            costing.add_item("cylinders", "cylinders", amount=self.stock)

    def design_variables(self) -> dict[str, tuple[float, float]]:
        return {"interval": (DAY, 30 * DAY)}

    def bound_reasons(self) -> dict[tuple[str, float], str]:
        why = "a supplier is taken to call between daily and monthly"
        return {("interval", days * DAY): why for days in (1, 30)}


if __name__ == "__main__":
    Bought.main()
