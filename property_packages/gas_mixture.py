"""A property package for ideal gas mixtures from 200 to 1400 K.

Configuration
    `components`: gas names. Any gas that the `chemicals` library knows will do.
    `heat_capacity_ratio`: a constant cp/cv for every gas, in place of cp(T).

State variables
    `flow_mol_comp`, `temperature` and `pressure`. Every property is an explicit expression in
    these, so a state block has no constraint and needs no solve. A gas may have zero flow.

Enthalpy and entropy are zero for each pure gas at 298.15 K and 1 atm. Viscosity mixes by the rule
of Wilke (1950). Nothing condenses.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from idaes.core import (
    Component,
    PhysicalParameterBlock,
    VaporPhase,
    declare_process_block_class,
)
from pyomo.common.config import ConfigValue, ListOf
from pyomo.environ import Expression, Var, log, units

from oxysep.data.constants import ATMOSPHERE, ROOM_TEMPERATURE
from oxysep.data.gases import HOTTEST_GAS
from oxysep.property_packages.pure_gases import PureGases, R
from oxysep.property_packages.states import (
    SI_UNITS,
    GasStateMethods,
    MolarStateData,
)

if TYPE_CHECKING:  # declare_process_block_class adds these to the module
    GasMixture: Any = ...
    GasState: Any = ...

_TRACE = 1e-12  # below this mole fraction, x ln x is rounded off so that zero has a derivative
_TEMPERATURE_BOUNDS = (50.0, 2500.0)  # K; wide, so that a solver may pass outside the fit's range


def mixing_entropy(fractions: Iterable[Any]) -> Any:
    """Return the molar entropy of ideal mixing, divided by the gas constant."""
    return -sum(x * log(x**2 + _TRACE**2) / 2 for x in fractions)


@declare_process_block_class("GasMixture")
class GasMixtureData(PureGases, PhysicalParameterBlock):
    """A property package for mixtures of ideal gases from 200 to 1400 K.

    Create it as `GasMixture(components=["N2", "O2", "Ar"])`. The option `heat_capacity_ratio` gives
    every gas a constant cp/cv, in place of a heat capacity that depends on temperature.
    """

    CONFIG = PhysicalParameterBlock.CONFIG()
    CONFIG.declare(
        "components",
        ConfigValue(default=["N2", "O2", "Ar"], domain=ListOf(str), description="Gas names"),
    )
    CONFIG.declare(
        "heat_capacity_ratio",
        ConfigValue(default=None, domain=float, description="A constant cp/cv, if wanted"),
    )

    def build(self) -> None:
        super().build()
        self._state_block_class = GasState
        self.Vap = VaporPhase()
        self.name_gases(self.config.components, self.config.heat_capacity_ratio)
        for name in self._gases:
            self.add_component(name, Component())

    @classmethod
    def define_metadata(cls, obj: Any) -> None:
        built = ("flow_mol_comp", "temperature", "pressure", "flow_mol", "mole_frac_comp")
        on_demand = (
            *("mw", "flow_mass", "flow_vol", "dens_mol", "dens_mass"),
            *("cp_mol", "enth_mol", "entr_mol", "visc_d"),
        )
        obj.add_properties({name: {"method": None} for name in built})
        obj.add_properties({name: {"method": f"_{name}"} for name in on_demand})
        obj.add_default_units(SI_UNITS)


@declare_process_block_class("GasState", block_class=GasStateMethods)
class GasStateData(MolarStateData):
    """The state of one stream of an ideal gas mixture: its flows, temperature and pressure."""

    def build(self) -> None:
        super().build()
        self.temperature = Var(
            initialize=ROOM_TEMPERATURE, bounds=_TEMPERATURE_BOUNDS, units=units.K
        )
        self.pressure = Var(initialize=ATMOSPHERE, bounds=(1e-3, None), units=units.Pa)

    def faults(self) -> list[str]:
        if self.temperature.value > HOTTEST_GAS:
            return [f"the gas in {self.name} passes {HOTTEST_GAS:.0f} K"]
        return []

    def _mean(self, pure: Any) -> Any:
        return sum(x * pure(j, self.temperature) for j, x in self.mole_frac_comp.items())

    def _dens_mol(self) -> None:
        self.dens_mol = Expression(expr=self.pressure / (R * self.temperature))

    def _dens_mass(self) -> None:
        self.dens_mass = Expression(expr=self.dens_mol * self.mw)

    def _cp_mol(self) -> None:
        self.cp_mol = Expression(expr=self._mean(self.params.pure_heat_capacity))

    def _enth_mol(self) -> None:
        self.enth_mol = Expression(expr=self._mean(self.params.pure_enthalpy))

    def _entr_mol(self) -> None:
        mixing = mixing_entropy(self.mole_frac_comp.values())
        compression = log(self.pressure / (ATMOSPHERE * units.Pa))
        self.entr_mol = Expression(
            expr=self._mean(self.params.pure_entropy) + R * (mixing - compression)
        )

    def _visc_d(self) -> None:
        viscosity = self.params.viscosity_rule(self.temperature)
        self.visc_d = Expression(expr=viscosity(self.mole_frac_comp))

    def get_enthalpy_flow_terms(self, phase: str) -> Any:
        if self.component("enthalpy_flow") is None:
            enthalpy = self.params.pure_enthalpy
            self.enthalpy_flow = Expression(
                expr=sum(n * enthalpy(j, self.temperature) for j, n in self.flow_mol_comp.items())
            )
        return self.enthalpy_flow

    def get_material_density_terms(self, phase: str, name: str) -> Any:
        return self.dens_mol * self.mole_frac_comp[name]

    def get_energy_density_terms(self, phase: str) -> Any:
        return self.dens_mol * self.enth_mol - self.pressure

    def define_state_vars(self) -> dict[str, Any]:
        return {
            "flow_mol_comp": self.flow_mol_comp,
            "temperature": self.temperature,
            "pressure": self.pressure,
        }
