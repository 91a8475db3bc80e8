"""Equation-of-state constants of the gases in air."""

from dataclasses import dataclass
from functools import cache

from oxysep.data.loader import read_table

CRYOGENS = ("N2", "O2", "Ar")


@dataclass(frozen=True)
class Cryogen:
    critical_temperature: float
    critical_pressure: float
    acentric_factor: float
    volume_shift: float
    vibration: float | None = None


@cache
def cryogen(name: str) -> Cryogen:
    return Cryogen(**read_table("cryogens")["gas"][name])


@cache
def interaction(first: str, second: str) -> float:
    """Return the Peng-Robinson binary interaction parameter kij of two gases."""
    return float(read_table("cryogens")["interaction"].get(" ".join(sorted((first, second))), 0.0))
