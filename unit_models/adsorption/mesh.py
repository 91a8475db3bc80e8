"""Builds the finite-volume mesh of a bed, and reconstructs values at the cell faces."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from pyomo.environ import sqrt

# Differences smaller than this are noise, and are not limited. That keeps the limiter smooth.
_SMOOTH_DIFFERENCE = 1e-3
_LEAST_FRACTION, _LEAST_TRACE = 1e-3, 1e-6


@dataclass(frozen=True)
class Mesh:
    """Describes the finite-volume cells of a bed, in order from the bottom.

    Attributes:
        layers: The number of the adsorbent layer, from 1, that each cell belongs to.
        shares: Each cell's fraction of the depth of its layer.
        faces: The position of each cell face, as a fraction of the bed's length.
    """

    layers: list[int]
    shares: list[float]
    faces: list[float]  # as built; a layer's share of the bed may change afterwards

    @property
    def centres(self) -> list[float]:
        return [(low + high) / 2 for low, high in pairwise(self.faces)]


def graded_mesh(
    cells: int, layer_shares: list[float], grading: float, weights: list[float] | None = None
) -> Mesh:
    """Build a mesh whose cells shrink smoothly towards the top of the bed.

    The concentration front that decides the purity lies near the top. The top cell is 1 - `grading`
    times the mean size, and each boundary between layers is a cell face. Cells are divided among
    the layers in proportion to each layer's depth times its entry in `weights`.
    """
    even = np.linspace(0, 1, cells + 1)
    faces = even + grading * even * (1 - even)
    depths = np.array(layer_shares) / sum(layer_shares)
    claims = np.cumsum(depths * (weights or 1))
    edges = [0]
    for n, bound in enumerate(claims / claims[-1], start=1):
        nearest = int(np.abs(faces - bound).argmin())
        edges.append(min(max(nearest, edges[-1] + 1), cells - len(layer_shares) + n))
    layers, shares = [], []
    for n, (first, last) in enumerate(pairwise(edges), start=1):
        layers += [n] * (last - first)
        shares += (np.diff(faces[first : last + 1]) / (faces[last] - faces[first])).tolist()
    widths = np.array(shares) * depths[np.array(layers) - 1]
    return Mesh(layers, shares, np.cumsum([0, *widths]).tolist())


def face_values(
    values: list[Any], bottom: Any, top: Any, scale: Any = 1.0
) -> list[tuple[Any, Any]]:
    """Return the values at each cell's lower and upper faces, reconstructed from cell averages.

    `bottom` and `top` are the values at the ends of the bed. The reconstruction is second order,
    with the smooth limiter of van Albada, van Leer and Roberts (1982).
    """
    rises = [
        2 * (values[0] - bottom),
        *(b - a for a, b in pairwise(values)),
        2 * (top - values[-1]),
    ]
    squares, floor = [rise**2 for rise in rises], (_SMOOTH_DIFFERENCE * scale) ** 2
    found = []
    for i, value in enumerate(values):
        below, above = rises[i], rises[i + 1]
        half_rise = (
            (below * above + floor)
            * (below + above)
            / (squares[i] + squares[i + 1] + 2 * floor)
            / 2
        )
        found.append((value - half_rise, value + half_rise))
    return found


def extrapolated(last: Any, before: Any, least: float = _LEAST_FRACTION) -> Any:
    """Extrapolate a mole fraction from the last two cells to the end of the bed.

    `last` is the value in the end cell, and `before` is the value in its neighbour. The result is
    second-order accurate, and stays positive however steep the front is.
    """
    ratio = (last**2 + least**2) / (before**2 + least**2)
    return last * (3 + 5 * ratio) / (5 + 3 * ratio)


def trace_face_values(values: list[Any]) -> list[tuple[Any, Any]]:
    """Return each cell's lower and upper face values for the mole fraction of a trace gas.

    Use this instead of `face_values` when the fraction falls by orders of magnitude along the bed.
    """
    below, above = [values[0], *values[:-1]], [*values[1:], values[-1]]
    return [
        (extrapolated(value, higher, _LEAST_TRACE), extrapolated(value, lower, _LEAST_TRACE))
        for lower, value, higher in zip(below, values, above, strict=True)
    ]


def upstream_share(flow: Any, small: Any) -> Any:
    """Return a smooth switch on the direction of `flow`, for choosing the upstream gas.

    The result changes smoothly from 0, for a flow well below `-small`, to 1, for a flow well above
    `small`.
    """
    return (1 + flow / sqrt(flow**2 + small**2)) / 2
