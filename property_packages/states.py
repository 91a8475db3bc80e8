"""Base classes for the state blocks of both property packages."""

from typing import Any

from idaes.core import (
    EnergyBalanceType,
    MaterialBalanceType,
    MaterialFlowBasis,
    StateBlock,
    StateBlockData,
)
from idaes.core.initialization import InitializerBase
from idaes.core.scaling import CustomScalerBase
from idaes.core.util.initialization import fix_state_vars, revert_state_vars
from pyomo.environ import Expression, Var, units

from oxysep.numerics.algebraic.checked import Checked
from oxysep.numerics.algebraic.scaling import constraint_factors

SI_UNITS = {
    "time": units.s,
    "length": units.m,
    "mass": units.kg,
    "amount": units.mol,
    "temperature": units.K,
}


class GasStateInitializer(InitializerBase):
    """Initialises an ideal gas state, which needs no solve because its properties are explicit."""

    def initialization_routine(self, model: Any) -> None:
        return None


class GasStateScaler(CustomScalerBase):
    """Scales each component flow by the total flow, and every other variable by its own value."""

    def variable_scaling_routine(
        self, model: Any, overwrite: bool = False, submodel_scalers: Any = None
    ) -> None:
        total = sum(abs(flow.value) for flow in model.flow_mol_comp.values()) or 1.0
        for flow in model.flow_mol_comp.values():
            self.set_variable_scaling_factor(flow, 1 / total, overwrite=overwrite)
        for variable in model.component_data_objects(Var):
            if variable.parent_component() is not model.flow_mol_comp:
                size = max(abs(variable.value), 1.0)
                self.set_variable_scaling_factor(variable, 1 / size, overwrite=overwrite)

    def constraint_scaling_routine(
        self, model: Any, overwrite: bool = False, submodel_scalers: Any = None
    ) -> None:
        for constraint, factor in constraint_factors(model):
            self.set_constraint_scaling_factor(constraint, factor, overwrite=overwrite)


class GasStateMethods(StateBlock):
    default_initializer = GasStateInitializer
    default_scaler = GasStateScaler

    def fix_initialization_states(self) -> None:
        fix_state_vars(self)

    def initialize(self, state_args: Any = None, hold_state: bool = False, **_: Any) -> Any:
        flags = fix_state_vars(self, state_args)
        return flags if hold_state else self.release_state(flags)

    def release_state(self, flags: Any, outlvl: Any = None) -> None:
        if flags is not None:
            revert_state_vars(self, flags)


class MolarStateData(Checked, StateBlockData):
    """Base class for a stream that is described by the molar flow of each gas."""

    def build(self) -> None:
        super().build()
        gases = self.params.component_list
        self.flow_mol_comp = Var(
            gases, initialize=1.0, bounds=(0, None), units=units.mol / units.s, doc="Flow of a gas"
        )
        self.flow_mol = Expression(expr=sum(self.flow_mol_comp.values()))
        self.mole_frac_comp = Expression(gases, rule=lambda b, j: b.flow_mol_comp[j] / b.flow_mol)

    def _mw(self) -> None:
        self.mw = Expression(
            expr=sum(x * self.params.molar_mass(j) for j, x in self.mole_frac_comp.items())
        )

    def _flow_mass(self) -> None:
        flows = self.flow_mol_comp.items()
        self.flow_mass = Expression(expr=sum(n * self.params.molar_mass(j) for j, n in flows))

    def _flow_vol(self) -> None:
        self.flow_vol = Expression(expr=self.flow_mol / self.dens_mol)

    def get_material_flow_terms(self, phase: str, name: str) -> Any:
        return self.flow_mol_comp[name]

    def default_material_balance_type(self) -> MaterialBalanceType:
        return MaterialBalanceType.componentTotal

    def default_energy_balance_type(self) -> EnergyBalanceType:
        return EnergyBalanceType.enthalpyTotal

    def get_material_flow_basis(self) -> MaterialFlowBasis:
        return MaterialFlowBasis.molar
