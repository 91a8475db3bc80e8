"""Defines the base class that gives every oxysep unit its ports, report, Initializer and Scaler."""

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
    """Return a list with one warning if a material's data are used outside their valid range.

    `known` holds the lowest and highest valid temperatures, in K. The list is empty if
    `temperature` is within that range.
    """
    low, high = known
    if low - 0.5 <= temperature <= high + 0.5:
        return []
    return [
        f"The data for {material} are valid only from {low:.0f} to {high:.0f} K, but are used "
        f"at {temperature:.0f} K."
    ]


def _same_grid(name: str, size: int, unit: Any, saved: int, *_: Any) -> bool:
    if saved != size:
        raise InputError(
            f"The state was saved with {name} = {saved}, but {unit.name} has {name} = "
            f"{size}. Build the unit with the same mesh as the saved state, or "
            "initialise it instead of loading the state."
        )
    return True


class SteadyUnitData(Checked, UnitModelBlockData):
    """Base class of oxysep's steady-state unit models.

    A subclass extends `build` to add its ports, variables and constraints. The unit's own variables
    have no time index. The subclass can report on a solution by overriding `faults`, `cautions`,
    `limits_reached` and `profiles`.

    Attributes:
        loss_kind: The heading under which the unit's exergy loss appears in an energy breakdown.
        is_slow_to_solve: Whether a solve is expensive. If so, an optimisation uses one starting
            point by default, unless starting points can be screened on a coarse mesh.
    """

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
            description="Must be False, because the unit is a steady-state model",
        ),
    )
    CONFIG.declare(
        "has_holdup",
        ConfigValue(
            default=False,
            domain=In([False]),
            description="Must be False, because a steady-state unit has no holdup",
        ),
    )
    CONFIG.declare(
        "property_package",
        ConfigValue(
            default=useDefault,
            domain=is_physical_parameter_block,
            description=(
                "The property parameter block of the gas; by default, the flowsheet's "
                "property package"
            ),
        ),
    )
    CONFIG.declare(
        "property_package_args",
        ConfigBlock(
            implicit=True, description="Options that are passed to each of the unit's state blocks"
        ),
    )

    def build(self) -> None:
        """Set up the property package and the list of gases. Subclasses call this first.

        Raises:
            ConfigurationError: If the flowsheet has more than one time point, or the property
                package does not use SI base units.
        """
        super().build()
        self._get_property_package()
        if len(self.flowsheet().time) != 1:
            raise ConfigurationError(
                f"{self.name} is a steady-state unit, so its flowsheet must have exactly one "
                "time point. Build the flowsheet with dynamic=False."
            )
        self._check_base_units()
        self.t = self.flowsheet().time.first()
        self.gases: list[str] = list(self.config.property_package.component_list)
        self.inlet_names: list[str] = []
        self._evaluators = Evaluators()

    def _check_base_units(self) -> None:
        """Reject a property package that is not in SI, because the equations convert no units."""
        given = self.config.property_package.get_metadata().default_units
        for quantity, unit in SI_UNITS.items():
            if str(getattr(given, quantity.upper())) != str(unit):
                raise ConfigurationError(
                    f"{self.name} needs a property package in SI base units. Set the package's "
                    f"unit of {quantity} to {unit}."
                )

    @cached_property
    def pure_gases(self) -> PureGases:
        """The pure-component property data of the unit's gases.

        The data come from the property package if it has them, and otherwise from oxysep's data for
        gases of the same names.

        Raises:
            ConfigurationError: If oxysep has no data for one of the gases.
        """
        if isinstance(package := self.config.property_package, PureGases):
            return package
        found = PureGases()
        try:
            found.name_gases(self.gases)
        except InputError as fault:
            raise ConfigurationError(f"{self.name} needs data on each gas, but {fault}") from None
        return found

    def state(self, port: str) -> Any:
        """Return the state block of a port.

        Args:
            port: The name of a port, such as `"inlet"`, or of a state added by `add_state`.

        Returns:
            The state block, with properties such as `temperature` and `flow_mol_comp`.
        """
        if (states := self.component(f"{port}_state")) is not None:
            return states[self.t]
        # The port belongs to a sub-unit.
        return next(self.component(port).iter_vars()).parent_block()

    def add_state(
        self, name: str, *, inlet: bool = False, package: Any = None, **options: Any
    ) -> Any:
        """Add a state block that has no port.

        Args:
            name: The name by which `state` finds the block.
            inlet: Whether the state is fully defined from outside the unit, as an inlet is.
            package: The property package to use, if it differs from the unit's.
            **options: Options for the property package's state block.

        Returns:
            The new state block.
        """
        states = (package or self.config.property_package).build_state_block(
            self.flowsheet().time,
            defined_state=inlet,
            **{**self.config.property_package_args, **options},
        )
        self.add_component(f"{name}_state", states)
        return self.state(name)

    def add_stream(self, name: str, *, inlet: bool = False, **options: Any) -> Any:
        """Add a port together with its state block.

        Args:
            name: The name of the port.
            inlet: Whether the port is an inlet.
            **options: Further arguments for `add_state`.

        Returns:
            The new state block.
        """
        state = self.add_state(name, inlet=inlet, **options)
        self.add_port(name, state.parent_component())
        if inlet:
            self.inlet_names.append(name)
        return state

    def mark_grid(self, **sizes: int) -> None:
        """Record the mesh size, so that IDAES's `from_json` rejects a state saved on another mesh.

        `from_json` matches values by index, and would otherwise put them in the wrong places. Call
        this method before adding any variables.

        Args:
            **sizes: The numbers that define the mesh, such as `cells=40`.
        """
        for name, size in sizes.items():
            mark = Param(initialize=size, mutable=True, validate=partial(_same_grid, name, size))
            self.add_component(f"saved_{name}", mark)

    def add_variables(self, *variables: tuple[str, float, Any, str]) -> None:
        """Add non-negative scalar variables to the unit.

        Args:
            *variables: One tuple for each variable: its name, initial value, units and description.
        """
        for name, first, unit, doc in variables:
            self.add_component(name, Var(initialize=first, bounds=(0, None), units=unit, doc=doc))

    def draw_oxygen(self, recovery: Any) -> None:
        """Add material balances that separate pure oxygen from the `inlet` stream.

        The unit must have the ports `inlet`, `oxygen` and `depleted`.

        Args:
            recovery: The fraction of the inlet's oxygen that goes to `oxygen`. All other gas goes
                to `depleted`.
        """
        air, oxygen, depleted = map(self.state, ("inlet", "oxygen", "depleted"))

        @self.Constraint(self.gases)
        def selectivity(_: Any, j: str) -> Any:
            return oxygen.flow_mol_comp[j] == (recovery * air.flow_mol_comp[j] if j == "O2" else 0)

        @self.Constraint(self.gases)
        def material_balance(_: Any, j: str) -> Any:
            return depleted.flow_mol_comp[j] + oxygen.flow_mol_comp[j] == air.flow_mol_comp[j]

    def keep_flows(self, before: Any, after: Any, name: str = "material_balance") -> None:
        """Add a constraint that two states have the same flow of each of the unit's gases.

        Args:
            before: The upstream state block.
            after: The downstream state block.
            name: The name of the constraint.
        """
        same = {j: after.flow_mol_comp[j] == before.flow_mol_comp[j] for j in self.gases}
        self.add_component(name, Constraint(self.gases, rule=same))

    def add_heat_balance(self, work: Any = 0) -> None:
        """Add an energy balance over all ports, and the variable `heat_duty` for the heat added.

        Args:
            work: The power put into the unit, in W.
        """

        def enthalpy(ports: list[str]) -> Any:
            states = map(self.state, ports)
            return sum(s.get_enthalpy_flow_terms(p) for s in states for p in s.phase_list)

        outlets = [name for name in self._ports() if name not in self.inlet_names]
        self.heat_duty = Var(initialize=0.0, units=units.W, doc="Heat added")
        self.energy_balance = Constraint(
            expr=enthalpy(outlets) == enthalpy(self.inlet_names) + work + self.heat_duty
        )

    def exergy_loss(self, ambient_temperature: Any) -> Any:
        """Return the exergy destroyed in the unit, taking all heat exchange to be with ambient.

        Args:
            ambient_temperature: The temperature of the surroundings, in K.

        Returns:
            An expression for the lost work, in W.
        """
        gained = sum(
            (-1 if name in self.inlet_names else 1)
            * self.state(name).flow_mol
            * self.state(name).entr_mol
            for name in self._ports()
        )
        heat = self.component("heat_duty")
        return ambient_temperature * gained - (0 if heat is None else heat)

    def evaluate(self, name: str, expression: Callable[[], Any]) -> float:
        """Evaluate an expression through a cached compiled form, which is faster when repeated.

        Args:
            name: The key under which the compiled expression is cached.
            expression: A function that builds the Pyomo expression. It is called only once.

        Returns:
            The value of the expression at the current values of its variables.
        """
        if name not in self._evaluators:
            self._evaluators[name] = Evaluator([expression()])
        return self._evaluators[name]()[0]

    def limits_reached(self) -> list[str]:
        """Describe the physical limits that the unit has reached, to help explain a failed solve.

        Returns:
            One phrase for each limit. The base class returns an empty list.
        """
        return []

    def is_too_coarse(self) -> bool:
        """Return whether the current solution needs a finer mesh."""
        return False

    def screening_grids(self) -> list[AbstractContextManager[None]]:
        """Return context managers that each switch the unit to a coarser mesh, coarsest first.

        The optimiser uses them to screen starting points cheaply. The base class returns none.
        """
        return []

    def finer_grid(self) -> dict[str, int]:
        """Return the CONFIG options with which to rebuild the unit on a finer mesh.

        Returns:
            The options to change, or an empty dict if the mesh is adequate or cannot be refined.
        """
        finer = 3 * getattr(self.config, "elements", 0)
        wanted = 0 < finer <= _MOST_REFINED_ELEMENTS and self.is_too_coarse()
        return {"elements": finer} if wanted else {}

    def grid_caution(self) -> str:
        """Return the warning to show when the mesh is too coarse and has not been refined."""
        name = self.local_name
        return (
            f"The mesh in {name} is too coarse for its steep profiles, so the results "
            "may be inaccurate. Double `elements` and solve again to check them."
        )

    def market_features(self) -> dict[str, Any]:
        """Return what this unit adds to the features that buyers value, such as battery run time.

        A market model uses these features to estimate what the device is worth.

        Returns:
            For each feature's name, an expression of its value in SI, without Pyomo units.
        """
        return {}

    def market_ranges(self) -> list[tuple[Any, tuple[float, float]]]:
        """Return the variables to optimise when a device is designed for its market value.

        Returns:
            Pairs of a variable to unfix and its (lower, upper) bounds.
        """
        return []

    def cautions(self) -> list[str]:
        """Return warnings about the reliability of the current solution, one message for each."""
        return []

    def profiles(self) -> dict[str, dict[str, list[float]]]:
        """Return tables of values inside the unit, such as the composition along a membrane.

        Returns:
            A dict of tables by name. Each table maps a column heading to a list of values.
        """
        return {}

    def layout(self) -> list[dict[str, str]]:
        """List the unit's internal parts, for drawing a diagram.

        Returns:
            One dict for each part, with the keys `name`, `kind`, `from` and `to`.
        """
        return []

    def fix_initialization_states(self) -> None:
        """Fix the state variables of every inlet, as IDAES requires before initialisation."""
        for name in self.inlet_names:
            hold_state(self.state(name))

    def initialize_build(self, state_args: Any = None, outlvl: Any = None, **_: Any) -> None:
        """Run the unit's default Initializer. IDAES calls this method from `unit.initialize()`.

        Args:
            state_args: Initial guesses for the unfixed state variables of the first inlet, by name.
            outlvl: The IDAES logging level.
            **_: Other IDAES arguments, which are ignored.

        Raises:
            InitializationError: If the unit cannot be initialised.
        """
        for name, guess in (state_args or {}).items():
            for index, variable in self.component(self.inlet_names[0]).vars[name].items():
                if not variable.fixed:
                    variable.set_value(guess[index[-1]] if isinstance(guess, dict) else guess)
        self.default_initializer().initialize(self, output_level=outlvl)

    def report(
        self, time_point: float = 0, dof: bool = False, ostream: Any = None, prefix: str = ""
    ) -> None:
        """Write the standard IDAES report, followed by any physical faults in the current state.

        Args:
            time_point: The time to report on.
            dof: Whether to include the degrees of freedom and model statistics.
            ostream: The stream to write to; by default, standard output.
            prefix: Text to put at the start of each line.
        """
        super().report(time_point, dof, ostream, prefix)
        # The checks may fail on a unit that has never been solved.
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
