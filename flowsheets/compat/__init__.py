"""The building blocks of releases 0.1.0 and 0.2.0, as thin adapters over the plant sections.

They keep earlier programs running, through the import paths in `oxysep.moves`. New code should
use `oxysep.flowsheets.sections`. Each adapter adds a section, whose checks the flowsheet collects
by itself, so the methods that used to forward them only repeat what is known already.
"""

from importlib import import_module
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    """Stand in for the package `in_flight`, whose four modules are now one."""
    if name not in ("cold", "membranes", "sorbents", "system"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.flight")
