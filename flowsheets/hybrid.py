"""The seven membrane and cryogenic plants of Burdyny and Struchtrup (2010).

Each membrane stage takes gas at ambient temperature and pressure, and gives its permeate at the
same: a cooler takes away the heat of compression.
"""

from contextlib import suppress
from typing import Any

import numpy as np
from pyomo.environ import value

from oxysep.errors import SolveError
from oxysep.flowsheets.core import registry
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.core.builder import specific_energy, state_at
from oxysep.flowsheets.core.initialization import solve_cold
from oxysep.flowsheets.inputs.asu import AsuInputs, ColdBox
from oxysep.flowsheets.inputs.common import TONNES_A_DAY, present
from oxysep.flowsheets.inputs.hybrid import HybridInputs
from oxysep.flowsheets.sections.cold_box import TURNDOWN, DoubleColumn
from oxysep.flowsheets.sections.equipment import (
    Machine,
    add_compressor,
    add_heater,
    add_turbine,
    add_vent,
)
from oxysep.flowsheets.sections.membranes import (
    polymer_cautions,
    robeson_permeance,
    specify_selectivity,
)
from oxysep.flowsheets.sections.supply import Supplied
from oxysep.unit_models import Blower, CryogenicShortcut, Permeator, VacuumPump

_VACUUM_CASES = (5, 6, 7)
_TWO_MACHINE_STAGES = (2, 4, 6)
_TWO_MEMBRANES = (3, 4, 7)
_PAPER_HEAT_CAPACITY_RATIO = 1.4
# Oxygen at 220 kWh/t costs a combined cycle 6.4 points (Kvamsdal and others, 2007, in the paper).
_PENALTY_PER_ENERGY = 6.4 / 220
_SMALL_PLANT = 1000 * TONNES_A_DAY
_AIR_PER_OXYGEN = 20  # a first guess


_COMPARISON_UNITS = {
    "baseline_specific_energy": "kWh/t",
    "energy_saving": "",
    "baseline_efficiency_penalty": "points",
}


def _comparison(energy: Any, baseline: Any) -> dict[str, Any]:
    figures = (baseline, 1 - energy / baseline, _PENALTY_PER_ENERGY * baseline)
    return dict(zip(_COMPARISON_UNITS, figures, strict=True))


def _rough_permeate(
    feed: dict[str, float], selectivity: float, ratio: float, time: float
) -> tuple[dict[str, float], float]:
    """The permeate and the cut of a mixed module, as a first guess for the cold box."""
    speed = {"O2": selectivity, "N2": 1.0, "Ar": selectivity**0.5}

    def permeate(cut: float) -> dict[str, float]:
        passing = {j: time * speed[j] for j, x in feed.items() if x}
        return {
            j: a * ratio * feed[j] / ((cut + a) * (1 - cut / 2) + a * ratio * cut / 2)
            for j, a in passing.items()
        }

    cuts = np.geomspace(1e-5, 0.95, 300).tolist()
    cut = min(cuts, key=lambda cut: abs(sum(permeate(cut).values()) - 1))
    return permeate(cut), cut


class Hybrid(Supplied[HybridInputs]):
    name = "hybrid"
    Inputs = HybridInputs
    turndown = TURNDOWN

    def build(self) -> None:
        inputs = self.inputs
        ratio = _PAPER_HEAT_CAPACITY_RATIO if inputs.as_published else None
        self.use_gases(present(inputs.feed.composition), heat_capacity_ratio=ratio)
        self.ambient = self.input("feed.temperature"), self.input("feed.pressure")
        self.works: dict[str, Any] = {}
        self.wastes: dict[str, Any] = {}
        self.membranes: list[Any] = []
        self.preheaters: list[Any] = []
        air = self.unknown("air_flow", _AIR_PER_OXYGEN * inputs.product.flow)
        gas = self.add_source("feed", air, self.fractions("feed.composition"), *self.ambient)
        gas = self._add_stage(gas, "feed", "", "permeation_time")
        if inputs.case in _TWO_MEMBRANES:
            gas = self._add_stage(gas, "first_permeate", "second_", "second_permeation_time")
        self.plant: DoubleColumn | None = None
        self._baseline: Flowsheet | None = None
        if inputs.cryo.model == "column":
            self._add_double_column(gas, air)
        else:
            self._add_shortcut_plant(gas)
        self._add_results()

    def _add_stage(self, gas: Any, stream: str, prefix: str, time: str) -> Any:
        vacuum = self.inputs.case in _VACUUM_CASES
        machine = self._add_blower(prefix) if vacuum else self._add_compressor(prefix)
        self.connect(stream, gas, machine.inlet)
        membrane = self._add_membrane(prefix, self.input(time), vacuum)
        self.connect(f"{prefix}membrane_feed", machine.outlet, membrane.inlet)
        if vacuum:
            self.wastes[f"{prefix}retentate"] = membrane.retentate
            return self._add_vacuum_pump(prefix, membrane.permeate)
        self._add_turbine(prefix, membrane.retentate)
        cooler = add_heater(self, f"{prefix}cooler", self.ambient[0])
        self.connect(f"{prefix}permeate", membrane.permeate, cooler.inlet)
        return cooler.outlet

    def _machines(self) -> Any:
        kind = self.inputs.compressor_kind
        return Machine(kind) if kind else self.input("efficiency")

    def _add_train(self, name: str, pressure: Any, **options: Any) -> Any:
        stages = 2 if self.inputs.case in _TWO_MACHINE_STAGES else 1
        efficiency, coolant = self._machines(), self.ambient[0]
        if self.inputs.cryo.model == "column":  # on the same cooling water
            coolant = coolant + self.input("cryo.cooling.approach")
        train = add_compressor(self, name, pressure, efficiency, coolant, stages=stages, **options)
        self.works[name] = train.work
        return train

    def _add_compressor(self, prefix: str) -> Any:
        pressure = self.ambient[1] * self.input("pressure_ratio")
        return self._add_train(f"{prefix}compressor", pressure, aftercooler=False)

    def _add_vacuum_pump(self, prefix: str, permeate: Any) -> Any:
        pump = self._add_train(f"{prefix}vacuum_pump", self.ambient[1], kind=VacuumPump)
        self.connect(f"{prefix}permeate", permeate, pump.inlet)
        return pump.outlet

    def _add_blower(self, prefix: str) -> Any:
        blower = self.add(f"{prefix}blower", Blower())
        self.specify(blower.velocity, self.input("blower.velocity"))
        self.specify(blower.pressure_loss, self.input("blower.pressure_loss"))
        self.specify(blower.efficiency, self.input("efficiency"))
        self.works[f"{prefix}blower"] = blower.work
        return blower

    def _add_turbine(self, prefix: str, retentate: Any) -> None:
        temperature = state_at(retentate).temperature + self.input("turbine_preheat")
        heater = add_heater(self, f"{prefix}preheater", temperature)
        self.connect(f"{prefix}retentate", retentate, heater.inlet)
        turbine = add_turbine(self, f"{prefix}turbine", self.ambient[1], self.input("efficiency"))
        self.connect(f"{prefix}turbine_feed", heater.outlet, turbine.inlet)
        self.wastes[f"{prefix}exhaust"] = turbine.outlet
        self.works[f"{prefix}turbine"] = turbine.work_mechanical[0]
        self.preheaters.append(heater)

    def _oxygen_permeance(self) -> Any:
        if self.inputs.membrane.permeance:
            return self.input("membrane.permeance")
        self.notes.append("Assumed, for the area alone: a polymer on Robeson's bound (2008).")
        return robeson_permeance(self.input("selectivity"), self.input("membrane.thickness"))

    def _add_membrane(self, prefix: str, time: Any, vacuum: bool) -> Any:
        module = self.inputs.module
        membrane = Permeator(pattern=module.pattern, elements=module.elements)
        self.membranes.append(self.add(f"{prefix}membrane", membrane))
        oxygen, selectivity = self._oxygen_permeance(), self.input("selectivity")
        specify_selectivity(self, membrane, oxygen, selectivity)
        low = self.ambient[1] / self.input("pressure_ratio") if vacuum else self.ambient[1]
        self.specify(membrane.state("permeate").pressure, low)
        flow = membrane.state("inlet").flow_mol
        self.specify(membrane.area, time * flow / (oxygen / selectivity * low))
        return membrane

    def _add_shortcut(self, name: str) -> Any:
        plant = self.add(name, CryogenicShortcut())
        self.specify(plant.pressure, self.input("cryo.pressure"))
        self.specify(plant.suction_temperature, self.input("cryo.suction_temperature"))
        self.specify(plant.efficiency, self.input("efficiency"))
        self.specify(plant.outlet_temperature, self.ambient[0])
        return plant

    def _add_double_column(self, gas: Any, air: Any) -> None:
        inputs = self.inputs
        enriched, share = inputs.feed.composition, 1.0
        for time in (inputs.permeation_time, inputs.second_permeation_time)[: len(self.membranes)]:
            enriched, cut = _rough_permeate(
                enriched, inputs.selectivity, inputs.pressure_ratio, time
            )
            share *= cut
        plant = self.plant = DoubleColumn(self, inputs.cryo, self.ambient, "cryo.")
        ports = plant.build(
            gas, "enriched_air", enriched, self._machines(), inputs.cryo.compressor_stages
        )
        air.set_value(plant.guess.air_flow / share)
        add_vent(self, self.wastes | {"cryo_waste": ports[1]})
        own = [unit for unit in self.units if not any(unit is part for part in plant.units)]
        product = self.add_outlet("product", ports[0])
        self.specify(product.flow_mol_comp["O2"], self.input("product.flow"), at_start=False)
        self.works["cryo"] = sum(plant.works().values())
        self.works["cooling"] = plant.cooling_power(own)

    def _add_shortcut_plant(self, gas: Any) -> None:
        cryo = self._add_shortcut("cryo")
        self.connect("enriched_air", gas, cryo.inlet)
        add_vent(self, self.wastes | {"cryo_waste": cryo.waste})
        product = self.add_outlet("product", cryo.product)
        self.specify(product.flow_mol_comp["O2"], self.input("product.flow"), at_start=False)
        self.works["cryo"] = cryo.work
        self.notes.append(
            "The cryogenic stage is a shortcut: it recovers all the oxygen, pure, and enriching "
            "its feed is assumed to leave cryo.pressure unchanged."
        )
        # The same plant on plain air, for comparison. It is no part of the process.
        air, fractions = (
            self._add_shortcut("baseline").state("inlet"),
            self.fractions("feed.composition"),
        )
        for j, flow in air.flow_mol_comp.items():
            self.specify(flow, self.input("product.flow") * fractions[j] / fractions["O2"])
        self.specify(air.temperature, self.ambient[0])
        self.specify(air.pressure, self.ambient[1])

    def _add_results(self) -> None:
        self.add_oxygen_results(sum(self.works.values()))
        energy = self.fs.results.specific_energy
        if self.plant:
            self.readings |= _COMPARISON_UNITS
            self.notes.append(
                "The baseline has this cold box's settings. To compare optima, optimise asu too."
            )
        else:
            baseline = specific_energy(self.fs.baseline.work, self.input("product.flow"))
            for name, figure in _comparison(energy, baseline).items():
                self.add_result(name, figure, _COMPARISON_UNITS[name])
        self.add_result("area", sum(membrane.area for membrane in self.membranes), "m2")
        self.add_result("stage_cut", self.membranes[0].stage_cut)
        self.add_result("permeate_purity", self.membranes[-1].permeate_fraction["O2"])
        for name, work in self.works.items():
            self.add_result(f"{name}_power", work, "W")
        if self.preheaters:
            self.add_result("preheat_duty", sum(h.heat_duty[0] for h in self.preheaters), "W")
        self.add_result("efficiency_penalty", _PENALTY_PER_ENERGY * energy, "points")
        if self.plant:
            self.plant.add_results()

    def _baseline_energy(self) -> float:
        """The same double column on plain air, solved apart."""
        own = self.inputs.as_data()
        data = {key: own["cryo"][key] for key in ColdBox.model_fields} | {
            key: own[key] for key in ("product", "feed", "supply")
        }
        data["compressor"] = {
            "efficiency": None if self.inputs.compressor_kind else own["efficiency"],
            "kind": self.inputs.compressor_kind,
            "stages": self.inputs.cryo.compressor_stages,
        }
        inputs = AsuInputs.read(data)
        if self._baseline is None or self._baseline.inputs != inputs:
            self._baseline = None
            baseline = registry.find("asu").load()(inputs)
            solve_cold(baseline)
            self._baseline = baseline
        return self._baseline.evaluate_results()["specific_energy"]

    def bill_unit(self, costing: Any, unit: Any) -> None:
        if not unit.local_name.startswith("baseline"):
            super().bill_unit(costing, unit)

    def take_readings(self) -> dict[str, float]:
        if self.plant is None:
            return {}
        with suppress(SolveError):  # enriched air may allow what plain air does not
            return self.plant.readings() | _comparison(
                value(self.fs.results.specific_energy), self._baseline_energy()
            )
        return self.plant.readings()

    def running_costs(self) -> Any:
        return -self.plant.credits() * self.output_share() if self.plant else 0

    def bound_reasons(self) -> dict[tuple[str, float], str]:
        return self.plant.bound_reasons() if self.plant else {}

    def design_constraints(self) -> dict[str, list[Any]]:
        return self.plant.design_constraints() if self.plant else {}

    def limits_reached(self) -> list[str]:
        membranes = [cause for membrane in self.membranes for cause in membrane.limits_reached()]
        return membranes or (self.plant.limits_reached() if self.plant else [])

    def design_variables(self) -> dict[str, tuple[float, float]]:
        free = {"permeation_time": (0.002, 0.5), "pressure_ratio": (1.5, 10.0)}
        if self.inputs.case in _TWO_MEMBRANES:
            free["second_permeation_time"] = (0.002, 0.5)
        return free | (self.plant.design_variables() if self.plant else {})

    def cautions(self) -> list[str]:
        inputs = self.inputs
        found = polymer_cautions(self.membranes[0], inputs.membrane.thickness)
        found += self.plant.cautions() if self.plant else []
        if inputs.turbine_preheat and inputs.case in _VACUUM_CASES:
            found.append(f"turbine_preheat has no effect: case {inputs.case} has no turbine.")
        elif inputs.turbine_preheat:
            found.append("The turbine's preheat is counted as free; preheat_duty gives its size.")
        large_scale = type(inputs.cryo)().pressure
        if (
            not self.plant
            and inputs.product.flow < _SMALL_PLANT
            and inputs.cryo.pressure == large_scale
        ):
            found.append(
                "cryo.pressure is that of a plant of thousands of t/day, so the energy is too low "
                "at this size; the paper uses 1320 kPa at 700 t/day."
            )
        return found


if __name__ == "__main__":
    Hybrid.main()
