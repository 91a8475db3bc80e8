"""Provides the functions that declare each kind of input, with its unit, range and source."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from oxysep.data.constants import ATMOSPHERE, GAS_CONSTANT
from oxysep.data.currency import DOLLAR, US_DOLLAR, Currency
from oxysep.errors import InputError
from oxysep.inputs.prices import read_price
from oxysep.inputs.quantities import is_mass_ratio, is_standard_volume, split_quantity, to_si

ASSUMED = "assumed"
EXCHANGE_RATES = (1e-3, 1e7)  # the lowest and the highest that are accepted


@dataclass(frozen=True)
class About:
    """The description, unit, range and source of one input.

    `low` and `high` are inclusive limits, in `unit`.
    """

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
    price_kind: str = ""
    has_own_keys: bool = False

    @property
    def is_money(self) -> bool:
        """Whether the input is an amount of money, which is held in the currency of its case."""
        return self.unit.startswith(US_DOLLAR)

    def in_si(
        self,
        given: Any,
        molar_mass: float | None = None,
        site_pressure: float = ATMOSPHERE,
        currency: Currency = DOLLAR,
    ) -> float:
        """Convert a value that the user gave, such as "3 bar", to this input's SI unit.

        `molar_mass` is used to convert a mass flow, and `site_pressure` to convert a gauge
        pressure. An amount of money is converted to `currency`.
        """
        if self.is_money:
            return read_price(given, self.unit, currency, self.price_kind)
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

    def limits(self, currency: Currency = DOLLAR) -> tuple[float, float] | None:
        """Return the lowest and the highest value that are accepted, or None if any value is."""
        if self.low is None or self.high is None:
            return None
        rate = currency.known_rate if self.is_money else 1
        least, most = EXCHANGE_RATES if rate is None else (rate, rate)
        return (most if self.low < 0 else least) * self.low, most * self.high

    def number(
        self,
        given: Any,
        molar_mass: float | None = None,
        site_pressure: float = ATMOSPHERE,
        currency: Currency = DOLLAR,
    ) -> float:
        """Convert a value to the input's SI unit, and raise `InputError` if it is out of range."""
        number = self.in_si(given, molar_mass, site_pressure, currency)
        limits = self.limits(currency)
        if limits and not limits[0] <= number <= limits[1]:
            unit = f" {currency.label(self.unit)}" if self.unit else ""
            hint = " (a bare number is SI)" if unit and not isinstance(given, str) else ""
            is_percentage = not unit and limits[1] <= 1 and limits[0] <= number / 100 <= limits[1]
            if is_percentage and number > 1 and "%" not in str(given):
                hint = f', or write a percentage as "{number:g} %"'
            span = f"{limits[0]:g} to {limits[1]:g}{unit}"
            raise InputError(f"{number:g}{unit} is out of range; give {span}{hint}.")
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
    """Declare an input that is a real number, which the user may write with any suitable unit.

    Args:
        default: The default in `unit`, or None for an optional input with no default.
        unit: The SI unit in which the value is stored, or "" for a dimensionless number.
        meaning: The description that `oxysep show` and the manual print, with no final full stop.
        limits: The lowest and the highest value that are accepted, in `unit`.
        source: Where the default comes from. With `ASSUMED`, results list it as an assumption.
        difference: Whether it is a temperature or pressure difference, so that `5 degC` means 5 K.
        molar_mass: The molar mass in kg/mol that converts a mass flow, if `unit` is mol/s.
        gauge: Whether it is a pressure that is stored relative to the site's ambient pressure.

    Returns:
        The field, to be assigned to an attribute of a `Section`.

    Example:
        >>> from oxysep.inputs import Section, quantity
        >>> class Tank(Section):
        ...     pressure: float = quantity(1e5, "Pa", "Absolute pressure in the tank", (1e4, 1e7))
        >>> Tank(pressure="3 bar").pressure
        300000.0
    """
    about = About(meaning, unit, *limits, source, "quantity", difference, molar_mass, gauge)
    return _field(default, about)


def yearly_amount(default: float | None, meaning: str, most: float, source: str = "") -> Any:
    """Declare an amount of money that is paid each year, which the user may also give per month."""
    about = About(meaning, US_DOLLAR, 0, most, source, "quantity", price_kind="yearly")
    return _field(default, about)


def price_of_oxygen(default: float | None, meaning: str, source: str = "") -> Any:
    """Declare a price per kg of oxygen, which the user may also give per volume or per cylinder."""
    about = About(meaning, "USD/kg", 0, 1000, source, "quantity", price_kind="oxygen")
    return _field(default, about)


def count(default: int | None, meaning: str, limits: tuple[int, int], source: str = "") -> Any:
    """Declare an input that is a whole number.

    Args:
        default: The default, or None for an optional input with no default.
        meaning: The description that the manual shows.
        limits: The lowest and the highest value that are accepted.
        source: Where the default comes from.

    Returns:
        The field, to be assigned to an attribute of a `Section`.
    """
    return _field(default, About(meaning, "", *limits, source, "count"))


def setting(default: Any, meaning: str, source: str = "") -> Any:
    """Declare an input that is a switch, a choice, a name or a list of sections.

    The attribute's type annotation decides which. For a choice, annotate it with `Literal`.

    Args:
        default: The default value.
        meaning: The description that the manual shows.
        source: Where the default comes from.

    Returns:
        The field, to be assigned to an attribute of a `Section`.
    """
    return _field(default, About(meaning, source=source))


def open_table(default: Any, meaning: str) -> Any:
    """Declare an input that may be a table whose keys are validated later, by its reader.

    A dotted key, as in `--set`, can change one entry of that table.
    """
    return _field(default, About(meaning, has_own_keys=True))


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


def per_name(unit: str, meaning: str, limits: tuple[float, float]) -> Any:
    """Declare an input that is a table of quantities whose names are not known in advance."""
    return _field({}, About(meaning, unit, *limits, "", "per_name"))


def series(
    default: list[float],
    unit: str,
    meaning: str,
    limits: tuple[float, float],
    *,
    gauge: bool = False,
) -> Any:
    """Declare an input that is a list of quantities, such as one axis of a curve.

    The values are constants in the model, so changing one rebuilds the model.

    Args:
        default: The default list, in `unit`.
        unit: The SI unit of the values.
        meaning: The description that the manual shows.
        limits: The lowest and the highest value that are accepted for each entry.
        gauge: Whether the values are pressures relative to ambient.

    Returns:
        The field, to be assigned to an attribute of a `Section`.
    """
    return _field(default, About(meaning, unit, *limits, "", "series", gauge=gauge))


def composition(default: Mapping[str, float] | None, meaning: str, source: str = "") -> Any:
    """Declare an input that is a table of mole fractions by gas.

    The fractions must sum to 1. The user may give one of them as `"rest"` to make up the sum.

    Args:
        default: The default fractions, or None for an optional input with no default.
        meaning: The description that the manual shows.
        source: Where the default comes from.

    Returns:
        The field, to be assigned to an attribute of a `Section`.
    """
    table = None if default is None else dict(default)
    return _field(table, About(meaning, "", 0, 1, source, "composition"))
