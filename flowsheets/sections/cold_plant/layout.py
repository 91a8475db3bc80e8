"""The arrangement that a cryogenic plant's inputs call for, before any unit is added."""

from typing import Any

from pyomo.environ import Var, units

from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.asu import SMALL_PLANT, ColdBox
from oxysep.flowsheets.sections.cold_box_guess import Guess
from oxysep.flowsheets.sections.cold_plant.parts import PlantParts
from oxysep.unit_models import Column

_UPPER_REBOILER_STAGES = 6  # above the sump


class Layout(PlantParts):
    """`places` holds the stage of each feed of the low-pressure column."""

    guess: Guess

    def __init__(
        self, sheet: Flowsheet, inputs: ColdBox, ambient: tuple[Any, Any], prefix: str = ""
    ) -> None:
        super().__init__(sheet, inputs, ambient, prefix)
        values = sheet.values
        self.dual = inputs.column.dual_reboiler
        self.liquid = values.get("product.phase") == "liquid"
        self.pumped = values.get("product.delivery") == "pump" and not self.liquid
        small = inputs.cycle == "auto" and not self.is_larger_than(SMALL_PLANT)
        self.high_cycle = small or inputs.cycle == "high_pressure"
        wanted = {"argon": inputs.column.argon, "nitrogen": inputs.nitrogen.ratio}
        self.by_products = [name for name, is_wanted in wanted.items() if is_wanted]
        self.condensed_nitrogen = "condensing_nitrogen" if inputs.nitrogen.ratio else "nitrogen"
        drop = self.input("exchanger.pressure_drop")
        self.low_pressure = self.pressure + drop + self.input("exchanger.subcooler_pressure_drop")
        approach = self.by_size("exchanger.warm_approach") + self.input("expander.surplus")
        if self.pumped:
            self.fs.spare_cold = Var(initialize=0.0, units=units.K)
            approach += self.fs.spare_cold
        self.warm_end = self.chilled - approach
        self.places = self._feed_stages()
        unused = {"column.sump_boilup": not self.dual, "argon.position": not inputs.column.argon}
        sheet.ignore_inputs(*(prefix + key for key, is_unused in unused.items() if is_unused))
        if self.pumped:
            self.pump_pressure = sheet.input("product.pressure") + drop
        self.mixers: list[Any] = []

    def _feed_stages(self) -> dict[str, int]:
        count = self.inputs.column.low_stages
        upper = max(count - _UPPER_REBOILER_STAGES, count // 2 + 1)
        crude = min(max(round(self.inputs.column.feed_position * count), 2), upper)
        argon = min(max(round(self.inputs.argon.position * count), crude + 1), count)
        return {
            "nitrogen": 1,
            "boosted": max(crude * 2 // 3, 2),
            "crude": crude,
            "air": crude,
            "argon_return": argon,
            "returned": upper,
            "boilup": count,
        }

    def low_pressure_at(self, feed: str) -> Any:
        return self.low_pressure + (self.places[feed] - 1) * self.input("column.pressure_drop")

    def add_column(self, name: str, stages: int, feeds: dict[str, int], **config: Any) -> Any:
        column = self.add(name, Column, stages=stages, feeds=feeds, ideal_top=True, **config)
        self.sheet.specify(column.pressure_drop, self.input("column.pressure_drop"))
        column.efficiency.unfix()
        self.sheet.specify(column.efficiency, self.input("column.efficiency"))
        return column
