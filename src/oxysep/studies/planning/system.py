"""Describes a supply system in plain numbers, for the sizing model and the simulation.

Amounts of oxygen are in mol on the demand's basis, flows in mol/h, powers in kW, energies in kWh,
times in hours, and money in the currency of the case.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from oxysep.studies.planning.conditions import Array, Conditions

# The size and the count of each asset, as `NAME.size` and `NAME.count`, and the `reserve`. Each is
# a number, or a column with one row for each design that is simulated.
Design = Mapping[str, Any]
RESERVE = "reserve"
UNLIMITED = 1e12
_SAME_SLOPE = 1e-3


@dataclass(frozen=True)
class Span:
    """The values that a size or a count may take: from `low` to `high`, and zero if `or_zero`.

    A size that the plan decides is rounded to three figures, as a multiple of `unit`. With
    `in_whole_units`, it is never a fraction of `unit`.
    """

    low: float
    high: float
    is_whole: bool = False
    or_zero: bool = False
    unit: float = 1.0
    in_whole_units: bool = False

    @property
    def is_decision(self) -> bool:
        return self.low < self.high or (self.or_zero and self.low > 0)


ONE = Span(1, 1, is_whole=True)


@dataclass(frozen=True)
class Asset:
    """Something that is bought, with its price.

    Attributes:
        name: The name that begins its results.
        kind: What it is, in words.
        size: The size of one piece.
        count: The number of pieces.
        shown: The factor that converts its size to the SI unit in which it is reported, and that
            unit.
        price_each: The price of a piece, whatever its size.
        price_per_size: The further price per unit of size.
        recovery: The fraction of the price that is paid each year to repay it.
        maintenance: The fraction of the price that upkeep costs each year.
        rent: The yearly rent of a piece.
        life: The years until it is replaced.
        owned: Whether it has been paid for already.
    """

    name: str
    kind: str
    size: Span
    count: Span = ONE
    shown: tuple[float, str] = (1.0, "")
    price_each: float = 0.0
    price_per_size: float = 0.0
    recovery: float = 0.0
    maintenance: float = 0.0
    rent: float = 0.0
    life: float = 20.0
    owned: bool = False

    def total(self, design: Design) -> Any:
        """Return the size of all its pieces together."""
        return design[f"{self.name}.count"] * design[f"{self.name}.size"]

    def price(self, count: Any, total: Any) -> Any:
        """Return the price of a number of pieces with a total size."""
        return self.price_each * count + self.price_per_size * total

    def yearly_cost(self, count: Any, total: Any) -> Any:
        """Return the yearly repayment, upkeep and rent of a number of pieces with a total size."""
        rate = self.maintenance + (0.0 if self.owned else self.recovery)
        return rate * self.price(count, total) + self.rent * count


@dataclass(frozen=True)
class Failures:
    """The mean hours from a repair to the next failure, and the mean hours of a repair."""

    between: float
    repair: float


@dataclass(frozen=True, eq=False)
class Machine:
    """Identical machines that make oxygen. The size of the asset is the full flow of one.

    Attributes:
        energy: The energy per mol at full flow.
        loads: Flows of a running machine as fractions of its full flow, rising from 0 to 1.
        powers: Its power at each of those loads, as a fraction of its full power.
        capacity_factor: The full flow in each hour's weather over the nominal one, or None.
        power_factor: The full power in each hour's weather over the nominal one, or None.
        ageing: The fraction of a modelled plant's capacity that these figures take to be lost.
    """

    asset: Asset
    energy: float
    loads: Array
    powers: Array
    least_load: float = 0.0
    may_stop: bool = True
    ramp: float | None = None
    start_cost: float = 0.0
    start_time: float = 0.0
    failures: Failures | None = None
    capacity_factor: Array | None = None
    power_factor: Array | None = None
    ageing: float = 0.0

    @property
    def name(self) -> str:
        return self.asset.name

    def power_lines(self) -> list[tuple[float, float]]:
        """Return the intercept and the slope of each line in the power curve's convex envelope."""
        least = min(self.least_load, 0.999)
        loads = np.append(least, self.loads[self.loads > least])
        powers, lines, at = np.interp(loads, self.loads, self.powers), [], 0
        while at < len(loads) - 1:
            slopes = (powers[at + 1 :] - powers[at]) / (loads[at + 1 :] - loads[at])
            step = int(np.flatnonzero(slopes <= slopes.min() + _SAME_SLOPE)[-1])
            lines.append((float(powers[at] - slopes[step] * loads[at]), float(slopes[step])))
            at += step + 1
        return lines


@dataclass(frozen=True)
class Supplier:
    """Oxygen that is bought. It fills a store, or is always at hand if `store` is None."""

    name: str
    price: float
    limit: float = UNLIMITED
    store: str | None = None
    lead_time: float = 0.0
    load: float = UNLIMITED
    trip_cost: float = 0.0
    failures: Failures | None = None

    @property
    def delivered_price(self) -> float:
        """The price per mol with its share of a full trip."""
        return self.price + self.trip_cost / self.load


@dataclass(frozen=True)
class Store:
    """A store of oxygen, which loses the fraction `loss` of its contents each hour."""

    asset: Asset
    loss: float = 0.0
    filled_by: tuple[str, ...] = ()
    needs_booster: bool = False

    @property
    def name(self) -> str:
        return self.asset.name


@dataclass(frozen=True)
class Generator:
    """A generator, with its fuel in L/h per kW of its size, and in L per kWh that it makes."""

    asset: Asset
    fuel_idle: float
    fuel_load: float
    fuel_price: float
    start_failure: float = 0.0
    failures: Failures | None = None


@dataclass(frozen=True)
class Battery:
    """A battery, whose greatest power is `rate` times its size."""

    asset: Asset
    efficiency: float
    rate: float = UNLIMITED


@dataclass(frozen=True)
class Target:
    """The required reliability: limits on the unmet demand, and the least storage in mol."""

    unmet_share: float | None = None
    unmet_hours: float | None = None
    storage: float = 0.0

    @property
    def is_set(self) -> bool:
        return self.unmet_share is not None or self.unmet_hours is not None


@dataclass(frozen=True, eq=False)
class System:
    """Everything that a plan may use, and the conditions that it must meet.

    Attributes:
        booster_energy: The energy per mol of filling cylinders.
        demand_charge: The monthly charge per kW of the highest power from the grid.
        shortage_price: What a mol of unmet demand costs, which is zero unless the objective is the
            net present worth.
        reserve: The fraction of each store that is kept for emergencies.
        purities: The purity of each source, by its name.
    """

    conditions: Conditions
    machines: list[Machine]
    suppliers: list[Supplier] = field(default_factory=list)
    stores: list[Store] = field(default_factory=list)
    booster: Asset | None = None
    booster_energy: float = 0.0
    solar: Asset | None = None
    battery: Battery | None = None
    generator: Generator | None = None
    grid_limit: float = UNLIMITED
    demand_charge: float = 0.0
    target: Target = Target()
    shortage_price: float = 0.0
    reserve: Span = Span(1, 1)
    purities: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def assets(self) -> Iterator[Asset]:
        yield from (machine.asset for machine in self.machines)
        yield from (store.asset for store in self.stores)
        yield from filter(None, (self.booster, self.solar))
        yield from (part.asset for part in (self.battery, self.generator) if part)

    @property
    def spans(self) -> dict[str, Span]:
        """The values that each entry of a `Design` may take."""
        found = {f"{x.name}.{k}": getattr(x, k) for x in self.assets() for k in ("count", "size")}
        return found | {RESERVE: self.reserve}

    @property
    def decisions(self) -> list[str]:
        """The sizes and counts that the plan must choose."""
        return [key for key, span in self.spans.items() if span.is_decision and key != RESERVE]

    @property
    def mean_demand(self) -> float:
        return 3600 * float(self.conditions.demand.mean())

    @property
    def is_random(self) -> bool:
        """Whether one year may differ from another."""
        generator, site = self.generator, self.conditions
        fails = any(x.failures for x in self.machines) or any(x.failures for x in self.suppliers)
        fails = fails or bool(generator and (generator.failures or generator.start_failure))
        return fails or site.sample_demand is not None or site.sample_grid is not None

    @property
    def sure_price(self) -> float | None:
        """The lowest price of oxygen that is always at hand in any amount, if there is any."""
        sure = (x for x in self.suppliers if x.limit == UNLIMITED and not (x.failures or x.store))
        return min((supplier.delivered_price for supplier in sure), default=None)

    def supplier_of(self, store: Store) -> Supplier | None:
        return next((each for each in self.suppliers if each.store == store.name), None)
