"""Reads isotherm files from instruments, NIST and pyGAPS into a common form of text rows."""

import json
import re
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from oxysep.data.loader import read_table
from oxysep.errors import InputError
from oxysep.inputs.files import read_text
from oxysep.inputs.quantities import split_quantity
from oxysep.inputs.tables import (
    LABEL_HEADINGS,
    LEFT_OUT,
    MOST_TABLE_BYTES,
    Row,
    Rows,
    read_rows,
    split_heading,
)

_HEADINGS = {
    "pressure": "pressure p absolute_pressure abs_pressure equilibrium_pressure pe",
    "relative_pressure": "relative_pressure p/p0 p/po p/p°",
    "p0": "p0 po saturation_pressure pressure_saturation",
    "temperature": "temperature t temp analysis_temperature bath_temperature analysis_bath_temp",
    "loading": "loading q uptake amount adsorption quantity_adsorbed amount_adsorbed "
    "adsorbed_amount volume_adsorbed volume volume_@_stp total_adsorption",
    "gas": "gas adsorbate adsorptive analysis_gas analysis_adsorptive",
    "branch": "branch ads/des",
    "sample_mass": "sample_mass sample_weight",
    "material": "material adsorbent",
}
_COLUMNS = {word: name for name, words in _HEADINGS.items() for word in words.split()}
_TEXTS = ("gas", "branch", "material")
_IN_TITLES = ("gas", "temperature", "sample_mass", "p0")
_OF_ONE_GAS = ("pressure", "relative_pressure", "p0", "temperature", "loading")
_UNKNOWN = ("?", ".", "None", "nan", "<NA>")
_KNOWN_HEADINGS = (
    "; ".join(" or ".join(words.split()) for words in _HEADINGS.values())
    + ". A heading may also name its gas and its unit, as in `loading N2 [mmol/g]`"
)
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
# The names that the AIF dictionary has given to a loading, the most useful kind first.
_AIF_LOADINGS = [
    (f"{word}_{kind}".rstrip("_"), kind)
    for kind in ("absolute", "", "excess", "net")
    for word in ("amount", "loading")
]
_AIF_COMPOSITION = re.compile(r"_adsorp_(mole_?fraction|mass_?fraction|composition)")
_AIF_LATER_COMPONENT = re.compile(
    r"_(adsorp_(amount|loading|fugacity)|exptl_adsorptive)[a-z_]*([2-9]|\d\d)"
)
_AIF_GASES = ("_exptl_adsorptive", "_adsorptive_name", "_adsorptive_component_name")


def read_isotherm(path: Path) -> Rows:
    """Read an isotherm file into rows of text, with the standard column names of `_HEADINGS`.

    Each cell includes its unit if the file gives one.
    """
    reader = {".aif": _aif, ".cif": _aif, ".json": _json}.get(path.suffix.lower(), _table)
    return reader(path)


@cache
def gas_words() -> dict[str, str]:
    """Return a dictionary from the lower-case names of common gases to their chemical formulas."""
    names = {"nitrogen": "N2", "oxygen": "O2", "argon": "Ar", "water": "H2O", "methane": "CH4"}
    return {formula.lower(): formula for formula in read_table("gases")} | names


def is_pure(fractions: Iterable[object], whole: float = 1.0) -> bool:
    """Return whether all the composition values in `fractions` indicate a pure gas.

    A value indicates a pure gas if it equals `whole`, or is 100 %. Unknown values are ignored.
    """
    parts = (split_quantity(str(x).replace(",", ".")) for x in fractions if str(x) not in _UNKNOWN)
    return all(part and part[0] == (100 if part[1] == "%" else whole) for part in parts)


def _mixture(path: Path, sign: str) -> InputError:
    return InputError(f"{path} is of a mixture, by {sign}; give an isotherm of each pure gas.")


def _loading_notes(path: Path, kind: object) -> list[str]:
    """Check the kind of adsorbed amount that a file reports, and return a list of any notes.

    The bed model needs absolute loadings. Excess loadings are treated as absolute, with a note, and
    net loadings raise `InputError`.
    """
    kind = str(kind).strip().lower()
    if kind == "net":
        raise InputError(
            f"{path} has net loadings, which leave out the gas that the solid displaces; "
            "convert them to absolute loadings."
        )
    return [f"{path.name}: its excess loadings are taken as absolute."] * (kind == "excess")


def _column(heading: str) -> str:
    """Return the standard name for a column heading of an isotherm table.

    If the heading also names a gas, the name includes it, as in `loading N2`. An unrecognised
    heading gives `LEFT_OUT`.
    """
    name = heading.lower().translate(_SUBSCRIPTS).strip("._:")
    if name in _COLUMNS or name in LABEL_HEADINGS:
        return _COLUMNS.get(name, LEFT_OUT)
    words = re.split(r"[_-]+", name)
    for word, rest in ((words[0], words[1:]), (words[-1], words[:-1])):
        if word in gas_words() and (quantity := _COLUMNS.get("_".join(rest))) in _OF_ONE_GAS:
            return f"{quantity} {gas_words()[word]}"
    return LEFT_OUT


def _split_by_gas(path: Path, rows: Rows) -> None:
    """Reshape a table with separate columns for each gas into rows that each describe one gas."""
    columns = dict.fromkeys(name for row in rows for name in row.cells)
    gases = dict.fromkeys(name.split()[1] for name in columns if " " in name)
    if not gases:
        return
    named = {name.split()[0] for name in columns if " " in name}
    clashes = {"gas"} | named | ({"loading"} if len(gases) > 1 else set())
    for name in sorted(clashes.intersection(columns)):
        raise InputError(
            f"{path} has columns for {' and '.join(gases)}, so it is unclear which gas its column "
            f"{name} belongs to; remove that column, or name a gas in its heading."
        )
    split = []
    for gas in gases:
        for row in rows:
            shared = {name: text for name, text in row.cells.items() if " " not in name}
            own = {n.split()[0]: text for n, text in row.cells.items() if n.endswith(f" {gas}")}
            split += [Row(row.line, shared | own | {"gas": gas})] if own else []
    rows[:] = split
    if len(gases) > 1:
        rows.notes.append(
            f"{path.name}: the columns of {' and '.join(gases)} are each taken as the isotherm of "
            "the pure gas."
        )


def _table(path: Path) -> Rows:
    rows = read_rows(path, _column, texts=_TEXTS, known=_KNOWN_HEADINGS)
    _split_by_gas(path, rows)
    columns = {name for row in rows for name in row.cells}
    for names in ({"pressure", "relative_pressure"}, {"loading"}):
        if not names & columns:
            unread = f" It has {', '.join(rows.unused)}, which were not read." * bool(rows.unused)
            raise InputError(
                f"{path} has no {min(names)}; head a column {min(names)}.{unread} The known "
                f"headings are {_KNOWN_HEADINGS}."
            )
    pairs = [re.split(r"\s*[:=]\s*", row[0], maxsplit=1) + row[1:] for row in rows.titles]
    titles = {pair[0].lstrip("# "): " ".join(filter(None, pair[1:])) for pair in pairs}
    if "loading_basis" in titles:  # pyGAPS's headings may have no units, or only part of them
        common, units = _pygaps_header(path, titles)
    else:
        common, units = {}, {}
        for title, text in titles.items():
            heading, unit = split_heading(title)
            if text and (name := _column(heading)) in _IN_TITLES and name not in rows[0].cells:
                common[name] = f"{text} {unit}".strip()
                rows.notes.append(f"{path.name}: its {name} is {common[name][:40]}, by its title.")
    for row in rows:
        bare = {name: row.cells[name].split()[0] for name in units if name in row.cells}
        row.cells.update(common | row.cells | {n: f"{x} {units[n]}" for n, x in bare.items()})
    return rows


def _pygaps_header(path: Path, header: Mapping[str, Any]) -> tuple[dict[str, str], dict[str, str]]:
    """Return the values that all rows of a pyGAPS file share, and the units of its columns."""
    basis, material = header["loading_basis"], header.get("material_basis", "mass")
    if material != "mass" or basis.startswith("volume"):
        raise InputError(
            f"{path} has a loading_basis of {basis} and a material_basis of {material}, which need "
            "a density; have pyGAPS write it in mmol/g."
        )
    by_amount = f"{header.get('loading_unit')}/{header.get('material_unit')}"
    mode = header.get("pressure_mode", "absolute")
    units = {
        "loading": {"percent": "wt%", "fraction": "g/g"}.get(basis, by_amount),
        "pressure": str(header.get("pressure_unit") if mode == "absolute" else mode),
    }
    common = {"gas": header.get("adsorbate")}
    if "temperature" in header:
        common["temperature"] = f"{header['temperature']} {header.get('temperature_unit', 'K')}"
    return {name: str(text) for name, text in common.items() if text}, units


def _rows(points: list[dict[str, Any]], common: dict[str, str], units: dict[str, str]) -> Rows:
    rows = Rows()
    for n, point in enumerate(points, start=1):
        cells = {
            name: f"{entry} {units.get(name, '')}".strip()
            for name, entry in point.items()
            if str(entry) not in _UNKNOWN
        }
        rows.append(Row(n, common | cells))
    return rows


def _json(path: Path) -> Rows:
    try:
        data = json.loads(read_text(path, MOST_TABLE_BYTES))
        if "adsorptionUnits" in data:
            return _nist(path, data)
        points = [{k: v for k, v in p.items() if k in _HEADINGS} for p in data["isotherm_data"]]
        rows = _rows(points, *_pygaps_header(path, data))
        rows.notes += _loading_notes(path, data.get("isotherm_type"))
        return rows
    except InputError:
        raise
    except (ValueError, RecursionError, LookupError, TypeError, AttributeError) as fault:
        lack = f"it has no {fault}" if isinstance(fault, KeyError) else str(fault)
        raise InputError(
            f"{path} is not a measured isotherm of NIST or pyGAPS ({lack}); export it again."
        ) from None


def _nist(path: Path, data: dict[str, Any]) -> Rows:
    if len(data["adsorbates"]) > 1:
        raise _mixture(path, "its adsorbates")
    points = [
        {"pressure": point["pressure"], "loading": species[0]["adsorption"]}
        if (species := point.get("species_data"))
        else {"pressure": point["pressure"], "loading": point["total_adsorption"]}
        for point in data["isotherm_data"]
    ]
    common = {"gas": data["adsorbates"][0]["name"], "temperature": f"{data['temperature']} K"}
    rows = _rows(
        points, common, {"pressure": data["pressureUnits"], "loading": data["adsorptionUnits"]}
    )
    rows.notes += _loading_notes(path, data.get("isotherm_type"))
    return rows


def _aif(path: Path) -> Rows:
    """Read an adsorption information file (AIF), the format of Evans and others (2021)."""
    try:
        from gemmi import cif
    except ImportError:
        raise InputError("An AIF file needs gemmi; install oxysep with its `aif` extra.") from None
    text = read_text(path, MOST_TABLE_BYTES)
    try:
        # gemmi takes other letters than ASCII only between quotes.
        block = cif.read_string(
            re.sub(r"(?m)^(_\w+ +)(°\S*|cm³\S*) *$", r"\1'\2'", text)
        ).sole_block()
    except (ValueError, RuntimeError, IndexError) as fault:
        raise InputError(f"{path} is not an AIF file ({fault}); export it again.") from None
    header = {
        item.pair[0].lower().removeprefix("_pygaps_"): cif.as_string(item.pair[1])
        for item in block
        if item.pair
    }
    looped = [tag.lower() for item in block if item.loop for tag in item.loop.tags]
    columns = {tag: list(block.find_values(tag)) for tag in [*header, *looped] if tag[0] == "_"}
    _check_pure(path, columns)
    for tag in ("_units_pressure", "_units_loading", "_exptl_temperature"):
        if not header.get(tag):
            raise InputError(f"{path} has no {tag}; add it.")
    units = {"pressure": header["_units_pressure"], "loading": header["_units_loading"]}
    if "loading_basis" in header:
        units = _pygaps_header(path, header)[1]
    # NIST's files leave the temperature's unit out.
    common = {
        "temperature": f"{header['_exptl_temperature']} {header.get('_units_temperature', 'K')}"
    }
    for tag in (tag for tag in _AIF_GASES if columns.get(tag)):
        common.setdefault("gas", cif.as_string(columns[tag][0]))
    # Where the pressures are relative, the format has no unit for the saturation pressure.
    is_relative = re.match(r"(?i)relative|p/p", header["_units_pressure"])
    units["p0"] = "" if is_relative else header["_units_pressure"]
    if (p0 := header.get("_exptl_p0")) and p0 not in _UNKNOWN:
        common["p0"] = f"{p0} {units['p0']}".strip()
    loading, kind = next((x for x in _AIF_LOADINGS if f"_adsorp_{x[0]}" in columns), ("", ""))
    table = block.find("_adsorp_", ["pressure", loading or "amount", "?p0"])
    if not len(table):
        raise InputError(
            f"{path} has no loop with _adsorp_pressure and _adsorp_amount (or _adsorp_loading), "
            "so it holds no adsorption points; export it again."
        )
    notes = _per_gram(path, header, units)
    notes += _loading_notes(path, kind or header.get("_exptl_isotherm_type"))
    names = ("pressure", "loading", "p0")
    points: list[dict[str, Any]] = [
        {name: row[n] for n, name in enumerate(names) if row.has(n)} for row in table
    ]
    points += [{"branch": "desorption"}] * len(block.find_values("_desorp_pressure"))
    rows = _rows(points, common, units)
    rows.notes += notes
    return rows


def _check_pure(path: Path, columns: Mapping[str, list[str]]) -> None:
    """Refuse an AIF file that names a second gas, or gives a composition other than 1."""
    for tag, entries in columns.items():
        if (
            _AIF_LATER_COMPONENT.fullmatch(tag)
            or (tag in _AIF_GASES and len(set(entries)) > 1)
            or (_AIF_COMPOSITION.match(tag) and not is_pure(entries))
        ):
            raise _mixture(path, f"its {tag[:60]}")


def _per_gram(path: Path, header: dict[str, str], units: dict[str, str]) -> list[str]:
    """Correct the loading unit `cc` of an adsorption information file (AIF) to cm3(STP)/g.

    The AIF project's converter divides the volume by the sample's mass but still labels it `cc`. If
    the file gives a sample mass, `units` is corrected in place and a note is returned in a list.
    """
    has_mass = header.get("_adsnt_sample_mass") or header.get("_exptl_sample_mass")
    if units["loading"] != "cc" or not has_mass:
        return []
    units["loading"] = "cc/g"
    return [f"{path.name}: its loading in cc is taken as cm3(STP)/g, as AIF's converter means it."]
