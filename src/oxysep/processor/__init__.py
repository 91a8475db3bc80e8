"""Offers every flowsheet to the IDAES Flowsheet Processor. It needs the `processor` extra.

The processor expects a module with an `export_to_ui` function for each flowsheet. Those modules
are the attributes of this package, such as `oxysep.processor.asu`, and are made on request.
"""

from functools import partial
from types import ModuleType

from oxysep.flowsheets.core import registry

__all__: list[str] = []


def __getattr__(name: str) -> ModuleType:
    if name not in registry.names():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from oxysep.processor.interface import flowsheet_interface

    module = ModuleType(f"{__name__}.{name}")
    vars(module)["export_to_ui"] = partial(flowsheet_interface, name)
    return module
