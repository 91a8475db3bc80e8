"""`Flash` is one equilibrium stage that separates a stream into `vapour` and `liquid` outlets.

Degrees of freedom, besides the inlet
    Fix `pressure`, and either `vapour_fraction` or `heat_duty`.

If the fluid is a single phase, the outlet for the other phase has almost no flow, and has the
composition of the first drop or bubble that would form. `PartialCondenser` is the same model, used
with heat removal.
"""

from typing import TYPE_CHECKING, Any

from idaes.core import declare_process_block_class
from pyomo.environ import Constraint, Var, units, value

from oxysep.data.constants import ATMOSPHERE
from oxysep.unit_models.core.base import SteadyUnitData
from oxysep.unit_models.core.initialization import (
    UnitInitializer,
    copy_state,
    guess_flows,
    guess_saturated,
)

if TYPE_CHECKING:
    Flash: Any = ...
    PartialCondenser: Any = ...

_ALL = 0.9999


class FlashInitializer(UnitInitializer):
    """Initialises a flash from an estimate of the drum's state.

    If neither the heat duty nor the vapour fraction is fixed, the guess is half vapour.
    """

    def estimate(self, model: Any) -> None:
        inlet, drum = model.state("inlet"), model.state("drum")
        inlet.estimate()
        copy_state(inlet, drum)
        if model.pressure.fixed:
            drum.pressure.set_value(model.pressure.value)
        if model.heat_duty.fixed:
            drum.enth_mol.set_value(value(inlet.enth_mol + model.heat_duty / inlet.flow_mol))
            drum.estimate()
        else:
            given = model.vapour_fraction
            guess_saturated(drum, given.value if given.fixed else 0.5)
        for kind, (share, fractions) in model.parts.items():
            outlet = model.state(kind)
            guess_flows(
                outlet, {j: value(inlet.flow_mol * share * x) for j, x in fractions.items()}
            )
            outlet.pressure.set_value(drum.pressure.value)
            if value(share) > _ALL:
                copy_state(drum, outlet)
                outlet.estimate()
            else:
                guess_saturated(outlet, float(kind == "vapour"))


@declare_process_block_class("Flash")
class FlashData(SteadyUnitData):
    """Models a flash drum.

    >>> m = new_model(package=CryogenicAir)
    >>> unit = m.fs.unit = Flash(property_package=m.fs.gas)
    >>> fix_inlet(unit.inlet, 1.0, temperature=95, pressure=6e5)
    >>> unit.pressure.fix(1.3e5)
    >>> unit.heat_duty.fix(0)
    >>> unit.initialize()
    >>> round(unit.vapour_fraction(), 2)
    0.14
    """

    default_initializer = FlashInitializer

    def build(self) -> None:
        super().build()
        inlet, drum = (
            self.add_stream("inlet", inlet=True),
            self.add_state("drum", phase="any"),
        )
        outlets = {kind: self.add_stream(kind, phase=kind) for kind in ("vapour", "liquid")}
        self.pressure = Var(initialize=ATMOSPHERE, units=units.Pa, doc="Pressure")
        self.vapour_fraction = Var(initialize=0.5, doc="Share that leaves as vapour")
        self.keep_flows(inlet, drum)
        self.drum_pressure = Constraint(expr=drum.pressure == self.pressure)
        self.drum_split = Constraint(expr=drum.vapor_frac == self.vapour_fraction)
        share = drum.vapour_share
        self.parts = {"vapour": (share, drum.y), "liquid": (1 - share, drum.x)}

        @self.Constraint(list(outlets), self.gases)
        def parting(_: Any, kind: str, j: str) -> Any:
            share, fractions = self.parts[kind]
            return outlets[kind].flow_mol_comp[j] == inlet.flow_mol * share * fractions[j]

        @self.Constraint(list(outlets), ["temperature", "pressure"])
        def as_in_the_drum(_: Any, kind: str, name: str) -> Any:
            level = drum.pressure if name == "pressure" else drum.phase_temperature[kind]
            return outlets[kind].component(name) == level

        self.add_heat_balance()

    def faults(self) -> list[str]:
        if self.state("drum").is_dense:
            return [
                f"the fluid in {self.local_name} is too dense to separate into vapour and "
                "liquid; lower its pressure"
            ]
        return []


@declare_process_block_class("PartialCondenser")
class PartialCondenserData(FlashData):
    """Partly condenses a vapour, giving a liquid in equilibrium with the remaining vapour.

    >>> m = new_model(package=CryogenicAir)
    >>> unit = m.fs.unit = PartialCondenser(property_package=m.fs.gas)
    >>> fix_inlet(unit.inlet, 1.0, temperature=100)
    >>> unit.pressure.fix(1e5)
    >>> unit.vapour_fraction.fix(0.7)
    >>> unit.initialize()
    >>> round(unit.state("liquid").mole_frac_comp["O2"](), 2)
    0.38
    """
