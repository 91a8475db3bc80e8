"""`VortexTube` models a two-phase vortex tube that enriches a liquid in oxygen.

The model is differential condensation followed by differential vaporisation. Vapour condenses drop
by drop at the inlet pressure. The heat released boils the liquid film on the wall, bubble by
bubble, at the outlet pressure. The gas passes through once, with no reflux.

Ports
    `inlet`; `liquid`, which is rich in oxygen; `vapour`.

Degrees of freedom, besides the inlet
    Fix the outlet `pressure`, `efficiency` (defined as in `DifferentialSeparator`), and two of
    `condensed`, `vaporised` and `heat_duty`. A real tube has a `heat_duty` of zero.

`approach` is the lowest condensing temperature minus the highest boiling temperature. The pressure
ratio must be large enough to keep `approach` above zero.
"""

from typing import TYPE_CHECKING, Any

from idaes.core import declare_process_block_class
from pyomo.environ import ConstraintList, Expression, TransformationFactory, Var, units, value
from pyomo.network import Arc, Port

from oxysep.data.constants import ATMOSPHERE
from oxysep.numerics.algebraic.specification import kept_specification
from oxysep.unit_models.core.base import SteadyUnitData
from oxysep.unit_models.core.initialization import UnitInitializer, copy_state, hold_state
from oxysep.unit_models.cryogenic.differential import DifferentialSeparator

if TYPE_CHECKING:
    VortexTube: Any = ...

_FIRST_SHARE = 0.5


class VortexTubeInitializer(UnitInitializer):
    """Initialises a vortex tube by solving its condensing and boiling steps in turn.

    A fixed heat duty is then reached by continuation.
    """

    def initialization_routine(self, model: Any) -> None:
        specified = [v for v in model.component_data_objects(Var) if v.fixed]
        with kept_specification(model):
            model.heat_duty.unfix()
            source = model.state("inlet")
            for step, share, pressure in model.steps():
                share.fix(share.value if share.fixed else _FIRST_SHARE)
                with kept_specification(step):
                    copy_state(source, step.state("inlet"))
                    hold_state(step.state("inlet"))
                    step.pressure.fix(pressure.value)
                    step.fraction.fix(share.value)
                    step.efficiency.fix(model.efficiency.value)
                    step.default_initializer().initialization_routine(step)
                source = step.state("removed")
            copy_state(model.condensing.state("residue"), model.state("vapour"))
            model.state("vapour").estimate()
            self.walk(model)
            first = [(variable, variable.value) for variable in specified]
        self.walk(model, first)


@declare_process_block_class("VortexTube")
class VortexTubeData(SteadyUnitData):
    """Separates partly liquefied compressed air, with no moving parts.

    >>> m = new_model(package=CryogenicAir)
    >>> unit = m.fs.unit = VortexTube(property_package=m.fs.gas)
    >>> fix_inlet(unit.inlet, 1.0, temperature=96, pressure=4e5)
    >>> unit.pressure.fix(1e5)
    >>> unit.efficiency.fix(0.9)
    >>> unit.condensed.fix(0.5)
    >>> unit.vaporised.fix(0.8)
    >>> unit.initialize()
    >>> round(unit.state("liquid").mole_frac_comp["O2"](), 2)
    0.74
    """

    default_initializer = VortexTubeInitializer

    def build(self) -> None:
        super().build()
        package = self.config.property_package
        self.condensing = DifferentialSeparator(property_package=package, process="condensation")
        self.boiling = DifferentialSeparator(property_package=package)
        self.film = Arc(source=self.condensing.removed, destination=self.boiling.inlet)
        TransformationFactory("network.expand_arcs").apply_to(self)
        self.inlet = Port(extends=self.condensing.inlet)
        self.liquid = Port(extends=self.boiling.residue)
        self.inlet_names.append("inlet")
        self.add_stream("vapour")
        self.add_variables(
            ("pressure", ATMOSPHERE, units.Pa, "Pressure at the outlets"),
            ("efficiency", 1.0, None, "Share of the equilibrium enrichment that is reached"),
            ("condensed", _FIRST_SHARE, None, "Share of the feed that condenses"),
            ("vaporised", _FIRST_SHARE, None, "Share of the film that boils"),
        )
        self.settings = ConstraintList()
        for step, share, pressure in self.steps():
            step.efficiency.unfix()
            self.settings.add(step.efficiency == self.efficiency)
            self.settings.add(step.fraction == share)
            self.settings.add(step.pressure == pressure)
        self._add_vapour()
        self.add_heat_balance()
        coldest, warmest = (step.state("residue").temperature for step, *_ in self.steps())
        self.approach = Expression(expr=coldest - warmest)

    def steps(self) -> list[tuple[Any, Any, Any]]:
        """Return the tube's two processes, condensation and then boiling.

        Each is a tuple of the sub-unit that models it, the fraction of its feed removed, and its
        pressure.
        """
        return [
            (self.condensing, self.condensed, self.state("inlet").pressure),
            (self.boiling, self.vaporised, self.pressure),
        ]

    def _add_vapour(self) -> None:
        vapour = self.state("vapour")
        parts = self.condensing.state("residue"), self.boiling.state("removed")
        self.mixing = ConstraintList()
        for j, flow in vapour.flow_mol_comp.items():
            self.mixing.add(flow == sum(part.flow_mol_comp[j] for part in parts))
        self.mixing.add(
            vapour.flow_mol * vapour.enth_mol == sum(p.flow_mol * p.enth_mol for p in parts)
        )
        self.mixing.add(vapour.pressure == self.pressure)

    def faults(self) -> list[str]:
        if (approach := value(self.approach)) < 0:
            return [
                f"the boiling liquid film in {self.local_name} is {-approach:.2g} K too warm "
                "to condense the vapour; raise the pressure ratio from inlet to outlet"
            ]
        return []

    def profiles(self) -> dict[str, dict[str, list[float]]]:
        return dict(self.condensing.profiles() | self.boiling.profiles())
