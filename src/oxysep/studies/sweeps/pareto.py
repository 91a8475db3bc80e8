"""Finds the points of a Pareto front at which the local search missed the optimum.

Each point optimises one result while a second result is held to a limit. If the design of another
point meets that limit and has a better objective, the search stopped at a poorer local optimum.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

LIMIT = "pareto_limit"
_TOLERANCE = 1e-4  # assumed; a relative difference this small may be the optimiser's own error
Record = dict[str, Any]  # one point, as a `Sweep` gives it


@dataclass(frozen=True)
class Front:
    """The two objectives of a Pareto front, and the direction in which each one improves.

    The sign of an objective is 1 if smaller values are better, and -1 if larger values are better.
    """

    objective: str
    objective_sign: int
    limited: str
    limited_sign: int

    def better_points(self, records: Iterable[Record]) -> dict[int, Record]:
        """Map the index of each dominated point to the best point that dominates it.

        A failed point is dominated by any point that meets its limit. A point that ran out of time
        is left out, because resuming the sweep tries it again.
        """
        points = [record for record in records if not record.get("interrupted")]
        solved = sorted((p for p in points if p["status"] == "converged"), key=self._cost)
        found = {}
        for point in points:
            best = next((p for p in solved if self._meets_limit_of(p, point)), None)
            if best and (point["status"] != "converged" or self._is_better(best, point)):
                found[point["index"]] = best
        return found

    def _cost(self, point: Record) -> float:
        return float(self.objective_sign * point["results"][self.objective])

    def _is_better(self, other: Record, point: Record) -> bool:
        return self._cost(other) < self._cost(point) - _TOLERANCE * abs(self._cost(point))

    def _meets_limit_of(self, other: Record, point: Record) -> bool:
        # A converged point meets its own limit, and so any looser one, whatever the rounding.
        levels = (other["results"][self.limited], other["inputs"][LIMIT])
        limit = point["inputs"][LIMIT]
        return any(self.limited_sign * (level - limit) <= 0 for level in levels)
