"""Describes the hardware of an adsorption machine as a network, and checks that it can work.

A node is `ambient`, a volume, or the end of a bed, such as `bed1.top`. Numbers are in SI units. In
a flowsheet or a unit model they may be Pyomo expressions, which `Circuit.map` can evaluate.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from oxysep.errors import InputError, suggest
from oxysep.inputs.steps import END_NAMES

AMBIENT = "ambient"
MOST_BEDS = 6
SAME_TIME = 1e-9  # times closer than this fraction of a cycle are treated as equal
Convert = Callable[[Any], Any]


@dataclass(frozen=True)
class Valve:
    """A valve, check valve or orifice that joins two nodes of a `Circuit`.

    Attributes:
        source: The node on the inlet side.
        target: The node on the outlet side.
        area: The effective flow area in m2, including the discharge coefficient.
        open: Pairs of opening and closing times, as fractions of the cycle. An interval may wrap
            past the end of the cycle. With no pairs, the valve is always open.
        check: Whether gas can pass only from `source` to `target`.
        opening_time: The time in s to open or to close, or None if the valve moves instantly.

    Example:
        >>> valve = Valve("inlet", "bed1.bottom", 1e-5, open=[(0.0, 0.5)])
        >>> valve.is_open(0.25), valve.is_open(0.75)
        (True, False)
    """

    source: str
    target: str
    area: Any
    open: list[tuple[Any, Any]] = field(default_factory=list)
    check: bool = False
    opening_time: Any = None

    def map(self, convert: Convert) -> "Valve":
        """Return a copy of the valve with a function applied to its area and its times.

        Args:
            convert: The function to apply, such as `pyomo.environ.value`.

        Returns:
            The converted valve.
        """
        return replace(
            self,
            area=convert(self.area),
            open=[(convert(start), convert(end)) for start, end in self.open],
            opening_time=None if self.opening_time is None else convert(self.opening_time),
        )

    def is_open(self, share: float) -> bool:
        """Return whether the valve is scheduled to be open at a point in the cycle.

        Args:
            share: The point in the cycle, as a fraction of the cycle time.

        Returns:
            True if the point lies in an open interval, or if the valve has no schedule.
        """
        return not self.open or any((share - a) % 1 < (b - a) % 1 for a, b in self.open)


@dataclass(frozen=True)
class Pump:
    """A compressor or a vacuum pump in a `Circuit`, described by its performance curve.

    Attributes:
        source: The node that it draws from.
        target: The node that it delivers to, which is `ambient` for a vacuum pump.
        pressure_rise: The outlet minus the inlet pressure in Pa at each point, in increasing order.
        inlet_volume_flow: The flow in m3/s at inlet conditions, at each point.
        power: The electric power in W at each point.
        size: The size relative to the curve's machine, which multiplies flow and power.
        speed: The speed relative to the curve's, which also multiplies flow and power.
    """

    source: str
    target: str
    pressure_rise: list[float]
    inlet_volume_flow: list[float]
    power: list[float]
    size: Any = 1.0
    speed: Any = 1.0

    def map(self, convert: Convert) -> "Pump":
        """Return a copy of the machine with a function applied to its size and its speed.

        Args:
            convert: The function to apply, such as `pyomo.environ.value`.

        Returns:
            The converted machine, with the same curve.
        """
        return replace(self, size=convert(self.size), speed=convert(self.speed))

    @property
    def free_flow(self) -> float:
        """The curve's volume flow in m3/s, extrapolated linearly to zero pressure rise."""
        (low, high), (most, less) = self.pressure_rise[:2], self.inlet_volume_flow[:2]
        return most + (most - less) * low / (high - low)


def bed_end(number: int, end: str) -> str:
    return f"bed{number}.{end}"


@dataclass(frozen=True)
class Circuit:
    """The beds, volumes, valves and compressors of an adsorption machine, and how they connect.

    Attributes:
        beds: The number of identical beds, whose ends are `bed1.bottom`, `bed1.top` and so on.
        cycle_time: The duration of one cycle, in s.
        volumes: The size in m3 of each tank or manifold, by name.
        valves: The valves and orifices, by name.
        compressors: The compressors and vacuum pumps, by name.
        dead_volume: The empty volume in m3 at the `bottom` and at the `top` of each bed.
        product_from: The name of the volume from which the product is drawn.
        product_flow: The mean product flow, in mol/s.
        full_flow_above: The pressure above ambient, in Pa, below which the product flow falls.
        pulses: The number of product pulses in a cycle, or zero for a steady flow.
        pulse_time: The duration of each pulse, in s.
        phase: The fraction of the cycle at which a start-up begins.
    """

    beds: int
    cycle_time: Any
    volumes: dict[str, Any]
    valves: dict[str, Valve]
    compressors: dict[str, Pump]
    dead_volume: dict[str, Any]
    product_from: str
    product_flow: Any
    full_flow_above: Any = 1e4
    pulses: int = 0
    pulse_time: Any = 0.3
    phase: Any = 0.0

    def map(self, convert: Convert) -> "Circuit":
        """Return the same network with a function applied to each of its sizes, times and flows.

        Args:
            convert: The function to apply, such as `pyomo.environ.value`.

        Returns:
            The converted circuit.
        """
        own = ("cycle_time", "product_flow", "full_flow_above", "phase")
        numbers = {
            n: convert(getattr(self, n)) for n in (*own, *["pulse_time"] * bool(self.pulses))
        }
        return replace(
            self,
            **numbers,
            volumes={name: convert(size) for name, size in self.volumes.items()},
            dead_volume={end: convert(self.dead_volume[end]) for end in END_NAMES},
            valves={name: valve.map(convert) for name, valve in self.valves.items()},
            compressors={name: pump.map(convert) for name, pump in self.compressors.items()},
        )

    def numbers(self) -> list[Any]:
        """List the circuit's sizes, times and flows, which are the numbers that `map` converts.

        Returns:
            The numbers, in an order that is the same for every converted copy of the circuit.
        """
        found: list[Any] = []
        self.map(found.append)
        return found

    @property
    def nodes(self) -> dict[str, Any]:
        """The volume in m3 of each node except `ambient`, by name."""
        numbers = range(1, self.beds + 1)
        ends = {bed_end(n, end): self.dead_volume[end] for n in numbers for end in END_NAMES}
        return ends | self.volumes

    @property
    def links(self) -> dict[str, Valve | Pump]:
        """All the compressors and valves, by name."""
        return {**self.compressors, **self.valves}

    def periods(self) -> list[tuple[float, float]]:
        """Divide the cycle into the intervals during which no valve is scheduled to switch.

        Returns:
            The start and end of each interval, as fractions of the cycle.
        """
        moves = {t % 1 for valve in self.valves.values() for times in valve.open for t in times}
        return [(a, b) for a, b in pairwise(sorted({0.0, 1.0, *moves})) if b - a > SAME_TIME]

    def _ways(self, share: float) -> Iterator[tuple[str, str]]:
        for link in self.links.values():
            if isinstance(link, Pump) or link.is_open(share):
                yield link.source, link.target
                if isinstance(link, Valve) and not link.check:
                    yield link.target, link.source

    def reach(self, node: str, share: float) -> set[str]:
        """Find the nodes to which gas can flow from a node without passing through a bed.

        Args:
            node: The node that the gas starts from.
            share: The point in the cycle, as a fraction of the cycle time.

        Returns:
            The names of those nodes, including `node` itself.
        """
        ways, found = list(self._ways(share)), {node}
        while new := {b for a, b in ways if a in found and (a != AMBIENT or a == node)} - found:
            found |= new
        return found

    def shut_in(self, compressor: str, share: float) -> bool:
        """Return whether a compressor is delivering into closed volumes only.

        Args:
            compressor: The name of the compressor.
            share: The point in the cycle, as a fraction of the cycle time.

        Returns:
            True if its gas can reach no bed, no product outlet and no vent.
        """
        reached = self.reach(self.compressors[compressor].target, share)
        return reached <= set(self.volumes) - {self.product_from}

    def check(self) -> None:
        """Check that the connections could make a working machine, whatever the sizes of the parts.

        Raises:
            InputError: A node is unknown or receives no gas, a compressor is missing or always
                blocked, or a bed never vents.
        """
        self._check_nodes()
        shares = [(start + end) / 2 for start, end in self.periods()]
        if not self.compressors:
            raise InputError(
                "compressor: nothing moves the gas; add a compressor or a vacuum pump."
            )
        for name in self.compressors:
            if all(self.shut_in(name, share) for share in shares):
                raise InputError(
                    f"compressor.{name} runs into shut valves, as none leads from "
                    f"{self.compressors[name].target} to a bed; add a valve that does."
                )
        ever = {n: set().union(*(self.reach(n, s) for s in shares)) for n in (AMBIENT, *self.nodes)}
        self._check_supply(ever)
        drains = {AMBIENT}
        while new := {name for name in self.volumes if ever[name] & drains} - drains:
            drains |= new
        for n in range(1, self.beds + 1):
            if not any(ever[bed_end(n, end)] & drains for end in END_NAMES):
                raise InputError(
                    f"bed{n} never vents, as no open valves lead from it to {AMBIENT}; "
                    "add a vent valve."
                )

    def _check_nodes(self) -> None:
        known = [AMBIENT, *self.nodes]
        for name, link in self.links.items():
            key = f"{'valve' if isinstance(link, Valve) else 'compressor'}.{name}"
            for side, node in (("from", link.source), ("to", link.target)):
                if node not in known:
                    raise InputError(
                        f"{key}.{side}: {node[:40]!r} is not a node; {suggest(node, known)}"
                    )
            if link.source == link.target:
                raise InputError(f"{key} joins {link.source} to itself; change from or to.")
        if self.product_from not in self.volumes:
            mend = suggest(self.product_from, self.volumes) if self.volumes else "add one."
            raise InputError(f"product.from: {self.product_from[:40]!r} is not a volume; {mend}")

    def _check_supply(self, ever: dict[str, set[str]]) -> None:
        for n in range(1, self.beds + 1):
            bottom, top = (bed_end(n, end) for end in END_NAMES)
            ever = ever | {bottom: ever[bottom] | {top}, top: ever[top] | {bottom}}
        fed = {AMBIENT}
        while new := set().union(*(ever[node] for node in fed)) - fed:
            fed |= new
        for node in (node for node in self.nodes if node not in fed):
            raise InputError(
                f"No gas can get from {AMBIENT} to {node}; add a valve, or reverse a check valve."
            )
