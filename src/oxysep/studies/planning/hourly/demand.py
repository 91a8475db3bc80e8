"""Builds a plan's demand from flows, wards, seasons and surges, and draws random years of it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from oxysep.data.constants import OXYGEN_MOLAR_MASS, SCCM, STANDARD_MOLAR_VOLUME
from oxysep.data.loader import named, read_table
from oxysep.errors import InputError
from oxysep.inputs.quantities import Typed, to_si
from oxysep.studies.planning import amounts
from oxysep.studies.planning.conditions import Array, Sampler
from oxysep.studies.planning.hourly.clock import LEAP_YEAR, MONTHS, Calendar, position_of
from oxysep.studies.planning.hourly.values import Measure, Reader, about, monthly_factors
from oxysep.studies.planning.inputs.site import Demand, Surge, Ward

_DAY_OF_YEAR = re.compile(
    r"(?i)(?P<day>\d\d?) (?P<name>[a-z]+)|(?P<name2>[a-z]+) (?P<day2>\d\d?)"
    r"|\d{4}-(?P<month>\d\d)-(?P<day3>\d\d)"
)


@dataclass(frozen=True)
class HourlyDemand:
    """A year's expected demand, its sampler, and the mean flow for other clinics, in mol/s."""

    expected: Array
    sample: Sampler | None
    filled_for_others: float


@dataclass(frozen=True)
class Beds:
    """The beds of one ward, each of which is on or off oxygen independently of the others.

    Attributes:
        count: The number of beds.
        share: The chance that a bed is on oxygen, before any season or surge.
        stay: The mean time on oxygen, in hours.
        flows: The flow to each class of patient, in mol/s.
        weights: The fraction of the patients on oxygen who are in each class.
    """

    count: int
    share: float
    stay: float
    flows: Array
    weights: Array

    @property
    def mean(self) -> float:
        """The expected flow in mol/s, before any season or surge."""
        return self.count * self.share * float(self.flows @ self.weights)

    def sample(self, factor: Array, rng: np.random.Generator) -> Array:
        """Draw the flow in each hour of a year in which `factor` multiplies the expected flow.

        At random times each bed draws a number from 0 to 1, and it is on oxygen while that number
        is below its chance. That is a two-state Markov chain, whose mean is exact in every hour.
        A factor raises the chance until every bed is on oxygen, and then raises the flows.
        """
        hours = len(factor)
        # A draw ends a stay with the chance 1 - share. There is at most one draw an hour.
        rate = 1 / max(self.stay * (1 - self.share), 1) if self.share < 1 else 1 / self.stay
        # The years of all the beds are laid end to end on one line.
        firsts = hours * np.arange(self.count)
        length = hours * self.count
        later = rng.integers(length, size=rng.poisson(rate * length))
        draws = np.sort(np.concatenate([firsts, later]).astype(np.int32))
        numbers, classes = rng.random((2, len(draws)))
        changes = (firsts[:, None] + np.flatnonzero(np.diff(factor)) + 1).ravel()
        at = np.searchsorted(draws, changes, side="right")
        starts = np.insert(draws, at, changes)
        draw = np.insert(np.arange(len(draws)), at, at - 1)
        wanted = self.share * factor
        on = np.flatnonzero(numbers[draw] < wanted[starts % hours])
        flows = self.flows[np.searchsorted(np.cumsum(self.weights)[:-1], classes[draw[on]])]
        begin = starts[on] % hours
        end = begin + np.append(starts, length)[on + 1] - starts[on]
        steps = np.bincount(begin, flows, hours + 1) - np.bincount(end, flows, hours + 1)
        total = np.cumsum(steps[:-1], dtype=float)
        return np.where(total > 1e-10, total, 0) * np.maximum(wanted, 1)  # drops rounding errors


def _beds(ward: Ward, notes: list[str]) -> Beds:
    flows, days = np.zeros(1), np.ones(1)
    if ward.type is not None:
        presets = read_table("wards")
        preset = named(presets["ward"], ward.type, "type of ward")
        flows, days = 1000 * SCCM * np.array(preset["flow"]), np.array(preset["days"], float)
        if ward.flow is None or ward.stay is None:
            notes.append(
                "A ward's flow per patient and time on oxygen, unless given, are OxyCost's "
                "planning assumptions for India, not measurements."
            )
    stay = 24 * days.mean() if ward.stay is None else ward.stay / 3600
    if ward.flow is not None:
        flows, days = np.array([ward.flow]), np.ones(1)
    # Classes arrive in equal numbers, so each fills beds in proportion to its stay.
    share = ward.occupancy * (ward.on_oxygen or 0)
    return Beds(ward.beds or 0, share, stay, flows, days / days.sum())


def _hour_of_leap_year(given: Any) -> int:
    """Return the hour of a leap year at which a day such as `15 July` or `2025-07-15` starts."""
    if found := _DAY_OF_YEAR.fullmatch(str(given).strip()):
        position = position_of(found["name"] or found["name2"], MONTHS)
        month = int(found["month"] or 0) if position is None else position + 1
        try:
            day = date(LEAP_YEAR, month, int(found["day"] or found["day2"] or found["day3"]))
            return 24 * (day - date(LEAP_YEAR, 1, 1)).days
        except ValueError:
            pass
    raise InputError(f'{str(given)[:40]!r} is not a day of the year; write one like "15 July".')


class _Surge:
    """A surge on a plan's calendar. One that passes 31 December goes on from 1 January."""

    def __init__(self, surge: Surge, calendar: Calendar) -> None:
        self.chance = 1.0 if surge.chance is None else surge.chance
        length = round((surge.duration or 0) / 3600)
        self.extra = ((surge.factor or 0) - 1) * (np.arange(calendar.hours) < length)
        self.start = None
        if surge.start is not None:
            self.start = int(np.searchsorted(calendar.places, _hour_of_leap_year(surge.start)))
        self.is_random = self.chance > 0 and (self.start is None or self.chance < 1)

    def expected(self) -> Array:
        if self.start is None:
            return np.full(len(self.extra), 1 + self.chance * self.extra.mean())
        return 1 + self.chance * np.roll(self.extra, self.start)

    def sample(self, rng: np.random.Generator) -> Array:
        happens, start = rng.random() < self.chance, rng.integers(len(self.extra))
        return 1 + happens * np.roll(self.extra, start if self.start is None else self.start)


def read_demand(
    demand: Demand, reader: Reader, cylinder: float
) -> Callable[[Calendar], HourlyDemand]:
    """Read a plan's demand, and return a function that lays it on the plan's calendar.

    `cylinder` is the gas in one cylinder, in mol.
    """
    if demand.flow is None and not demand.ward and demand.filled_for_others is None:
        raise InputError(
            'demand.flow: give the flow that is needed, such as "250 L/min", or add a '
            "[[demand.ward]] table."
        )
    # A mass is that of the oxygen in the gas.
    molar_mass = OXYGEN_MOLAR_MASS * (demand.purity if demand.basis == "gas" else 1)
    of_gas = amounts.Measure("mol/s", 1.0, cylinder=cylinder)

    def in_si(given: Any) -> float:
        text = given.text if isinstance(given, Typed) else given
        if not amounts.is_in_cylinders(text):
            return to_si(given, "mol/s", molar_mass=molar_mass)
        reader.notes.append(
            "A cylinder in the demand counts as the whole of economics.cylinder_size, "
            f"{cylinder * STANDARD_MOLAR_VOLUME:.3g} Nm3, unless it is written with its own size. "
            "Lower that size if cylinders are returned with gas left in them."
        )
        return of_gas.in_si(text)[0]

    measure = Measure(in_si, 0, 1e5, "a flow from 0 to 100,000 mol/s", "L/min", is_rate=True)
    flow, others = (
        reader.varying(f"demand.{name}", 0 if given is None else given, measure)
        for name, given in (("flow", demand.flow), ("filled_for_others", demand.filled_for_others))
    )
    with about("demand.seasons"):
        seasons = monthly_factors(demand.seasons)
    wards = []
    for n, ward in enumerate(demand.ward, 1):
        with about(f"demand.ward.{ward.name or n}.type"):
            wards.append(_beds(ward, reader.notes))
    wards = [beds for beds in wards if beds.mean > 0]

    def on(calendar: Calendar) -> HourlyDemand:
        steady, filled, season = flow(calendar), others(calendar), seasons[calendar.month]
        surges = []
        for n, surge in enumerate(demand.surge, 1):
            with about(f"demand.surge.{surge.name or n}.start"):
                surges.append(_Surge(surge, calendar))

        def sample(rng: np.random.Generator) -> Array:
            # Each part has its own generator, so that a change to one leaves the others' draws.
            for_surges, for_wards = rng.integers(2**63, size=2)
            factor, chances = season, np.random.default_rng(for_surges)
            for each in surges:
                factor = factor * each.sample(chances)
            total = factor * steady + filled
            for n, beds in enumerate(wards):
                total += beds.sample(factor, np.random.default_rng([for_wards, n]))
            return total

        usual = season * (steady + sum(beds.mean for beds in wards))
        expected = usual * np.prod([each.expected() for each in surges], axis=0) + filled
        if not expected.any():
            raise InputError('demand: it is zero all year; give a flow, such as "250 L/min".')
        is_random = bool(wards) or any(each.is_random for each in surges)
        return HourlyDemand(expected, sample if is_random else None, float(filled.mean()))

    return on
