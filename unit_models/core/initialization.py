"""Provides the default Initializer of oxysep's units, and helpers for guessing stream states."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NoReturn

from idaes.core.initialization import InitializerBase
from idaes.core.initialization.initializer_base import InitializationStatus
from idaes.core.util.exceptions import InitializationError
from pyomo.environ import Constraint, Var, value

from oxysep.errors import SolveError
from oxysep.numerics.algebraic.checked import conflicts_in, faults_in
from oxysep.numerics.algebraic.newton import follow_path
from oxysep.numerics.algebraic.specification import kept_scaling, kept_specification
from oxysep.property_packages.cryogenic_air import CryogenicStateData
from oxysep.property_packages.estimates import saturated_enthalpy
from oxysep.property_packages.states import MolarStateData
from oxysep.unit_models.core.scaling import rescale_variables, states_in


class NoStartError(InitializationError):
    """Raised when a unit's equations cannot be evaluated at the initial guess.

    Continuation cannot start in that case. `failure` holds the underlying `SolveError`.
    """

    def __init__(self, unit: Any, failure: SolveError) -> None:
        super().__init__(f"{unit.name} did not initialise. {failure}")
        self.failure = failure


def copy_state(source: Any, target: Any, share: float = 1.0) -> None:
    """Copy the values of `source` to the unfixed state variables of `target`.

    Flows are multiplied by `share`.
    """
    originals, families = source.define_state_vars(), target.define_state_vars()
    if _is_foreign(target) and source.params is target.params:
        originals, families = (
            {v.local_name: v for v in state.component_objects(Var)} for state in (source, target)
        )
    for name, family in families.items():
        for index, variable in family.items():
            if not variable.fixed and name in originals and index in originals[name]:
                factor = share if name.startswith("flow") else 1.0
                variable.set_value(
                    factor * (originals[name][index].value or 0), skip_validation=True
                )


def _is_foreign(state: Any) -> bool:
    """Return whether a state comes from a property package that is not one of oxysep's.

    Such a state, for example from IDAES's modular package, has more variables than its port has.
    """
    return not isinstance(state, MolarStateData)


def guess_flows(state: Any, flows: dict[str, float]) -> None:
    """Set a state's unfixed flow and mole fraction variables to match these component flows."""
    total = sum(flows.values())
    for family in state.component_objects(Var):
        name = family.local_name
        for index, variable in family.items() if name.startswith(("flow_mol", "mole_frac")) else ():
            j = index[-1] if isinstance(index, tuple) else index
            flow = flows[j] if name.endswith("comp") else total
            if not variable.fixed and (total or name.startswith("flow")):
                variable.set_value(flow / (1 if name.startswith("flow") else total), True)


def settle(state: Any) -> None:
    """Calculate the internal variables of a state block from its current state variables.

    This is needed only for property packages from outside oxysep, such as IDAES's modular package.
    """
    if (
        _is_foreign(state)
        and next(state.component_data_objects(Constraint, active=True), None) is not None
    ):
        # If the block is not square, leave it to be solved with the unit.
        with kept_specification(state), suppress(ValueError):
            hold_state(state)
            guess_flows(state, {j: value(flow) for j, flow in state.flow_mol_comp.items()})
            follow_path(state)


def is_real_fluid(state: Any) -> bool:
    """Return whether a state is a cryogenic real fluid, whose equations need initial guesses."""
    return isinstance(state, CryogenicStateData)


def hold_state(state: Any) -> None:
    """Fix the variables that define a state."""
    if is_real_fluid(state):
        state.hold()
    else:
        for variable in state.define_state_vars().values():
            variable.fix()


def guess_saturated(state: Any, vapour_fraction: float) -> None:
    """Guess a real fluid's state as saturated at this vapour fraction, at its current pressure."""
    fractions = {j: value(x) for j, x in state.mole_frac_comp.items()}
    if not state.enth_mol.fixed:
        state.enth_mol.set_value(
            saturated_enthalpy(fractions, state.pressure.value, vapour_fraction)
        )
    state.estimate()


class UnitInitializer(InitializerBase):
    """Initialises a unit by setting every stream to the inlet state and applying continuation.

    The Initializer always uses oxysep's in-process solver. Whether or not it succeeds, the
    variables that were fixed beforehand remain fixed at the same values. A subclass can override
    `estimate` to supply better initial guesses.
    """

    def initialize(self, model: Any, *args: Any, **kwargs: Any) -> InitializationStatus:
        """Initialise a unit, preserving its fixed variables and scaling factors.

        Args:
            model: The unit to initialise.
            *args: Positional arguments for IDAES's `InitializerBase.initialize`.
            **kwargs: Keyword arguments for that method, such as `output_level`.

        Returns:
            `InitializationStatus.Ok` on success.

        Raises:
            InitializationError: If the degrees of freedom are not zero, no solution is found, or
                the solution is physically impossible.
        """
        with kept_specification(model), kept_scaling(model):
            return super().initialize(model, *args, **kwargs)

    def precheck(self, model: Any) -> None:
        """Check that the unit has zero degrees of freedom.

        Args:
            model: The unit to check.

        Raises:
            InitializationError: If it does not. The message includes any known conflicts between
                specifications.
        """
        try:
            super().precheck(model)
        except InitializationError as fault:
            raise InitializationError(" ".join([str(fault), *conflicts_in(model)])) from None

    def initialization_routine(self, model: Any) -> None:
        """Set the initial guesses, and then solve the unit by continuation.

        Args:
            model: The unit to initialise.
        """
        self.estimate(model)
        self.walk(model)

    def estimate(self, model: Any) -> None:
        """Set initial guesses by copying the first inlet's state to every other state.

        Args:
            model: The unit whose variables are set.
        """
        states = states_in(model)
        for state in states[:1]:
            settle(state)
            if is_real_fluid(state):
                state.estimate()
        for state in states[1:]:
            copy_state(states[0], state)
        for state in filter(is_real_fluid, states):
            state.estimate()

    def walk(self, model: Any, origin: Iterable[tuple[Any, float]] = ()) -> None:
        """Solve the unit by continuation, starting from the current values of its variables.

        Args:
            model: The unit to solve.
            origin: Pairs of a fixed variable and the value from which it is moved gradually to its
                specified value.

        Raises:
            InitializationError: If the continuation does not reach the specified values.
        """
        rescale_variables(model)
        if follow_path(model, origin) < 1:
            self.fail(model, getattr(model, "limits_reached", list)())

    def fail(self, model: Any, causes: list[str]) -> NoReturn:
        """Record that initialisation failed, and raise an error.

        Args:
            model: The unit that failed.
            causes: Phrases that explain the failure, if any are known.

        Raises:
            InitializationError: Always.
        """
        self._update_summary(model, "status", InitializationStatus.Failed)
        reason = "; ".join(causes) or "the solver found no solution from the initial guess"
        raise InitializationError(f"{model.name} did not initialise: {reason}.")

    def postcheck(self, model: Any, **_: Any) -> InitializationStatus:
        """Check that the solution is physically possible.

        Residuals are not checked again. The continuation has already compared each residual with
        the terms of its own equation, which is a valid test at any plant size.

        Args:
            model: The unit that was solved.
            **_: Other IDAES arguments, which are ignored.

        Returns:
            `InitializationStatus.Ok`.

        Raises:
            InitializationError: If the unit reports a fault.
        """
        if faults := faults_in(model):
            self.fail(model, faults)
        self._update_summary(model, "status", InitializationStatus.Ok)
        return InitializationStatus.Ok
