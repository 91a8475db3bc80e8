"""Finds the inputs of a plan that were written without a unit, and so were read in SI units."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from oxysep.inputs.quantities import Typed

_TIMES = ("mtbf", "repair_time", "start_time", "lead_time", "duration", "stay", "autonomy")
_UNITS = dict.fromkeys(_TIMES, "seconds") | dict.fromkeys(("flow", "filled_for_others"), "mol/s")
_UNITS |= {"power": "W", "limit": "W", "distance": "m", "load": "mol", "cylinder_size": "mol"}
_SIZES = {"store": "mol", "generator": "W", "solar": "W", "battery": "J"}
_NUMBERS = re.compile(r"[\d\s.,:eE+-]+")


def _is_bare(given: Any) -> bool:
    """Return whether a value or a range has no unit, and is not zero."""
    text = given.text if isinstance(given, Typed) and given.text else given
    if isinstance(text, bool) or not isinstance(text, str | int | float):
        return False
    return bool(_NUMBERS.fullmatch(str(text)) and re.search("[1-9]", str(text)))


def _found(table: Mapping[str, Any], path: tuple[str, ...]) -> Iterator[str]:
    entries = {str(key).lower(): entry for key, entry in table.items()}
    units = dict(_UNITS)
    if path and path[0] in _SIZES:
        units["size"] = _SIZES[path[0]]
    if str(entries.get("type")).strip().lower() == "bought":
        units["price"] = "money per kg"
    for key, entry in entries.items():
        if isinstance(entry, Mapping) and key != "inputs":
            yield from _found(entry, (*path, key))
        elif isinstance(entry, list | tuple):
            for place, part in enumerate(entry, 1):
                if isinstance(part, Mapping):
                    yield from _found(part, (*path, key, str(part.get("name") or place)))
        elif key in units and _is_bare(entry):
            yield f"{'.'.join((*path, key))} (read in {units[key]})"


def bare_numbers(given: Mapping[str, Any]) -> list[str]:
    """Return a warning that names each time, flow, power and size that has no unit."""
    found = ", ".join(_found(given, ()))
    return [
        f"These inputs have no unit: {found}. Write each with its unit, such as "
        '"2 day", "200 L/min" or "18 kW".'
    ] * bool(found)
