"""`CondenserReboiler` boils one stream with the heat released by condensing another.

An air separation plant has such an exchanger between its high-pressure and low-pressure columns.

Ports
    `hot_inlet` and `hot_outlet`; `cold_inlet` and `cold_outlet`. Both outlets are saturated.

Degrees of freedom, besides the inlets
    Fix either `hot_quality` or `cold_quality`, which are the vapour fractions of the outlets.

`approach` is the hot outlet temperature minus the cold outlet temperature. The boiling side is a
well-mixed pool, so this is the smallest temperature difference in the exchanger. The model has no
pressure drop.
"""

from typing import TYPE_CHECKING, Any

from idaes.core import declare_process_block_class
from pyomo.environ import Constraint, Var, units

from oxysep.unit_models.core.base import SteadyUnitData
from oxysep.unit_models.core.initialization import UnitInitializer, copy_state, guess_saturated

if TYPE_CHECKING:
    CondenserReboiler: Any = ...

_SIDES = {"hot": 0.0, "cold": 1.0}


class CondenserReboilerInitializer(UnitInitializer):
    """Initialises a condenser-reboiler from a guess of complete condensation and boiling."""

    def estimate(self, model: Any) -> None:
        for side, quality in _SIDES.items():
            model.state(f"{side}_inlet").estimate()
            copy_state(model.state(f"{side}_inlet"), model.state(f"{side}_outlet"))
            guess_saturated(model.state(f"{side}_outlet"), quality)


@declare_process_block_class("CondenserReboiler")
class CondenserReboilerData(SteadyUnitData):
    """Models a condenser and a reboiler that exchange heat with each other.

    >>> m = new_model(["N2", "O2"], CryogenicAir)
    >>> unit = m.fs.unit = CondenserReboiler(property_package=m.fs.gas)
    >>> fix_inlet(unit.hot_inlet, 1.0, {"N2": 1}, temperature=97, pressure=5.5e5)
    >>> fix_inlet(unit.cold_inlet, 1.0, {"O2": 1}, temperature=92, pressure=1.4e5)
    >>> unit.hot_quality.fix(0)
    >>> unit.initialize()
    >>> round(unit.approach(), 1)  # K
    1.9
    """

    loss_kind = "heat exchangers"

    default_initializer = CondenserReboilerInitializer

    def build(self) -> None:
        super().build()
        self.duty = Var(initialize=0.0, units=units.W, doc="Heat passed")
        self.approach = Var(initialize=1.0, units=units.K, doc="Least temperature difference")
        for side, first in _SIDES.items():
            inlet = self.add_stream(f"{side}_inlet", inlet=True)
            outlet = self.add_stream(f"{side}_outlet", phase="saturated")
            quality = Var(initialize=first, doc=f"Vapour fraction of the {side} outlet")
            gained = inlet.flow_mol * (outlet.enth_mol - inlet.enth_mol)
            self.keep_flows(inlet, outlet, f"{side}_flows")
            self.add_component(f"{side}_quality", quality)
            self.add_component(f"{side}_split", Constraint(expr=quality == outlet.vapor_frac))
            self.add_component(
                f"{side}_pressure", Constraint(expr=outlet.pressure == inlet.pressure)
            )
            self.add_component(
                f"{side}_energy", Constraint(expr=gained == (self.duty if first else -self.duty))
            )
        difference = self.state("hot_outlet").temperature - self.state("cold_outlet").temperature
        self.approach_definition = Constraint(expr=self.approach == difference)

    def faults(self) -> list[str]:
        if self.approach.value <= 0:
            return [
                f"the temperatures in {self.local_name} cross by {-self.approach.value:.2g} "
                "K, as the condensing side is colder than the boiling side; raise the "
                "condensing pressure or lower the boiling pressure"
            ]
        qualities = (self.hot_quality.value, self.cold_quality.value)
        return [
            (
                f"an outlet of {self.local_name} is not saturated, because its vapour "
                "fraction would lie outside 0 to 1; change the specified quality or the "
                "ratio of the two flows"
            )
            for q in qualities
            if abs(q - 0.5) > 0.5 + 1e-6
        ]
