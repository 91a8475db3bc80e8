"""Discretises boundary-value problems by Gauss collocation on the unit interval."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from oxysep.numerics.expressions.compiled import Array

# With an even number of points a decaying quantity stays positive, however coarse the element.
_POINTS = 4
_ROOTS, _WEIGHTS = legendre.leggauss(_POINTS)
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_ROOTS, _POINTS - 1))


@dataclass(frozen=True)
class Grid:
    """A collocation mesh on the interval from 0 to 1.

    Derivatives (rates) are needed only at the nodes listed in `points`. The value at a node is the
    value at the start of its element plus a weighted sum of those rates.
    """

    positions: list[float]
    points: list[int]
    steps: dict[int, tuple[int, dict[int, float]]]

    @property
    def last(self) -> int:
        return len(self.positions) - 1

    def integrated(self, node: int, values: Mapping[int, Any], rates: Mapping[int, Any]) -> Any:
        """Return the collocation formula for `values[node]`, given the derivatives `rates`."""
        start, weights = self.steps[node]
        return values[start] + sum(weight * rates[point] for point, weight in weights.items())

    def integral(self, rates: Mapping[int, Any]) -> Any:
        """Return the integral of `rates` from 0 to 1, by the mesh's quadrature."""
        ends = [weights for node, (_, weights) in self.steps.items() if node not in self.points]
        return sum(weight * rates[point] for weights in ends for point, weight in weights.items())

    def roughness(self, rates: Array) -> float:
        """Estimate the discretisation error as the relative size of the highest Legendre term.

        `rates` has one row for each collocation point.
        """
        if len(self.points) < _POINTS:
            return 0.0
        widths = np.diff(self.positions[:: _POINTS + 1])
        terms = np.abs(_TO_LEGENDRE @ rates.reshape(len(widths), _POINTS, -1))
        return float((widths @ terms[:, -1]).max() / (widths @ terms[:, 0]).sum())


def gauss_grid(elements: int) -> Grid:
    """Return a mesh of eighth-order elements, finer near the ends, where profiles are steepest."""
    edges = (1 - np.cos(np.linspace(0, np.pi, elements + 1))) / 2
    integrals = legendre.legval(_ROOTS, legendre.legint(_TO_LEGENDRE, lbnd=-1)).T
    rows = np.vstack([integrals, _WEIGHTS]) / 2
    grid = Grid([0.0], [], {})
    for left, width in zip(edges[:-1].tolist(), np.diff(edges).tolist(), strict=True):
        start = grid.last
        inner = range(start + 1, start + 1 + _POINTS)
        grid.points.extend(inner)
        for place, row in zip([*_ROOTS.tolist(), 1.0], rows, strict=True):
            grid.positions.append(left + width * (place + 1) / 2)
            grid.steps[grid.last] = (start, dict(zip(inner, (width * row).tolist(), strict=True)))
    return grid


def mixed_grid() -> Grid:
    """Return a mesh of one perfectly mixed cell, whose rates are evaluated at its outlet."""
    return Grid([0.0, 1.0], [1], {1: (0, {1: 1.0})})
