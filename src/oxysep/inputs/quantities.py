"""Converts numbers with units, as users type them, to SI. No text is evaluated as code."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from itertools import product
from numbers import Real
from typing import Any, Self

from oxysep.data.constants import ATMOSPHERE, GRAVITY, STANDARD_MOLAR_VOLUME
from oxysep.errors import InputError
from oxysep.inputs.spellings import AT_ACTUAL_STATE, AT_STANDARD_STATE, meanings, nearest, registry

MOST_CHARACTERS = 80
_MOST_FACTORS = 8
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_FACTOR = re.compile(r"([A-Za-z_µΩÅ%‰$¢]+(?:[Hh]2[Oo])?)\^?(-?[1-9])?")
_TYPOGRAPHY = str.maketrans(
    dict(zip("\u2212⁻¹²³·⋅*\xa0μ\u2126\u212b\u212aº˚[]", "--123    µΩÅK°°()", strict=True))
    | {"℃": "°C", "℉": "°F"}
)
_SCALES = {"c": "degC", "celsius": "degC", "centigrade": "degC", "f": "degF", "fahrenheit": "degF"}
_SCALES |= {"k": "K", "kelvin": "K", "kelvins": "K", "r": "degR", "rankine": "degR"}
_SCALES |= {"re": "degRe", "reaumur": "degRe"}
_DEGREES = re.compile(
    rf"(?i)(?:(?<![a-z_])deg(?:ree)?s?[._ ]*|° *)({'|'.join(_SCALES)})(?![a-z])"
    r"|\b(celsius|centigrade|fahrenheit)\b"
)
_STP = re.compile(r"(?i)\(? *(?:@|\bat )? *(?<![a-z])STP\b *\)?|(?:(?<=cc)|(?<=[l3³]))STP\b")
# These patterns rewrite phrases such as "per" and "sq ft", so that each unit is a single word.
_PHRASES = tuple(
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(?i)\s+per\s+", "/"),
        (r"(?i)\b(metric|short|long)[ _-]?ton(?:ne)?s?\b", r"\1_ton"),
        (r"(?i)\b(?:sq|square)[. ]+([a-z]+)", r"\g<1>2"),
        (r"(?i)\b(?:cu|cubic)[. ]+([a-z]+)", r"\g<1>3"),
        (r"(?i)\b(k?)nm\^?3|\b(k?)m\^?3 ?(?:\(n\)|n\b)", r"\1\2normal_cubic_meter"),
        (r"(?i)\b[ns]cm\^?3", "Ncc"),
        (r"(?i)\bsm\^?3", "standard_cubic_meter"),
        (r"(?i)\bam\^?3", "actual_cubic_meter"),
        (r"(?i)\b(mm|cm|m|in|ft)[. ]+(Hg|H2O|WC|WG)\b", r"\1\2"),
        (r"(?i)^(?:(?:mol|vol)\.? ?%|% ?\(?(?:mol|vol|v/v|RH)\.?\)?)$", "%"),
        (r"(?i)^(m?l)/m$", r"\1/min"),
        (r"^Mt(?=/(?:a|y|yr|year)$)", "megatonne"),
        (r"^M[Ll](?=/(?:d|day)$)", "megaliter"),
        (r"(?<=[/(])(k?g|k?mol|m)K\b", r"\1 K"),
        (r"(?<=[A-Za-z0-9])[.-](?=[A-Za-z])|(?<![Hh])(?<=[a-zA-Z][1-3])(?=[A-NP-Za-z])", " "),
        (r"/\((\w+)/(\w+)\)", r" \2/\1"),
    )
)
_DATUM = re.compile(r"(?i)(.+?)[ _(]*(g|gauge|gage|a|abs|absolute|d)\.?\)?")
Factors = list[tuple[str, int]]


class Typed(float):
    """A float that also stores the text from which it was converted, such as `3 barg`.

    The text is kept because its SI value can depend on the site pressure or the gas composition. It
    is converted again for each case that uses it.
    """

    text: str

    def __new__(cls, number: float, text: str = "") -> Self:
        typed = super().__new__(cls, number)
        typed.text = text
        return typed


def unit_factors(text: str) -> Factors:
    """Split a unit into words and exponents, treating everything after a slash as a divisor.

    For example, `mol/(m2 s)` gives `[("mol", 1), ("m", -2), ("s", -1)]`.
    """
    factors: Factors = []
    tidy = _STP.sub(" ", text.replace("**", "^").translate(_TYPOGRAPHY)).strip()
    tidy = _DEGREES.sub(lambda match: " " + _SCALES[(match[1] or match[2]).lower()], tidy)
    for pattern, replacement in _PHRASES:
        tidy = pattern.sub(replacement, tidy)
    for position, part in enumerate(tidy.split("/")):
        for word in part.replace("(", " ").replace(")", " ").split():
            if word == "1":
                continue
            match = _FACTOR.fullmatch(word.rstrip("."))
            if match is None or len(factors) == _MOST_FACTORS:
                raise InputError(f"{text!r} is not a unit")
            factors.append((match[1], int(match[2] or 1) * (-1 if position else 1)))
    return factors


def _product(named: Factors) -> Any:
    return math.prod((registry().Unit(n) ** p for n, p in named), start=registry().dimensionless)


def _readings(factors: Factors) -> Iterator[Factors]:
    """Yield each possible interpretation of a unit whose abbreviations may be ambiguous.

    `factors` is a list of (word, exponent) pairs. Each interpretation is the same list with the
    words replaced by unit names of the pint library.
    """
    for names in product(*(meanings(word) for word, _ in factors)):
        yield [(name, power) for name, (_, power) in zip(names, factors, strict=True)]


@cache
def _unit(text: str) -> Any:
    """Return the pint unit object for a unit string that is declared in a model's code.

    Unlike the units that users type, the string may be any unit that the pint library knows.
    """
    factors = unit_factors(text)
    return _product(next(_readings(factors), factors))


def is_unit(text: str) -> bool:
    """Return whether the text is a recognised unit of any dimension."""
    datum = _DATUM.fullmatch(text)
    for candidate in (text, datum[1]) if datum and len(datum[1]) > 1 else (text,):
        with suppress(InputError):
            if (factors := unit_factors(candidate)) and any(_readings(factors)):
                return True
    return False


def split_quantity(text: str) -> tuple[float, str] | None:
    """Split text into its leading number and the rest, or return None if there is no number."""
    cleaned = text.replace("\u2212", "-").strip()
    match = _NUMBER.match(cleaned) if len(text) <= MOST_CHARACTERS else None
    return match and (float(match[0]), cleaned[match.end() :].strip())


def to_si(
    given: Any,
    unit: str,
    *,
    difference: bool = False,
    molar_mass: float | None = None,
    site_pressure: float = ATMOSPHERE,
    gauge: bool = False,
) -> float:
    """Convert a number, or text such as `3 bar`, to a number in `unit`.

    A gas volume is taken at 0 degC and 1 atm. If `molar_mass` is given, a mass flow is accepted for
    a molar flow. A gauge pressure is measured from `site_pressure`, and if `gauge` is true the
    returned value is too. If `difference` is true, `40 degC` means 40 K and a gauge pressure is
    refused.
    """
    if isinstance(given, str | Typed):
        text = given.text if isinstance(given, Typed) else given
        number, datum = _from_text(text, unit, difference, molar_mass)
        if datum == ("a" if gauge else "g"):
            number += -site_pressure if gauge else site_pressure
    elif isinstance(given, Real) and not isinstance(given, bool):
        too_large = isinstance(given, int) and abs(given) > 1e308
        number = math.inf if too_large else float(given)
    else:
        raise InputError(f"{_shown(given)} is not a number; write one like {_example(unit)}.")
    if not math.isfinite(number):
        raise InputError(
            f"{_shown(given)} is not a finite number; write one like {_example(unit)}."
        )
    return number


@lru_cache(maxsize=1024)
def _from_text(
    text: str, unit: str, difference: bool, molar_mass: float | None
) -> tuple[float, str]:
    """Convert text such as `3 barg` to a number in `unit`, and return it with a pressure suffix.

    The suffix is, for example, `g` for a gauge pressure or `a` for an absolute pressure. It is
    empty for other quantities.
    """
    if (parts := split_quantity(text)) is None:
        raise InputError(f"{_shown(text)} is not a number; write one like {_example(unit)}.")
    number, given = parts
    if given.startswith(","):
        raise InputError(f"{text!r} has a comma; write decimals with a point, and no separators.")
    if not given or given == unit:
        return number, ""
    try:
        if re.match(r"1(?!\s*/)", given):
            raise InputError("it holds two numbers")
        if unit == "Pa":
            return _pressure(number, given, difference)
        if unit == "K" and not difference:
            return _temperature(number, given), ""
        return _convert(number, given, unit, molar_mass), ""
    except InputError as problem:
        raise InputError(
            f"cannot read {text!r}: {problem}; write it like {_example(unit)}."
        ) from None


def _pressure(number: float, given: str, difference: bool) -> tuple[float, str]:
    try:
        return _convert(number, given, "Pa"), ""
    except InputError as whole:
        if not (match := _DATUM.fullmatch(given.translate(_TYPOGRAPHY))):
            raise
        try:
            pascals, datum = _convert(number, match[1], "Pa"), match[2][0].lower()
        except InputError:
            raise whole from None
    if difference and datum == "g":
        raise InputError(f"a pressure difference has no gauge, so use {match[1]}")
    if datum == "d" and not difference:
        raise InputError(f"{given} is a difference, and this is a pressure")
    return pascals, datum


def _temperature(number: float, given: str) -> float:
    factors = unit_factors(given)
    scale = _SCALES.get(factors[0][0].lower().removeprefix("deg")) if len(factors) == 1 else None
    if scale and factors[0][1] == 1:
        return float(registry().Quantity(number, scale).m_as("K"))
    if any("delta" in name or "deg" in name for word, _ in factors for name in meanings(word)):
        raise InputError(f"{given} is no scale of temperature")
    return _convert(number, given, "K")


def _equivalents(
    unit: str, named: Factors, standard: bool, molar_mass: float | None
) -> Iterator[tuple[Any, float]]:
    """Yield each kind of unit that is accepted in place of `unit`, with its conversion factor.

    For example, a molar flow may also be given as a standard volume flow or as a mass flow.
    """
    units, wanted = registry(), _unit(unit)
    yield wanted, 1.0
    size = wanted.dimensionality
    if size["[substance]"] == 1:
        # Only in a flow does a volume always mean gas. A loading in cm3/g may be a pore volume.
        marked = standard or any("normal" in name for name, _ in named)
        has_volume = any(_product([f]).dimensionality["[length]"] == 3 for f in named)
        if has_volume and (marked or ("s", -1) in unit_factors(unit)):
            yield wanted / units.mol * units.m**3, 1 / STANDARD_MOLAR_VOLUME
    if unit == "mol/s" and molar_mass:
        yield units.kg / units.s, 1 / molar_mass
    if unit == "Pa" and len(named) == 2:
        yield units.kg / units.m**2, GRAVITY  # kg/cm2 and lb/in2


def _converted(
    number: float, factors: Factors, unit: str, standard: bool, molar_mass: float | None
) -> float | None:
    for named in _readings(factors):
        is_actual = any(AT_ACTUAL_STATE.search(name) for name, _ in named)
        if is_actual and _unit(unit).dimensionality["[substance]"]:
            raise InputError(
                "an actual volume depends on the gas's state, so give a normal or a standard one"
            )
        amount = registry().Quantity(number, _product(named))
        for reading, factor in _equivalents(unit, named, standard, molar_mass):
            if amount.dimensionality == reading.dimensionality:
                try:
                    return float(amount.m_as(reading)) * factor
                except OverflowError:
                    return math.inf
    return None


def _convert(number: float, given: str, unit: str, molar_mass: float | None = None) -> float:
    factors, standard = unit_factors(given), bool(_STP.search(given))
    if (found := _converted(number, factors, unit, standard, molar_mass)) is not None:
        return found

    def serves(near: str, n: int) -> bool:
        tried = [*factors[:n], (near, factors[n][1]), *factors[n + 1 :]]
        with suppress(InputError):
            return _converted(1.0, tried, unit, standard, molar_mass) is not None
        return False

    for n, word in ((n, word) for n, (word, _) in enumerate(factors) if not meanings(word)):
        hint = next((f" (the nearest is {near})" for near in nearest(word) if serves(near, n)), "")
        raise InputError(f"{word!r} is not a known unit{hint}")
    raise InputError(f"{given} does not convert to {unit or 'a plain number'}")


def is_mass_ratio(text: str) -> bool:
    """Return whether a dimensionless number is written as a ratio of masses, such as `230 g/kg`."""
    with suppress(InputError):
        if parts := split_quantity(text):
            named = next(_readings(unit_factors(parts[1])), [])
            return any(registry().Unit(name).dimensionality["[mass]"] for name, _ in named)
    return False


def is_standard_volume(given: object) -> bool:
    """Return whether a volume or a flow is written at standard conditions, as `3 scfm` is."""
    with suppress(InputError):
        if isinstance(given, str) and (parts := split_quantity(given)):
            named = next(_readings(unit_factors(parts[1])), [])
            is_marked = any(AT_STANDARD_STATE.search(name) for name, _ in named)
            return is_marked or bool(_STP.search(parts[1]))
    return False


def _example(unit: str) -> str:
    examples = {"": "0.5", "Pa": '"3 bar"', "K": '"25 degC"', "mol/s": '"5 SLPM" or "2 mol/s"'}
    return examples.get(unit, f'"2 {unit}"')


def _shown(given: Any) -> str:
    too_long = isinstance(given, int) and given.bit_length() > 1000
    return "that" if too_long else repr(given)[:MOST_CHARACTERS]
