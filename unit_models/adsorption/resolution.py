"""Defines how finely an adsorption cycle is discretised in space and time."""

from dataclasses import dataclass
from typing import Any

from oxysep.data.gases import WATER
from oxysep.numerics.cycles.time_grid import TimeGrid
from oxysep.unit_models.adsorption.mesh import Mesh, graded_mesh

_CELL_GRADING = 0.6
_TIME_GRADING = 1.3
# A guard layer gets extra cells, because water falls by orders of magnitude across it.
_GUARD_WEIGHT = 3.0
_ROUGH_CELLS, _ROUGH_STEPS = 10, 3


@dataclass(frozen=True)
class Resolution:
    """Holds the number of cells in a bed and the number of time steps in each step of the cycle.

    If `even` is true, the cells and the time steps are evenly spaced. Even spacing suits a
    concentration front that crosses the whole bed.
    """

    cells: int
    time_steps: int
    even: bool = False
    # If true, the equations are solved to five significant figures instead of eight.
    is_rough: bool = False

    def mesh(self, unit: Any) -> Mesh:
        shares = [share for _, share in unit.config.layers]
        weights = [_GUARD_WEIGHT if WATER in b.adsorbed else 1.0 for b in unit.layer.values()]
        return graded_mesh(self.cells, shares, 0.0 if self.even else _CELL_GRADING, weights)

    @property
    def grid(self) -> TimeGrid:
        return TimeGrid(self.time_steps, 1.0 if self.even else _TIME_GRADING)

    def rough(self, layers: int) -> "Resolution":
        """Return a very coarse resolution that is only accurate enough for screening designs."""
        cells = min(max(self.cells // 4, _ROUGH_CELLS + 4 * (layers - 1)), self.cells)
        steps = min(max(self.time_steps // 4, _ROUGH_STEPS), self.time_steps)
        return Resolution(cells, steps, self.even, is_rough=True)

    def halved(self, layers: int) -> "Resolution":
        return Resolution(max(self.cells // 2, layers, 2), max(self.time_steps // 2, 1), self.even)
