"""What the adapters share."""

from typing import Any

from oxysep.flowsheets.core.base import Flowsheet


class Adapter:
    """Stands for a section that is added later, and passes on any attribute that it lacks."""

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
        """Return the section's design variables, by the flowsheet's keys."""
        return {self.section.full_key(k): x for k, x in self.section.design_variables().items()}

    def readings(self, label: str = "") -> dict[str, float]:
        """Return the section's readings, with a label before each name."""
        return {label + name: x for name, x in self.section.take_readings().items()}
