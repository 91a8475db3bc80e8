"""The kinds of input, each declared with its unit, range and source."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from oxysep.data.constants import ATMOSPHERE, GAS_CONSTANT
from oxysep.errors import InputError
from oxysep.inputs.quantities import is_mass_ratio, is_standard_volume, split_quantity, to_si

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
    in_kelvin: bool = False

    def in_si(
        self, given: Any, molar_mass: float | None = None, site_pressure: float = ATMOSPHERE
    ) -> float:
        """Convert a value to the input's unit. `molar_mass` is that of the section's gas."""
        if self.unit in ("m3", "m3/s") and is_standard_volume(given):
            raise InputError(
                f"{given!r} is an amount of gas at standard conditions, but this input is an "
                f"actual volume; give it in {'L' if self.unit == 'm3' else 'L/min or acfm'}."
            )
        parts = split_quantity(given) if self.in_kelvin and isinstance(given, str) else None
        if parts and parts[1].lower() in ("k", "kelvin"):
            return parts[0] * GAS_CONSTANT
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
    *,
    in_kelvin: bool = False,
) -> Any:
    """Declare an input that has a value for each of some gases.

    Args:
        default: The default value of each gas.
        unit: The SI unit of the values.
        meaning: The description that the manual shows.
        limits: The lowest and the highest value that are accepted.
        source: Where the default comes from.
        in_kelvin: Whether a molar energy E may also be written as E/R, such as `1970 K`.

    Returns:
        The field, to be assigned to an attribute of a `Section`.
    """
    about = About(meaning, unit, *limits, source, "per_gas", in_kelvin=in_kelvin)
    return _field(dict(default), about)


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
