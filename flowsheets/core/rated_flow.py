"""Lets a rated plant's flow, or a suction pressure, give way when an item reaches its capacity.

Each section registers the limits that a lower flow would relieve. Whatever owns the input for the
plant's flow then calls `flow_gives_way`.
"""

from collections.abc import Iterable
from functools import reduce

from pyomo.environ import value

from oxysep.flowsheets.core.hardware import Hardware, either_zero
from oxysep.flowsheets.core.rated_machines import NOTABLE, RatedMachine, limit_to_capacity
from oxysep.flowsheets.core.types import Quantity, Variable


def limit_flow(hardware: Hardware, machine: RatedMachine | None) -> None:
    """Declare that a machine's capacity limits the flow of the plant."""
    if machine is not None:
        limit_to_capacity(hardware, machine)
        prefix = hardware.scope.name_prefix
        hardware.plant.flow_limits[f"{prefix}{machine.name}_capacity"] = prefix + machine.name


def limit_share(hardware: Hardware, name: str, share: Quantity, item: str) -> None:
    """Declare that the plant's flow is limited by an item of which it uses the fraction `share`."""
    hardware.report(f"{name}_load", share)
    hardware.limit(
        f"{name}_capacity",
        1 - share,
        lambda: f"{item} would have to work at {value(share):.1%} of its capacity",
    )
    hardware.plant.flow_limits[f"{hardware.scope.name_prefix}{name}_capacity"] = item


def flow_gives_way(hardware: Hardware, key: str, names: Iterable[str] | None = None) -> None:
    """Make a flow a set point, which the plant holds until its first item reaches its capacity.

    Args:
        hardware: The declarations of the section or flowsheet that has the input.
        key: The key of the flow.
        names: The entries of `flow_limits` to use. By default, they are those of this section.
    """
    plant, prefix = hardware.plant, hardware.scope.name_prefix
    names = [x for x in plant.flow_limits if x.startswith(prefix)] if names is None else [*names]
    if not names:
        return
    margins = {plant.flow_limits.pop(name): plant.limits.pop(name).margin for name in names}
    (actual, wanted), full = hardware.set_point(key), hardware.scope.full_key(key)
    least = reduce(lambda a, b: either_zero(a, b) / 2, margins.values())
    hardware.equate(either_zero(least, 1 - actual / wanted), 0)
    hardware.limit(
        f"{min(margins, key=len).removeprefix(prefix)}_capacity" if len(names) == 1 else "capacity",
        least + actual / wanted - 1,  # the spare capacity, or else minus the flow that is lost
        lambda: (
            f"{min(margins, key=lambda x: value(margins[x]))} is at its capacity, so the plant "
            f"runs at {value(actual / wanted):.1%} of {full}"
        ),
        is_hard=False,
    )


def suction_gives_way(hardware: Hardware, machine: RatedMachine | None, pressure: Variable) -> None:
    """Let a specified pressure rise when the machine that draws gas from it is at its capacity."""
    if machine is None:
        return
    wanted, name = hardware.free(pressure), hardware.scope.name_prefix + machine.name
    hardware.report(f"{machine.name}_suction_pressure", pressure, "Pa")
    if machine.control == "fixed_speed":
        hardware.equate(machine.load, 1)
    else:
        hardware.equate(either_zero(1 - machine.load, pressure / wanted - 1), 0)
    why = "runs at a fixed speed" if machine.control == "fixed_speed" else "is at its capacity"
    hardware.plant.alerts.append(
        lambda: (
            [
                f"The unit {name} {why}, so it draws at {pressure.value / 1e3:.4g} kPa and not at "
                f"its set point of {value(wanted) / 1e3:.4g} kPa."
            ]
            * bool(abs(value(pressure / wanted) - 1) > NOTABLE)
        )
    )
