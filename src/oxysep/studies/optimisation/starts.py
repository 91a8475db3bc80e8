"""Generates solved starting points that are spread over the bounds of an optimisation."""

from collections.abc import Mapping
from typing import Any

from pyomo.environ import Var
from scipy.stats import qmc

from oxysep.errors import SolveError
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.numerics.algebraic.newton import Tracker, between

Snapshot = list[tuple[Any, float]]
_KEPT_FROM_BOUNDS = 0.1  # the margin from each bound, as a fraction of the range
# If continuation stops short of a point, this fraction of the distance reached is used, because the
# model is nearly singular where continuation stopped.
_RETREAT = 0.7


def snapshot(model: Any) -> Snapshot:
    return [(variable, variable.value) for variable in model.component_data_objects(Var)]


def restore(values: Snapshot) -> None:
    for variable, number in values:
        variable.set_value(number, skip_validation=True)


def scattered_starts(
    flowsheet: Flowsheet, ranges: Mapping[str, tuple[float, float]], count: int
) -> list[Snapshot]:
    """Return up to `count` solved designs, spread over `ranges`, to start an optimisation from.

    The designs are the points of a Latin hypercube sample with a fixed seed. Each is reached by
    continuation, which changes the inputs in small steps. If a point cannot be reached, a design
    part of the way to it is used. The flowsheet must already be solved, and is restored afterwards.
    """
    home, found = snapshot(flowsheet.model), []
    origin = [(flowsheet.input(key), flowsheet.input(key).value) for key in ranges]

    def walk(targets: list[float], share: float) -> float:
        restore(home)
        for (variable, here), target in zip(origin, targets, strict=True):
            variable.fix(between(here, target, share))
        try:
            return Tracker(flowsheet.model).follow(origin)
        except SolveError:
            return 0.0

    for point in qmc.LatinHypercube(len(ranges), seed=0).random(count).tolist() if count else []:
        shares = [_KEPT_FROM_BOUNDS + (1 - 2 * _KEPT_FROM_BOUNDS) * share for share in point]
        targets = [between(*ends, x) for ends, x in zip(ranges.values(), shares, strict=True)]
        reached = walk(targets, 1)
        if reached == 1 or (reached > 0 and walk(targets, _RETREAT * reached) == 1):
            found.append(snapshot(flowsheet.model))
    restore(home)
    return found
