"""Writes ideal adsorbed solution theory (IAST) for Langmuir sites as Pyomo expressions.

In IAST, each gas behaves as the pure gas would at a pressure p0, and the p0 are such that all gases
have the same spreading pressure:

    spreading = sum over sites of capacity ln(1 + b p0)
    x = p / p0, and the x sum to one
    1 / total loading = sum of x / (the gas's own loading at p0)

A fixed number of Newton steps in ln p0 is written out as expressions. The result is therefore an
explicit function with exact derivatives, and a bed has no more unknowns than it has with the
competitive Langmuir isotherm.
"""

from collections.abc import Callable
from typing import Any

from pyomo.environ import exp, log, sqrt, units

Table = dict[str, Any]  # by gas
Namer = Callable[[Any], Any]  # names a subexpression, so that it is worked out once

STEPS = 5
_TRACE = 1e-3 * units.Pa  # keeps the logarithms finite where every gas is absent
_LOADING = units.mol / units.kg


def ideal_solution(
    sites: dict[str, list[tuple[Any, Any]]], pressures: Table, name: Namer, steps: int = STEPS
) -> Table:
    """Return each gas's loading divided by its partial pressure, by IAST.

    `sites` gives the capacity and the affinity b of each site, by gas.
    """
    partial = {j: name(sqrt(pressures[j] ** 2 + _TRACE**2)) for j in sites}
    henry = {j: name(sum(capacity * b for capacity, b in pairs)) for j, pairs in sites.items()}
    # This start is exact in Henry's region, and for one site of the same capacity for every gas.
    pull = name(sum(henry[j] * partial[j] for j in sites))
    pure = {j: name(pull / henry[j]) for j in sites}

    def alone(j: str) -> Any:
        return sum(capacity * b * pure[j] / (1 + b * pure[j]) for capacity, b in sites[j])

    for _ in range(steps):
        spreading = {
            j: name(sum(capacity * log(1 + b * pure[j]) for capacity, b in pairs))
            for j, pairs in sites.items()
        }
        level = {j: name(log(spreading[j] / _LOADING)) for j in sites}
        reach = {j: name(spreading[j] / alone(j)) for j in sites}  # d ln p0 / d level
        share = {j: name(partial[j] / pure[j]) for j in sites}
        total = name(sum(share.values()))
        common = name(
            (total * log(total) + sum(share[j] * reach[j] * level[j] for j in sites))
            / sum(share[j] * reach[j] for j in sites)
        )
        pure = {j: name(pure[j] * exp(reach[j] * (common - level[j]))) for j in sites}
    loading = name(1 / sum(partial[j] / pure[j] / alone(j) for j in sites))
    return {j: loading / pure[j] for j in sites}
