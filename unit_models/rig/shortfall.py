"""Explains why a rig delivers less product than it is asked for."""

from collections.abc import Iterator, Mapping

import numpy as np

from oxysep.inputs.circuit import AMBIENT, Circuit, Pump, bed_end
from oxysep.inputs.steps import END_NAMES
from oxysep.numerics.compiled import Array

Readings = Mapping[tuple[str, str], Array]


def describe_shortfall(
    circuit: Circuit, readings: Readings, durations: Array, ambient: float, given: float
) -> str:
    """Say how much product is missing, and which part limits the flow.

    Args:
        circuit: The hardware, with plain numbers.
        readings: Each node's `pressure` and each link's `flow` after every time step.
        durations: The length of each time step, in any unit.
        ambient: The ambient pressure, in Pa.
        given: The mean flow of product that was delivered, in mol/s.

    Returns:
        A sentence without its full stop.
    """
    tank = circuit.product_from
    start = (
        f"{circuit.product_flow:.3g} mol/s is more product than the machine can give, as {tank} "
        f"nears ambient pressure and gives {given:.3g}"
    )
    # A tank bridges the gaps only if it has pressure to spare for a part of the cycle.
    tank_helps = readings["pressure", tank].max() - ambient > circuit.full_flow_above
    or_tank = f", or make the volume {tank} larger" * bool(tank_helps)
    drops = dict(_drops_on_supply_path(circuit, readings, durations, ambient))
    rise = -sum(drop for name, drop in drops.items() if name in circuit.compressors)
    valve = max(
        (name for name in drops if name in circuit.valves), key=drops.__getitem__, default=""
    )
    if valve and drops[valve] > rise / 2 > 0:
        part = circuit.valves[valve]
        kind = "valve" if part.open or part.check else "orifice"
        return (
            f"{start}. The {kind} `{valve}` limits the flow, with a mean pressure drop of "
            f"{drops[valve] / 1e3:.0f} kPa across it; make that {kind} larger, or lower "
            f"product.flow{or_tank}"
        )
    return f"{start}; lower product.flow, purge less, or use a larger compressor{or_tank}"


def _drops_on_supply_path(
    circuit: Circuit, readings: Readings, durations: Array, ambient: float
) -> Iterator[tuple[str, float]]:
    """Yield each link on the product's main path, from its volume back to a compressor.

    With each comes its flow-weighted pressure drop, which is negative for the compressor.
    """

    def pressure(node: str) -> Array:
        return np.full(len(durations), ambient) if node == AMBIENT else readings["pressure", node]

    other_end = {
        bed_end(n, end): bed_end(n, other)
        for n in range(1, circuit.beds + 1)
        for end, other in (END_NAMES, END_NAMES[::-1])
    }
    node, visited = circuit.product_from, {AMBIENT}
    while node not in visited:
        visited.add(node)
        inflows = {
            (name, upstream): durations * np.maximum(sign * readings["flow", name], 0)
            for name, link in circuit.links.items()
            for sign, upstream, to in (
                (1, link.source, link.target),
                (-1, link.target, link.source),
            )
            if to == node
        }
        main = max(inflows, key=lambda way: inflows[way].sum(), default=None)
        if main is None or not inflows[main].any():
            return
        name, upstream = main
        yield name, float(np.average(pressure(upstream) - pressure(node), weights=inflows[main]))
        if isinstance(circuit.links[name], Pump):
            return
        node = other_end.get(upstream, upstream)
