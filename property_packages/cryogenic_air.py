"""A Peng-Robinson property package for liquid and gaseous N2, O2 and Ar, from 65 to 400 K.

Configuration
    `components`: any of N2, O2 and Ar.
    `dense`: whether phase `any` is valid up to 200 bar. If not, it is faster and valid to 25 bar.
    A state block's `phase`, given in `property_package_args`:
        any         liquid, vapour, both, or dense gas (the default)
        vapour      known to be vapour
        liquid      known to be liquid
        saturated   both phases in equilibrium; `vapor_frac` may be exactly 0 or 1

State variables
    `flow_mol_comp`, `enth_mol` and `pressure`. `temperature` and `vapor_frac` are variables that
    follow from them, and either may be fixed in place of the enthalpy.

In phase `any` one variable, `progress`, runs through all three regions: from 0 to 1 it is the
vapour fraction, and beyond those it measures subcooling or superheat. So no equation switches, and
the absent phase is always worked out at saturation, where its root exists. A `vapor_frac` of
exactly 0 or 1 is the bubble or the dew point.

Above 0.9 of the critical pressure, the fluid is one dense phase. `progress` and `vapor_frac` are
then those of the same enthalpy at that limit.
"""

from typing import TYPE_CHECKING, Any

from idaes.core import (
    Component,
    PhysicalParameterBlock,
    declare_process_block_class,
)
from idaes.core import Phase as AnyPhase
from idaes.core.initialization import InitializerBase
from idaes.core.util.exceptions import InitializationError
from pyomo.common.config import Bool, ConfigValue, In, ListOf
from pyomo.environ import Constraint, Expression, Var, tanh, units

from oxysep.data.constants import ATMOSPHERE, ROOM_TEMPERATURE
from oxysep.data.cryogens import CRYOGENS
from oxysep.data.gases import gas
from oxysep.numerics.algebra import ramp, shared
from oxysep.numerics.algebraic.newton import follow_path
from oxysep.property_packages import plain_fluid
from oxysep.property_packages.peng_robinson import (
    NEAR_CRITICAL_BOUNDS,
    ROOT_BOUNDS,
    ROOT_GUESS,
    Phase,
    equilibrium_ratios,
)
from oxysep.property_packages.state_guess import (
    SUBCOOLING,
    SUPERHEAT,
    estimate_state,
    two_phase_limit,
)
from oxysep.property_packages.states import (
    SI_UNITS,
    GasStateMethods,
    GasStateScaler,
    MolarStateData,
)

if TYPE_CHECKING:
    CryogenicAir: Any = ...
    CryogenicState: Any = ...

PHASES = ("any", "vapour", "liquid", "saturated")
TEMPERATURE_BOUNDS = (45.0, 1000.0)  # K; wide, so that a solver may pass outside the range
FRACTION_BOUNDS = (-0.01, 1.01)
_ROUNDING = 1e-4
_SHARP_ROUNDING = 1e-8  # smoothing of `vapor_frac`, which no balance uses
_BLEND = 0.01  # relative width in pressure of the transition to the dense phase
_MOST_METASTABLE = 0.1  # K by which an imposed phase may lie past saturation


@declare_process_block_class("CryogenicAir")
class CryogenicAirData(PhysicalParameterBlock):
    """A property package for liquid and gaseous N2, O2 and Ar, by the Peng-Robinson equation.

    Create it as `CryogenicAir(components=["N2", "O2", "Ar"], dense=True)`. It is valid from 65 to
    400 K. With `dense=False` it solves faster, but a stream of unknown phase is valid only up to 25
    bar instead of 200 bar.
    """

    CONFIG = PhysicalParameterBlock.CONFIG()
    CONFIG.declare(
        "components",
        ConfigValue(
            default=list(CRYOGENS),
            domain=ListOf(str, In(CRYOGENS)),
            description="Any of N2, O2 and Ar",
        ),
    )
    CONFIG.declare(
        "dense",
        ConfigValue(
            default=True,
            domain=Bool,
            description="Whether phase `any` is valid up to 200 bar, instead of 25 bar",
        ),
    )

    def build(self) -> None:
        super().build()
        self._state_block_class = CryogenicState
        self.Mix = AnyPhase()  # IDAES's balances treat a stream as one phase, even if it holds two
        for name in self.config.components:
            self.add_component(name, Component())

    def molar_mass(self, name: str) -> Any:
        """Return a gas's molar mass in kg/mol, with Pyomo units.

        Args:
            name: `N2`, `O2` or `Ar`.
        """
        return gas(name).molar_mass * units.kg / units.mol

    @classmethod
    def define_metadata(cls, obj: Any) -> None:
        built = (
            "flow_mol_comp",
            "temperature",
            "pressure",
            "flow_mol",
            "mole_frac_comp",
            "enth_mol",
        )
        obj.add_properties({name: {"method": None} for name in built})
        on_demand = ("entr_mol", "dens_mol", "mw", "flow_mass", "flow_vol")
        obj.add_properties({name: {"method": f"_{name}"} for name in on_demand})
        obj.add_default_units(SI_UNITS)


class CryogenicStateInitializer(InitializerBase):
    """Estimates each state by Wilson's correlation, and solves by continuation."""

    def initialization_routine(self, model: Any) -> None:
        for state in model.values():
            state.settle()


class _CryogenicState(GasStateMethods):
    default_initializer = CryogenicStateInitializer
    default_scaler = GasStateScaler

    def fix_initialization_states(self) -> None:
        for state in self.values():
            state.hold()

    def initialize(self, state_args: Any = None, hold_state: bool = False, **_: Any) -> Any:
        flags = super().initialize(state_args, hold_state=True)
        for state in self.values():
            if state.is_given_by_temperature:
                state.enth_mol.unfix()
            state.settle()
        return flags if hold_state else self.release_state(flags)


@declare_process_block_class("CryogenicState", block_class=_CryogenicState)
class CryogenicStateData(MolarStateData):
    """The state of one stream of N2, O2 and Ar, which may be liquid, vapour or both."""

    CONFIG = MolarStateData.CONFIG()
    CONFIG.declare(
        "phase",
        ConfigValue(
            default="any",
            domain=In(PHASES),
            description="`any`, known `vapour` or `liquid`, or `saturated`",
        ),
    )

    def build(self) -> None:
        super().build()
        kind = self.config.phase
        self.enth_mol = Var(initialize=0.0, units=units.J / units.mol)
        self.pressure = Var(initialize=ATMOSPHERE, bounds=(100, None), units=units.Pa)
        self.temperature = Var(
            initialize=ROOM_TEMPERATURE, bounds=TEMPERATURE_BOUNDS, units=units.K
        )
        self.roots: list[tuple[Any, str]] = []
        self.may_be_dense = kind == "any" and self.params.config.dense
        if self.may_be_dense:
            self._add_blend()
        if kind in ROOT_BOUNDS:
            whole = self._add_phase(kind, kind, self.temperature, self.mole_frac_comp)
            self._parts = [(1, whole)]
        else:
            self._parts = self._add_two_phases()
        self.enthalpy_balance = Constraint(
            expr=self.enth_mol == sum(share * p.enthalpy for share, p in self._parts)
        )
        if self.may_be_dense:
            self._add_dense_phase()

    def _add_phase(
        self, name: str, kind: str, temperature: Any, fractions: Any, pressure: Any = None
    ) -> Phase:
        bounds = NEAR_CRITICAL_BOUNDS if self.params.config.dense else ROOT_BOUNDS
        root = Var(initialize=ROOT_GUESS.get(kind, 0.03), bounds=bounds[kind])
        self.add_component(f"{name}_root", root)
        self.roots.append((root, kind))
        if pressure is None:
            pressure = self._boiling_pressure if self.may_be_dense else self.pressure
        phase = Phase(self, kind, root, temperature, pressure, dict(fractions.items()))
        self.add_component(f"{name}_equation", Constraint(expr=phase.equation))
        return phase

    def _add_blend(self) -> None:
        """Add a smooth transition between the two-phase model and the model of a dense fluid.

        The transition takes place near the critical pressure. Both models are evaluated at the
        stream's enthalpy, each at a pressure at which it is valid. The weight `_density` goes from
        0 for the two-phase model to 1 for the dense fluid.
        """
        self._limit = shared(self, two_phase_limit(dict(self.mole_frac_comp.items())) * units.Pa)
        weight = self._density = shared(
            self, (1 + tanh((self.pressure / self._limit - 1) / _BLEND)) / 2
        )
        self._boiling_pressure = shared(self, (1 - weight) * self.pressure + weight * self._limit)
        self.dense_temperature = Var(initialize=ROOM_TEMPERATURE, bounds=(30, 1100), units=units.K)

    def _add_dense_phase(self) -> None:
        pressure = shared(self, self.pressure + self._limit - self._boiling_pressure)
        dense = self._add_phase(
            "dense", "dense", self.dense_temperature, self.mole_frac_comp, pressure
        )
        self.dense_enthalpy = Constraint(expr=self.enth_mol == dense.enthalpy)
        boiling = [((1 - self._density) * share, phase) for share, phase in self._parts]
        self._parts = [*boiling, (self._density, dense)]

    def _add_two_phases(self) -> list[tuple[Any, Phase]]:
        gases, saturated = self.params.component_list, self.config.phase == "saturated"
        self.vapor_frac = Var(initialize=1.0)
        self.x = Var(gases, initialize=1 / len(gases), bounds=FRACTION_BOUNDS, doc="Liquid")
        self.y = Var(gases, initialize=1 / len(gases), bounds=FRACTION_BOUNDS, doc="Vapour")
        level, share = (self.temperature, self.vapor_frac) if saturated else self._add_progress()
        liquid = self._add_phase("liquid", "liquid", level, self.x)
        vapour = self._add_phase("vapour", "vapour", level, self.y)
        ratio = equilibrium_ratios(liquid, vapour)
        self.equilibrium = Constraint(gases, rule=lambda b, j: b.y[j] == ratio[j] * b.x[j])
        self.lever = Constraint(
            gases, rule=lambda b, j: b.mole_frac_comp[j] == share * b.y[j] + (1 - share) * b.x[j]
        )
        self.summation = Constraint(expr=sum(self.y.values()) == sum(self.x.values()))
        if not saturated:
            liquid = self._add_phase(
                "subcooled", "liquid", self.phase_temperature["liquid"], self.x
            )
            vapour = self._add_phase(
                "superheated", "vapour", self.phase_temperature["vapour"], self.y
            )
        return [(share, vapour), (1 - share, liquid)]

    def _add_progress(self) -> tuple[Any, Any]:
        """Add the variable `progress`, which runs from subcooled liquid to superheated vapour.

        From 0 to 1 it is the vapour fraction. Below 0 it measures subcooling, and above 1
        superheat. Returns the saturation temperature and the vapour fraction.
        """
        self.saturation_temperature = Var(initialize=80.0, bounds=(45, 160), units=units.K)
        self.progress = Var(initialize=2.0)
        level, progress = self.saturation_temperature, self.progress
        above, below = ramp(progress - 1, _ROUNDING), ramp(-progress, _ROUNDING)
        self.vapour_share = Expression(expr=progress - above + below)
        sides = {
            "vapour": level + SUPERHEAT * units.K * above,
            "liquid": level - SUBCOOLING * units.K * below,
        }
        self.phase_temperature = Expression(list(sides), initialize=sides)
        temperature = sides["vapour"] + sides["liquid"] - level
        if self.may_be_dense:
            temperature += self._density * (self.dense_temperature - temperature)
        self.sensible = Constraint(expr=self.temperature == temperature)
        # `vapor_frac` is stretched slightly, so that it is exactly 0 only at the bubble point and
        # exactly 1 only at the dew point.
        sharp = progress - ramp(progress - 1, _SHARP_ROUNDING) + ramp(-progress, _SHARP_ROUNDING)
        self.phase_split = Constraint(
            expr=self.vapor_frac * (1 - _SHARP_ROUNDING) == sharp - _SHARP_ROUNDING / 2
        )
        return level, self.vapour_share

    @property
    def is_given_by_temperature(self) -> bool:
        """Whether the temperature or the vapour fraction is fixed, in place of the enthalpy."""
        share = self.component("vapor_frac")
        return bool(self.temperature.fixed or (share is not None and share.fixed))

    @property
    def is_dense(self) -> bool:
        """Whether the pressure is too near the critical pressure, or above it, for two phases."""
        return bool(self.pressure.value > two_phase_limit(self.present_fractions()))

    def faults(self) -> list[str]:
        """Return a message if the stream's assumed phase, liquid or vapour, is not its true one."""
        kind = self.config.phase
        if kind not in ROOT_BOUNDS:
            if self.may_be_dense and self.vapor_frac.fixed and self.is_dense:
                return [f"{self.name} is too dense to boil, so fix its temperature instead"]
            return []
        if self.is_dense:
            return []
        past = plain_fluid.past_saturation(
            kind, self.present_fractions(), self.temperature.value, self.pressure.value
        )
        if past < _MOST_METASTABLE:
            return []
        point = "below its dew" if kind == "vapour" else "above its bubble"
        return [f'{self.name} is held as {kind} {past:.2g} K {point} point, so give it phase "any"']

    def present_fractions(self) -> dict[str, float]:
        flows = {j: max(flow.value, 0.0) + 1e-30 for j, flow in self.flow_mol_comp.items()}
        return {j: n / sum(flows.values()) for j, n in flows.items()}

    def hold(self) -> None:
        """Fix the stream's flows, pressure and enthalpy, so that its state can be solved alone.

        The enthalpy is left free if the temperature or the vapour fraction is already fixed.
        """
        self.flow_mol_comp.fix()
        self.pressure.fix()
        if not self.is_given_by_temperature:
            self.enth_mol.fix()

    def settle(self) -> None:
        """Solve this state on its own. Its state variables must be fixed, as `hold` does."""
        self.estimate()
        if follow_path(self) < 1:
            raise InitializationError(
                f"{self.name} could not be initialised: no fluid state was found at these "
                "conditions. Check its fixed flows, pressure and temperature or enthalpy."
            )

    def estimate(self) -> None:
        """Set initial guesses for the stream's free variables, from its fixed variables."""
        estimate_state(self)

    def _entr_mol(self) -> None:
        self.entr_mol = Expression(expr=sum(share * phase.entropy for share, phase in self._parts))

    def _dens_mol(self) -> None:
        self.dens_mol = Expression(
            expr=1 / sum(share * phase.volume for share, phase in self._parts)
        )

    def get_enthalpy_flow_terms(self, phase: str) -> Any:
        return self.flow_mol * self.enth_mol

    def define_state_vars(self) -> dict[str, Any]:
        return {
            "flow_mol_comp": self.flow_mol_comp,
            "enth_mol": self.enth_mol,
            "pressure": self.pressure,
        }

    def define_display_vars(self) -> dict[str, Any]:
        return self.define_state_vars() | {"temperature": self.temperature}
