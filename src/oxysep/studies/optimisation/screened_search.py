"""Optimises a slow model from several starts on a rough grid, and then the best on its own."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from oxysep.errors import SolveError
from oxysep.logs import progress
from oxysep.numerics.algebraic.newton import Tracker
from oxysep.numerics.expressions.problem import problem_of
from oxysep.numerics.optimisation.reduced import axes_at
from oxysep.studies.optimisation.search import End, Search
from oxysep.studies.optimisation.starts import restore, snapshot
from oxysep.studies.results.result import Optimum

# Relative, in the objective. A rough grid leaves ripples, and may put near rivals out of order.
_SAME_BASIN, _NEAR_RIVAL = 0.01, 0.05
_ROUGHLY = {"max_iter": 60, "least_gain": 1e-4}


class ScreenedSearch(Search):
    """Where no rough grid gives an optimum, it makes one start on the model's own."""

    def run(self, starts: int) -> Optimum:
        if starts == 1:  # a rough grid might lead it away from the optimum that is nearest
            return super().run(1)
        grids = [grid for unit in self.flowsheet.own_units if (grid := unit.screening_grids())]
        home = snapshot(self.model)
        for level in zip(*grids, strict=False):
            try:
                with self._on(level):
                    ends, axes = self._screen(starts)
            except SolveError:
                restore(home)
                continue
            if optimum := self._finish(ends, axes):
                return optimum
            break
        restore(home)
        self._settle()
        return super().run(1)

    @contextmanager
    def _on(self, level: tuple[Any, ...]) -> Iterator[None]:
        with ExitStack() as stack:
            for grid in level:
                stack.enter_context(grid)
            self._settle()
            yield

    def _settle(self) -> None:
        """Solve the present design on the present grid."""
        tracker = Tracker(self.model)
        tracker.problem.renew_tangents(tracker.point.values)
        if tracker.follow() < 1:
            raise SolveError("The design to start from has no solution on this grid.")

    def _screen(self, starts: int) -> tuple[list[End], Any]:
        """The ends, the best first, and the axes of that one."""
        origins = self._origins(starts)
        with self._opened() as block:
            ends = sorted(self._ends(block, origins, **_ROUGHLY), key=lambda end: end.cost)
            restore(ends[0].values)
            return ends, axes_at(problem_of(self.model), **self._hints(block))

    def _finish(self, ends: list[End], axes: Any) -> Optimum | None:
        basins = ends[:1]
        for end in ends:
            if not math.isclose(end.cost, basins[-1].cost, rel_tol=_SAME_BASIN):
                basins.append(end)
        if self.best_so_far:  # any design that is feasible on the true grid takes its place
            self.best_so_far = (math.inf, self.best_so_far[1])
        finished: list[End] = []
        others = []
        with self._opened() as block:
            for end in basins:
                if finished and not math.isclose(end.cost, ends[0].cost, rel_tol=_NEAR_RIVAL):
                    others.append(end)
                    continue
                progress.info("optimising on the full grid")
                if found := self._descend(block, end.values, axes=axes if end is ends[0] else None):
                    finished.append(found)
            return self._best(finished, len(ends), others) if finished else None
