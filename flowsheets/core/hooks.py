"""Defines the methods through which flowsheets and sections report limits, checks and costs."""

from dataclasses import dataclass
from typing import Any

from oxysep.economics.costing import PlantCostingData
from oxysep.flowsheets.core.types import Bounds, Quantity, Unit


@dataclass(frozen=True)
class Load:
    """A plant's averages over the year, each as a share of its value at the design point.

    Attributes:
        oxygen: The oxygen that the user takes.
        energy: The energy that is bought.
        output: The plant's output, including any that is vented.
    """

    oxygen: Quantity = 1
    energy: Quantity = 1
    output: Quantity = 1


class Hooks:
    """Methods that a flowsheet or a section may override to report its limits, checks and costs.

    In a section, result names and input keys are written without the section's prefix.
    """

    def design_variables(self) -> Bounds:
        """Return the inputs that `optimize` frees unless the user names others, with bounds."""
        return {}

    def bound_reasons(self) -> dict[tuple[str, float], str]:
        """Return the physical or commercial reason for a bound, keyed by input key and bound."""
        return {}

    def usual_requirements(self) -> list[str]:
        """Return requirements such as `"purity>=0.9"`, which the user's own goal may replace."""
        return []

    def design_limits(self) -> list[str]:
        """Return requirements such as `"tank_margin>=0"` that any buildable optimum must meet."""
        return []

    def design_constraints(self) -> dict[str, list[Quantity]]:
        """Return named lists of expressions, of order one, that an optimum keeps above zero."""
        return {}

    def take_readings(self) -> dict[str, float]:
        """Return the values of the results that were declared with `add_reading`."""
        return {}

    def waterfall(self) -> dict[str, float]:
        """Return a breakdown of the power in W, into the least work of separation and each loss."""
        return {}

    def files(self) -> dict[str, dict[str, Any]]:
        """Return cases to write as TOML files beside the result, by file name."""
        return {}

    def faults(self) -> list[str]:
        """Return the reasons why the solution cannot happen. If there are any, it is rejected."""
        return []

    def cautions(self) -> list[str]:
        """Return warnings about the solution, which the result lists under "Needs action"."""
        return []

    def limits_reached(self) -> list[str]:
        """Return the physical limits that the model has run into, to explain a failed solve."""
        return []

    def bill_unit(self, costing: PlantCostingData, unit: Unit) -> None:
        """Put one of the units of this flowsheet or section on the equipment list.

        Args:
            costing: The `PlantCosting` block that holds the list.
            unit: The unit to add.
        """
        costing.add_unit(unit)

    def running_costs(self) -> Quantity:
        """Return costs other than energy and upkeep, in USD/s as a plain number."""
        return 0

    def average_load(self) -> Load | None:
        """Return the plant's mean load, or None if it always runs at its design point."""
        return None
