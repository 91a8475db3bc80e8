"""A whole adsorption plant, whose product is its tank's: results, waterfall and bounds."""

from typing import TypeVar

from pyomo.environ import units, value

from oxysep.data.constants import SCCM
from oxysep.data.loader import read_table
from oxysep.flowsheets.core.builder import MOL_PER_S
from oxysep.flowsheets.inputs.concentrator import PlantInputs
from oxysep.flowsheets.sections.adsorption_machine import AdsorptionMachine
from oxysep.flowsheets.sections.waterfall import energy_waterfall

PlantInputsT = TypeVar("PlantInputsT", bound=PlantInputs)
Bound = tuple[float, str]  # and its reason, if it is a real limit
_NORMAL_CUBIC_METRE = 60e6 * SCCM  # mol
_KILOWATT_HOUR = 3.6e6
_PARTICLES_DEEP = 100
_WIDER = 4


class AdsorptionPlant(AdsorptionMachine[PlantInputsT]):
    def build(self) -> None:
        self.add_outlet("product", self.add_machine(self.total_product_flow()))
        self.add_outlet("waste", self.exhaust)
        self.add_machine_results()
        results = self.fs.results
        self.add_result("air_factor", results.feed_flow / results.product_flow)
        per_mole = results.power / results.product_flow / (units.W / MOL_PER_S)
        self.add_result(
            "energy_per_volume", per_mole * _NORMAL_CUBIC_METRE / _KILOWATT_HOUR, "kWh/Nm3"
        )

    def product_pressure(self) -> float:
        return self.inputs.site_pressure + self.inputs.tank.delivery

    def usual_requirements(self) -> list[str]:
        return [f"purity>={max(self.values.get('supply.purity', 0), 0.9)}"]

    def waterfall(self) -> dict[str, float]:
        return energy_waterfall(self)

    def _bounds(self) -> dict[str, tuple[Bound, Bound]]:
        inputs, limits, values = self.inputs, self.inputs.limits, self.values
        ambient, diameter = value(self.ambient), value(self.diameter)
        kind = "piston" if inputs.compressor.kind == "auto" else inputs.compressor.kind
        ratio = read_table("machines")[kind]["ratios"][1] ** inputs.compressor.stages
        machine = f"the most pressure ratio of a {kind} machine"
        particle = inputs.materials[-1].particle_diameter
        widest = (limits.diameter, "limits.diameter")
        found = {
            "bed.length": (
                (
                    _PARTICLES_DEEP * particle,
                    f"{_PARTICLES_DEEP} particles, below which gas channels",
                ),
                (limits.length, "limits.length"),
            ),
            "bed.diameter": (
                (diameter / _WIDER, ""),
                widest
                if diameter <= limits.diameter < _WIDER * diameter
                else (_WIDER * diameter, ""),
            ),
            "cycle.time": (
                (limits.shortest_cycle, "limits.shortest_cycle"),
                (limits.longest_cycle, "limits.longest_cycle"),
            ),
            "cycle.high_pressure": ((1.05 * ambient, ""), (ratio * ambient, machine)),
            "cycle.pressurising_share": ((0.1, ""), (0.9, "")),
        }
        if "cycle.backwash" not in values:
            found["cycle.purge_ratio"] = ((0.02, ""), (10.0, ""))
        if values.get("cycle.low_pressure", ambient) < 0.95 * ambient:
            lowest = min(ambient / ratio + value(self.loss("exhaust", "Pa")), 0.9 * ambient)
            found["cycle.low_pressure"] = ((lowest, machine), (0.95 * ambient, ""))
        return found

    def design_variables(self) -> dict[str, tuple[float, float]]:
        usual = super().design_variables()
        if self.inputs.ideal:
            return usual
        return usual | {key: (low[0], high[0]) for key, (low, high) in self._bounds().items()}

    def bound_reasons(self) -> dict[tuple[str, float], str]:
        bounds = {} if self.inputs.ideal else self._bounds()
        return {(key, at): why for key, ends in bounds.items() for at, why in ends if why}
