"""`MagneticSeparator` enriches air by drawing paramagnetic oxygen into a magnetic field.

The gas inside the field is in equilibrium with the gas outside it.

Ports
    `inlet`; `enriched`, which is withdrawn from inside the field; and `depleted`, which is
    withdrawn from outside it.

Degrees of freedom, besides the inlet
    Fix `field`, `cut` (the fraction of the feed withdrawn from inside the field) and
    `residence_time`.

Equations
    pull[j] = susceptibility[j] field^2 / (2 mu0 R T)
    partial pressure in the field = partial pressure outside * exp(pull[j])

Oxygen's susceptibility follows Curie's law, which overstates the enrichment effect by 4 % when the
field divided by the temperature is 0.5 T/K. The field raises the pressure of the gas inside it.
When the enriched gas is withdrawn, it falls to slightly below the inlet pressure, and `least_work`
is the minimum power needed to recompress it. `stored_energy` is the energy of the field in the
volume that the gas occupies. The model has no remixing, so the enrichment is an upper bound.
"""

from typing import TYPE_CHECKING, Any

from idaes.core import declare_process_block_class
from pyomo.environ import ConstraintList, Expression, Var, exp, log, units

from oxysep.numerics.algebra import shared
from oxysep.property_packages.gas_mixture import R
from oxysep.unit_models.core.base import SteadyUnitData

if TYPE_CHECKING:
    MagneticSeparator: Any = ...

_PERMEABILITY = 1.25663706e-6 * units.T**2 * units.m**3 / units.J  # of a vacuum
# Molar susceptibilities in m3/mol. O2 is at 293.15 K, from May, Moldover and Schmidt (2008). The
# others are from an abstract attributed to Havens (1933); the attribution is not confirmed.
_OXYGEN_SUSCEPTIBILITY, _OXYGEN_TEMPERATURE = 42.92e-9, 293.15 * units.K
_DIAMAGNETIC = {"N2": -1.500e-10, "Ar": -2.417e-10, "CO2": -2.624e-10}
_MOST_FIELD_PER_KELVIN = 0.5


def susceptibility(name: str, temperature: Any) -> Any:
    """Return a gas's molar magnetic susceptibility, or zero for a gas that has no data."""
    if name == "O2":
        return _OXYGEN_SUSCEPTIBILITY * _OXYGEN_TEMPERATURE / temperature * units.m**3 / units.mol
    return _DIAMAGNETIC.get(name, 0.0) * units.m**3 / units.mol


@declare_process_block_class("MagneticSeparator")
class MagneticSeparatorData(SteadyUnitData):
    """Models one equilibrium stage of magnetic enrichment.

    >>> m = new_model()
    >>> unit = m.fs.unit = MagneticSeparator(property_package=m.fs.gas)
    >>> fix_inlet(unit.inlet, 1.0)
    >>> unit.field.fix(20)
    >>> unit.cut.fix(0.3)
    >>> unit.residence_time.fix(1)
    >>> unit.initialize()
    >>> round(unit.state("enriched").mole_frac_comp["O2"](), 4)
    0.2098
    """

    def build(self) -> None:
        super().build()
        inlet = self.add_stream("inlet", inlet=True)
        self.add_stream("enriched")
        self.add_stream("depleted")
        self.add_variables(
            ("field", 10.0, units.T, "Flux density"),
            ("cut", 0.5, None, "Share drawn from the field"),
            ("residence_time", 1.0, units.s, "Time that the gas takes to settle"),
        )
        energy_density = self.field**2 / (2 * _PERMEABILITY)
        thermal = R * inlet.temperature
        self.pull = Expression(
            self.gases,
            rule=lambda _, j: susceptibility(j, inlet.temperature) * energy_density / thermal,
        )
        self._add_equilibrium()
        self.least_work = Expression(expr=self.cut * inlet.flow_mol * thermal * self._loss)
        self.volume = Expression(expr=inlet.flow_vol * self.residence_time)
        self.stored_energy = Expression(expr=energy_density * self.volume)
        self.add_heat_balance()

    def _add_equilibrium(self) -> None:
        inlet, enriched, depleted = map(self.state, ("inlet", "enriched", "depleted"))
        self.x = Var(
            self.gases, initialize=1 / len(self.gases), doc="Mole fraction outside the field"
        )
        crowding = shared(self, sum(x * exp(self.pull[j]) for j, x in self.x.items()))
        inside = {j: x * exp(self.pull[j]) / crowding for j, x in self.x.items()}
        self._loss = sum(y * self.pull[j] for j, y in inside.items()) - log(crowding)
        self.leaving = ConstraintList()
        for j, x in self.x.items():
            self.leaving.add(self.cut * inside[j] + (1 - self.cut) * x == inlet.mole_frac_comp[j])
            self.leaving.add(enriched.flow_mol_comp[j] == self.cut * inlet.flow_mol * inside[j])
            self.leaving.add(depleted.flow_mol_comp[j] == (1 - self.cut) * inlet.flow_mol * x)
        for outlet, share in ((enriched, exp(-self._loss)), (depleted, 1)):
            self.leaving.add(outlet.temperature == inlet.temperature)
            self.leaving.add(outlet.pressure == share * inlet.pressure)

    def cautions(self) -> list[str]:
        if self.field.value > _MOST_FIELD_PER_KELVIN * self.state("inlet").temperature.value:
            return [
                "The field is strong enough at this temperature that the magnetisation of "
                "oxygen begins to saturate, so Curie's law overstates the enrichment."
            ]
        return []
