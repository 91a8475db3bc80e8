"""`Permeator` models a polymer membrane module, for any number of gases.

Its ports and balances are described under `MembraneModuleData`.

Degrees of freedom of the flux law
    Fix `permeance[gas]`, which is based on the outer area. When the unit is built,
    `activation_energy[gas]` is fixed at zero and `reference_temperature` at 298.15 K.

Equations (solution and diffusion)
    flux = permeance * exp(activation_energy / R * (1 / reference_temperature - 1 / T))
           * (feed-side partial pressure - permeate-side partial pressure)

Permeance does not depend on pressure or composition, and the model has no boundary-layer
resistance.
"""

from typing import Any

from idaes.core import declare_process_block_class
from pyomo.environ import Expression, Var, exp, units

from oxysep.data.constants import GPU, ROOM_TEMPERATURE
from oxysep.property_packages.gas_mixture import R
from oxysep.unit_models.membrane.module import MembraneModuleData

PERMEANCE_UNITS = units.mol / units.m**2 / units.s / units.Pa


@declare_process_block_class("Permeator")
class PermeatorData(MembraneModuleData):
    """Models a polymer membrane module of a given area, or sizes one for a stage cut or purity.

    >>> m = new_model(["N2", "O2"])
    >>> unit = m.fs.unit = Permeator(property_package=m.fs.gas, pattern="counter")
    >>> fix_inlet(unit.inlet, 1.0, {"N2": 0.79, "O2": 0.21}, pressure=8e5)
    >>> unit.permeance["O2"].fix(6e-9)
    >>> unit.permeance["N2"].fix(1e-9)
    >>> unit.permeate.pressure.fix(1e5)
    >>> unit.stage_cut.fix(0.2)
    >>> unit.initialize()
    >>> round(unit.permeate_fraction["O2"](), 2)
    0.48
    """

    def add_flux_law(self) -> None:
        self.permeance = Var(
            self.gases,
            initialize=GPU,
            units=PERMEANCE_UNITS,
            doc="Permeance at the reference temperature",
        )
        self.activation_energy = Var(self.gases, initialize=0.0, units=units.J / units.mol)
        self.reference_temperature = Var(initialize=ROOM_TEMPERATURE, units=units.K)
        self.activation_energy.fix()
        self.reference_temperature.fix()
        warming = (1 / self.reference_temperature - 1 / self.state("inlet").temperature) / R
        self.working_permeance = Expression(
            self.gases, rule=lambda b, j: b.permeance[j] * exp(b.activation_energy[j] * warming)
        )

    def local_flux(
        self, feed_side: dict[str, Any], permeate_side: dict[str, Any]
    ) -> dict[str, Any]:
        return {j: self.working_permeance[j] * (feed_side[j] - permeate_side[j]) for j in feed_side}


Permeator: Any
