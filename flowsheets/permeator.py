"""One membrane module. The feed is compressed from ambient pressure, and a permeate under vacuum
is pumped back to it. The stream `product` is the permeate, or with `product.stream` the
retentate, as it leaves the module.
"""

from math import pi
from typing import Any

from pyomo.environ import units, value
from scipy.optimize import brentq

from oxysep.flowsheets.inputs.common import PRESSURES
from oxysep.flowsheets.inputs.permeator import DEFAULT_POLYMER, PermeatorInputs
from oxysep.flowsheets.sections.equipment import add_compressor, machine_efficiency
from oxysep.flowsheets.sections.membranes import membrane_cautions, specify_membrane
from oxysep.flowsheets.sections.supply import Supplied
from oxysep.unit_models import Permeator, VacuumPump

_FIRST_CUT, _LEAST_CUT = 0.05, 1e-8


class PermeatorFlowsheet(Supplied[PermeatorInputs]):
    name = "permeator"
    Inputs = PermeatorInputs

    def build(self) -> None:
        self.use_gases(self.inputs.gases)
        self.machines: dict[str, Any] = {}
        given = self.inputs.feed.flow
        flow = self.input("feed.flow") if given else self.unknown("feed_flow", 1.0)
        feed = self._add_feed(flow)
        sweep = self._add_sweep() if self.inputs.sweep.flow else None
        module = self.module = self._add_module()
        self.connect("feed", feed, module.inlet)
        if sweep is not None:
            self.connect("sweep", sweep, module.sweep)
            self.specify(module.state("sweep").pressure, module.sweep_end_pressure, at_start=False)
        self._specify_size_and_duty(flow)
        by_permeate = self.inputs.product.stream == "permeate"
        self._add_permeate("product" if by_permeate else "waste", module.permeate)
        self.add_outlet("waste" if by_permeate else "product", module.retentate)
        self._add_results()

    def _add_machine(self, name: str, pressure: Any, **kind: Any) -> Any:
        efficiency, coolant = (
            machine_efficiency(self, "compressor.efficiency"),
            self.input("feed.temperature"),
        )
        stages = self.inputs.compressor.stages
        self.machines[name] = add_compressor(
            self, name, pressure, efficiency, coolant, stages=stages, **kind
        )
        return self.machines[name]

    def _add_feed(self, flow: Any) -> Any:
        ambient = self.inputs.ambient.pressure
        compressed = self.inputs.feed.pressure > ambient
        side = (ambient, PRESSURES[1]) if compressed else (0, ambient)
        self.confine("feed.pressure", side, "a compressor is needed only above ambient.pressure")
        pressure = self.input("feed.pressure")
        port = self.add_source(
            "feed",
            flow,
            self.fractions("feed.composition"),
            self.input("feed.temperature"),
            ambient * units.Pa if compressed else pressure,
        )
        if not compressed:
            return port
        compressor = self._add_machine("compressor", pressure)
        self.connect("intake", port, compressor.inlet)
        return compressor.outlet

    def _add_sweep(self) -> Any:
        self.confine("sweep.flow", (1e-300, float("inf")), "a sweep gas needs a port of its own")
        return self.add_source(
            "sweep",
            self.input("sweep.flow"),
            self.fractions("sweep.composition"),
            self.input("feed.temperature"),
            self.unknown("sweep_pressure", self.inputs.permeate.pressure, "Pa"),
        )

    def _add_module(self) -> Any:
        module = self.inputs.module
        unit = Permeator(
            pattern=module.pattern,
            hollow_fibres=module.has_fibres,
            feed_side=module.feed_side,
            pressure_drop=module.pressure_drop,
            sweep=self.inputs.sweep.flow > 0,
            elements=module.elements,
        )
        self.add("module", unit)
        if not module.pressure_drop:
            self.ignore_inputs("module.feed_side")
        self.permeances = specify_membrane(self, unit, self.inputs.membrane, DEFAULT_POLYMER)
        self.specify(unit.state("permeate").pressure, self.input("permeate.pressure"))
        for name in ("length", "outer_diameter", "inner_diameter"):
            if unit.component(name) is not None:
                self.specify(unit.component(name), self.input(f"module.{name}"))
        return unit

    def _specify_size_and_duty(self, flow: Any) -> None:
        inputs, unit = self.inputs.module, self.module
        for name in ("area", "fibres"):
            if getattr(inputs, name):
                self.specify(unit.component(name), self.input(f"module.{name}"))
        flow_is_known = self.inputs.feed.flow is not None
        if inputs.stage_cut:
            self.specify(unit.stage_cut, self.input("module.stage_cut"), at_start=flow_is_known)
        if inputs.purity:
            product = self.inputs.product
            fraction = unit.component(f"{product.stream}_fraction")[product.gas]
            self.specify(fraction, self.input("module.purity"), at_start=False)
            if not self.inputs.sweep.flow:  # an empty module would meet any purity
                unit.stage_cut.setlb(_LEAST_CUT)
            if flow_is_known:
                self.start_at(unit.stage_cut, _FIRST_CUT)
        if not flow_is_known:
            area = inputs.area or value(
                self.input("module.fibres") * pi * inputs.length * inputs.outer_diameter
            )
            feed = self.inputs.feed
            flux = sum(value(self.permeances[j]) * x for j, x in feed.composition.items() if x)
            drive = feed.pressure - self.inputs.permeate.pressure
            flow.set_value(area * flux * drive / (inputs.stage_cut or _FIRST_CUT))

    def _add_permeate(self, stream: str, permeate: Any) -> None:
        ambient = self.inputs.ambient.pressure
        pumped = self.inputs.permeate.pressure < ambient
        side = (0, ambient) if pumped else (ambient, PRESSURES[1])
        self.confine("permeate.pressure", side, "a pump is needed only below ambient.pressure")
        if not pumped:
            self.add_outlet(stream, permeate)
            return
        pump = self._add_machine("vacuum_pump", ambient * units.Pa, kind=VacuumPump)
        self.connect(stream, permeate, pump.inlet)
        self.leaving = "discharge" if stream == "product" else self.leaving
        self.add_outlet("discharge", pump.outlet)

    def delivery_pressure(self) -> float:
        inputs = self.inputs
        side = inputs.permeate if inputs.product.stream == "permeate" else inputs.feed
        return side.pressure

    def _add_results(self) -> None:
        module, works = self.module, {name: m.work for name, m in self.machines.items()}
        self.add_oxygen_results(sum(works.values()) if works else None)
        self.add_result("stage_cut", module.stage_cut)
        self.add_result("area", module.area, "m2")
        if self.inputs.module.has_fibres:
            self.add_result("fibres", module.fibres)
        if self.inputs.module.pressure_drop:
            ends = module.bore_pressure[0], module.bore_pressure[module.grid.last]
            self.add_result("bore_pressure_drop", abs(ends[0] - ends[1]), "Pa")
        for name, work in works.items():
            self.add_result(f"{name}_power", work, "W")

    def design_variables(self) -> dict[str, tuple[float, float]]:
        inputs, free = self.inputs, {}
        if "compressor" in self.machines:
            least = 1.05 * max(inputs.ambient.pressure, inputs.permeate.pressure)
            free["feed.pressure"] = (least, max(15e5, inputs.feed.pressure, 2 * least))
        if "vacuum_pump" in self.machines:
            most = 0.95 * min(inputs.ambient.pressure, inputs.feed.pressure)
            free["permeate.pressure"] = (min(5e3, inputs.permeate.pressure, most / 2), most)
        if inputs.module.stage_cut:
            free["module.stage_cut"] = (0.01, 0.9)
        return free

    def limits_reached(self) -> list[str]:
        wanted, feed, sweep = self.inputs.module.purity, self.inputs.feed, self.inputs.sweep
        if wanted is None:
            return []
        name = self.inputs.product.gas
        fed, swept = (gas.composition.get(name, 0) for gas in (feed, sweep))
        speeds = {j: value(speed) for j, speed in self.module.working_permeance.items()}
        if self.inputs.product.stream == "retentate":
            return [] if sweep.flow else self._retentate_limits(speeds, wanted - fed)
        most = feed.flow or self.module.area.value * max(speeds.values()) * feed.pressure
        if abs(wanted - swept) * sweep.flow > most:
            return ["the sweep gas dilutes the permeate too much, so lower sweep.flow"]
        if speeds[name] < max(speeds.values()):
            return []
        richest = self._first_permeate(speeds)
        if wanted > max(richest, swept if sweep.flow else 0):
            return [
                f"at these pressures even the first gas to permeate has only {richest:.4g} {name}"
            ]
        if wanted <= min(fed, swept if sweep.flow else 1):
            return [f"{name} is the fastest gas, so the permeate is richer than the feed"]
        return []

    def _retentate_limits(self, speeds: dict[str, float], enrichment: float) -> list[str]:
        name = self.inputs.product.gas
        if enrichment >= 0 and speeds[name] == max(speeds.values()):
            return [f"{name} is the fastest gas, so the retentate is leaner than the feed"]
        if enrichment <= 0 and speeds[name] == min(speeds.values()):
            return [f"{name} is the slowest gas, so the retentate is richer than the feed"]
        return []

    def _first_permeate(self, speeds: dict[str, float]) -> float:
        """The product gas's fraction as the cut goes to zero, with no sweep."""
        feed, low = self.inputs.feed, self.inputs.permeate.pressure

        def fraction(j: str, flux: float) -> float:
            return speeds[j] * feed.pressure * feed.composition.get(j, 0) / (flux + speeds[j] * low)

        most = 2 * max(speeds.values()) * feed.pressure
        flux = brentq(lambda f: sum(fraction(j, f) for j in speeds) - 1, 0, most, xtol=1e-12 * most)
        return fraction(self.inputs.product.gas, flux)

    def cautions(self) -> list[str]:
        return membrane_cautions(self.module, self.inputs.membrane, DEFAULT_POLYMER)


if __name__ == "__main__":
    PermeatorFlowsheet.main()
