"""One pass of a feed through a bed."""

import numpy as np
from pyomo.environ import units, value

from oxysep.data.constants import ATMOSPHERE
from oxysep.flowsheets.inputs.breakthrough import BreakthroughInputs
from oxysep.flowsheets.sections.beds import Beds
from oxysep.flowsheets.sections.cycle_plant import CycleFlowsheet
from oxysep.flowsheets.sections.cycles import written_cycle
from oxysep.unit_models.adsorption import readout

_LEVELS = (5, 50, 95)  # per cent of the way from the initial fraction to the feed's
_SATURATED = 0.99


class Breakthrough(CycleFlowsheet[BreakthroughInputs]):
    name = "breakthrough"
    Inputs = BreakthroughInputs
    runs_steadily = False

    def build(self) -> None:
        inputs = self.inputs
        self.use_gases(inputs.gases)
        flow, pressure = (
            self.unknown("feed_flow", 1.0),
            self.unknown("feed_pressure", ATMOSPHERE, "Pa"),
        )
        feed = self.add_source(
            "feed",
            flow,
            self.fractions("feed.composition"),
            self.input("feed.temperature"),
            pressure,
        )
        self.beds = Beds(self, inputs)
        plan, diameter = written_cycle(inputs.step, self.input), self.input("bed.diameter")
        unit = self.beds.build(
            "bed",
            plan,
            diameter,
            ATMOSPHERE * units.Pa,
            1,
            cycles=1,
            given_start=True,
            even_grid=True,
        )
        unit.judged_gas = None  # the mesh is judged by the breakthrough times instead
        self.connect("feed", feed, unit.feed)
        self.add_outlet("product", unit.product)
        self.add_outlet("waste", unit.waste)
        self.specify_start(unit)
        self.add_oxygen_results()
        self.add_result("adsorbent_mass", unit.adsorbent_mass, "kg")
        for j in unit.gases:
            names = [*(f"time_{level}" for level in _LEVELS), "stoichiometric_time"]
            self.readings |= {f"{j}_{name}": "s" for name in names} | {f"{j}_peak": ""}
        self.readings["time_grid_error"] = "s"

    def design_limits(self) -> list[str]:
        return []

    def fails_from_any_start(self) -> bool:
        """Every run begins with the bed at rest, whatever was solved before it."""
        return self.beds.unit.cycle_function.failure is not None

    def _fronts(self, history: dict[str, list[float]]) -> dict[str, float]:
        """When each gas that the feed enriches first reaches each level at the top."""
        unit, found = self.beds.unit, {}
        times = np.array([0.0, *history["time [s]"]])
        for j in unit.gases:
            start, feed = unit.start_fraction[j].value, unit.feed_fraction[j].value
            if feed <= start + 1e-12:
                continue
            risen = (np.array([start, *history[f"top {j}"]]) - start) / (feed - start)
            for level in _LEVELS:
                if k := int(np.argmax(risen >= level / 100)):
                    found[f"{j}_time_{level}"] = float(
                        np.interp(level / 100, risen[k - 1 : k + 1], times[k - 1 : k + 1])
                    )
        return found

    def _unsaturated(self) -> list[str]:
        unit = self.beds.unit
        solution = unit.solution()
        return [
            j
            for j in unit.gases
            if abs(readout.signal(solution, "top", "y", j)[-1] - unit.feed_fraction[j].value)
            > (1 - _SATURATED) * abs(unit.feed_fraction[j].value - unit.start_fraction[j].value)
            + 1e-6
        ]

    def take_readings(self) -> dict[str, float]:
        unit = self.beds.unit
        history = readout.history(unit.solution())
        found = fronts = self._fronts(history)
        coarse = self._fronts(readout.history(unit.coarse_solution()))
        errors = [abs(fronts[name] - coarse[name]) / 3 for name in fronts if name in coarse]
        found = found | ({"time_grid_error": max(errors)} if errors else {})
        saturated = not self._unsaturated()
        for j in unit.gases:
            if saturated and f"{j}_time_50" in fronts:
                gained = value((unit.retained[j] - unit.released[j]) * unit.cycle_time)
                found[f"{j}_stoichiometric_time"] = gained / value(
                    unit.state("feed").flow_mol_comp[j]
                )
            found[f"{j}_peak"] = max(history[f"top {j}"])
        return found

    def cautions(self) -> list[str]:
        if late := self._unsaturated():
            return [
                f"The outlet has not reached the feed's {', '.join(late)}; lengthen the "
                "step for the remaining times."
            ]
        return []


if __name__ == "__main__":
    Breakthrough.main()
