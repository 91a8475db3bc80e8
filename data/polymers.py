"""Loads the named polymer membranes, and gives Robeson's upper bound on their performance."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from oxysep.data.constants import BARRER, GPU
from oxysep.data.loader import named, read_materials

# The O2/N2 upper bound of Robeson (2008).
_BOUND_PERMEABILITY = 1_396_000 * BARRER
_BOUND_EXPONENT = -5.666


@dataclass(frozen=True)
class Polymer:
    """The gas transport properties of a dense polymer or of a finished membrane.

    Attributes:
        name: The material's name.
        source: Where the data come from.
        temperature: The temperature at which the data hold, in K.
        permeability: For a dense polymer, the permeability of each gas in mol/(m s Pa).
        permeance: For a finished membrane, the permeance of each gas in mol/(m2 s Pa).
    """

    name: str
    source: str
    temperature: float
    permeability: dict[str, float]
    permeance: dict[str, float]


@cache
def polymers() -> dict[str, Polymer]:
    """Return every named polymer membrane, by name."""
    return read_materials("polymers", _in_si)


def _in_si(name: str, source: str, temperature: float, **tables: dict[str, float]) -> Polymer:
    permeability, permeance = (
        {gas: size * p for gas, p in tables.get(key, {}).items()}
        for key, size in (("permeability", BARRER), ("permeance", GPU))
    )
    return Polymer(name, source, temperature, permeability, permeance)


def polymer(name: str) -> Polymer:
    """Return a named polymer membrane.

    Args:
        name: Its name. Letter case, spaces, hyphens and underscores are ignored.

    Raises:
        InputError: If no polymer has this name.
    """
    return named(polymers(), name, "polymer")


def robeson_permeability(selectivity: Any) -> Any:
    """Return the O2 permeability on Robeson's upper bound, in mol/(m s Pa).

    The upper bound is the highest permeability that known polymers reach at a given O2/N2
    `selectivity`.
    """
    return _BOUND_PERMEABILITY * selectivity**_BOUND_EXPONENT
