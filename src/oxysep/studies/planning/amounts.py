"""Reads the sizes, counts and prices of a plan's equipment, any of which may be a range."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from oxysep.data.constants import LIQUID_OXYGEN_VOLUME, OXYGEN_MOLAR_MASS
from oxysep.data.currency import Currency
from oxysep.errors import InputError
from oxysep.inputs.prices import is_by_volume, read_price
from oxysep.inputs.quantities import MOST_CHARACTERS, Typed, split_quantity, to_si
from oxysep.studies.optimisation.goal import share_unit
from oxysep.studies.planning.inputs.parts import OXYGEN_PRICE
from oxysep.studies.planning.system import Span

MOST_PIECES = 60
_LARGEST = 1e15  # in SI units
_CYLINDER = re.compile(r"(?i)\bcylinders?\b")
_CYLINDERS = re.compile(r"(?i)(?P<count>\S+) ?cylinders?(?: of (?P<size>.+))?")
_SIZED_CYLINDER = re.compile(r"(?i)(\d\S* ?[a-z]\S*) cylinder")
_CYLINDERS_IN_TIME = re.compile(r"(?i)(.+?cylinders?.*?)(?: ?/ ?| per | an? )(\w+)")
_LIQUID = re.compile(r"(?i)(.+?) (?:of )?(?:liquid|lox)")
_DASHED_RANGE = re.compile(r" *([\d.]+) ?(?:[-\u2013]|to) ?(\d.*)")
_PER = re.compile(r"(?i)/(?!-)|\bper\b")


def is_in_cylinders(given: Any) -> bool:
    """Return whether an amount, a flow or a price is written in cylinders."""
    return isinstance(given, str) and bool(_CYLINDER.search(given))


@dataclass(frozen=True)
class Measure:
    """How to read one kind of size.

    Attributes:
        unit: Its SI unit.
        to_model: The factor from that unit to the unit of the plan's models.
        by_mass: The further factor for an amount of oxygen that is given as a mass.
        by_volume: The further factor for one that is given as a volume or in mol.
        cylinder: The mol in one cylinder.
    """

    unit: str
    to_model: float
    by_mass: float = 1.0
    by_volume: float = 1.0
    cylinder: float | None = None

    def read(self, given: Any) -> float:
        """Return a size that the user wrote, in the unit of the models."""
        given = given.text if isinstance(given, Typed) else given
        number, is_mass = self.in_si(given)
        if not 0 <= number <= _LARGEST:
            raise InputError(f"{given} is out of range; give a size of zero or more.")
        return number * self.to_model * (self.by_mass if is_mass else self.by_volume)

    def in_si(self, given: Any) -> tuple[float, bool]:
        """Return a size in its SI unit, and whether it counts only the oxygen, as a mass does."""
        text = " ".join(given[:MOST_CHARACTERS].split()) if isinstance(given, str) else ""
        if self.unit == "W" and text.lower().endswith("va"):
            raise InputError(
                f"{text} is an apparent power; multiply it by the power factor on the nameplate, "
                "and give the result in kW."
            )
        if self.cylinder and is_in_cylinders(text):
            return self._of_cylinders(text, self.cylinder), False
        if self.unit == "mol" and (liquid := _LIQUID.fullmatch(text)):
            return to_si(liquid[1], "m3") / LIQUID_OXYGEN_VOLUME, True
        if self.unit == "mol" and (split_quantity(text) or (0, ""))[1]:
            with suppress(InputError):
                return to_si(text, "kg") / OXYGEN_MOLAR_MASS, True
        number = to_si(given, self.unit, molar_mass=OXYGEN_MOLAR_MASS)
        return number, to_si(given, self.unit, molar_mass=1.0) != number

    def _of_cylinders(self, text: str, usual: float) -> float:
        is_flow = self.unit == "mol/s"
        rate = _CYLINDERS_IN_TIME.fullmatch(text)
        amount = rate[1] if rate else text
        if sized := _SIZED_CYLINDER.fullmatch(amount):
            amount = f"1 cylinder of {sized[1]}"
        found = _CYLINDERS.fullmatch(amount)
        each = _gas_in_cylinder(found["size"]) if found and found["size"] else usual
        if is_flow != bool(rate) or not found:
            example = "20 cylinders/day" if is_flow else "30 cylinders"
            raise InputError(f'cannot read {text!r}; write it like "{example}".')
        return to_si(found["count"], "") * each / (to_si(f"1 {rate[2]}", "s") if rate else 1)


def _gas_in_cylinder(size: str) -> float:
    """Return the mol in a cylinder whose size the user wrote, as in "6 Nm3"."""
    if (split_quantity(size) or (0, ""))[1]:
        with suppress(InputError):
            return to_si(size, "mol")
    raise InputError(
        f"{size[:40]!r} is not an amount of gas; give the gas that a cylinder delivers, and not "
        'its own volume, as in "cylinders of 6.8 Nm3".'
    )


POWER, ENERGY = Measure("W", 1e-3), Measure("J", 1 / 3.6e6)


@contextmanager
def under(key: str) -> Iterator[None]:
    """Begin the message of any `InputError` with the key of the input that it is about."""
    try:
        yield
    except InputError as fault:
        is_of_inner_key = re.match(r"[a-z_]+: ", str(fault))
        raise InputError(f"{key}{'.' if is_of_inner_key else ': '}{fault}") from None


def _ends(given: Any) -> list[Any]:
    given = given.text if isinstance(given, Typed) else given
    ends = given.split(":") if isinstance(given, str) else given
    ends = list(ends) if isinstance(ends, list | tuple) else [ends]
    if not 1 <= len(ends) <= 2:
        raise InputError('write one value, or a range like "0:30 kW".')
    return share_unit(ends)


def _ordered(low: float, high: float) -> None:
    if low > high:
        raise InputError("the first end of the range is above the second; swap them.")


def read_size(given: Any, measure: Measure) -> Span:
    """Return a size, or a range of sizes, in the unit of the models."""
    if given is None:
        raise InputError("this is missing; give it, or give a range for the plan to decide.")
    if isinstance(given, str) and (dashed := _DASHED_RANGE.fullmatch(given[:MOST_CHARACTERS])):
        raise InputError(f'write a range with a colon, as in "{dashed[1]}:{dashed[2]}".')
    ends = [measure.read(end) for end in _ends(given)]
    _ordered(ends[0], ends[-1])
    written = split_quantity(str(_ends(given)[-1]))
    unit = ends[-1] / written[0] if written and written[0] > 0 else 1.0
    return Span(ends[0], ends[-1], unit=unit)


def is_by_mass(given: Any, measure: Measure) -> bool:
    """Return whether a size, or a range of sizes, counts only the oxygen in a gas."""
    return measure.in_si(_ends(given)[-1])[1]


def read_count(given: Any, *, optional: bool) -> Span:
    """Return a number of pieces, or a range of numbers."""
    ends = [to_si(end, "") for end in _ends(given)]
    if any(end % 1 or not 0 <= end <= MOST_PIECES for end in ends) or not ends[-1]:
        raise InputError(f'give a whole number from 1 to {MOST_PIECES}, or a range like "0:3".')
    _ordered(ends[0], ends[-1])
    return Span(ends[0], ends[-1], is_whole=True, or_zero=optional)


def read_equipment_price(given: Any, measure: Measure, currency: Currency) -> tuple[float, float]:
    """Return the price of a whole piece and the price per unit of its size. One of them is zero."""
    text = given.text if isinstance(given, Typed) else given
    whole, per = text, ""
    if isinstance(text, str) and (split := _PER.search(text)):
        whole, per = text[: split.start()], text[split.end() :].strip()
    if not 0 <= (price := read_price(whole, "USD", currency)) <= _LARGEST:
        raise InputError(f"{text} is out of range; give a price of zero or more.")
    if per.lower() in ("", "piece", "unit", "machine", "plant"):
        return price, 0.0
    per = per[1:-1] if per.startswith("(") and per.endswith(")") else per
    if not (per and (size := measure.read(per if per[0].isdigit() else f"1 {per}"))):
        raise InputError(f"{text} is a price for no size; correct it.")
    return 0.0, price / size


def read_oxygen_price(given: Any, measure: Measure, currency: Currency) -> float:
    """Return the price of bought oxygen per mol on the demand's basis."""
    text = given.text if isinstance(given, Typed) else given
    if is_in_cylinders(text) and _PER.search(text):
        return read_equipment_price(text, measure, currency)[1]
    per_mol = float(OXYGEN_PRICE.number(given, currency=currency)) * OXYGEN_MOLAR_MASS
    is_of_gas = is_by_volume(text) and not _LIQUID.fullmatch(text.strip())
    return per_mol / (measure.by_volume if is_of_gas else measure.by_mass)
