"""Builds the steps of adsorption cycles, as expressions in a flowsheet's inputs."""

from collections.abc import Callable, Mapping
from math import pi
from typing import Any

from pyomo.environ import sqrt, units

from oxysep.data.constants import ROOM_TEMPERATURE
from oxysep.flowsheets.core.scope import MOL_PER_S
from oxysep.flowsheets.core.types import Quantity
from oxysep.flowsheets.inputs.adsorption import PRODUCT_FLUX
from oxysep.inputs import Step
from oxysep.property_packages.gas_mixture import R

Plan = list[dict[str, Any]]
Lookup = Callable[[str], Any]  # returns the variable of the input with a given key

_USUAL_WASTE = 11  # typical waste flow, as a multiple of the product flow
RINSE_CYCLE_RANGES = {
    "cycle.feed_time": (2.0, 120.0),
    "cycle.rinse_time": (2.0, 120.0),
    "cycle.evacuate_time": (5.0, 240.0),
    "cycle.feed_vent": (0.02, 5.0),
    "cycle.rinse_vent": (0.02, 2.0),
    "cycle.low_pressure": (1e4, 8e4),
}


def usual_diameter(product_flow: Quantity, beds: int, flux: float = PRODUCT_FLUX) -> Quantity:
    return sqrt(product_flow / (flux * MOL_PER_S) / beds * 4 / pi) * units.m


def written_cycle(steps: list[Step], lookup: Lookup) -> Plan:
    """Convert the user's list of cycle steps to a plan for a `PSACycle` unit.

    Each number is replaced by the Pyomo variable of its input, which `lookup` returns by key.
    """

    def variables(table: dict[str, Any], prefix: str) -> dict[str, Any]:
        return {
            key: variables(entry, f"{prefix}{key}.")
            if isinstance(entry, dict)
            else lookup(prefix + key)
            if isinstance(entry, float)
            else entry
            for key, entry in table.items()
        }

    return [variables(step.model_dump(exclude_none=True), f"step.{step.name}.") for step in steps]


def named_cycle(
    name: str, lookup: Lookup, low: Quantity, flow_per_bed: Quantity, purge_ratio: Quantity
) -> Plan:
    """Return the steps of a built-in cycle whose product is the weakly adsorbed gas.

    With two beds, one is purged while the other produces.
    """
    period, high, share = (lookup(key) for key in ("time", "high_pressure", "pressurising_share"))
    equalising = lookup("equalising_share") * period / 2 if name == "equalisation" else 0 * units.s
    rising, level = share * (period / 2 - equalising), (1 - share) * (period / 2 - equalising)
    net = flow_per_bed * period / level
    feeding, venting = {"pressure": high, "source": "feed"}, {"pressure": low}
    plan = [
        {"name": "pressurise", "duration": rising, "bottom": feeding},
        {
            "name": "produce",
            "duration": level,
            "bottom": feeding,
            "top": {"outflow": (1 + purge_ratio) * net},
        },
        {"name": "equalise_down", "duration": equalising, "top": {"equalise": "equalise_up"}},
        {"name": "blowdown", "duration": rising, "bottom": venting},
        {
            "name": "purge",
            "duration": level,
            "bottom": venting,
            "top": {"inflow": purge_ratio * net, "source": "product"},
        },
        {"name": "equalise_up", "duration": equalising, "top": {"source": "equalise_down"}},
    ]
    return (
        plan
        if name == "equalisation"
        else [step for step in plan if "equalise" not in step["name"]]
    )


def with_losses(
    plan: Plan, loss: Lookup, flow_per_train: Quantity, *, steady: bool, pumped: bool
) -> Plan:
    """Add the pressure losses and switching time of real valves to an ideal cycle's steps, `plan`.

    `loss` returns the size of each loss by name. `steady` means that the compressor has no air
    receiver, so it feeds the beds at a constant rate. `pumped` means that a vacuum pump draws off
    the waste. Returns the modified steps.
    """
    steps = {step["name"]: dict(step) for step in plan}
    if not pumped:
        outside, drop = steps["purge"]["bottom"]["pressure"], loss("exhaust")
        valve = _USUAL_WASTE * flow_per_train / sqrt(drop * (2 * outside + drop))
        for name in ("blowdown", "purge"):
            steps[name]["bottom"] = {"pressure": outside, "valve": valve}
    if "equalise_down" in steps:
        steps["equalise_down"]["top"] = steps["equalise_down"]["top"] | {
            "reach": loss("equalisation")
        }
    for name in {"pressurise", "equalise_down"} & set(steps) if steady else ():
        steps[name]["bottom"] = {"source": "feed", "steady": True}
    steps["blowdown"]["duration"] = steps["blowdown"]["duration"] - loss("valve_time")
    found = list(steps.values())
    found.insert(list(steps).index("blowdown"), {"name": "switch", "duration": loss("valve_time")})
    return found


def rinse_cycle(lookup: Lookup, length: Quantity, diameter: Quantity) -> Plan:
    """Return the four-step cycle of Rege and Yang (2000), whose product is the adsorbed gas."""
    high = lookup("high_pressure")
    bed_full = pi / 4 * diameter**2 * length * high / (R * ROOM_TEMPERATURE * units.K)

    def flushing(name: str, source: str) -> dict[str, Any]:
        duration = lookup(f"{name}_time")
        vent = {"outflow": lookup(f"{name}_vent") * bed_full / duration}
        return {
            "name": name,
            "duration": duration,
            "bottom": {"pressure": high, "source": source},
            "top": vent,
        }

    return [
        {
            "name": "pressurise",
            "duration": lookup("pressurise_time"),
            "bottom": {"pressure": high, "source": "feed"},
        },
        flushing("feed", "feed"),
        flushing("rinse", "product"),
        {
            "name": "evacuate",
            "duration": lookup("evacuate_time"),
            "bottom": {"pressure": lookup("low_pressure")},
        },
    ]


def named_cycle_ranges(
    values: Mapping[str, Any], diameter: float, least_pressure: float
) -> dict[str, tuple[float, float]]:
    """Return the optimisation bounds for the design variables of a built-in cycle.

    The bounds suit a small machine, and are widened to include the present design if it is larger.
    """
    length, time = values["bed.length"], values["cycle.time"]
    ranges = {
        "bed.length": (min(0.08, length / 2), max(0.6, 2 * length)),
        "bed.diameter": (diameter / 2, diameter * 2),
        "cycle.time": (min(2.0, time), max(60.0, 2 * time)),
        "cycle.high_pressure": (
            1.15 * least_pressure,
            max(6e5, values["cycle.high_pressure"], 2 * least_pressure),
        ),
        "cycle.pressurising_share": (0.1, 0.9),
    }
    if "cycle.backwash" not in values:
        ranges["cycle.purge_ratio"] = (0.02, 5.0)
    if values.get("cycle.low_pressure", least_pressure) < 0.9 * least_pressure:
        ranges["cycle.low_pressure"] = (
            min(2e4, values["cycle.low_pressure"]),
            0.9 * least_pressure,
        )
    return ranges
