"""What every oxysep unit shares: ports, a report, an Initializer and a Scaler."""

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import cached_property, partial
from typing import Any

from idaes.core import UnitModelBlockData, useDefault
from idaes.core.util.config import is_physical_parameter_block
from idaes.core.util.exceptions import ConfigurationError
from idaes.core.util.tables import create_stream_table_dataframe
from pyomo.common.config import ConfigBlock, ConfigValue, In
from pyomo.environ import Constraint, Param, Var, units
from pyomo.network import Port

from oxysep.errors import InputError, SolveError
from oxysep.numerics.algebraic.checked import Checked, faults_in
from oxysep.numerics.expressions.compiled import Evaluator, Evaluators
from oxysep.property_packages.pure_gases import PureGases
from oxysep.property_packages.states import SI_UNITS
from oxysep.unit_models.core.initialization import UnitInitializer, hold_state
from oxysep.unit_models.core.scaling import UnitScaler

_MOST_REFINED_ELEMENTS = 60


def range_cautions(material: str, temperature: float, known: list[float]) -> list[str]:
    """A warning if a material is used outside the temperatures of its data."""
    low, high = known
    if low - 0.5 <= temperature <= high + 0.5:
        return []
    return [f"The data for {material} serve {low:.0f} to {high:.0f} K, not {temperature:.0f} K."]


def _same_grid(name: str, size: int, unit: Any, saved: int, *_: Any) -> bool:
    if saved != size:
        raise InputError(
            f"The state was saved with {name} = {saved}, and {unit.name} has {size}; build it on "
            "that grid, or initialise it afresh."
        )
    return True


class SteadyUnitData(Checked, UnitModelBlockData):
    """Base of the steady-state units. Their own variables have no time index."""

    default_initializer: type[UnitInitializer] = UnitInitializer
    default_scaler: type[UnitScaler] = UnitScaler
    loss_kind = "other equipment"  # the heading of its exergy loss in an energy waterfall
    is_slow_to_solve = False  # if so, an optimisation makes one start unless told, or screened

    CONFIG = ConfigBlock()
    CONFIG.declare(
        "dynamic",
        ConfigValue(
            default=False,
            domain=In([False]),
            description="Always False, as the unit is at steady state",
        ),
    )
    CONFIG.declare(
        "has_holdup",
        ConfigValue(
            default=False,
            domain=In([False]),
            description="Always False, as the unit is at steady state",
        ),
    )
    CONFIG.declare(
        "property_package",
        ConfigValue(
            default=useDefault,
            domain=is_physical_parameter_block,
            description="The parameter block of the gas; else the flowsheet's default",
        ),
    )
    CONFIG.declare(
        "property_package_args",
        ConfigBlock(implicit=True, description="Options for each of the unit's state blocks"),
    )

    def build(self) -> None:
        super().build()
        self._get_property_package()
        if len(self.flowsheet().time) != 1:
            raise ConfigurationError(f"{self.name} is steady: its flowsheet needs one time point.")
        self._check_base_units()
        self.t = self.flowsheet().time.first()
        self.gases: list[str] = list(self.config.property_package.component_list)
        self.inlet_names: list[str] = []
        self._evaluators = Evaluators()

    def _check_base_units(self) -> None:
        """The equations convert no units, so another system would give wrong numbers."""
        given = self.config.property_package.get_metadata().default_units
        for quantity, unit in SI_UNITS.items():
            if str(getattr(given, quantity.upper())) != str(unit):
                raise ConfigurationError(
                    f"{self.name} needs a property package in SI; give its {quantity} in {unit}."
                )

    @cached_property
    def pure_gases(self) -> PureGases:
        """The package's own, or else oxysep's data for gases of the same names."""
        if isinstance(package := self.config.property_package, PureGases):
            return package
        found = PureGases()
        try:
            found.name_gases(self.gases)
        except InputError as fault:
            raise ConfigurationError(f"{self.name} needs data on each gas, but {fault}") from None
        return found

    def state(self, port: str) -> Any:
        """The state block behind a port."""
        if (states := self.component(f"{port}_state")) is not None:
            return states[self.t]
        return next(self.component(port).iter_vars()).parent_block()  # that of an inner unit

    def add_state(
        self, name: str, *, inlet: bool = False, package: Any = None, **options: Any
    ) -> Any:
        """Add a state block, and return the state. `options` go to the property package."""
        states = (package or self.config.property_package).build_state_block(
            self.flowsheet().time,
            defined_state=inlet,
            **{**self.config.property_package_args, **options},
        )
        self.add_component(f"{name}_state", states)
        return self.state(name)

    def add_stream(self, name: str, *, inlet: bool = False, **options: Any) -> Any:
        """Add a port and its state block, and return the state."""
        state = self.add_state(name, inlet=inlet, **options)
        self.add_port(name, state.parent_component())
        if inlet:
            self.inlet_names.append(name)
        return state

    def mark_grid(self, **sizes: int) -> None:
        """Make IDAES's `from_json` refuse a state that was saved on another grid.

        It matches values by index, and would put them in the wrong places. Call this first.
        """
        for name, size in sizes.items():
            mark = Param(initialize=size, mutable=True, validate=partial(_same_grid, name, size))
            self.add_component(f"saved_{name}", mark)

    def add_variables(self, *variables: tuple[str, float, Any, str]) -> None:
        """Add positive variables, each from its name, first value, units and meaning."""
        for name, first, unit, doc in variables:
            self.add_component(name, Var(initialize=first, bounds=(0, None), units=unit, doc=doc))

    def draw_oxygen(self, recovery: Any) -> None:
        """Send this share of the oxygen at `inlet` to `oxygen`, and all else to `depleted`."""
        air, oxygen, depleted = map(self.state, ("inlet", "oxygen", "depleted"))

        @self.Constraint(self.gases)
        def selectivity(_: Any, j: str) -> Any:
            return oxygen.flow_mol_comp[j] == (recovery * air.flow_mol_comp[j] if j == "O2" else 0)

        @self.Constraint(self.gases)
        def material_balance(_: Any, j: str) -> Any:
            return depleted.flow_mol_comp[j] + oxygen.flow_mol_comp[j] == air.flow_mol_comp[j]

    def keep_flows(self, before: Any, after: Any, name: str = "material_balance") -> None:
        """Add a constraint that two states have the same flow of each of the unit's gases."""
        same = {j: after.flow_mol_comp[j] == before.flow_mol_comp[j] for j in self.gases}
        self.add_component(name, Constraint(self.gases, rule=same))

    def add_heat_balance(self, work: Any = 0) -> None:
        """Add `heat_duty`, the heat into the unit that its outlet temperatures call for."""

        def enthalpy(ports: list[str]) -> Any:
            states = map(self.state, ports)
            return sum(s.get_enthalpy_flow_terms(p) for s in states for p in s.phase_list)

        outlets = [name for name in self._ports() if name not in self.inlet_names]
        self.heat_duty = Var(initialize=0.0, units=units.W, doc="Heat added")
        self.energy_balance = Constraint(
            expr=enthalpy(outlets) == enthalpy(self.inlet_names) + work + self.heat_duty
        )

    def exergy_loss(self, ambient_temperature: Any) -> Any:
        """The work lost in the unit, where any heat that it exchanges is with the surroundings."""
        gained = sum(
            (-1 if name in self.inlet_names else 1)
            * self.state(name).flow_mol
            * self.state(name).entr_mol
            for name in self._ports()
        )
        heat = self.component("heat_duty")
        return ambient_temperature * gained - (0 if heat is None else heat)

    def evaluate(self, name: str, expression: Callable[[], Any]) -> float:
        """The value of an expression that is read after every solve, and so worth compiling."""
        if name not in self._evaluators:
            self._evaluators[name] = Evaluator([expression()])
        return self._evaluators[name]()[0]

    def limits_reached(self) -> list[str]:
        """Physical limits that the present point is pressed against, to explain a failed solve."""
        return []

    def is_too_coarse(self) -> bool:
        """Whether the present solution calls for a finer grid."""
        return False

    def screening_grids(self) -> list[AbstractContextManager[None]]:
        """Contexts in which the same model is solved on cheaper grids, the roughest first."""
        return []

    def finer_grid(self) -> dict[str, int]:
        """CONFIG options to build the unit again with, if the last solve calls for that."""
        finer = 3 * getattr(self.config, "elements", 0)
        wanted = 0 < finer <= _MOST_REFINED_ELEMENTS and self.is_too_coarse()
        return {"elements": finer} if wanted else {}

    def grid_caution(self) -> str:
        """What to tell a user if the grid is too coarse, and is not refined."""
        name = self.local_name
        return f"The profiles in {name} are steep for its grid; double the elements to check them."

    def market_features(self) -> dict[str, Any]:
        """What the unit adds to a device's appeal, as plain SI numbers, by the market's names."""
        return {}

    def market_ranges(self) -> list[tuple[Any, tuple[float, float]]]:
        """Variables to free, with their bounds, when a device is designed for its worth."""
        return []

    def cautions(self) -> list[str]:
        """Reasons to doubt the present solution."""
        return []

    def profiles(self) -> dict[str, dict[str, list[float]]]:
        """Tables of inner values, each as {column: values}."""
        return {}

    def layout(self) -> list[dict[str, str]]:
        """The parts inside it, for a drawing: each one's `name`, `kind`, `from` and `to`."""
        return []

    def fix_initialization_states(self) -> None:
        for name in self.inlet_names:
            hold_state(self.state(name))

    def initialize_build(self, state_args: Any = None, outlvl: Any = None, **_: Any) -> None:
        """`unit.initialize()` runs the Initializer. `state_args` is a guess for the first inlet."""
        for name, guess in (state_args or {}).items():
            for index, variable in self.component(self.inlet_names[0]).vars[name].items():
                if not variable.fixed:
                    variable.set_value(guess[index[-1]] if isinstance(guess, dict) else guess)
        self.default_initializer().initialize(self, output_level=outlvl)

    def report(
        self, time_point: float = 0, dof: bool = False, ostream: Any = None, prefix: str = ""
    ) -> None:
        """IDAES's report, and then any reason why the present state cannot happen."""
        super().report(time_point, dof, ostream, prefix)
        # A unit that was never solved may have nothing to judge.
        with suppress(ArithmeticError, ValueError, TypeError, SolveError):
            for fault in faults_in(self):
                (ostream or sys.stdout).write(f"{prefix}FAULT: {fault}.\n")

    def _ports(self) -> dict[str, Any]:
        return {p.local_name: p for p in self.component_objects(Port, descend_into=False)}

    def _get_stream_table_contents(self, time_point: float = 0) -> Any:
        return create_stream_table_dataframe(self._ports(), time_point=time_point)

    def _get_performance_contents(self, time_point: float = 0) -> dict[str, Any]:
        own = self.component_objects(Var, descend_into=False)
        return {"vars": {v.doc: v for v in own if v.doc and not v.is_indexed()}}
