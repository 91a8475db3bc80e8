"""Reads measured isotherm points from files, and converts them to SI units."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from oxysep.data.constants import STANDARD_MOLAR_VOLUME
from oxysep.data.gases import Gas, gas
from oxysep.errors import InputError
from oxysep.inputs.fields import About
from oxysep.inputs.quantities import split_quantity, to_si, unit_factors
from oxysep.inputs.tables import Rows
from oxysep.studies.fitting.isotherm_files import gas_words, is_pure, read_isotherm

Measurement = tuple[float, ...]  # pressure, temperature and loading
_PRESSURE = About("", "Pa", -1e9, 1e9)
_TEMPERATURE = About("", "K", 20, 2000)
_LOADING = About("", "mol/kg", -1, 1000)
_MASS = About("", "kg", 1e-9, 1e3)
# Numbers without a unit are read as SI. Beyond these thresholds they are more likely to be in bar,
# degC or cm3/g, so the user is warned.
_LOW_PRESSURE, _LOW_TEMPERATURE, _HIGH_LOADING = 1e4, 200.0, 30.0
_BY_WEIGHT = re.compile(r"(?i)(?:wt|weight|mass)[. -]*%|% *\(?(?:wt|w/w|mass|weight)\.?\)?")
_RELATIVE = re.compile(r"(?i)(?:relative|p/p[0o°])? *(%?)")
_COMPOSITION = re.compile(r"(?i)(y|x|composition|mole?[ _]?frac\w*)(_|\b)|[yx]\d|y[a-z]+\d\b")
_TEMPERATURE_HEADING = re.compile(r"(?i)t(emp(erature)?)?[ _]+(°|deg_?)?[ckf]$")
_DESORPTION = ("des", "desorption")
# Instruments write a saturation pressure in one of these, and it lies near the handbook's.
_P0_UNITS, _P0_TOLERANCE = ("Pa", "kPa", "mbar", "Torr", "bar"), 0.15


def read_loadings(
    paths: list[Path],
    default_gas: str | None,
    temperature: float | str | None = None,
    notes: list[str] | None = None,
) -> dict[str, list[Measurement]]:
    """Return each gas's adsorption points as (pressure, temperature, loading), in SI units.

    Remarks on points that were skipped, and on doubtful units, are appended to `notes`.
    """
    found: dict[str, list[Measurement]] = {}
    given = {"gas": default_gas, "temperature": temperature}
    defaults = {name: str(entry) for name, entry in given.items() if entry is not None}
    for path in paths:
        rows, said = read_isotherm(path), list[str]()
        _check_one_isotherm(path, rows)
        points, columns = [], {name for row in rows for name in row.cells}
        for row in rows:
            cells = defaults | row.cells
            if cells.get("branch", "").lower().startswith(("d", "1", "true")):
                said.append("the desorption branch was left out")
                continue
            try:
                species, point = _measurement(cells, columns, said)
            except InputError as fault:
                raise InputError(f"{path}, {_unit_of_place(path)} {row.line}: {fault}") from None
            if point[0] < 0:
                said.append("points at a pressure below zero were left out")
                continue
            points.append((cells, point))
            found.setdefault(species.name, []).append(point)
        if notes is not None:
            notes += [f"{path.name}: {note}." for note in dict.fromkeys(_doubts(points) + said)]
            notes += rows.notes
    if not found:
        raise InputError("The files hold no adsorption points; give a table with some.")
    return found


def _unit_of_place(path: Path) -> str:
    return "point" if path.suffix.lower() in (".aif", ".cif", ".json") else "line"


def _check_one_isotherm(path: Path, rows: Rows) -> None:
    """Raise `InputError` if a file seems to mix data that do not belong to one isotherm.

    The file may name several adsorbents. Or a column that is otherwise ignored may name several
    gases, or mark some points as desorption.
    """
    if len({row.cells.get("material") for row in rows} - {None}) > 1:
        raise InputError(f"{path} has several adsorbents; give each a file of its own.")
    columns = {name for row in rows for name in row.cells}
    has_gas = all("gas" in row.cells for row in rows)
    for heading, entries in rows.unused.items():
        words = {entry.lower().rstrip(".") for entry in entries}
        if not has_gas and len({gas_words()[word] for word in words & set(gas_words())}) > 1:
            raise InputError(f"{path} has several gases under {heading!r}; head that column gas.")
        if _COMPOSITION.match(heading) and not is_pure(entries, 100 if "%" in heading else 1):
            raise InputError(f"{path} is of a mixture, by {heading!r}; give one of each pure gas.")
        if "branch" not in columns and words.intersection(_DESORPTION):
            raise InputError(
                f"{path} marks desorption points under {heading!r}; head that column branch."
            )
        varies = len(entries) > 1 and len({row.cells.get("temperature") for row in rows}) == 1
        if varies and _TEMPERATURE_HEADING.match(heading):
            raise InputError(
                f"{path} has several temperatures under {heading!r}; head that column "
                "temperature [K] or temperature [degC]."
            )


def _measurement(
    cells: dict[str, str], columns: set[str], notes: list[str]
) -> tuple[Gas, Measurement]:
    if "pressure" not in cells and "relative_pressure" in cells:
        cells["pressure"] = f"{to_si(cells['relative_pressure'].split()[0], '')!r} relative"
        cells["pressure"] += "%" * ("%" in cells["relative_pressure"])
    for name in ("pressure", "loading", "gas", "temperature"):
        if name not in cells and name in columns:
            raise InputError(f"the {name} is missing; fill it in, or delete that row.")
        if name not in cells:
            flag = f", or give --{name}" if name in ("gas", "temperature") else ""
            raise InputError(f"there is no {name}; head a column {name}{flag}.")
    species, name = gas(cells["gas"]), "temperature"
    try:
        kelvin, name = _TEMPERATURE.number(cells["temperature"]), "pressure"
        pascals, name = _pressure(cells, species, kelvin, notes), "loading"
        return species, (pascals, kelvin, _LOADING.number(_loading(cells, species)))
    except InputError as fault:
        raise InputError(f"{name}: {fault}") from None


def _pressure(cells: dict[str, str], species: Gas, kelvin: float, notes: list[str]) -> float:
    number, unit = split_quantity(cells["pressure"]) or (0.0, "")
    if not unit.strip("% ") or not (relative := _RELATIVE.fullmatch(unit)):
        return _PRESSURE.number(cells["pressure"])
    share = number / 100 if relative[1] else number
    return share * _saturation_pressure(cells.get("p0", ""), species, kelvin, notes)


def _saturation_pressure(given: str, species: Gas, kelvin: float, notes: list[str]) -> float:
    """Return the saturation pressure p0 in Pa, which converts a relative pressure p/p0.

    The file's value, `given`, is used if its unit is stated or can be inferred. Otherwise the
    vapour pressure from Perry's Handbook is used. Any such assumption is appended to `notes`.
    """
    number, unit = split_quantity(given) or (0.0, "")
    if unit:
        with suppress(InputError):
            return _PRESSURE.number(given)
    handbook = _vapour_pressure(species, kelvin)
    if not unit and number > 0 and number != 1:  # a p0 of 1 is itself relative
        readings = {name: to_si(f"{number!r} {name}", "Pa") for name in _P0_UNITS}
        near = [n for n, p0 in readings.items() if abs(p0 - handbook) < _P0_TOLERANCE * handbook]
        if near or number >= _LOW_PRESSURE:
            name = min(near, key=lambda n: abs(readings[n] - handbook), default="Pa")
            notes.append(f"p0 has no unit, and from its size it is taken to be in {name}")
            return readings[name]
    if not handbook:
        raise InputError(
            f"it is relative, and {species.name} has no known vapour pressure at {kelvin:g} K; "
            "give absolute pressures, or a column p0 with its unit."
        )
    lack = "has no known unit" if given else "is not given"
    notes.append(f"p0 {lack}, so it is {handbook:.0f} Pa (Perry's Handbook, Table 2-8)")
    return handbook


@lru_cache(maxsize=64)
def _vapour_pressure(species: Gas, kelvin: float) -> float:
    """Return a gas's vapour pressure in Pa from Perry's Handbook, or zero if it has none listed."""
    from chemicals import vapor_pressure
    from chemicals.dippr import EQ101

    table = vapor_pressure.Psat_data_Perrys2_8
    row = table.loc[species.cas] if species.cas in table.index else None
    if row is None or not row["Tmin"] <= kelvin <= row["Tmax"]:
        return 0.0
    return float(EQ101(kelvin, *(row[f"C{i}"] for i in range(1, 6))))


def _loading(cells: dict[str, str], species: Gas) -> float:
    """Convert a loading to mol/kg from moles, mass or standard volume of gas per adsorbent mass."""
    number, unit = split_quantity(cells["loading"]) or (0.0, "")
    if not unit or unit.startswith(","):
        return to_si(cells["loading"], "mol/kg")
    if _BY_WEIGHT.fullmatch(unit):
        return number / 100 / species.molar_mass
    factors = unit_factors(unit)
    above, below = (
        " ".join(f"{word}^{abs(power)}" for word, power in factors if sign * power > 0)
        for sign in (1, -1)
    )
    amounts = {"mol": 1.0, "kg": 1 / species.molar_mass, "m3": 1 / STANDARD_MOLAR_VOLUME}
    moles = next((size * amounts[u] for u in amounts if (size := _size(above, u))), None)
    if moles and not below and "sample_mass" in cells:
        return number * moles / _MASS.number(cells["sample_mass"])
    if moles and (mass := _size(below, "kg")):
        return number * moles / mass
    lack = "is not a known unit of loading"
    if moles and not below:
        lack = "needs the sample's mass"
    elif moles and _size(below, "m3"):
        lack = "needs the adsorbent's density"
    elif "cell" in unit.lower() or "uc" in below or _size(below, "mol"):
        lack = "needs the adsorbent's molar mass"
    raise InputError(f"{unit[:40]!r} {lack}; give it in mmol/g, cm3(STP)/g, mg/g or wt%.")


def _size(given: str, unit: str) -> float | None:
    with suppress(InputError):
        return to_si(f"1 {given}", unit) if given else None
    return None


def _doubts(points: Iterable[tuple[dict[str, str], Measurement]]) -> list[str]:
    """Return a warning for each column that has no unit and whose values are implausible in SI."""
    bare: dict[str, list[float]] = {"pressure": [], "temperature": [], "loading": []}
    for cells, point in points:
        for name, number in zip(bare, point, strict=True):
            if not (split_quantity(cells[name]) or (0, ""))[1]:
                bare[name].append(number)
    doubted = {
        "pressure": (max(bare["pressure"], default=1e9) < _LOW_PRESSURE, "Pa", "bar"),
        "temperature": (min(bare["temperature"], default=1e9) < _LOW_TEMPERATURE, "K", "degC"),
        "loading": (max(bare["loading"], default=0) > _HIGH_LOADING, "mol/kg", "cm3(STP)/g"),
    }
    return [
        f"{name} has no unit, so it was read as {min(bare[name]):g} to {max(bare[name]):g} {si}, "
        f"which is hard to believe; state the unit, as in the heading {name} [{likely}]"
        for name, (is_doubted, si, likely) in doubted.items()
        if is_doubted
    ]
