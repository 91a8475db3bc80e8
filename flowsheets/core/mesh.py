"""Finds the inputs that refine the computational mesh of a unit."""

from typing import Any

from oxysep.flowsheets.core.builder import Builder
from oxysep.flowsheets.core.types import Unit


def finer_inputs(sheet: Builder[Any], unit: Unit) -> dict[str, int]:
    """Return the input values that would refine a unit's mesh, if the unit finds it too coarse."""
    finer = unit.finer_grid().items()
    return {key: size for option, size in finer if (key := _mesh_input(sheet, unit, option))}


def mesh_cautions(sheet: Builder[Any]) -> list[str]:
    """Return a warning for each unit whose mesh is too coarse and will not be refined."""
    coarse = [u for u in sheet.own_units if u.is_too_coarse() and not finer_inputs(sheet, u)]
    return [unit.grid_caution() for unit in coarse]


def _mesh_input(sheet: Builder[Any], unit: Unit, option: str) -> str | None:
    """Return the key of the input that sets a unit's mesh option, or None if there is none.

    The flowsheet's `grid_inputs` mapping is tried first. Otherwise the key is that of an input with
    the same name and value as the option. If several sections have such an input, the section that
    contains the unit is preferred.
    """
    scopes = [s for s in sheet.plant_sections if any(unit is own for own in s.units)]
    alike = (
        scope.full_key(key)
        for scope in (*scopes, sheet)
        for key in scope.values
        if key.rpartition(".")[2] == option and scope.values[key] == unit.config[option]
    )
    return sheet.grid_inputs.get((unit.local_name, option)) or next(alike, None)
