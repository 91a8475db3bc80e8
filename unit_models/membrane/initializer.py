"""Initialises a membrane module by increasing its area from nearly zero."""

from typing import Any

from pyomo.environ import Var, value

from oxysep.numerics.algebraic.specification import kept_specification
from oxysep.unit_models.core.initialization import UnitInitializer, copy_state, settle

_FIRST_CUT = 1e-3
_MOST_DOUBLINGS = 30
# Factor on the bore diameter that removes the pressure drop, even with a thousandth of the fibres.
_WIDE_BORE = 100


class MembraneInitializer(UnitInitializer):
    """Initialises a membrane module by continuation from a very small area.

    The module is first solved with a tiny area and no pressure drop. The area is then increased
    until the specification is met, and the pressure drop is added last.
    """

    def initialization_routine(self, model: Any) -> None:
        bore = model.inner_diameter if model.config.pressure_drop else None
        area_is_given = model.area.fixed or (model.config.hollow_fibres and model.fibres.fixed)
        with kept_specification(model):
            if bore is not None and bore.fixed:
                bore.fix(_WIDE_BORE * bore.value)
            specified = [v for v in model.component_data_objects(Var) if v.fixed]
            with kept_specification(model):
                self._specify_tiny_module(model)
                self.walk(model)
                if model.config.sweep and not area_is_given:
                    self._outgrow_backflow(model)
                tiny = [(variable, variable.value) for variable in specified]
            self.walk(model, tiny)
        if bore is not None and bore.fixed:
            self.walk(model, [(bore, _WIDE_BORE * bore.value)])
        # Checked here because flowsheet initialisation does not call postcheck.
        if faults := model.faults():
            self.fail(model, faults)

    def _outgrow_backflow(self, model: Any) -> None:
        """Double the area until the stage cut is positive.

        In a small module, sweep gas may permeate into the feed, so the stage cut is negative at
        first.
        """
        for _ in range(_MOST_DOUBLINGS):
            if model.stage_cut.value > 0:
                return
            model.area.fix(2 * model.area.value)
            self.walk(model, [(model.area, model.area.value / 2)])

    def _specify_tiny_module(self, model: Any) -> None:
        inlet, permeate = model.state("inlet"), model.state("permeate")
        for targets in (model.stage_cut, model.permeate_fraction, model.retentate_fraction):
            targets.unfix()
        model.retentate.unfix()
        for name, family in permeate.define_state_vars().items():
            if name.startswith(("flow", "mole_frac")):
                family.unfix()
        for port in model.inlet_names:
            settle(model.state(port))
        permeate.pressure.fix()
        copy_state(inlet, model.state("retentate"))
        copy_state(inlet, permeate, _FIRST_CUT)
        feed = {j: value(x) for j, x in inlet.mole_frac_comp.items()}
        if model.config.pressure_drop:
            model.inner_diameter.fix()
            bore_end = inlet if model.config.feed_side == "bore" else permeate
            model.bore_pressure[:].set_value(bore_end.pressure.value)
        into_vacuum = model.local_flux(
            {j: x * inlet.pressure for j, x in feed.items()},
            dict.fromkeys(feed, 0 * inlet.pressure),
        )
        fastest = max(value(into_vacuum[j]) / x for j, x in feed.items() if x > 0)
        model.area.fix(_FIRST_CUT * value(inlet.flow_mol) / fastest)
        if model.config.hollow_fibres:
            model.fibres.unfix()
            model.length.fix()
            model.outer_diameter.fix()
        for (node, j), passed in model.passed.items():
            passed.set_value(_FIRST_CUT * model.grid.positions[node] * feed[j] / 2)
        for k, j in model.x:
            model.x[k, j].set_value(feed[j])
            model.y[k, j].set_value(feed[j])
