"""A section that draws an oxygen-rich liquid from cold air at one pressure, in one of four ways."""

from typing import Any

from idaes.models.unit_models import Heater

from oxysep.flowsheets.core.scope import state_at
from oxysep.flowsheets.core.section import PlantSection
from oxysep.flowsheets.core.types import Bounds, Port, Quantity, Unit
from oxysep.flowsheets.inputs.differential import ColdProcess
from oxysep.flowsheets.sections.cryogenic.guess import start_real_stream
from oxysep.flowsheets.sections.machines.equipment import add_mixer, gather_waste
from oxysep.unit_models import Column, DifferentialSeparator, Flash, PartialCondenser

_SHARES = (0.02, 0.98)
COLD_RANGES = {
    "condensed": _SHARES,
    "vaporised": _SHARES,
    "reflux_ratio": (0.1, 20.0),
    "draw": (0.01, 0.5),
}


class ColdSeparation(PlantSection[ColdProcess]):
    """Draws a liquid that is rich in oxygen from cold air, by one of four processes.

    The flowsheet's gases must be a `CryogenicAir` package.

    Args:
        process: `partial_condenser`, `flash`, `column`, or `combined` for Binau's differential
            condensation and vaporisation.
        pressure: The pressure of the whole process.
        name: The section's name.
        efficiency: The share of the equilibrium enrichment that `combined` reaches, if not all.
        **scope: `inputs` and `shared`, as for any `PlantSection`.

    Attributes:
        cooling: The heat that is taken out, in W.
        heating: The heat that is put in, in W, or None.
        coldest: The temperature that the refrigerant must be below.
    """

    Inputs = ColdProcess
    inlets, outlets = ("feed",), ("product", "waste")
    heating: Quantity | None = None

    def __init__(
        self,
        process: str,
        pressure: Quantity,
        name: str = "",
        *,
        efficiency: Quantity | None = None,
        **scope: Any,
    ) -> None:
        super().__init__(name, **scope)
        self.process, self.pressure, self._efficiency = process, pressure, efficiency

    def build(self) -> None:
        self.product, self.waste = getattr(self, f"_add_{self.process}")()

    def _add_at_pressure(self, name: str, unit: Unit) -> Unit:
        self.add(name, unit)
        self.specify(unit.pressure, self.pressure)
        return unit

    def _add_partial_condenser(self) -> tuple[Port, Port]:
        condenser = self._add_at_pressure("condenser", PartialCondenser())
        self.specify(condenser.vapour_fraction, 1 - self.input("condensed"))
        self.feed = condenser.inlet
        self.cooling, self.coldest = -condenser.heat_duty, condenser.state("drum").temperature
        return condenser.liquid, condenser.vapour

    def _add_flash(self) -> tuple[Port, Port]:
        condenser = self.add("condenser", Heater())
        liquid = state_at(condenser.outlet)
        self.specify(liquid.progress, 0)
        drum = self._add_at_pressure("drum", Flash())
        self.connect("condensate", condenser.outlet, drum.inlet)
        self.specify(drum.vapour_fraction, self.input("vaporised"))
        self.feed, self.coldest = condenser.inlet, liquid.temperature
        self.cooling, self.heating = -condenser.heat_duty[0], drum.heat_duty
        return drum.liquid, drum.vapour

    def _add_column(self) -> tuple[Port, Port]:
        stages = self.inputs.stages
        feeds = {"inlet": max(2, stages // 2)}
        column = self.add(
            "column", Column(stages=stages, feeds=feeds, condenser="partial", reboiler=True)
        )
        column.pressure_drop.fix(0)
        self.specify(column.top_pressure, self.pressure)
        self.specify(column.reflux_ratio, self.input("reflux_ratio"))
        self.specify(column.bottom_flow, self.input("draw") * column.state("inlet").flow_mol)
        self.feed, self.coldest = column.inlet, column.temperature[1]
        self.cooling, self.heating = -column.condenser_duty, column.reboiler_duty
        return column.bottom, column.top

    def _add_combined(self) -> tuple[Port, Port]:
        mixer = add_mixer(self, "mixer", ["fresh", "recycled"]) if self.inputs.recycle else None
        condenser = self._add_at_pressure(
            "condenser", DifferentialSeparator(process="condensation")
        )
        vaporiser = self._add_at_pressure("vaporiser", DifferentialSeparator())
        self.connect("condensate", condenser.removed, vaporiser.inlet)
        for unit, key in ((condenser, "condensed"), (vaporiser, "vaporised")):
            self.specify(unit.fraction, self.input(key))
            if self._efficiency is not None:
                unit.efficiency.unfix()
                self.specify(unit.efficiency, self._efficiency)
        self.cooling, self.heating = -condenser.heat_duty, vaporiser.heat_duty
        self.coldest = condenser.state("residue").temperature
        if mixer is None:
            self.feed = condenser.inlet
            vapours = {"uncondensed": condenser.residue, "boiled_off": vaporiser.removed}
            return vaporiser.residue, gather_waste(self, vapours)
        self.feed = mixer.fresh
        self.connect("mixed_feed", mixer.outlet, condenser.inlet)
        self.connect("recycle", vaporiser.removed, mixer.recycled)
        return vaporiser.residue, condenser.residue

    def guess(self) -> None:
        if (mixer := self.fs.component("mixer")) is not None:
            feed, returned = state_at(self.feed), self.input("condensed") * self.input("vaporised")
            flow = feed.flow_mol * returned / (1 - returned)
            fractions = dict(feed.mole_frac_comp.items())
            start_real_stream(
                self, mixer.recycled, flow, fractions, self.pressure, temperature=95.0
            )

    def design_variables(self) -> Bounds:
        used = self.contents.input_variables
        return {key: x for key, x in COLD_RANGES.items() if self.full_key(key) in used}
