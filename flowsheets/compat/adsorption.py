"""Adapters that keep the adsorption classes of releases 0.1.0 and 0.2.0 working."""

from typing import Any, TypeVar

from oxysep.flowsheets.compat.adapter import Adapter
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.inputs.adsorption import BedInputs
from oxysep.flowsheets.inputs.concentrator import MachineInputs
from oxysep.flowsheets.sections.adsorption.beds import CycleBeds
from oxysep.flowsheets.sections.adsorption.cycle import CycleBetweenMachines
from oxysep.flowsheets.sections.adsorption.cycles import Plan
from oxysep.flowsheets.sections.adsorption.two_beds import TwoBedAdsorber

BedInputsT = TypeVar("BedInputsT", bound=BedInputs)
MachineInputsT = TypeVar("MachineInputsT", bound=MachineInputs)


class Beds(Adapter):
    """Wraps the adsorption-bed section `CycleBeds` in the interface of releases 0.1.0 and 0.2.0."""

    def build(
        self, name: str, plan: Plan, diameter: Any, ambient: Any, beds: int, **config: Any
    ) -> Any:
        """Add and return a `PSACycle` unit whose beds go through the list of steps in `plan`."""
        section = CycleBeds(
            name, plan, diameter, ambient, beds, config, reports=False, inputs=self.table
        )
        self.section = self.sheet.add_section(section)
        return section.unit

    def specify(self, variable: Any, expression: Any) -> None:
        """Free a variable that is fixed at a default value, and set it equal to `expression`."""
        self.section.hold(variable, expression)

    def add_results(self, label: str = "") -> None:
        """Add the results of the cycle, with a label before each name."""
        self.section.name_prefix = label
        self.section.add_cycle_results()


class _GivenCycle(CycleBetweenMachines[Any]):
    def __init__(self, plan: Plan, diameter: Any, count: int, config: dict[str, Any]) -> None:
        super().__init__()
        self._cycle, self._config = (plan, diameter, count), config

    def build(self) -> None:
        self.add_cycle(*self._cycle, **self._config)


class CycleFlowsheet(Flowsheet[BedInputsT]):
    """Base class for a flowsheet with a compressor, one adsorption cycle and vacuum pumps.

    It is kept for programs written for releases 0.1.0 and 0.2.0.
    """

    beds: Any

    def add_cycle(self, plan: Plan, diameter: Any, beds: int, **config: Any) -> Any:
        """Add the feed, compressor, beds, vacuum pumps and results. Return the beds' unit."""
        state = self.input("feed.temperature"), self.input("ambient.pressure")
        flow, fractions = self.unknown("feed_flow", 1.0), self.fractions("feed.composition")
        source = self.add_source("feed", flow, fractions, *state)
        cycle = self.add_section(_GivenCycle(plan, diameter, beds, config))
        self.connect("intake", source, cycle.feed)
        for stream, port in cycle.outlet_streams.items():
            self.add_outlet(stream, port)
        self.add_plant_results()
        self.beds = Beds(self, self.inputs)
        self.beds.section = cycle.beds
        return cycle.beds.unit

    def specify_start(self, unit: Any) -> None:
        """Specify the beds' initial state, and add their change in gas content to the mass balance.

        Nothing is done unless `unit` is configured to start from a given state.
        """
        if unit.config.given_start:
            self.beds.section.specify_start()
        self.beds.section.add_holdup_streams()


class AdsorptionMachine(Flowsheet[MachineInputsT]):
    """A base class for a flowsheet that begins with a `TwoBedAdsorber`.

    Attributes:
        works: The power of machines that the subclass adds, by name.
    """

    def add_machine(self, flow: Any, delivery_pressure: Any = None) -> Any:
        """Add the adsorption machine, from air intake to product tank. Return its outlet port."""
        machine = self.machine = self.add_section(
            TwoBedAdsorber[Any](flow=flow, delivery_pressure=delivery_pressure)
        )
        self.ambient, self.temperature = machine.ambient, machine.temperature
        self.exhaust, self.diameter = machine.waste, machine.diameter
        self.works: dict[str, Any] = {}
        self.beds = Beds(self, self.inputs)
        self.beds.section = machine.beds
        return machine.product

    def add_train(self, name: str, pressure: Any, **options: Any) -> Any:
        """Add a compressor or vacuum pump of the adsorption plant's machine type."""
        train = self.machine.add_train(name, pressure, **options)
        self.works[name] = self.machine.powers.pop(name)
        return train

    def add_machine_results(self) -> None:
        """Add the standard plant results, including the power of the machines in `works`."""
        others = sum(self.works.values())
        self.machine.add_auxiliaries_for(others)
        self.add_oxygen_results(self.machine.power + others)
        for name, work in self.works.items():
            self.add_result(f"{name}_power", work, "W")
