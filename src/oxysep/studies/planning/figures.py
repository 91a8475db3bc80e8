"""Turns what the planner found into named results with their units and intervals."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import stdtrit

from oxysep.data.constants import OXYGEN_MOLAR_MASS, STANDARD_MOLAR_VOLUME
from oxysep.studies.planning.conditions import Array
from oxysep.studies.planning.inputs.plan import PlanInputs
from oxysep.studies.planning.ledger import (
    CAUSES,
    Hourly,
    fixed_costs,
    imbalance,
    oxygen_used,
    running_costs,
)
from oxysep.studies.planning.planner import Outcome
from oxysep.studies.planning.system import RESERVE, System

_KILOWATT_HOUR = 3.6e6


@dataclass
class Figures:
    """Named results in SI units, with a 95 % confidence interval for each mean over years."""

    results: dict[str, float] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    intervals: dict[str, list[float]] = field(default_factory=dict)

    def add(self, name: str, yearly: Any, unit: str = "") -> None:
        """Add a number, or the mean of an array that has a value for each sample year."""
        values = np.ravel(yearly).astype(float)
        mean = self.results[name] = float(values.mean())
        self.units[name] = unit
        if len(values) > 1:
            student = stdtrit(len(values) - 1, 0.975)
            half = float(student * values.std(ddof=1)) / len(values) ** 0.5
            low = mean - half
            self.intervals[name] = [low if values.min() < 0 else max(low, 0.0), mean + half]


def equipment(system: System, design: dict[str, float]) -> list[dict[str, Any]]:
    """Return a row for each asset of a design: its count, the size of one piece, and its costs.

    A machine's `output_ratio` is its greatest flow in the site's median weather, over its size,
    after the `ageing` that was given for it.
    """
    rows = []
    ratios = {
        machine.name: float(np.median(machine.capacity_factor))
        for machine in system.machines
        if machine.capacity_factor is not None
    }
    ageing = {machine.name: machine.ageing for machine in system.machines}
    for asset in system.assets():
        total, (factor, unit) = asset.total(design), asset.shown
        count = int(design[f"{asset.name}.count"]) if total > 0 else 0
        rows.append(
            {
                "name": asset.name,
                "kind": asset.kind,
                "count": count,
                "size": factor * design[f"{asset.name}.size"] if count else 0.0,
                "unit": unit,
                "output_ratio": ratios.get(asset.name, 1.0),
                "ageing": ageing.get(asset.name, 0.0),
                "owned": asset.owned,
                "capital": 0.0 if asset.owned else float(asset.price(count, total)),
                "life": asset.life,
                "upkeep": float(asset.maintenance * asset.price(count, total) + asset.rent * count),
            }
        )
    return rows


def figures_of(system: System, inputs: PlanInputs, outcome: Outcome) -> Figures:
    """Return the results of the chosen design. Each flow and running cost is for one year."""
    found, money = Figures(), inputs.economics.currency
    design, totals = outcome.chosen.design, outcome.totals
    costs = fixed_costs(system, design) | running_costs(system, totals)
    cost, parts = sum(costs.values()) + 0 * totals["demand"], equipment(system, design)
    served = float((totals["demand"] - totals["unmet"]).mean())
    tonnes = served * OXYGEN_MOLAR_MASS / 1000
    is_gas = inputs.demand.basis == "gas"
    found.add("annual_cost", cost, money)
    found.add("capital_cost", sum(part["capital"] for part in parts), money)
    if served > 0:
        purity = _mean_purity(system, totals) or inputs.demand.purity
        found.add("oxygen_cost", cost / (tonnes * (purity if is_gas else 1)), f"{money}/t")
        found.add("cost_per_nm3", cost / (served * STANDARD_MOLAR_VOLUME), f"{money}/Nm3")
    if (price := inputs.economics.oxygen_price) is not None:
        rate, years = inputs.economics.discount_rate, inputs.economics.life
        annuity = (1 - (1 + rate) ** -years) / rate if rate else years
        sold = tonnes * (inputs.demand.purity if is_gas else 1)  # a higher purity earns no more
        found.add("npw", annuity * (1000 * price * sold - cost), money)
    found.add("unmet_share", totals["unmet"] / totals["demand"].mean())
    found.add("unmet_hours", totals["unmet_hours"], "h")
    for cause in (x for x in CAUSES if f"unmet_hours.{x}" in totals):
        found.add(f"unmet_hours.{cause}", totals[f"unmet_hours.{cause}"], "h")
    found.add("worst_unmet_hours", totals["unmet_hours"].max(), "h")
    found.add("demand.flow", totals["demand"] / (3600 * system.conditions.hours), "mol/s")
    if system.stores:
        stock = sum(totals[f"{x.name}.stock"] for x in system.stores) / system.conditions.hours
        found.add("autonomy", 3600 * stock / system.mean_demand, "s")
    for part in parts:
        found.add(f"{part['name']}.count", part["count"])
        found.add(f"{part['name']}.size", part["size"], part["unit"])
    if system.reserve.is_decision and not outcome.has_foresight:
        found.add("reserve", design[RESERVE])
    _add_flows(found, system, totals, served)
    for name, amount in costs.items():
        found.add(name, amount, money)
    if outcome.bound is not None:
        found.add("cost_bound", outcome.bound, money)
    if outcome.gap is not None:
        found.add("gap", outcome.gap)
    found.add("balance_error", max(imbalance(system, x) for x in (outcome.typical, outcome.worst)))
    return found


def _supplied(system: System, totals: Any) -> dict[str, Any]:
    """Return the gas that each source gives in each year."""
    given = {x.name: totals[f"{x.name}.made"] for x in system.machines}
    return given | {x.name: oxygen_used(x, totals) for x in system.suppliers}


def _mean_purity(system: System, totals: Any) -> float:
    """Return the purity of all the gas that the sources give, or zero if they give none."""
    given = {name: float(x.mean()) for name, x in _supplied(system, totals).items()}
    return sum(system.purities[name] * x for name, x in given.items()) / (sum(given.values()) or 1)


def _add_flows(found: Figures, system: System, totals: Any, served: float) -> None:
    given = _supplied(system, totals)
    # What is vented or boils off is shared among the sources in proportion to what they give.
    whole = float(sum(given.values()).mean()) or 1.0
    for name, amount in given.items():
        found.add(f"{name}.share", amount / whole * served / totals["demand"].mean())
    found.add("vented_share", totals["vented"] / whole)
    for name in (name for name in ("grid", "solar", "generator") if name in totals):
        found.add(f"{name}.energy", _KILOWATT_HOUR * totals[name], "J")
    if system.generator:
        found.add("generator.fuel", totals["generator.fuel"] / 1000, "m3")
    for supplier in (x for x in system.suppliers if x.trip_cost):
        found.add(f"{supplier.name}.trips", totals[f"{supplier.name}.trips"])


def hourly_table(system: System, hourly: Hourly) -> dict[str, list[float]]:
    """Return a year's hourly flows in SI units, with the unit in the heading of each column."""

    def converted(name: str, column: Array) -> tuple[str, Array]:
        last = name.rpartition(".")[2]
        if last in ("demand", "unmet", "vented", "made", "bought", "loss"):
            return "mol/s", column / 3600
        if last == "level":
            return ("J", _KILOWATT_HOUR * column) if name == "battery.level" else ("mol", column)
        if last in ("power", "grid", "solar", "generator", "charge", "discharge"):
            return "W", 1000 * column
        return ("m3", column / 1000) if last == "fuel" else ("", column)

    table = {"hour": np.arange(system.conditions.hours, dtype=float).tolist()}
    for name in sorted(hourly, key=lambda name: (name not in ("demand", "unmet"), name)):
        if not name.startswith(("unmet_hours", "grid.bill", "grid.peaks")):
            unit, column = converted(name, hourly[name])
            table[f"{name} [{unit}]" if unit else name] = column.tolist()
    if system.conditions.price is not None:
        table["grid.price [per kWh]"] = system.conditions.price.tolist()
    return table
