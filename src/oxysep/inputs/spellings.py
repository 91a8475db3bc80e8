"""Lists the accepted spellings of units, and the prefixes that each may take.

pint does the arithmetic, but abbreviations are translated before it sees them. It would otherwise
read `mtpd` (metric tonnes per day) as millitonnes per day.
"""

import re
from difflib import get_close_matches
from functools import cache
from typing import Any

from oxysep.data.constants import BARRER, GPU, ICE_POINT, POUND
from oxysep.errors import InputError

_SIXTY_FAHRENHEIT = 288.706  # K, where a standard cubic foot is measured
_FOOT3 = f"{ICE_POINT / _SIXTY_FAHRENHEIT!r} ft**3"
_DEFINITIONS = (
    f"GPU = {GPU!r} mol / m**2 / s / Pa",
    f"Barrer = {BARRER!r} mol / m / s / Pa",
    "normal_liter = L",
    "normal_cubic_meter = m**3",
    "normal_cubic_centimeter = cm**3",
    f"normal_cubic_foot = {_FOOT3}",
    "slpm = L / min",
    "slph = L / hour",
    "sccm = cm**3 / min",
    f"scfm = {_FOOT3} / min",
    f"scfh = {_FOOT3} / hour",
    f"scfd = {_FOOT3} / day",
    "normal_cubic_meters_an_hour = m**3 / hour",
    "actual_cubic_meter = m**3",
    "actual_cubic_feet_a_minute = ft**3 / min",
    "actual_cubic_feet_an_hour = ft**3 / hour",
    "actual_liters_a_minute = L / min",
    "liters_a_minute = L / min",
    "liters_an_hour = L / hour",
    "cubic_centimeters_a_minute = cm**3 / min",
    "cubic_feet_a_minute = ft**3 / min",
    "cubic_feet_an_hour = ft**3 / hour",
    "cubic_meters_an_hour = m**3 / hour",
    "tonnes_an_hour = t / hour",
    "tpd = t / day",
    "tonnes_a_year = t / year",
    "short_tons_a_day = short_ton / day",
    f"lbmol = {1000 * POUND!r} mol",
    "turns_a_minute = 1 / min",
    "inch_of_water = 25.4 mmH2O",
    "USD = [currency]",
)
_PREFIXES = {"p": "pico", "n": "nano", "u": "micro", "µ": "micro", "m": "milli", "c": "centi"}
_PREFIXES |= {"d": "deci", "h": "hecto", "k": "kilo", "M": "mega", "MM": "mega", "G": "giga"}
_PREFIXES |= {"T": "tera"}
# Each entry holds pint's name for a unit, its spellings, and the prefixes allowed besides `k`.
KINDS: dict[str, tuple[tuple[str, str, str], ...]] = {
    "fraction": (
        ("percent", "% percent pct mol% vol% %mol %vol %RH", ""),
        ("permille", "‰ permille", ""),
        ("ppm", "ppm ppmv", ""),
        ("dimensionless", "dimensionless", ""),
    ),
    "length": (
        ("meter", "m meter metre", "p n u µ m c d"),
        ("millimeter", "Mm", ""),
        ("micron", "µ", ""),
        ("angstrom", "Å", ""),
        ("thou", "mil", ""),
        ("inch", "in inch inches", "u µ"),
        ("foot", "ft foot feet", ""),
        ("yard", "yd", ""),
        ("mile", "mi", ""),
    ),
    "area": (("hectare", "ha", ""),),
    "volume": (
        ("liter", "L l liter litre ltr", "u µ m c d h"),
        ("cubic_centimeter", "cc", ""),
        ("gallon", "gal", ""),
        ("quart", "qt", ""),
        ("pint", "pt", ""),
        ("barrel", "bbl", ""),
    ),
    "gas volume": (
        ("normal_liter", "NL Nl nL nl SL sL Ln ln", "m"),
        ("millinormal_liter", "Nml NmL", ""),
        ("normal_cubic_meter", "normal_cubic_meter", ""),
        ("normal_cubic_centimeter", "Ncc scc", ""),
        ("normal_cubic_foot", "scf", "MM"),
    ),
    "mass": (
        ("gram", "g gram", "n u µ m c M G"),
        ("milligram", "MG", ""),
        ("tonne", "t tonne te MT mt", ""),
        ("pound", "lb lbs lbm", ""),
        ("ounce", "oz", ""),
        ("short_ton", "short_ton", ""),
        ("hundredweight", "cwt", ""),
    ),
    "amount": (
        ("mole", "mol mole", "p n u µ m c M"),
        ("mole", "gmol gmole", ""),
        ("millimole", "MMOL", ""),
        ("lbmol", "lbmol lbmole", ""),
    ),
    "time": (
        ("second", "s sec second", "n u µ m"),
        ("minute", "min", ""),
        ("hour", "h hr hrs", ""),
        ("day", "d day", ""),
        ("year", "yr yrs y a", ""),
        ("hertz", "Hz hertz cps", "u µ m M"),
        ("turns_a_minute", "rpm", ""),
    ),
    "speed": (
        ("kilometer_per_hour", "kph", ""),
        ("mile_per_hour", "mph", ""),
        ("foot_per_second", "fps", ""),
        ("meter_per_second", "mps", ""),
        ("knot", "kn", ""),
    ),
    "flow": (
        ("slpm", "SLPM slpm SLM slm NLPM Nlpm nlpm NLM", "m"),
        ("slph", "SLPH NLPH", ""),
        ("sccm", "sccm SCCM Nccm", ""),
        ("liters_a_minute", "LPM lpm", "m"),
        ("liters_an_hour", "LPH", ""),
        ("cubic_centimeters_a_minute", "ccm", ""),
        ("scfm", "scfm SCFM", ""),
        ("scfh", "scfh SCFH", "MM"),
        ("scfd", "scfd SCFD", "MM"),
        ("cubic_feet_a_minute", "cfm", ""),
        ("cubic_feet_an_hour", "cfh", ""),
        ("cubic_meters_an_hour", "cmh", ""),
        ("normal_cubic_meters_an_hour", "NCMH", ""),
        ("tonnes_an_hour", "tph mtph", ""),
        ("tpd", "tpd TPD mtpd MTPD", ""),
        ("tonnes_a_year", "tpy tpa", ""),
        ("short_tons_a_day", "stpd", ""),
    ),
    "actual flow": (
        ("actual_cubic_feet_a_minute", "acfm ACFM icfm ICFM", ""),
        ("actual_cubic_feet_an_hour", "acfh ACFH", ""),
        ("actual_liters_a_minute", "ALPM", ""),
        ("actual_cubic_meter", "actual_cubic_meter", ""),
    ),
    "pressure": (
        ("pascal", "Pa pascal", "u µ m h M G"),
        ("megapascal", "mpa Mpa MPA", ""),
        ("bar", "bar", "u µ m c d"),
        ("millibar", "Mbar", ""),
        ("atmosphere", "atm", "m"),
        ("technical_atmosphere", "at", ""),
        ("psi", "psi", "m"),
        ("ksi", "ksi", ""),
        ("torr", "Torr torr", "u µ m"),
        ("millimeter_Hg", "mmHg", ""),
        ("centimeter_Hg", "cmHg", ""),
        ("meter_Hg", "mHg", "u µ"),
        ("inch_Hg", "inHg", ""),
        ("meter_H2O", "mH2O mWC mWG", "m c"),
        ("inch_of_water", "inH2O inWC inWG", ""),
        ("foot_H2O", "ftH2O", ""),
    ),
    "force": (
        ("newton", "N", "m M"),
        ("force_gram", "gf", ""),
        ("force_pound", "lbf", ""),
        ("dyne", "dyn", ""),
    ),
    "temperature difference": (
        ("kelvin", "K kelvin", "m"),
        ("kelvin", "degK", ""),
        ("delta_degC", "degC C", ""),
        ("delta_degF", "degF F", ""),
        ("degR", "degR R", ""),
    ),
    "energy": (
        ("joule", "J joule", "u µ m M G T"),
        ("watt_hour", "Wh", "m M G T"),
        ("calorie", "cal", "M G"),
        ("Btu", "Btu BTU", "MM"),
        ("therm", "thm", ""),
        ("tonne_of_oil_equivalent", "toe", ""),
        ("erg", "erg", ""),
    ),
    "power": (("watt", "W watt", "u µ m M G"), ("horsepower", "hp", "")),
    "electrical": (
        ("ampere", "A amp ampere", "n u µ m"),
        ("volt", "V", "u µ m"),
        ("ohm", "ohm Ω", "u µ m M"),
        ("tesla", "T tesla", "u µ m"),
    ),
    "permeation": (("GPU", "GPU", ""), ("Barrer", "Barrer", "")),
    "money": (("USD", "USD $ US$", "M MM"), ("centiUSD", "cent cents ¢", "")),
}
_THOUSAND_OR_MILLION = "M is a thousand to some and a million to others, so write k or MM"
_AMBIGUOUS = {
    r"(?i)tons?": "a ton may be short, long or metric, so write t or short_ton",
    r"(?i)m(s?cf[mhd]?|btu)": _THOUSAND_OR_MILLION,
    r"Mt|M[lL]|(?i:mtp[ay])": "its M may not mean a million, so write the unit in full",
    r"standard_cubic_meter": "Sm3 may be at 0, 15 or 20 degC, so write Nm3, which is at 0 degC",
}
# These match pint's names of the volumes and flows that say at which state the gas is measured.
AT_STANDARD_STATE = re.compile(r"normal_|slp[mh]$|sccm$|scf[mhd]$")
AT_ACTUAL_STATE = re.compile(r"actual_")
_CASE_MATTERS = {"a", "A", "N", "R", "y", "ln", "at"}
_SHORTEST_NAME = 4


@cache
def registry() -> Any:
    import pint

    units: Any = pint.UnitRegistry(on_redefinition="ignore")
    for definition in _DEFINITIONS:
        units.define(definition)
    return units


@cache
def _spellings() -> dict[str, str]:
    entries = [entry for kind in KINDS.values() for entry in kind]
    prefixed = {
        prefix + word: _PREFIXES[prefix] + name
        for name, words, prefixes in entries
        for word in words.split()
        for prefix in ["k", *prefixes.split()]
        if word.isalpha() or word in ("$", "mH2O")
        if not name.startswith(("delta_", "dimensionless", *_PREFIXES.values()))
    }
    return prefixed | {word: name for name, words, _ in entries for word in words.split()}


@cache
def _by_lower_case() -> dict[str, set[str]]:
    folded: dict[str, set[str]] = {}
    for word, name in _spellings().items():
        if word not in _CASE_MATTERS:
            folded.setdefault(word.lower(), set()).add(name)
    return folded


def _in_full(word: str) -> str | None:
    """Return pint's name for a unit that is spelt out in full, such as `kilopascal`, or None.

    Angles and dimensionless counts are not accepted as units.
    """
    units = registry()
    for prefix, name, _ in units.parse_unit_name(word):
        spelt = word.startswith(prefix) and len(word) - len(prefix) >= _SHORTEST_NAME - bool(prefix)
        if spelt and not name.startswith("degree_"):
            base = units.get_root_units(name)[1]
            if not base.dimensionless and "radian" not in str(base) and name != "ton":
                return str(prefix + name)
    return None


@cache
def meanings(word: str) -> tuple[str, ...]:
    """Return the names of the pint units that an abbreviation may stand for.

    A unit whose spelling matches `word` in upper and lower case comes first.
    """
    for pattern, doubt in _AMBIGUOUS.items():
        if re.fullmatch(pattern, word):
            raise InputError(doubt)
    known = _spellings()
    plural = known.get(word[:-1]) if len(word) >= _SHORTEST_NAME and word[-1] == "s" else None
    exact = known.get(word) or plural or _in_full(word) or _in_full(word.lower())
    others = _by_lower_case().get(word.lower(), set()) - {exact}
    found = [exact] if exact else []
    # A word in capitals may have either prefix. Otherwise m (milli) and M (mega) are never swapped.
    meant = "" if word.isupper() else {"m": "mega", "M": "milli"}.get(word[0], "")
    if len(others) == 1 and not (meant and min(others).startswith(meant)):
        found += others
    return tuple(found)


def nearest(word: str) -> list[str]:
    """Return the known spellings that resemble a word, the most similar first."""
    by_lower = {known.lower(): known for known in reversed(_spellings())}
    return [by_lower[near] for near in get_close_matches(word.lower(), by_lower, 12, 0.5)]
