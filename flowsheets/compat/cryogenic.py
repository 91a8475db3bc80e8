"""Adapters that keep the cryogenic classes of releases 0.1.0 and 0.2.0 working."""

from functools import partial
from typing import Any

from oxysep.flowsheets.compat.adapter import Adapter
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.sections.cryogenic import condensation, double_column
from oxysep.flowsheets.sections.cryogenic.guess import Guess
from oxysep.flowsheets.sections.cryogenic.vortex_tube import CooledVortexTube


class _UnitsOnly(double_column.DoubleColumn):
    """A double-column section that adds its units but no product flow specification or results.

    Programs written for releases 0.1.0 and 0.2.0 add those two things themselves.
    """

    stages: int | None

    def build(self) -> None:
        self.prepare()
        self.efficiency = self._machines
        self.add_units(self.stages)

    def waterfall(self) -> dict[str, float]:
        return {}


class DoubleColumn(Adapter):
    """Wraps the plant section `DoubleColumn` in the interface of releases 0.1.0 and 0.2.0."""

    def __init__(self, sheet: Flowsheet[Any], inputs: Any, ambient: Any, prefix: str = "") -> None:
        super().__init__(sheet, inputs, prefix)
        self._ambient = ambient

    def build(
        self,
        air: Any,
        stream: str,
        fractions: dict[str, float],
        efficiency: Any,
        stages: int | None,
    ) -> tuple[Any, Any]:
        """Join the plant to the port `air`, and return the ports of its product and its waste."""
        shared = {"product": "product", "liquefier": "liquefier"}
        section = _UnitsOnly(inputs=self.table, shared=shared, machines=efficiency)
        section.stages, section.ambient = stages, self._ambient
        self.section = self.sheet.add_section(section)
        self.sheet.connect(stream, air, section.feed)
        self.compressor = section.fs.air_compressor
        purity = self.sheet.easy_inputs["product.purity"]
        self.guess = Guess(section, fractions, purity, self.sheet.values["product.flow"])
        return section.product, section.waste

    def works(self) -> dict[str, Any]:
        """Return the electric power of each part."""
        return dict(self.section.powers)


class ColdSeparation(Adapter):
    """Wraps the plant section `ColdSeparation` in the interface of releases 0.1.0 and 0.2.0.

    Each separation process is a method, which returns the product port and the waste port.
    """

    def __init__(self, sheet: Flowsheet[Any], inputs: Any, pressure: Any, prefix: str = "") -> None:
        super().__init__(sheet, inputs, prefix)
        for process in ("partial_condenser", "flash", "column", "combined"):
            setattr(self, process, partial(self._add, process, pressure))

    def _add(
        self, process: str, pressure: Any, feed: Any, stream: str, efficiency: Any = None
    ) -> tuple[Any, Any]:
        self.section = self.sheet.add_section(
            condensation.ColdSeparation(process, pressure, inputs=self.table, efficiency=efficiency)
        )
        self.sheet.connect(stream, feed, self.section.feed)
        return self.section.product, self.section.waste


def add_vortex_tube(sheet: Flowsheet[Any], air: Any, stream: str, pressure: Any) -> Any:
    """Add a `CooledVortexTube` after the port `air`, and return the tube's unit."""
    section = sheet.add_section(CooledVortexTube(pressure, 1.0, inputs="tube"))
    sheet.connect(stream, air, section.feed)
    return section.tube
