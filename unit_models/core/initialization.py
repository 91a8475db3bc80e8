"""An Initializer that serves any unit whose outlets are not far from its inlet."""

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
    """A unit's equations have no value at its first guesses, so no continuation can set out."""

    def __init__(self, unit: Any, failure: SolveError) -> None:
        super().__init__(f"{unit.name} did not initialise. {failure}")
        self.failure = failure


def copy_state(source: Any, target: Any, share: float = 1.0) -> None:
    """Give the free state variables of `target` the source's values, with `share` of its flow."""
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
    """Of another package, such as IDAES's modular one, which has more variables than its ports."""
    return not isinstance(state, MolarStateData)


def guess_flows(state: Any, flows: dict[str, float]) -> None:
    """Give these flows to a gas's free variables, in whichever form its package has them."""
    total = sum(flows.values())
    for family in state.component_objects(Var):
        name = family.local_name
        for index, variable in family.items() if name.startswith(("flow_mol", "mole_frac")) else ():
            j = index[-1] if isinstance(index, tuple) else index
            flow = flows[j] if name.endswith("comp") else total
            if not variable.fixed and (total or name.startswith("flow")):
                variable.set_value(flow / (1 if name.startswith("flow") else total), True)


def settle(state: Any) -> None:
    """Solve what a foreign state derives from its state variables, at their present values."""
    if (
        _is_foreign(state)
        and next(state.component_data_objects(Constraint, active=True), None) is not None
    ):
        with kept_specification(state), suppress(ValueError):  # not square, so left to the unit
            hold_state(state)
            guess_flows(state, {j: value(flow) for j, flow in state.flow_mol_comp.items()})
            follow_path(state)


def is_real_fluid(state: Any) -> bool:
    """Whether a state has equations of its own, and so needs guesses."""
    return isinstance(state, CryogenicStateData)


def hold_state(state: Any) -> None:
    """Fix what decides a state."""
    if is_real_fluid(state):
        state.hold()
    else:
        for variable in state.define_state_vars().values():
            variable.fix()


def guess_saturated(state: Any, vapour_fraction: float) -> None:
    """Guess a real fluid's state from its flows and pressure."""
    fractions = {j: value(x) for j, x in state.mole_frac_comp.items()}
    if not state.enth_mol.fixed:
        state.enth_mol.set_value(
            saturated_enthalpy(fractions, state.pressure.value, vapour_fraction)
        )
    state.estimate()


class UnitInitializer(InitializerBase):
    """Starts every stream at the inlet's state, and reaches the solution by continuation.

    It always uses the in-process solver. What was fixed before is fixed after, at the same
    values, whether it succeeds or not.
    """

    def initialize(self, model: Any, *args: Any, **kwargs: Any) -> InitializationStatus:
        with kept_specification(model), kept_scaling(model):
            return super().initialize(model, *args, **kwargs)

    def precheck(self, model: Any) -> None:
        try:
            super().precheck(model)
        except InitializationError as fault:
            raise InitializationError(" ".join([str(fault), *conflicts_in(model)])) from None

    def initialization_routine(self, model: Any) -> None:
        self.estimate(model)
        self.walk(model)

    def estimate(self, model: Any) -> None:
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
        """Solve by continuation from the present values; see `follow_path`."""
        rescale_variables(model)
        if follow_path(model, origin) < 1:
            self.fail(model, getattr(model, "limits_reached", list)())

    def fail(self, model: Any, causes: list[str]) -> NoReturn:
        self._update_summary(model, "status", InitializationStatus.Failed)
        reason = "; ".join(causes) or "no path"
        raise InitializationError(f"{model.name} did not initialise: {reason}.")

    def postcheck(self, model: Any, **_: Any) -> InitializationStatus:
        """Continuation has checked each residual against its own terms, which holds at any size."""
        if faults := faults_in(model):
            self.fail(model, faults)
        self._update_summary(model, "status", InitializationStatus.Ok)
        return InitializationStatus.Ok
