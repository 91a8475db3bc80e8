"""Adapter classes that keep programs written for releases 0.1.0 and 0.2.0 running.

Each adapter offers an old class's interface, and adds the equivalent plant section to the
flowsheet. `oxysep.moves` redirects the old import paths here. New code should use
`oxysep.flowsheets.sections`.

A flowsheet now collects the checks of its sections automatically. The adapters' methods that return
those checks remain only because old programs call them.
"""

from importlib import import_module
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    """Resolve the submodule names of the old package `in_flight`, which is now a single module."""
    if name not in ("cold", "membranes", "sorbents", "system"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.flight")
