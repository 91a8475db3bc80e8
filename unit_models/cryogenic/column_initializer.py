"""Initialises a distillation column by raising its stage efficiency from nearly zero."""

from typing import Any

from pyomo.environ import Var, value

from oxysep.numerics.algebraic.specification import kept_specification
from oxysep.property_packages import estimates
from oxysep.unit_models.core.initialization import UnitInitializer, guess_saturated

_FIRST_SEPARATION = 0.5  # equilibrium stages in the whole column
_EASY_RATIO = 2.0
_SPECIFICATIONS = (
    "reflux_ratio",
    "boilup_ratio",
    "condenser_duty",
    "reboiler_duty",
    "top_flow",
    "bottom_flow",
    "top_fraction",
    "bottom_fraction",
)


class ColumnInitializer(UnitInitializer):
    """Initialises a distillation column in three steps.

    It first solves the column with a very low stage efficiency and moderate reflux and boil-up
    ratios. It then raises the efficiency, and finally reaches the user's specifications by
    continuation.
    """

    def initialization_routine(self, model: Any) -> None:
        specified = [v for v in model.component_data_objects(Var) if v.fixed]
        with kept_specification(model):
            if model.duties:
                for name in _SPECIFICATIONS:
                    if model.component(name) is not None:
                        model.component(name).unfix()
                for name in ("reflux_ratio", "boilup_ratio"):
                    if model.component(name) is not None:
                        model.component(name).fix(_EASY_RATIO)
            first = _FIRST_SEPARATION / model.config.stages
            with kept_specification(model):
                model.efficiency.fix(first)
                self.estimate(model)
                self.walk(model)
            self.walk(model, [(model.efficiency, first)])
            easy = [(variable, variable.value) for variable in specified]
        if model.duties:
            self.walk(model, easy)

    def estimate(self, model: Any) -> None:
        """Guess every stage from the mixed feed composition, assuming constant molar overflow."""
        feeds = {name: model.state(name) for name in model.config.feeds}
        for state in feeds.values():
            state.estimate()
        total = sum(value(state.flow_mol) for state in feeds.values())
        mixed = {
            j: sum(s.flow_mol_comp[j].value for s in feeds.values()) / total for j in model.gases
        }
        parts = estimates.split(mixed, model.top_pressure.value, 0.5)
        for n in model.numbers:
            model.stages.guess(n, parts)
            liquid, vapour = (
                _EASY_RATIO * total / 2 * (end in model.duties) for end in (1, model.config.stages)
            )
            for name, state in feeds.items():
                flow, share, at = (
                    value(state.flow_mol),
                    state.vapor_frac.value,
                    model.config.feeds[name],
                )
                liquid += flow * (1 - share) * (at <= n)
                vapour += flow * share * (at >= n)
            model.liquid_flow[n].set_value(max(liquid, 0.05 * total))
            model.vapour_flow[n].set_value(max(vapour, 0.05 * total))
        for n in model.duties:
            (model.vapour_flow if n == 1 else model.liquid_flow)[n].set_value(total / 2)
        for name, (n, kind, flow) in model.outlets().items():
            state = model.state(name)
            for j, x in (parts.x if kind == "liquid" else parts.y).items():
                state.flow_mol_comp[j].set_value(max(flow.value, 1e-6 * total) * x)
            state.pressure.set_value(value(model.pressure(n)))
            guess_saturated(state, float(kind == "vapour"))
        model.top_flow.set_value(model.vapour_flow[1].value)
        model.bottom_flow.set_value(model.liquid_flow[model.config.stages].value)
