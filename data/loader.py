"""Reads the TOML files that ship with the package."""

import re
import tomllib
import warnings
from collections.abc import Callable, Mapping
from functools import cache
from importlib.metadata import entry_points
from importlib.resources import files
from typing import Any, TypeVar

from oxysep.errors import InputError, suggest

ENTRY_POINT_GROUP = "oxysep.materials"
MaterialT = TypeVar("MaterialT")


@cache
def read_table(name: str) -> dict[str, Any]:
    """Return the contents of the data file `name`.toml. The result is cached: do not change it."""
    return tomllib.loads(files("oxysep.data").joinpath(f"{name}.toml").read_text("utf-8"))


def tables_in(folder: str) -> list[str]:
    entries = files("oxysep.data").joinpath(folder).iterdir()
    return sorted(f"{folder}/{e.name[:-5]}" for e in entries if e.name.endswith(".toml"))


def read_materials(kind: str, make: Callable[..., MaterialT]) -> dict[str, MaterialT]:
    """Load all the materials of one kind, such as adsorbents, and return them by name.

    The data come from the file `kind`.toml and from the entry points of installed packages. Each
    material is built by `make(name, **entry)`. An entry point must give a mapping from each kind to
    a table laid out like that file. A broken entry point is skipped with a warning, so that it
    cannot stop work that does not use it.
    """
    found = {name: make(name, **entry) for name, entry in read_table(kind).items()}
    for point in entry_points(group=ENTRY_POINT_GROUP):
        try:
            added = {name: make(name, **e) for name, e in point.load().get(kind, {}).items()}
            if taken := {_plain(name) for name in added} & {_plain(name) for name in found}:
                raise ValueError(f"the name {min(taken)} is taken")
            found |= added
        except Exception as fault:  # another package's code may raise anything
            warnings.warn(f"The {kind} of {point.name} are left out: {fault!r}", stacklevel=2)
    return found


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())


def named(materials: Mapping[str, MaterialT], name: str, kind: str) -> MaterialT:
    """Return the material with this name, ignoring letter case, spaces, hyphens and underscores."""
    for known, material in materials.items():
        if _plain(known) == _plain(name):
            return material
    raise InputError(f"{name[:60]!r} is not a known {kind}; {suggest(name, materials)}")
