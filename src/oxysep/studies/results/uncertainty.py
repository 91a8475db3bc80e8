"""Estimates the uncertainty of results by linear propagation of the uncertainty of inputs.

The inputs' ranges come from `data/uncertainty.toml`, and the derivatives from the solved model.
"""

from collections.abc import Container, Iterable
from contextlib import suppress
from math import hypot
from typing import TYPE_CHECKING, Any

from oxysep.data.loader import read_table
from oxysep.errors import SolveError
from oxysep.inputs.fields import ASSUMED
from oxysep.inputs.keys import locate

if TYPE_CHECKING:
    from oxysep.flowsheets.core.base import Flowsheet
    from oxysep.studies.results.result import Optimum

# Maps each uncertain quantity to the change in a result when that quantity is at the top of its
# range.
Spread = dict[str, float]
_NEGLIGIBLE = 1e-6  # smaller relative changes in a result are dropped


def combined(spread: Spread) -> float:
    """Return the total uncertainty as the root sum of squares of independent contributions."""
    return hypot(*spread.values())


def input_ranges(flowsheet: "Flowsheet", certain: Container[str] = ()) -> dict[str, float]:
    """Return the half-width of each uncertain input's range, in that input's unit."""
    table, found = read_table("uncertainty"), {}
    for key in (key for key in flowsheet.input_variables if key not in certain):
        about, number = locate(flowsheet.Inputs, key)[1], flowsheet.values[key]
        if key in table["inputs"]:
            found[key] = table["inputs"][key] * number
        elif about.source.startswith(ASSUMED) and about.kind == "quantity":
            is_level = not (about.difference or about.gauge)
            if about.unit == "K" and is_level:
                found[key] = table["assumed"]["temperature"]
            elif about.unit == "Pa" and is_level:
                found[key] = table["assumed"]["absolute_pressure"] * number
            else:
                is_fraction = not about.unit and (about.high or 0) <= 1
                found[key] = table["assumed"]["share"] * (
                    min(number, 1 - number) if is_fraction else number
                )
    return {key: width for key, width in found.items() if width}


def _rule_ranges(costing: Any) -> dict[str, float]:
    shares = read_table("uncertainty")["cost_rules"]
    # the most expensive item of each kind sets the range
    used = sorted(costing.rules_in_use(), key=lambda part: part[2])
    return {
        kind: shares["sourced" if "source" in rule else "assumed"]
        for _, kind, _, rule, _ in used
        if kind in costing.factor
    }


def _machine_shares(flowsheet: "Flowsheet") -> dict[str, float]:
    """Return the relative uncertainty in the plant's power from each kind of compressor or pump."""
    from pyomo.environ import value

    from oxysep.unit_models import CompressorTrain
    from oxysep.unit_models.machines import kinds

    power = flowsheet.evaluate_results().get("power")
    errors, found = read_table("uncertainty")["machines"], dict.fromkeys(kinds.KINDS, 0.0)
    trains = (u for u in flowsheet.units if isinstance(u, CompressorTrain._ComponentDataClass))
    for train in (train for train in trains if power and train.config.machine):
        duty = value(train.capacity), value(train.stage_ratio)
        for kind, share in kinds.shares(train.config.machine, *duty).items():
            found[kind] += errors[kind] * share * train.work.value / power
    return found


def spreads(
    flowsheet: "Flowsheet",
    names: Iterable[str],
    certain: Container[str] = (),
    optimum: "Optimum | None" = None,
) -> dict[str, Spread]:
    """Return how much each uncertain input changes each result in `names`, for a solved flowsheet.

    Inputs listed in `certain` are treated as exact. If the flowsheet was optimised, pass its
    `optimum`. Each input's effect then includes the smallest adjustment of the design variables
    that keeps the active requirements satisfied.
    """
    import numpy as np

    from oxysep.numerics.algebraic.sensitivity import total_derivatives

    names, costing = [name for name in names if name in flowsheet.results], flowsheet.fs.costing
    design = dict(optimum.variables) if optimum else {}
    active = [limit.name for limit in optimum.active_limits] if optimum else []
    held = [name for name in active if name in flowsheet.results]
    free = [key for key in design if key not in active]
    inputs = {k: x for k, x in input_ranges(flowsheet, certain).items() if k not in design}
    rules = _rule_ranges(costing) if flowsheet.priced else {}
    labels = [*inputs, *(f"the cost rule for {kind}" for kind in rules)]
    slopes = total_derivatives(
        flowsheet.model,
        [flowsheet.results[name][0] for name in (*names, *held)],
        [*map(flowsheet.input, (*free, *inputs)), *(costing.factor[kind] for kind in rules)],
    )
    by_design = slopes[:, : len(free)] * [design[key] for key in free]
    moves = slopes[:, len(free) :] * [*inputs.values(), *rules.values()]
    values, count = flowsheet.evaluate_results(), len(names)
    if held and free:
        sizes = np.abs(by_design[count:]).max(axis=1, keepdims=True) + 1e-300
        mend = np.linalg.lstsq(by_design[count:] / sizes, moves[count:] / sizes, rcond=1e-8)[0]
        moves = moves - by_design @ mend
    found = {
        name: dict(zip(labels, moves[n].tolist(), strict=True)) for n, name in enumerate(names)
    }
    for kind, share in _machine_shares(flowsheet).items():
        electric = values.get("specific_energy", 0) / values.get(
            "total_specific_energy", values.get("specific_energy", 1)
        )
        for name in names:
            part = values["oxygen_cost_energy"] if name == "oxygen_cost" else values[name]
            if name in ("oxygen_cost", "power") or name.endswith("specific_energy"):
                whole = name in ("power", "specific_energy")
                found[name][f"the power of {kind} machines"] = (
                    share * part * (1 if whole else electric)
                )
    return {
        name: {k: x for k, x in spread.items() if abs(x) > _NEGLIGIBLE * abs(values[name])}
        for name, spread in found.items()
    }


class LaterInfluences:
    """A callable that finds the three assumed inputs with the most effect on the main result.

    The calculation needs derivatives, so it is deferred until the first call to keep repeated
    solves fast. The call returns None if the model has changed since the result was collected.
    """

    def __init__(self, flowsheet: "Flowsheet", certain: Container[str]) -> None:
        self.flowsheet, self.values, self.certain = flowsheet, flowsheet.values, certain
        self.optimum: Optimum | None = None
        self.found: tuple[str, dict[str, float]] | None = None

    def __call__(self) -> tuple[str, dict[str, float]] | None:
        sheet = self.flowsheet
        if self.found or sheet.solver_state.model_was_shared or sheet.values != self.values:
            return self.found
        names = [self.optimum.objective] if self.optimum else ["specific_energy", "purity"]
        if not (name := next((name for name in names if name in sheet.results), None)):
            return None
        with suppress(RuntimeError, SolveError):  # a singular model has no derivatives
            spread = spreads(sheet, [name], self.certain, self.optimum)[name]
            assumed = [
                k
                for k in spread
                if k in sheet.values and locate(sheet.Inputs, k)[1].source.startswith(ASSUMED)
            ]
            size = abs(sheet.evaluate_results()[name]) or 1.0
            most = sorted(assumed, key=lambda key: -abs(spread[key]))[:3]
            self.found = name, {key: abs(spread[key]) / size for key in most}
        return self.found
