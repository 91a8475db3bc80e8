"""The base class of the adapters that offer the interfaces of releases 0.1.0 and 0.2.0."""

from typing import Any

from oxysep.flowsheets.core.base import Flowsheet


class Adapter:
    """Base class that wraps a plant section in the interface of releases 0.1.0 and 0.2.0.

    The section is created later, when the adapter is built. Any attribute that the adapter lacks is
    looked up on the section.
    """

    section: Any = None

    def __init__(self, sheet: Flowsheet[Any], inputs: Any, prefix: str = "") -> None:
        self.sheet, self.inputs, self.prefix = sheet, inputs, prefix
        self.table = prefix.rstrip(".")

    def __getattr__(self, name: str) -> Any:
        return getattr(self.section, name)

    def input(self, key: str) -> Any:
        """Return the variable of one of the section's inputs."""
        return self.sheet.input(self.prefix + key)

    def design_variables(self) -> dict[str, tuple[float, float]]:
        """Return the bounds of the section's design variables, keyed by their full input keys."""
        return {self.section.full_key(k): x for k, x in self.section.design_variables().items()}

    def readings(self, label: str = "") -> dict[str, float]:
        """Return the results calculated after a solve, with `label` before each name."""
        return {label + name: x for name, x in self.section.take_readings().items()}
