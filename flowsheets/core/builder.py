"""What a flowsheet is written with: inputs, units, streams, specifications and results."""

import logging
from abc import ABCMeta
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any, ClassVar, Generic, TypeVar, cast

from idaes.core import FlowsheetBlock, useDefault
from idaes.models.unit_models import Feed, Product
from pyomo.environ import (
    Block,
    ConcreteModel,
    ConstraintList,
    Expression,
    Var,
    units,
)
from pyomo.network import Arc

from oxysep.data.constants import KWH_PER_TONNE
from oxysep.data.gases import gas
from oxysep.errors import InputError
from oxysep.flowsheets.core.input_reads import (
    InputReads,
    InputVariable,
    WatchedTable,
    unwatched,
    watched,
)
from oxysep.inputs import Inputs
from oxysep.inputs.keys import flatten, locate
from oxysep.inputs.quantities import unit_factors
from oxysep.logs import quiet
from oxysep.property_packages import GasMixture
from oxysep.unit_models.core.base import SteadyUnitData

InputsT = TypeVar("InputsT", bound=Inputs)
MOL_PER_S = units.mol / units.s


def pyomo_units(text: str) -> Any:
    """Pyomo's units for SI text. Money is a plain number."""
    factors = [(name, n) for name, n in unit_factors(text) if name != "USD"]
    if not factors:
        return None
    return prod(
        getattr(units, name) ** n if n != 1 else getattr(units, name) for name, n in factors
    )


def state_at(port: Any) -> Any:
    """The state block behind a port."""
    return next(port.iter_vars()).parent_block()


@dataclass
class Specification:
    """`variable == expression`. If `at_start`, its unit is first solved alone with it fixed."""

    variable: Any
    expression: Any
    at_start: bool


@dataclass
class Confinement:
    """The values of an input for which the flowsheet, as built, holds."""

    low: float
    high: float
    reason: str


class _RecordsReads(ABCMeta):
    """Records the inputs that a flowsheet reads, from the first line of its `__init__` on."""

    def __call__(cls, *arguments: Any, **options: Any) -> Any:
        sheet = object.__new__(cast(type[Any], cls))
        reads = sheet.input_reads = InputReads()
        reads.watches_variables = True
        stand_ins = [
            watched(each, reads) if isinstance(each, Inputs) else each for each in arguments
        ]
        sheet.__init__(*stand_ins, **options)
        sheet._stop_recording(reads)
        return sheet


class Builder(Generic[InputsT], metaclass=_RecordsReads):
    """A model that is being written. `Flowsheet` adds what a study asks of the finished one."""

    name: ClassVar[str]
    Inputs: ClassVar[type[Inputs]]
    market: ClassVar[str | None] = None  # a table of market.toml, for a device that is sold
    priced: ClassVar[bool] = True  # whether its equipment list has costs
    housing = "casing"  # a device's, as a kind of equipment
    is_machine = True  # whether it needs a filter, instruments and a frame, if it takes power
    runs_steadily: ClassVar[bool] = True  # whether its product has a cost for each tonne
    input_reads: InputReads  # the inputs that have been read, to report those that have not

    def __init__(self, inputs: InputsT) -> None:
        self.inputs = inputs
        values = flatten(unwatched(inputs, self.input_reads).as_data())
        self.values: dict[str, Any] = WatchedTable(values, self.input_reads)
        self.model = ConcreteModel(name=self.name)
        self.fs = self.model.fs = FlowsheetBlock(dynamic=False)
        self.fs.inputs, self.fs.results = Block(), Block()
        self.fs.specifications = ConstraintList()
        self.input_variables: dict[str, Any] = {}
        self.confinements: dict[str, Confinement] = {}
        self.units: list[Any] = []
        self.streams: dict[str, Any] = {}
        self.states: dict[str, Any] = {}
        self.boundary: dict[str, int] = {}
        self.specifications: list[Specification] = []
        self.starts: list[tuple[Any, Any]] = []
        self.easy_inputs: dict[str, float] = {}
        self.held_back: list[tuple[Any, Any]] = []
        self.results: dict[str, tuple[Any, str]] = {}
        self.readings: dict[str, str] = {}
        self.grid_inputs: dict[tuple[str, str], str] = {}  # by unit and CONFIG option
        self.notes: list[str] = []

    @contextmanager
    def recording_reads(self) -> Iterator[None]:
        """Add to `input_reads` the inputs that are read meanwhile, as is done during the build."""
        reads = self.input_reads
        self.inputs, self.values = watched(self.inputs, reads), WatchedTable(self.values, reads)
        reads.watches_variables = True
        try:
            yield
        finally:
            self._stop_recording(reads)

    def _stop_recording(self, reads: InputReads) -> None:
        self.inputs, self.values = unwatched(self.inputs, reads), dict(dict.items(self.values))
        reads.watches_variables = False

    def fill_bill(self, costing: Any) -> None:
        """Put what must be bought on a `PlantCosting` block."""
        for unit in self.units:
            self.bill_unit(costing, unit)

    def bill_unit(self, costing: Any, unit: Any) -> None:
        costing.add_unit(unit)

    def energy_bought(self) -> tuple[Any, Any]:
        """Electricity and heat, in W. None stands for one that is not bought."""
        power, heat = (self.results.get(name, [None])[0] for name in ("power", "heat"))
        return power, heat

    def running_costs(self) -> Any:
        """Beyond energy and upkeep, and less what by-products earn: USD/s as a plain number."""
        return 0

    def mean_load(self) -> tuple[Any, Any] | None:
        """The oxygen that is used and the energy that is bought, over those at the design point."""
        return None

    @cached_property
    def own_units(self) -> list[Any]:
        """The units that are oxysep's, and so can speak for themselves."""
        return [unit for unit in self.units if isinstance(unit, SteadyUnitData)]

    def input(self, key: str) -> Any:
        """Return the fixed variable that holds an input, so that it can change with no rebuild.

        Args:
            key: The input's dotted key, such as `feed.pressure`.

        Raises:
            InputError: If there is no such input, or if it is optional and was left out.
        """
        if key not in self.input_variables:
            _, about = locate(self.Inputs, key)
            if not dict.__contains__(self.values, key):
                raise InputError(f"{key} is needed here and has no default; give it a value.")
            # This is no read of the input: the variable may yet go unused.
            number = dict.__getitem__(self.values, key)
            variable = InputVariable(
                initialize=number, units=pyomo_units(about.unit), doc=about.meaning
            )
            self.fs.inputs.add_component(key.replace(".", "_"), variable)
            variable.fix()
            variable.record_in(self.input_reads, key)
            self.input_variables[key] = variable
        return self.input_variables[key]

    def input_or(self, key: str, usual: float) -> Any:
        """An input that may be left out, or else this number in its units."""
        if dict.__contains__(self.values, key):
            return self.input(key)
        self.input_reads.keys.add(key)
        unit = pyomo_units(locate(self.Inputs, key)[1].unit)
        return usual if unit is None else usual * unit

    def section_inputs(self, section: str) -> dict[str, Any]:
        """Return the variables of all the real inputs in a section, by their keys within it.

        Unlike a loop over `values.items()`, this does not make every input count as used.
        """
        prefix = f"{section}."
        return {
            key.removeprefix(prefix): self.input(key)
            for key, entry in dict.items(self.values)
            if key.startswith(prefix) and isinstance(entry, float)
        }

    def ignore_inputs(self, *keys: str) -> None:
        """State that these inputs have no effect in this configuration, although they are read.

        An input that the flowsheet never reads is reported without this. Call it for an input
        that is handed to a unit which then makes no use of it.

        Args:
            keys: Dotted keys of inputs, or of whole sections.
        """
        self.input_reads.ignored.update(keys)

    def confine(self, key: str, limits: tuple[float, ...], reason: str) -> None:
        """State that what was built holds only while an input stays in this range."""
        before = self.confinements.get(key, Confinement(min(limits), max(limits), reason))
        low, high = max(before.low, min(limits)), min(before.high, max(limits))
        self.confinements[key] = Confinement(low, high, reason)

    def use_gases(self, names: list[str], package: Any = GasMixture, **options: Any) -> Any:
        """Add the default property package."""
        self.fs.gas = package(components=names, **options)
        self.fs.config.default_property_package = self.fs.gas
        return self.fs.gas

    def add(self, name: str, unit: Any) -> Any:
        # IDAES logs a line for each unit that takes the default property package.
        with quiet("idaes.core.base.process_base", logging.WARNING):
            self.fs.add_component(name, unit)
        self.units.append(unit)
        return unit

    def connect(self, name: str, source: Any, destination: Any) -> Any:
        """Join two ports with an Arc, which is the stream `name`. Returns the stream's state."""
        arc = Arc(source=source, destination=destination)
        self.fs.add_component(f"{name}_stream", arc)
        self.streams[name], self.states[name] = arc, state_at(source)
        feeds = {id(unit.outlet) for unit in self.units if isinstance(unit, Feed)}
        if id(source) in feeds:
            self.boundary[name] = self.boundary.get(name, 0) + 1  # a bypass comes to 0
        return self.states[name]

    def add_source(
        self,
        name: str,
        flow: Any,
        fractions: dict[str, Any],
        temperature: Any,
        pressure: Any,
        package: Any = None,
    ) -> Any:
        """Add a stream into the flowsheet, and specify its whole state.

        Args:
            name: The source is added as the unit `{name}_source`.
            flow: The total molar flow, or `self.unknown(...)` if another specification decides it.
            fractions: Mole fractions by gas. A gas that is left out has none.
            temperature: The stream's temperature.
            pressure: Its absolute pressure.
            package: Its property package, if that is not the flowsheet's default.

        Returns:
            The source's outlet port.

        Raises:
            InputError: If the flow, the temperature or the pressure is None.
        """
        for argument, given, guess in (
            ("flow", flow, '1.0, "mol/s"'),
            ("temperature", temperature, '300.0, "K"'),
            ("pressure", pressure, '1e5, "Pa"'),
        ):
            if given is None:
                raise InputError(
                    f"add_source({name!r}) has {argument}=None. Give the {argument}, or if another "
                    f'specification decides it, pass self.unknown("{name}_{argument}", {guess}).'
                )
        source = self.add(f"{name}_source", Feed(property_package=package or useDefault))
        state = state_at(source.outlet)
        for j, gas_flow in state.flow_mol_comp.items():
            self.specify(gas_flow, flow * fractions.get(j, 0))
        self.specify(state.temperature, temperature)
        self.specify(state.pressure, pressure)
        return source.outlet

    def add_feed(self, name: str = "feed") -> Any:
        """The source that a `feed` section of the inputs describes. Returns its port."""
        flow, *state = (self.input(f"feed.{key}") for key in ("flow", "temperature", "pressure"))
        return self.add_source(name, flow, self.fractions("feed.composition"), *state)

    def add_outlet(self, name: str, port: Any) -> Any:
        """A stream out of the flowsheet. Returns its state."""
        sink = self.add(f"{name}_sink", Product(property_package=state_at(port).params))
        self.boundary[name] = -1
        return self.connect(name, port, sink.inlet)

    def fractions(self, key: str) -> dict[str, Any]:
        """The variables of a composition input, for the gases that are present."""
        prefix = f"{key}."
        keys = [k for k in self.values if k.startswith(prefix) and self.values[k] > 0]
        return {k.removeprefix(prefix): self.input(k) for k in keys}

    def unknown(self, name: str, guess: float, unit: str = "mol/s") -> Any:
        """A positive quantity that some other specification decides."""
        self.fs.add_component(
            name, Var(initialize=guess, bounds=(0, None), units=pyomo_units(unit))
        )
        return self.fs.component(name)

    def specify(self, variable: Any, expression: Any, *, at_start: bool = True) -> None:
        """Hold a unit's variable at an expression of inputs.

        With `at_start=False` it holds only once all units are solved together; give the unit
        something easier in its place with `start_at`.

        Raises:
            InputError: If the expression is None.
        """
        if expression is None:
            raise InputError(
                f"specify was given None for {variable}. Give a value, or leave the call out if "
                "another specification decides this variable."
            )
        self.fs.specifications.add(variable == expression)
        self.specifications.append(Specification(variable, expression, at_start))

    def specify_last(self, variable: Any, expression: Any, stand_in: Any) -> None:
        """As `specify`, but the variable `stand_in` stays at its start until all else is solved."""
        self.specify(variable, expression, at_start=False)
        self.held_back.append((self.fs.specifications[len(self.fs.specifications)], stand_in))

    def start_at(self, variable: Any, expression: Any) -> None:
        """Fix a variable while its unit is first solved alone: a tear stream, or a stand-in."""
        self.starts.append((variable, expression))

    def add_result(self, name: str, expression: Any, unit: str = "") -> Any:
        self.fs.results.add_component(name, Expression(expr=expression))
        self.results[name] = (self.fs.results.component(name), unit)
        return self.results[name][0]

    def add_oxygen_results(self, power: Any = None) -> None:
        """The results that every flowsheet gives, from the streams `feed` and `product`."""
        product, wanted = self.states["product"], self.inputs.product_gas
        made = dict(product.flow_mol_comp.items()).get(wanted)
        if made is not None:
            # A single pass also gives up what the units held at first.
            names = self.streams if self.runs_steadily else self.states
            inlets = [self.states[name] for name in names if self.boundary.get(name) == 1]
            self.add_result("purity", product.mole_frac_comp[wanted])
            fed = sum(s.flow_mol_comp[wanted] for s in inlets if wanted in s.flow_mol_comp)
            self.add_result("recovery", made / fed)
        self.add_result("product_flow", product.flow_mol, "mol/s")
        self.add_result("feed_flow", self.states["feed"].flow_mol, "mol/s")
        if power is not None:
            self.add_result("power", power, "W")
            if made is not None:
                self.add_result("specific_energy", specific_energy(power, made, wanted), "kWh/t")
        if wanted != "O2":
            self.notes.append(f"purity, recovery and all figures for a tonne refer to {wanted}.")

    def add_heat_results(self, heat: Any) -> None:
        """For a plant that buys heat as well as electricity."""
        oxygen = self.states["product"].flow_mol_comp["O2"]
        heat = self.add_result("heat", heat, "W")
        self.add_result("specific_heat", specific_energy(heat, oxygen), "kWh/t")
        total = specific_energy(self.fs.results.power + heat, oxygen)
        self.add_result("total_specific_energy", total, "kWh/t")
        self.notes.append("power and specific_energy are electricity alone; heat is apart.")


def specific_energy(power: Any, oxygen_flow: Any, product_gas: str = "O2") -> Any:
    """In kWh per tonne of oxygen, or of another gas, from W and mol/s."""
    return power / (oxygen_flow * gas(product_gas).molar_mass * KWH_PER_TONNE)
