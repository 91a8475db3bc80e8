"""Imports public names on first use, so that the command line starts without loading IDAES."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from oxysep.moves import moved_from


def lazy_names(package: str, homes: dict[str, str]) -> Callable[[str], Any]:
    """Return a module-level `__getattr__` that imports a package's public names on first use.

    `homes` says which module defines each name.
    """

    def fetch(name: str) -> Any:
        if name not in homes:
            return moved_from(package)(name)
        return getattr(import_module(homes[name]), name)

    return fetch
