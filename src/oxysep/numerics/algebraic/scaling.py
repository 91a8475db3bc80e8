"""Calculates scaling factors from the sizes of variables and of the terms in each constraint."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pyomo.environ import Suffix

from oxysep.numerics.expressions.problem import problem_of


def set_scaling(component: Any, factor: float, overwrite: bool = True) -> None:
    """Store a scaling factor where IDAES looks for it, in a suffix on the component's block."""
    block = component.parent_block()
    suffix = block.component("scaling_factor")
    if suffix is None:
        suffix = block.scaling_factor = Suffix(direction=Suffix.EXPORT)
    if overwrite or component not in suffix:
        suffix[component] = factor


def constraint_factors(block: Any) -> Iterator[tuple[Any, float]]:
    """Yield each active constraint with the factor that scales its largest derivative to one."""
    problem = problem_of(block)
    point = problem.read()
    rows, starts = problem.sparsity()
    size = np.zeros(len(problem.leaves))
    size[point.free] = point.typical[point.free]
    entries = np.abs(problem.jacobian_entries(point.values)) * np.repeat(size, np.diff(starts))
    largest = np.zeros(len(problem.constraints))
    np.maximum.at(largest, rows, np.nan_to_num(entries, nan=0.0, posinf=0.0))
    for constraint, term in zip(problem.constraints, largest.tolist(), strict=True):
        yield constraint, 1 / term if term > 0 else 1.0
