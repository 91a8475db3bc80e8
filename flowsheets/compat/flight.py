"""Adapters that keep the airborne oxygen systems of releases 0.1.0 and 0.2.0 working.

Unlike today's plant sections, those classes take their flowsheet as an argument.
"""

from typing import Any

from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.core.gathering import Gathering
from oxysep.flowsheets.core.types import Bounds as Ranges
from oxysep.flowsheets.sections.flight import cold, membranes, sorbents, system
from oxysep.flowsheets.sections.flight.system import EFFICIENCY, ROOM

__all__ = ["EFFICIENCY", "ROOM", "Ranges"]


class FlightSystem(system.FlightSystem):
    """Base class for a user's own airborne oxygen system, as written for releases 0.1.0 and 0.2.0.

    A subclass's `build` method adds its units to the flowsheet `sheet`.
    """

    def __init__(self, sheet: Flowsheet[Any]) -> None:
        super().__init__()
        self._attach(sheet)
        self.sheet = sheet
        self.fractions = _Fractions(self, sheet.fractions("feed.composition"))  # type: ignore[method-assign]

    def deliver(self, port: Any) -> None:
        """Cool the product, pump it, and let it leave the flowsheet."""
        self.sheet.add_outlet("product", self._pumped(port))

    def readings(self) -> dict[str, float]:
        """Return the results that are calculated after a solve, by name."""
        return {}


class _Fractions(dict[str, Any]):
    """A dict of the air's mole fractions that can also be called like the method `fractions`.

    Old programs use `fractions` as a dict, whereas a plant section calls it as a method. This class
    supports both uses.
    """

    def __init__(self, section: FlightSystem, fractions: dict[str, Any]) -> None:
        super().__init__(fractions)
        self._sheet = section.sheet

    def __call__(self, key: str) -> dict[str, Any]:
        return self._sheet.fractions(key)


class _Technology:
    """Wraps a built-in airborne oxygen system in the interface of releases 0.1.0 and 0.2.0.

    Calling `build` adds the system's plant section to the flowsheet.
    """

    kind: type[system.FlightSystem]

    def __init__(self, sheet: Flowsheet[Any]) -> None:
        self.sheet, self.section = sheet, self.kind()

    def __getattr__(self, name: str) -> Any:
        return getattr(self.section, name)

    def build(self) -> None:
        self.sheet.add_section(self.section)
        self.sheet.add_outlet("product", self.section.product)
        self.sheet.add_outlet("waste", self.section.waste)

    def design_variables(self) -> Ranges:
        return Gathering.design_variables(self.sheet)

    def readings(self) -> dict[str, float]:
        return Gathering.take_readings(self.sheet)


def _adapted(kind: type[system.FlightSystem]) -> type[_Technology]:
    return type(kind.__name__, (_Technology,), {"kind": kind, "__doc__": kind.__doc__})


Condensing, Swirling, Magnetising = map(
    _adapted, (cold.Condensing, cold.Swirling, cold.Magnetising)
)
HotMembrane, PolymerMembranes = map(_adapted, (membranes.HotMembrane, membranes.PolymerMembranes))
CarrierMembrane = _adapted(membranes.CarrierMembrane)
Absorbing, Adsorbing = map(_adapted, (sorbents.Absorbing, sorbents.Adsorbing))
