"""Defines the groups into which results are sorted, and the heading of each group."""

from typing import Literal

Group = Literal["process", "size", "money", "energy", "detail"]
HEADINGS: dict[Group, str] = {
    "process": "Process",
    "size": "Size",
    "money": "Money",
    "energy": "Power and heat",
    "detail": "Detail",  # shown only on request
}
_BY_UNIT: dict[str, Group] = {
    **dict.fromkeys(("W", "J", "kWh/t", "kWh/Nm3"), "energy"),
    **dict.fromkeys(("USD", "USD/t"), "money"),
    **dict.fromkeys(("kg", "lb", "m", "m2", "m3"), "size"),
}


def group_by_unit(unit: str) -> Group:
    """Return the group of a result that declares none, from its unit."""
    return _BY_UNIT.get(unit, "process")
