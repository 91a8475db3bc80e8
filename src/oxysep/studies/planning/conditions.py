"""Defines `Conditions`: everything that a plan must cope with and cannot choose, hour by hour."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# Returns one sample year. Equal generators must give equal years.
Sampler = Callable[[np.random.Generator], Array]


@dataclass(frozen=True)
class Conditions:
    """The demand, the prices, the outages and the weather of one year. Each array has its hours.

    Attributes:
        month: The month of each hour, from 0 to 11. The year starts at midnight on 1 January.
        demand: The expected demand in mol/s, on the demand's basis, with any cylinders that are
            filled for others.
        filled_for_others: The mean flow in mol/s of those cylinders, which takes a booster's power.
        sample_demand: A function that draws one year of a random demand, or None.
        price: The price of electricity per kWh, or None if there is no grid.
        grid_share: The fraction of each hour in which the grid is on, apart from random outages.
        sample_grid: A function that draws that fraction for one year with random outages, or None.
        solar_yield: The power of solar panels over their peak power, or None.
        temperature: The ambient temperature in K, or None if it is not known.
        altitude: The altitude in m.
        notes: Remarks for the result, such as the values that were assumed.
        warnings: Remarks on the data that the user should act on.
        files: The SHA-256 checksum of each file that was read, by its path.
    """

    month: NDArray[np.intp]
    demand: Array
    grid_share: Array
    price: Array | None = None
    sample_demand: Sampler | None = None
    sample_grid: Sampler | None = None
    solar_yield: Array | None = None
    temperature: Array | None = None
    altitude: float = 0.0
    filled_for_others: float = 0.0
    notes: list[str] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def hours(self) -> int:
        """The number of hours in the year."""
        return len(self.month)
