"""`FacilitatedMembrane` adds oxygen transport by a carrier to ordinary solution and diffusion.

Its ports and balances are described under `MembraneModuleData`.

Degrees of freedom of the flux law
    Fix the same variables as for `Permeator`, and also `carried_permeance` and `half_pressure`.

Equations, with the carrier at equilibrium on both faces (the dual-mode law)
    O2 flux = that of `Permeator` + carried_permeance * (bound(feed side) - bound(permeate side))
    bound(p) = p / (1 + p / half_pressure)

A real carrier reacts at a finite rate, so a thin film carries less oxygen than this model predicts.
"""

from typing import TYPE_CHECKING, Any

from idaes.core import declare_process_block_class
from pyomo.environ import Var, sqrt, units

from oxysep.data.constants import ATMOSPHERE
from oxysep.unit_models.membrane.permeator import PERMEANCE_UNITS, PermeatorData

_ROUNDING = 1e-8

if TYPE_CHECKING:
    FacilitatedMembrane: Any = ...


@declare_process_block_class("FacilitatedMembrane")
class FacilitatedMembraneData(PermeatorData):
    """Models a membrane module that contains a saturable oxygen carrier.

    >>> m = new_model()
    >>> unit = m.fs.unit = FacilitatedMembrane(property_package=m.fs.gas)
    >>> fix_inlet(unit.inlet, 1.0, pressure=2e5)
    >>> unit.permeate.pressure.fix(3e3)
    >>> unit.permeance.fix(1e-8)
    >>> unit.carried_permeance.fix(3e-7)
    >>> unit.half_pressure.fix(1e4)
    >>> unit.area.fix(30)
    >>> unit.initialize()
    >>> round(unit.permeate_fraction["O2"](), 2)
    0.58
    """

    def add_flux_law(self) -> None:
        super().add_flux_law()
        self.carried_permeance = Var(
            initialize=0.0, units=PERMEANCE_UNITS, doc="Carrier's O2 permeance at low pressure"
        )
        self.half_pressure = Var(
            initialize=ATMOSPHERE, units=units.Pa, doc="O2 pressure that half fills the carrier"
        )

    def local_flux(
        self, feed_side: dict[str, Any], permeate_side: dict[str, Any]
    ) -> dict[str, Any]:
        def bound(pressure: Any) -> Any:
            # The function is odd in the pressure, so it has no pole if the solver steps below zero.
            size = sqrt(pressure**2 + (_ROUNDING * self.half_pressure) ** 2)
            return pressure / (1 + size / self.half_pressure)

        flux = super().local_flux(feed_side, permeate_side)
        carried = self.carried_permeance * (bound(feed_side["O2"]) - bound(permeate_side["O2"]))
        return flux | {"O2": flux["O2"] + carried}
