"""Models the collection of oxygen aboard an aircraft by any one technology (Binau, 1997).

Only the physically necessary equipment is counted, and each item is as light and small as it could
be made. A technology that misses a limit here is therefore ruled out, but one that meets every
limit has not been shown to be feasible.
"""

from oxysep.economics import PlantCosting
from oxysep.economics.costing import PlantCostingData
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.flight import FlightInputs
from oxysep.flowsheets.sections.flight import cold, membranes, sorbents
from oxysep.flowsheets.sections.flight.system import FlightSystem

_SYSTEMS: dict[str, type[FlightSystem]] = {
    "silver": membranes.HotMembrane,
    "mixed_conductor": membranes.HotMembrane,
    "polymer": membranes.PolymerMembranes,
    "cascade": membranes.PolymerMembranes,
    "facilitated": membranes.CarrierMembrane,
    "absorption": sorbents.Absorbing,
    "adsorption": sorbents.Adsorbing,
    "flash": cold.Condensing,
    "partial_condenser": cold.Condensing,
    "distillation": cold.Condensing,
    "differential": cold.Condensing,
    "vortex_tube": cold.Swirling,
    "magnetic": cold.Magnetising,
}


class Flight(Flowsheet[FlightInputs]):
    name = "flight"
    Inputs = FlightInputs
    priced = False

    def build(self) -> None:
        system = self.system = self.add_section(_SYSTEMS[self.inputs.technology]())
        self.add_outlet("product", system.product)
        self.add_outlet("waste", system.waste)
        self.add_oxygen_results()
        self.add_result("shaft_power", system.work, "W")
        self.add_result("hydrogen_flow", system.hydrogen, "kg/s")
        oxygen = self.states["product"].flow_mol_comp["O2"] * self.fs.gas.molar_mass("O2")
        self.add_result("hydrogen_per_oxygen", system.hydrogen / oxygen)
        self._add_ground_bill()
        self.notes.append(
            "This is a best-case bound: mass and volume follow favourable, assumed sizing, with "
            "no casing, ducts, drive or hydrogen. Heat and shaft power are counted as free."
        )

    def _add_ground_bill(self) -> None:
        """Report the mass and volume that the same units would have in a plant on the ground."""
        ground = self.fs.ground_costing = PlantCosting()
        super().fill_bill(ground)
        self.add_result("ground_mass", ground.subtotal("mass"), "kg")
        self.add_result("ground_volume", ground.subtotal("volume"), "m3")

    def fill_bill(self, costing: PlantCostingData) -> None:
        for name, kind, sizes in self.system.items:
            costing.add_item(name, kind, **sizes)
        for name in ("mass", "volume"):
            limit = self.input(f"requirement.{name}")
            self.add_result(f"{name}_factor", costing.subtotal(name) * limit.get_units() / limit)
        for name in ("purity", "recovery"):
            factor = self.input(f"requirement.{name}") / self.results[name][0]
            self.add_result(f"{name}_factor", factor)

    def usual_requirements(self) -> list[str]:
        wanted = self.inputs.requirement
        return [f"purity>={wanted.purity}", f"recovery>={wanted.recovery}"]


if __name__ == "__main__":
    Flight.main()
