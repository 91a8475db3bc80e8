"""A cryogenic air separation unit."""

from typing import Any

from oxysep.flowsheets.inputs.asu import AsuInputs
from oxysep.flowsheets.inputs.common import present
from oxysep.flowsheets.sections.cold_box import TURNDOWN, DoubleColumn
from oxysep.flowsheets.sections.equipment import machine_efficiency
from oxysep.flowsheets.sections.supply import Supplied


class Asu(Supplied[AsuInputs]):
    name = "asu"
    Inputs = AsuInputs
    turndown = TURNDOWN

    def build(self) -> None:
        inputs = self.inputs
        self.use_gases(present(inputs.feed.composition))
        ambient = self.input("feed.temperature"), self.input("feed.pressure")
        flow = self.unknown("air_flow", 1.0)
        air = self.add_source("feed", flow, self.fractions("feed.composition"), *ambient)
        plant = self.plant = DoubleColumn(self, inputs, ambient)
        efficiency = machine_efficiency(self, "compressor.efficiency")
        ports = plant.build(
            air, "feed", inputs.feed.composition, efficiency, inputs.compressor.stages
        )
        flow.set_value(plant.guess.air_flow)
        product = self.add_outlet("product", ports[0])
        self.add_outlet("waste", ports[1])
        self.specify(product.flow_mol_comp["O2"], self.input("product.flow"), at_start=False)

        self.add_oxygen_results(sum(plant.works().values()))
        for name, work in plant.works().items():
            self.add_result(f"{name}_power", work, "W")
        plant.add_results()

        def exergy(state: Any) -> Any:
            return state.flow_mol * (state.enth_mol - ambient[0] * state.entr_mol)

        ends = dict.fromkeys(("product", "waste", *plant.by_products), 1) | {"feed": -1}
        gain = sum(sign * exergy(self.states[name]) for name, sign in ends.items())
        self.add_result("separation_exergy", gain, "W")

    def running_costs(self) -> Any:
        return -self.plant.credits() * self.output_share()

    def delivery_pressure(self) -> float:
        return self.inputs.product.pressure or self.inputs.site_pressure

    def is_liquid_product(self) -> bool:
        return self.plant.liquid

    def waterfall(self) -> dict[str, float]:
        results = self.evaluate_results()
        least = {"exergy of the products": results["separation_exergy"]}
        return least | self.plant.waterfall(results) | self.supply_losses()

    def bound_reasons(self) -> dict[tuple[str, float], str]:
        return self.plant.bound_reasons()

    def take_readings(self) -> dict[str, float]:
        return self.plant.readings()

    def design_variables(self) -> dict[str, tuple[float, float]]:
        return self.plant.design_variables()

    def design_constraints(self) -> dict[str, list[Any]]:
        return self.plant.design_constraints()

    def cautions(self) -> list[str]:
        return self.plant.cautions()

    def limits_reached(self) -> list[str]:
        return self.plant.limits_reached()


if __name__ == "__main__":
    Asu.main()
