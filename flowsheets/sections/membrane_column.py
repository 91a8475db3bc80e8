"""The modules, recycle and product draw of a continuous membrane column, for any feed.

Bore gas flows down from module 1, and shell gas up against it. The modes differ at the top:
    column         the product is part of the permeate of all the modules; the rest is recycled
    tss            it is part of module 1's permeate alone
    two_strippers  it is the whole of module 1's permeate
    no_recycle     it is all the permeate, and the feed enters at the top
"""

from math import pi
from typing import Any

from pyomo.environ import value

from oxysep.errors import NO_CAUSE
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.core.builder import state_at
from oxysep.flowsheets.inputs.cmc import RIG_POLYMERS, Column
from oxysep.flowsheets.sections.equipment import (
    add_compressor,
    add_mixer,
    add_splitter,
    machine_efficiency,
    start_stream,
)
from oxysep.flowsheets.sections.membranes import membrane_cautions, specify_membrane
from oxysep.property_packages.gas_mixture import R
from oxysep.unit_models import Permeator
from oxysep.unit_models.membrane.module import POISEUILLE

_GEOMETRY = ("fibres", "length", "outer_diameter")
_EASY_DRAW = 0.05  # of what the slowest gas alone would permeate in one module
_MOST_FIRST_CUT = 0.2
_GREAT_REFLUX = 100.0  # the waste is then a small difference of large flows
_NO_FLOW = 1e-2
_VISCOSITY, _EASY_FRICTION = 3e-5, 0.3  # Pa s, and a share of the squared pressures


class MembraneColumn:
    """Adds a column to a flowsheet. Its inputs are the keys of `Column`, behind `prefix`."""

    def __init__(
        self,
        sheet: Flowsheet,
        inputs: Column,
        temperature: Any,
        *,
        friction: bool,
        prefix: str = "",
    ) -> None:
        self.sheet, self.inputs, self.prefix = sheet, inputs, prefix
        self.temperature, self.friction = temperature, friction
        self.low = self.input("shell_pressure")
        self.high = self.low + self.input("transmembrane_pressure")
        self.count, self.feed_after = int(inputs.modules or 1), int(inputs.feed_after or 0)
        self.modules: dict[int, Any] = {}
        self.permeances: dict[int, dict[str, Any]] = {}
        self.compressor: Any = None
        self.draw: Any = None

    def input(self, key: str) -> Any:
        return self.sheet.input(self.prefix + key)

    @property
    def area(self) -> Any:
        return sum(module.area for module in self.modules.values())

    def build(self, feed: Any, stream: str, fractions: dict[str, Any]) -> tuple[Any, Any]:
        """Join the column to the port `feed`. Returns the ports of its product and its waste."""
        gas, self.feed = None, state_at(feed)
        for n in range(1, self.count + 1):
            if n == self.feed_after + 1:
                gas = feed if gas is None else self._add_feed(gas, feed, stream)
            module = self._add_module(n)
            if gas is not None:
                self.sheet.connect(stream if gas is feed else f"bore_{n}", gas, module.inlet)
            gas = module.retentate
        self._join_shells(fractions)
        if self.friction:
            self._ease_friction()
        if self.inputs.mode == "no_recycle":
            return self.modules[1].permeate, gas
        return self._add_recycle(fractions), gas

    def _add_feed(self, column_gas: Any, feed: Any, stream: str) -> Any:
        mixer = add_mixer(self.sheet, "feed_mixer", ["column", "feed"])
        self.sheet.connect("enricher_outlet", column_gas, mixer.column)
        self.sheet.connect(stream, feed, mixer.feed)
        return mixer.outlet

    def _is_swept(self, n: int) -> bool:
        apart = n == 1 and self.inputs.mode in ("tss", "two_strippers")
        return n < self.count and not apart

    def _add_module(self, n: int) -> Any:
        module = Permeator(
            hollow_fibres=True,
            pressure_drop=self.friction,
            sweep=self._is_swept(n),
            elements=self.inputs.module.elements,
        )
        self.modules[n] = self.sheet.add(f"module_{n}", module)
        fallback = RIG_POLYMERS[min(n, len(RIG_POLYMERS)) - 1]
        self.permeances[n] = specify_membrane(
            self.sheet, module, self.inputs.membrane, fallback, f"{self.prefix}membrane"
        )
        for name in _GEOMETRY + ("inner_diameter",) * self.friction:
            self.sheet.specify(module.component(name), self.input(f"module.{name}"))
        self.sheet.specify(module.state("permeate").pressure, self.low)
        return module

    def capacity(self, numbers: range, pick: Any = max) -> Any:
        """What these modules would permeate of the fastest gas alone, or the slowest."""
        fibres, length, diameter = (self.input(f"module.{name}") for name in _GEOMETRY)
        drive = pi * fibres * length * diameter * self.input("transmembrane_pressure")
        return drive * sum(pick(map(value, self.permeances[n].values())) for n in numbers)

    def _ease_friction(self) -> None:
        """The first guesses of the flows know nothing of friction, so they get wide bores."""
        fibres, length, bore = (
            self.input(f"module.{n}") for n in ("fibres", "length", "inner_diameter")
        )
        flow = self.capacity(range(1, self.count + 1))
        loss = POISEUILLE * _VISCOSITY * R * self.temperature * flow * self.count * length / fibres
        wide = value(loss / (_EASY_FRICTION * (self.high**2 - self.low**2))) ** 0.25
        if wide > bore.value:
            self.sheet.easy_inputs[f"{self.prefix}module.inner_diameter"] = wide

    def _guess(self, port: Any, first: int, fractions: dict[str, Any], pressure: Any) -> None:
        flow = self.capacity(range(first, self.count + 1))
        flows = {j: flow * x for j, x in fractions.items()}
        start_stream(self.sheet, port, flows, self.temperature, pressure)

    def _join_shells(self, fractions: dict[str, Any]) -> None:
        for n, module in self.modules.items():
            if self._is_swept(n):
                self.sheet.connect(f"shell_{n + 1}", self.modules[n + 1].permeate, module.sweep)
                self._guess(module.sweep, n + 1, fractions, self.low)

    def _add_recycle(self, fractions: dict[str, Any]) -> Any:
        sheet, mode = self.sheet, self.inputs.mode
        product, recycle = self.modules[1].permeate, None
        if mode != "two_strippers":
            self.draw = add_splitter(sheet, "draw", ["product", "reflux"])
            sheet.connect("shell_1", product, self.draw.inlet)
            sheet.start_at(self.draw.split_fraction[0, "product"], _EASY_DRAW)
            product, recycle = self.draw.product, self.draw.reflux
        if mode == "tss":
            mixer = add_mixer(sheet, "recycle_mixer", ["column", "reflux"])
            sheet.connect("shell_2", self.modules[2].permeate, mixer.column)
            sheet.connect("reflux", recycle, mixer.reflux)
            recycle = mixer.outlet
        self.compressor = add_compressor(
            sheet,
            "recycle_compressor",
            self.high,
            machine_efficiency(sheet, f"{self.prefix}compressor.efficiency"),
            self.temperature,
            stages=self.inputs.compressor.stages,
        )
        suction = self.modules[2].permeate if recycle is None else recycle
        sheet.connect("recycle", suction, self.compressor.inlet)
        sheet.connect("bore_1", self.compressor.outlet, self.modules[1].inlet)
        self._guess(self.modules[1].inlet, 1, fractions, self.high)
        return product

    def easy_product_flow(self) -> float:
        """A draw so small that any column can give it."""
        return _EASY_DRAW * value(self.capacity(range(self.count, self.count + 1), min))

    def ease_size(self, feed_flow: float) -> None:
        """Start from fewer fibres where even the first draw would take most of the feed."""
        if (excess := self.easy_product_flow() / feed_flow) > _MOST_FIRST_CUT:
            fewer = self.input("module.fibres").value * _EASY_DRAW / excess
            self.sheet.easy_inputs[f"{self.prefix}module.fibres"] = fewer

    def limits_reached(self) -> list[str]:
        found = []
        if self.draw is not None and self.draw.split_fraction[0, "reflux"].value < _NO_FLOW:
            found.append("the product already takes all that permeates in module_1")
        if self.feed_after:
            bottom = self.modules[self.feed_after].state("retentate")
            if value(bottom.flow_mol) < _NO_FLOW * value(state_at(self.modules[1].inlet).flow_mol):
                found.append(
                    "the product cannot exceed what permeates below the feed, so add area there, "
                    "raise the pressure or lower the feed flow"
                )
        if self.compressor is not None and not found:
            reflux = value(self.compressor.state("inlet").flow_mol / self.feed.flow_mol)
            if reflux > _GREAT_REFLUX:
                found.append(
                    f"the recycle grew to {reflux:.0e} feeds, so use fewer fibres; {NO_CAUSE}"
                )
        # What ends the gas or its pressure at the bottom may lie behind any of these.
        return found and [*self.modules[self.count].limits_reached(), *found]

    def cautions(self) -> list[str]:
        return membrane_cautions(self.modules[1], self.inputs.membrane, RIG_POLYMERS[0])
