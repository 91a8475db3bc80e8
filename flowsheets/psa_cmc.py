"""Hwang's two stages as one flowsheet: a concentrator's tank feeds a membrane column, which takes
out the argon. The column's waste is let down into the concentrator's.
"""

from pyomo.environ import value

from oxysep.flowsheets.core.builder import state_at
from oxysep.flowsheets.inputs.psa_cmc import PsaCmcInputs
from oxysep.flowsheets.sections.adsorption_machine import AdsorptionMachine
from oxysep.flowsheets.sections.membrane_column import MembraneColumn


class PsaCmc(AdsorptionMachine[PsaCmcInputs]):
    name = "psa_cmc"
    Inputs = PsaCmcInputs

    def build(self) -> None:
        flow = self.total_product_flow()
        column = self.column = MembraneColumn(
            self,
            self.inputs.column,
            self.input("site.temperature"),
            friction=True,
            prefix="column.",
        )
        tank = self.add_machine(flow / self.input("column.stage_cut"), column.high)
        gas = dict(state_at(tank).mole_frac_comp.items())
        product_port, waste = column.build(tank, "column_feed", gas)
        column.ease_size(value(flow) / self.inputs.column.stage_cut)
        # Both start small by the same factor, so the beds' flow stays put as they grow.
        if (factor := column.easy_product_flow() / value(flow)) < 1:
            for key in ("product.flow", "column.stage_cut"):
                self.easy_inputs[key] = factor * self.values[key]
        product = self.add_outlet("product", product_port)
        self.specify(product.flow_mol, flow, at_start=False)
        self.add_outlet("waste", self.exhaust)
        self.add_outlet("column_waste", waste)
        self.works["recycle_compressor"] = column.compressor.work
        self.add_machine_results()
        self.add_result("adsorption_purity", gas["O2"])
        self.add_result("area", column.area, "m2")

    def delivery_pressure(self) -> float:
        return self.inputs.column.shell_pressure

    def design_variables(self) -> dict[str, tuple[float, float]]:
        fibres = self.inputs.column.module.fibres
        return super().design_variables() | {
            "column.stage_cut": (0.05, 0.9),
            "column.module.fibres": (fibres / 5, fibres * 5),
        }

    def limits_reached(self) -> list[str]:
        return self.beds.unit.limits_reached() or self.column.limits_reached()

    def cautions(self) -> list[str]:
        return super().cautions() + self.column.cautions()


if __name__ == "__main__":
    PsaCmc.main()
