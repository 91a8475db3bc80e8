"""Loads the named carriers and sorbents, which are the materials that bind oxygen chemically."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from oxysep.data.constants import BARRER
from oxysep.data.loader import named, read_materials


@dataclass(frozen=True)
class Carrier:
    """The properties of a facilitated-transport membrane, in SI units.

    The data file `carriers.toml` defines each field.
    """

    name: str
    source: str
    assumed: str
    temperature: float
    permeability: dict[str, float]
    carried: float
    half_pressure: float
    thickness: float
    density: float


@dataclass(frozen=True)
class Sorbent:
    """The properties of a material that absorbs oxygen reversibly, in SI units.

    The data file `sorbents.toml` defines each field.
    """

    name: str
    source: str
    enthalpy: float
    entropy: float
    order: int
    capacity: float
    heat_capacity: float
    density: float
    range: list[float]
    usual: dict[str, list[float]]


@cache
def carriers() -> dict[str, Carrier]:
    """Return every named facilitated-transport membrane, by name."""
    return read_materials("carriers", _in_si)


def _in_si(name: str, permeability: dict[str, float], carried: float, **rest: Any) -> Carrier:
    free = {gas: p * BARRER for gas, p in permeability.items()}
    return Carrier(name, permeability=free, carried=carried * BARRER, **rest)


@cache
def sorbents() -> dict[str, Sorbent]:
    """Return every named oxygen sorbent, by name."""
    return read_materials("sorbents", Sorbent)


def carrier(name: str) -> Carrier:
    """Return a named facilitated-transport membrane.

    Args:
        name: Its name. Letter case, spaces, hyphens and underscores are ignored.

    Raises:
        InputError: If no carrier has this name.
    """
    return named(carriers(), name, "carrier")


def sorbent(name: str) -> Sorbent:
    """Return a named oxygen sorbent.

    Args:
        name: Its name. Letter case, spaces, hyphens and underscores are ignored.

    Raises:
        InputError: If no sorbent has this name.
    """
    return named(sorbents(), name, "sorbent")
