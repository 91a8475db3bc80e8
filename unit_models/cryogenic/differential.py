"""`DifferentialSeparator` models Rayleigh (differential) condensation or vaporisation.

Each drop or bubble is removed as soon as it forms.

Ports
    `inlet`; `residue`, the saturated fluid that remains; and `removed`, the mixture of all the
    drops or bubbles.

Degrees of freedom, besides the inlet
    Fix `pressure`, and either `fraction` (the fraction of the feed that is removed) or one
    `residue_fraction[gas]`. `efficiency` is fixed at 1 when the unit is built. A lower value
    replaces the equilibrium ratio in the equations below (K or 1 / K) with 1 + efficiency (ratio -
    1).

Equations, with n the remaining amounts and K = y / x
    d ln n[j] = K[j] d ln n for vaporisation, and d ln n[j] = d ln n / K[j] for condensation

The inlet stream is first brought to saturation, and `heat_duty` includes the heat for that.
"""

from math import log
from typing import TYPE_CHECKING, Any

from idaes.core import declare_process_block_class
from pyomo.common.config import ConfigValue, In
from pyomo.environ import Constraint, ConstraintList, Var, exp, units, value

from oxysep.data.constants import ATMOSPHERE
from oxysep.numerics.algebraic.collocation import gauss_grid
from oxysep.numerics.algebraic.specification import kept_specification
from oxysep.property_packages import estimates
from oxysep.unit_models.core.base import SteadyUnitData
from oxysep.unit_models.core.initialization import UnitInitializer, copy_state, guess_saturated
from oxysep.unit_models.cryogenic.stages import Stages

if TYPE_CHECKING:
    DifferentialSeparator: Any = ...

_ELEMENTS = 3
_FIRST_FRACTION = 0.01


class DifferentialInitializer(UnitInitializer):
    """Initialises a differential separator by continuation, starting at 1 % of the feed removed."""

    def initialization_routine(self, model: Any) -> None:
        specified = [v for v in model.component_data_objects(Var) if v.fixed]
        with kept_specification(model):
            model.residue_fraction.unfix()
            model.fraction.fix(_FIRST_FRACTION)
            self.estimate(model)
            self.walk(model)
            small = [(variable, variable.value) for variable in specified]
        self.walk(model, small)

    def estimate(self, model: Any) -> None:
        inlet, quality = model.state("inlet"), model.residue_quality
        inlet.estimate()
        feed = {j: value(x) for j, x in inlet.mole_frac_comp.items()}
        for place in model.grid.points:
            model.stages.guess(place, estimates.split(feed, model.pressure.value, quality))
        model.shrinkage[...].set_value(0.0)
        model.extent.set_value(-log(1 - _FIRST_FRACTION))
        for name, share, saturation in (
            ("residue", 1.0, quality),
            ("removed", _FIRST_FRACTION, 1 - quality),
        ):
            copy_state(inlet, model.state(name), share)
            guess_saturated(model.state(name), saturation)


@declare_process_block_class("DifferentialSeparator")
class DifferentialSeparatorData(SteadyUnitData):
    """Models differential condensation or vaporisation.

    >>> m = new_model(package=CryogenicAir)
    >>> unit = m.fs.unit = DifferentialSeparator(property_package=m.fs.gas, process="vaporisation")
    >>> fix_inlet(unit.inlet, 1.0, temperature=78)
    >>> unit.pressure.fix(1e5)
    >>> unit.fraction.fix(0.85)
    >>> unit.initialize()
    >>> round(unit.residue_fraction["O2"](), 2)
    0.69
    """

    default_initializer = DifferentialInitializer

    CONFIG = SteadyUnitData.CONFIG()
    CONFIG.declare(
        "process",
        ConfigValue(
            default="vaporisation",
            domain=In(["condensation", "vaporisation"]),
            description=(
                "Whether liquid is removed from a vapour (`condensation`) or vapour from a "
                "liquid (`vaporisation`)"
            ),
        ),
    )

    def build(self) -> None:
        super().build()
        self.residue_quality = float(self.config.process == "condensation")
        self.add_stream("inlet", inlet=True)
        self.add_stream("residue", phase="saturated")
        self.add_stream("removed")
        self.pressure = Var(initialize=ATMOSPHERE, units=units.Pa, doc="Pressure")
        self.fraction = Var(initialize=0.5, bounds=(0, 1), doc="Share removed")
        self.residue_fraction = Var(self.gases, initialize=1 / len(self.gases))
        self.efficiency = Var(
            initialize=1.0, doc="Share of the equilibrium enrichment that is reached"
        )
        self.efficiency.fix()
        self.grid = gauss_grid(_ELEMENTS)
        self.stages = Stages(self, self.grid.points, lambda _: self.pressure)
        self._add_rayleigh()
        self._add_outlets()
        self.add_heat_balance()

    def _left(self, node: int) -> dict[str, Any]:
        """Return each component's remaining flow at a node, as a fraction of the inlet flow."""
        feed = self.state("inlet").mole_frac_comp
        return {j: feed[j] * exp(-self.shrinkage[node, j]) for j in self.gases}

    def _add_rayleigh(self) -> None:
        grid, ratios = self.grid, self.stages.ratios
        self.extent = Var(initialize=0.1, bounds=(0, None), doc="ln(inlet over residue)")
        self.shrinkage = Var(
            list(grid.steps), self.gases, initialize=0.0, doc="ln(inlet over residue) of each gas"
        )
        stays = self.y if self.residue_quality else self.x
        self.rayleigh = ConstraintList()
        for k in grid.points:
            left = self._left(k)
            total = sum(left.values())
            self.rayleigh.add(
                sum(self.x[k, j] for j in self.gases) == sum(self.y[k, j] for j in self.gases)
            )
            for j in self.gases:
                self.rayleigh.add(stays[k, j] * total == left[j])
                self.rayleigh.add(self.y[k, j] == ratios[k][j] * self.x[k, j])
        for j in self.gases:
            ideal = {
                k: 1 / ratios[k][j] if self.residue_quality else ratios[k][j] for k in grid.points
            }
            rates = {
                k: self.extent * (1 + self.efficiency * (ratio - 1)) for k, ratio in ideal.items()
            }
            so_far = {0: 0} | {node: self.shrinkage[node, j] for node in grid.steps}
            for node in grid.steps:
                self.rayleigh.add(so_far[node] == grid.integrated(node, so_far, rates))

    def _add_outlets(self) -> None:
        inlet, residue, removed = map(self.state, ("inlet", "residue", "removed"))
        left, grid = self._left(self.grid.last), self.grid
        self.leaving = ConstraintList()
        for j in self.gases:
            self.leaving.add(residue.flow_mol_comp[j] == inlet.flow_mol * left[j])
            self.leaving.add(
                removed.flow_mol_comp[j] == inlet.flow_mol_comp[j] - residue.flow_mol_comp[j]
            )
            self.leaving.add(self.residue_fraction[j] == residue.mole_frac_comp[j])
        self.leaving.add(sum(left.values()) == 1 - self.fraction)
        self.leaving.add(residue.vapor_frac == self.residue_quality)
        self.leaving.add(residue.pressure == self.pressure)
        self.leaving.add(removed.pressure == self.pressure)
        taken = self.stages.liquid if self.residue_quality else self.stages.vapour
        weights = {
            k: w
            for node, (_, row) in grid.steps.items()
            if node not in grid.points
            for k, w in row.items()
        }
        amounts = {k: w * sum(self._left(k).values()) for k, w in weights.items()}
        mean = sum(amount * taken[k].enthalpy for k, amount in amounts.items()) / sum(
            amounts.values()
        )
        self.removed_enthalpy = Constraint(expr=removed.enth_mol == mean)

    def profiles(self) -> dict[str, dict[str, list[float]]]:
        removed = [
            1 - value(exp(-self.extent.value * self.grid.positions[k])) for k in self.grid.points
        ]
        return {self.local_name: {"share removed": removed} | self.stages.table()}
