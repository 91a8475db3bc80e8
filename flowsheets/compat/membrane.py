"""Adapters that keep the membrane classes of releases 0.1.0 and 0.2.0 working."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from oxysep.flowsheets.compat.adapter import Adapter
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.sections.membrane import column
from oxysep.flowsheets.sections.membrane.cascade import StagesInSeries


class _FreeColumn(column.MembraneColumn):
    """A membrane-column section that adds its units but no stage cut specification or results.

    Programs written for releases 0.1.0 and 0.2.0 add those two things themselves.
    """

    def _finish(self) -> None:
        return None


class MembraneColumn(Adapter):
    """Wraps the plant section `MembraneColumn` in the interface of releases 0.1.0 and 0.2.0."""

    def __init__(
        self,
        sheet: Flowsheet[Any],
        inputs: Any,
        temperature: Any,
        *,
        friction: bool,
        prefix: str = "",
    ) -> None:
        super().__init__(sheet, inputs, prefix)
        self.low = self.input("shell_pressure")
        self.high = self.low + self.input("transmembrane_pressure")
        self.section = _FreeColumn(inputs=self.table, coolant=temperature, friction=friction)

    def build(self, feed: Any, stream: str, fractions: Any = None) -> tuple[Any, Any]:
        """Join the column to the port `feed`, and return the ports of its product and waste."""
        self.sheet.add_section(self.section)
        self.sheet.connect(stream, feed, self.section.feed)
        return self.section.product, self.section.waste

    def ease_size(self, feed_flow: float) -> None:
        """Do nothing. This method remains only because older programs call it.

        It used to start a solve from a smaller number of fibres, which the section now does itself.
        """


@dataclass
class MembraneCascade:
    """Wraps the membrane section `StagesInSeries` in the interface of releases 0.1.0 and 0.2.0."""

    sheet: Flowsheet[Any]
    add_stage: Callable[[str], Any]
    compress: Callable[[str, Any, str], Any]
    cuts: list[Any]
    temperature: Any
    pressure: Any
    permeate_pressure: Any
    recycle: bool = True
    feed_stage: int = 1

    def build(self, feed: Any, flow: float, fractions: dict[str, Any]) -> Any:
        """Join the stages to the port `feed` and to the stream `waste`. Return the last stage."""
        before = len(self.sheet.units)
        series = StagesInSeries(
            lambda _, name: self.add_stage(name),
            lambda _, stream, port, name: self.compress(stream, port, name),
            self.cuts,
            self.permeate_pressure,
            recycle=self.recycle,
            feed_stage=self.feed_stage,
        )
        self.sheet.add_section(series).units[:] = self.sheet.units[before:]
        self.sheet.connect(f"fresh_{self.feed_stage}", feed, series.feed)
        self.sheet.add_outlet("waste", series.waste)
        self.stages = series.stages
        return series.stages[len(self.cuts)]
