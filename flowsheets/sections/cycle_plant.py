"""One adsorption cycle between a compressor and vacuum pumps."""

from types import SimpleNamespace
from typing import Any, TypeVar

from pyomo.environ import units

from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.adsorption import BedInputs
from oxysep.flowsheets.sections.beds import Beds
from oxysep.flowsheets.sections.cycles import Plan
from oxysep.flowsheets.sections.equipment import add_compressor, machine_efficiency
from oxysep.unit_models import VacuumPump

BedInputsT = TypeVar("BedInputsT", bound=BedInputs)


class CycleFlowsheet(Flowsheet[BedInputsT]):
    """What the flowsheets around one unit of beds share."""

    beds: Beds

    def add_cycle(self, plan: Plan, diameter: Any, beds: int, **config: Any) -> Any:
        """The source, the compressor, the beds and the pumps, with their results."""
        ambient, temperature = self.input("ambient.pressure"), self.input("feed.temperature")
        efficiency, stages = (
            machine_efficiency(self, "compressor.efficiency"),
            self.values["compressor.stages"],
        )
        flow, fractions = self.unknown("feed_flow", 1.0), self.fractions("feed.composition")
        source = self.add_source("feed", flow, fractions, temperature, ambient)
        compressor = add_compressor(
            self,
            "compressor",
            2 * ambient,
            efficiency,
            temperature,
            stages=stages,
            pressure_follows=True,
        )
        self.connect("intake", source, compressor.inlet)
        self.beds = Beds(self, self.inputs)
        unit = self.beds.build("beds", plan, diameter, ambient, beds, **config)
        self.connect("feed", compressor.outlet, unit.feed)
        pumping = 0 * units.W
        for stream in ("product", "waste"):
            if stream == "product" and unit.config.product == "light":
                self.add_outlet(stream, unit.product)
                continue
            pump = add_compressor(
                self,
                f"{stream}_pump",
                ambient,
                efficiency,
                temperature,
                stages=stages,
                kind=VacuumPump,
            )
            self.connect(stream, unit.component(stream), pump.inlet)
            self.add_outlet(f"{stream}_discharge", pump.outlet)
            pumping += pump.work + (unit.rinse_work / pump.efficiency if stream == "product" else 0)
        self.add_oxygen_results(compressor.work + pumping)
        self.add_result("compressor_power", compressor.work, "W")
        self.add_result("vacuum_power", pumping, "W")
        self.beds.add_results()
        return unit

    def specify_start(self, unit: Any) -> None:
        """The bed's initial state, and what it gains or loses short of a periodic one."""
        if unit.config.given_start:
            last = [*unit.step_pressures()[-1:], unit.ambient_pressure][0]
            self.specify(
                unit.start_pressure,
                self.input("initial.pressure") if "initial.pressure" in self.values else last,
            )
            given = self.fractions("initial.composition") or self.fractions("feed.composition")
            for j, fraction in unit.start_fraction.items():
                self.specify(fraction, given.get(j, 0))
        self.add_holdup_streams(unit)

    def add_holdup_streams(self, unit: Any) -> None:
        for name, sign in (("released", 1), ("retained", -1)) if unit.config.cycles else ():
            product = unit.state("product")
            self.states[name] = SimpleNamespace(
                flow_mol_comp=unit.component(name),
                temperature=unit.feed_temperature,
                pressure=product.pressure,
            )
            self.boundary[name] = sign

    def design_limits(self) -> list[str]:
        return self.beds.design_limits()

    def take_readings(self) -> dict[str, float]:
        return self.beds.readings()
