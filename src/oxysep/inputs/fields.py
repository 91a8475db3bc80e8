"""The kinds of input, each declared with its unit, range and source."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from oxysep.data.constants import ATMOSPHERE
from oxysep.errors import InputError
from oxysep.inputs.quantities import is_mass_ratio, to_si

ASSUMED = "assumed"


@dataclass(frozen=True)
class About:
    """What an input means. `low` and `high` are inclusive, in `unit`."""

    meaning: str
    unit: str = ""
    low: float | None = None
    high: float | None = None
    source: str = ""
    kind: str = "setting"
    difference: bool = False
    molar_mass: float | None = None
    gauge: bool = False

    def in_si(
        self, given: Any, molar_mass: float | None = None, site_pressure: float = ATMOSPHERE
    ) -> float:
        """`molar_mass` is that of the section's gas, if it names one."""
        if self.kind == "composition" and isinstance(given, str) and is_mass_ratio(given):
            raise InputError(f"{given!r} is by mass; give a mole fraction.")
        return to_si(
            given,
            self.unit,
            difference=self.difference,
            molar_mass=molar_mass or self.molar_mass,
            site_pressure=site_pressure,
            gauge=self.gauge,
        )

    def number(
        self, given: Any, molar_mass: float | None = None, site_pressure: float = ATMOSPHERE
    ) -> float:
        """`given` in SI, if it lies in range."""
        number = self.in_si(given, molar_mass, site_pressure)
        if self.low is not None and self.high is not None and not self.low <= number <= self.high:
            unit = f" {self.unit}" if self.unit else ""
            hint = " (a bare number is SI)" if unit and not isinstance(given, str) else ""
            raise InputError(
                f"{number:g}{unit} is out of range; give {self.low:g} to {self.high:g}{unit}{hint}."
            )
        return number


def _field(default: Any, about: About) -> Any:
    field = Field(default=default, description=about.meaning)
    field.metadata.append(about)
    return field


def quantity(
    default: float | None,
    unit: str,
    meaning: str,
    limits: tuple[float, float],
    source: str = "",
    *,
    difference: bool = False,
    molar_mass: float | None = None,
    gauge: bool = False,
) -> Any:
    """A real input. `unit` is SI. A default of None means that the input may be left out.

    `gauge` marks a pressure that is counted from the site's.
    """
    about = About(meaning, unit, *limits, source, "quantity", difference, molar_mass, gauge)
    return _field(default, about)


def count(default: int | None, meaning: str, limits: tuple[int, int], source: str = "") -> Any:
    """A whole number."""
    return _field(default, About(meaning, "", *limits, source, "count"))


def setting(default: Any, meaning: str, source: str = "") -> Any:
    """A switch, a choice, a name, or a list of sections."""
    return _field(default, About(meaning, source=source))


def per_gas(
    default: Mapping[str, float],
    unit: str,
    meaning: str,
    limits: tuple[float, float],
    source: str = "",
) -> Any:
    """A quantity for each of some gases."""
    return _field(dict(default), About(meaning, unit, *limits, source, "per_gas"))


def series(
    default: list[float],
    unit: str,
    meaning: str,
    limits: tuple[float, float],
    *,
    gauge: bool = False,
) -> Any:
    """A list of quantities, such as one axis of a curve. A change to it builds the model again."""
    return _field(default, About(meaning, unit, *limits, "", "series", gauge=gauge))


def composition(default: Mapping[str, float] | None, meaning: str, source: str = "") -> Any:
    """Mole fractions. One of them may be given as `rest`."""
    table = None if default is None else dict(default)
    return _field(table, About(meaning, "", 0, 1, source, "composition"))
