"""A flowsheet's name with the inputs that the user gave, checked before any model is built."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from oxysep.errors import InputError
from oxysep.flowsheets.core import registry
from oxysep.inputs import Inputs
from oxysep.inputs.files import read_case, with_material_files
from oxysep.inputs.keys import flatten, list_key, with_changes
from oxysep.inputs.schema import molar_mass_in

if TYPE_CHECKING:
    from oxysep.studies.result import Result

CaseLike = Any  # a name, a path, a mapping with "flowsheet", a Flowsheet class, or a Case


@dataclass(frozen=True)
class Case:
    """`given` is kept beside `inputs`, so that defaults which depend on a change follow it."""

    entry: registry.Entry
    given: dict[str, Any]
    inputs: Inputs

    @cached_property
    def values(self) -> dict[str, Any]:
        return flatten(self.inputs.as_data())

    def changed(self, changes: Mapping[str, Any]) -> "Case":
        return checked(self.entry, self.given, changes) if changes else self

    def stamped(self, result: "Result") -> "Result":
        """Add to a result what only its case knows, and return the result."""
        return result

    def reading_of(self, key: str) -> dict[str, Any]:
        """What `About.number` needs of this case, to read a value for one of its inputs."""
        section: Any = self.inputs
        for part in key.split(".")[:-1]:
            section = getattr(section, part, None)
        molar_mass = molar_mass_in(getattr(section, "__dict__", {}))
        return {"molar_mass": molar_mass, "site_pressure": self.inputs.site_pressure}


def read(case: CaseLike, changes: Mapping[str, Any] | None = None) -> Case:
    if isinstance(case, Case):
        return case.changed(changes or {})
    return checked(*_open(case), changes or {})


def _open(case: CaseLike) -> tuple[registry.Entry, dict[str, Any]]:
    if isinstance(case, type):
        return registry.entry_for(case), {}
    if isinstance(case, Mapping):
        data = dict(case)
        if not isinstance(data.get("flowsheet"), str):
            raise InputError('The case names no flowsheet; add "flowsheet": "hybrid" or the like.')
        return registry.find(data.pop("flowsheet")), data
    if not isinstance(case, str | PathLike):
        raise InputError("A case is a flowsheet's name, the path of a file, or a dict of inputs.")
    path = Path(case)
    if path.suffix == ".py":
        return registry.load_module(path)[-1], {}
    if isinstance(case, str) and not path.suffix and len(path.parts) <= 1:
        return registry.find(case), {}
    name, data = read_case(path)
    return registry.find(name), data


def _names_file(data: Mapping[str, Any]) -> bool:
    return ".toml" in repr(data).lower()


def checked(entry: registry.Entry, given: dict[str, Any], changes: Mapping[str, Any]) -> Case:
    schema = entry.inputs
    lists = {key: list_key(schema, key) for key in changes}
    given = with_changes(schema, given, {k: v for k, v in changes.items() if not lists[k]})
    if _names_file(given):
        given = with_material_files(given, Path())
    if into_lists := {k: v for k, v in changes.items() if lists[k]}:
        # A list that the user never wrote, such as a named cycle's steps, comes from the defaults.
        present = {str(key).lower() for key in given}
        if missing := {name for name in lists.values() if name and name not in present}:
            defaults = schema.read(given).as_data()
            given |= {name: defaults[name] for name in missing if name in defaults}
        given = with_changes(schema, given, into_lists)
    return Case(entry, given, schema.read(given))
