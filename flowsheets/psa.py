"""An adsorption cycle between a compressor and vacuum pumps. Gas comes and goes at ambient
pressure, but for a light product, which leaves at the bed's. `feed`, `product` and `waste` are at
the beds.
"""

from pyomo.environ import value

from oxysep.flowsheets.inputs.psa import PsaInputs
from oxysep.flowsheets.sections.cycle_plant import CycleFlowsheet
from oxysep.flowsheets.sections.cycles import (
    named_cycle,
    named_cycle_ranges,
    usual_diameter,
    written_cycle,
)
from oxysep.moves import moved_from

__getattr__ = moved_from(__name__)


class Psa(CycleFlowsheet[PsaInputs]):
    name = "psa"
    Inputs = PsaInputs

    def build(self) -> None:
        inputs, cycle = self.inputs, self.inputs.cycle
        self.use_gases(inputs.gases)
        beds = int(cycle.beds or 1)
        if inputs.step:
            plan = written_cycle(inputs.step, self.input)
        else:
            low = self.input("cycle.low_pressure" if cycle.low_pressure else "ambient.pressure")
            flow, purge = self.total_product_flow() / beds, self.input("cycle.purge_ratio")
            plan = named_cycle(cycle.name, lambda key: self.input(f"cycle.{key}"), low, flow, purge)
        diameter = (
            self.input("bed.diameter")
            if inputs.bed.diameter
            else usual_diameter(self.total_product_flow(), beds)
        )
        given_start = bool(inputs.initial.composition or inputs.initial.pressure)
        unit = self.add_cycle(
            plan,
            diameter,
            beds,
            product=cycle.product,
            cycles=inputs.cycles,
            given_start=given_start,
        )
        self.specify_start(unit)
        if not inputs.cycles:  # cyclic steady state does not depend on where it is reached from
            self.ignore_inputs("initial.pressure")
        self.diameter = value(diameter)

    def design_variables(self) -> dict[str, tuple[float, float]]:
        if not self.inputs.step:
            return named_cycle_ranges(self.values, self.diameter, self.inputs.ambient.pressure)
        keys = [
            key
            for key in self.input_variables
            if key.startswith("step.") and key.endswith(("duration", "inflow"))
        ]
        return {key: (self.values[key] / 3, self.values[key] * 3) for key in ["bed.length", *keys]}


if __name__ == "__main__":
    Psa.main()
