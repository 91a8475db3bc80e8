"""Checks of a result from its streams alone: each gas's balance, and the second law."""

import math
from collections.abc import Mapping
from typing import Any

from oxysep.data.constants import GAS_CONSTANT

Streams = Mapping[str, Mapping[str, Any]]

_TRACE = 1e-6  # a gas rarer than this share of the feed is judged against that share
_ENERGY_IN = ("power", "heat", "preheat_duty")
_ROUNDING = 1e-6  # of RT for each mole of product


def balance_error(streams: Streams, boundary: Mapping[str, int]) -> float:
    """The largest imbalance of any gas, over what enters of it. `boundary` is +1 in and -1 out."""
    entering: dict[str, float] = {}
    net: dict[str, float] = {}
    for name, sign in boundary.items():
        for j, fraction in streams[name]["composition"].items():
            flow = streams[name]["flow"] * fraction
            net[j] = net.get(j, 0.0) + sign * flow
            entering[j] = entering.get(j, 0.0) + (flow if sign > 0 else 0.0)
    floor = _TRACE * sum(entering.values())
    return max((abs(net[j]) / max(entering[j], floor) for j in net), default=0.0) if floor else 0.0


def beats_least_work(
    streams: Streams, boundary: Mapping[str, int], results: Mapping[str, float]
) -> bool:
    """Whether the product takes less than the reversible work to draw it from an endless feed.

    Heat counts in full, and so does the feed's pressure above the lowest at the boundary. A second
    inlet brings an exergy of its own, so then nothing is said.
    """
    inlets = [name for name, sign in boundary.items() if sign > 0]
    if "specific_energy" not in results or inlets != ["feed"] or "product" not in streams:
        return False
    feed, product = streams["feed"], streams["product"]
    made = {j: y for j, y in product["composition"].items() if y}
    if not all(feed["composition"].get(j) for j in made):
        return False
    least = sum(y * math.log(y / feed["composition"][j]) for j, y in made.items()) - _ROUNDING
    let_down = math.log(feed["pressure"] / min(streams[name]["pressure"] for name in boundary))
    thermal = GAS_CONSTANT * min(feed["temperature"], product["temperature"])
    given = sum(results.get(name, 0.0) for name in _ENERGY_IN) + thermal * feed["flow"] * let_down
    return bool(given < thermal * product["flow"] * least)
