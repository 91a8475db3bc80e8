"""Describes a plan for a non-specialist, in their currency and in everyday units."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from textwrap import fill
from typing import Any

from oxysep.data.constants import OXYGEN_MOLAR_MASS, STANDARD_MOLAR_VOLUME
from oxysep.reporting.measures import Measures, Unit, figures
from oxysep.reporting.text import NARROW, Table, bulleted

PLANNING_AID = (
    "This is a planning aid. A medical gas system must be designed, installed and tested to the "
    "standards that apply to it."
)
CAUSE_WORDS = {
    "power": "a lack of power, or a restart",
    "breakdown": "a breakdown",
    "capacity": "a demand above what the machines can make",
    "delivery": "a delivery that is late or too small",
}
_RUNNING = {"grid.cost": "Electricity", "generator.fuel_cost": "Generator fuel"}
_STORED_PURITY = 0.995  # with which the size of a tank or a manifold was read
_FAR_DEARER = 2.0  # an option that costs this many times the plan is of little interest
_MOST_NOTES = 3  # more are left for --all
_SAME_SIZE = 0.005  # sizes that differ by a smaller fraction are described as the same
_SAME_FLOW = 0.05  # a flow at the site that is this near to the nominal one is not mentioned
_UNIT_SPACE = re.compile(r"(?<=\d) (?=%|h\b|[A-Z]{3}\b)")
Row = Mapping[str, Any]


@dataclass
class Section:
    """One part of the answer: a heading, then a table if it has rows, then some sentences."""

    heading: str
    table: Table = field(default_factory=Table)
    lines: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        rows = [f"  {line}" for line in str(self.table).splitlines()] if self.table else []
        # A number stays on the same line as its unit.
        lines = bulleted(_UNIT_SPACE.sub("\0", line) for line in self.lines).replace("\0", " ")
        return "\n".join(filter(None, [self.heading, *rows, lines]))


def date_of(hour: int, hours: int) -> str:
    """Return the date and time at which an hour of the year begins, such as "3 March at 18:00"."""
    moment = datetime(2024 if hours > 8760 else 2023, 1, 1) + timedelta(hours=hour)
    return f"{moment.day} {moment:%B} at {moment:%H:%M}"


def _amount(number: float, beside: float = 0.0) -> str:
    """Return a sum of money in whole units, or to three figures if it and `beside` are small."""
    return f"{number:,.0f}" if max(abs(number), beside) >= 100 else figures(number, 3)


def _percent(share: float) -> str:
    return f"{figures(100 * share, 3)} %" if share >= 1e-8 else "0 %"


def _hours(number: float) -> str:
    return f"{figures(number, 3)} hour{'s' * (figures(number, 3) != '1')}"


class PlanText:
    """Words the figures of one plan, which is given as the dict that `Plan.as_dict` returns."""

    def __init__(self, plan: Row) -> None:
        self.plan, self.results = plan, plan["results"]
        self.terms, self.demand = plan["inputs"]["economics"], plan["inputs"]["demand"]
        self.currency = plan["units"]["annual_cost"]
        self.is_bound = not plan["years"]
        by_mass = self.demand["basis"] == "oxygen"
        self.flow = Measures().unit("", "oxygen" if by_mass else "mol/s", self["demand.flow"])

    def __getitem__(self, name: str) -> float:
        return float(self.results.get(name, 0.0))

    def money(self, number: float) -> str:
        return f"{_amount(number)} {self.currency}"

    def unit_of(self, part: Row) -> Unit:
        """Return the everyday unit of a part's size."""
        kind, si = part["kind"], part["unit"]
        is_gas = self.demand["basis"] == "gas"
        if si == "mol" and "cylinder" in kind:
            return Unit(
                "cylinders", self.terms["cylinder_size"] * (1 if is_gas else _STORED_PURITY)
            )
        if si == "mol" and "liquid" in kind:
            return Unit("t", 1000 / OXYGEN_MOLAR_MASS / (_STORED_PURITY if is_gas else 1))
        units = {"W": Unit("kW", 1e3), "J": Unit("kWh", 3.6e6), "mol/s": self.flow}
        return (units | {"mol": Unit("Nm3", 1 / STANDARD_MOLAR_VOLUME)}).get(si, Unit(si))

    def size(self, part: Row) -> str:
        """Return the number and the size of a part's pieces, such as "2 x 300 L/min"."""
        if not part["count"]:
            return "none"
        unit = self.unit_of(part)
        size = figures(unit(part["size"]), 3)
        if unit.name == "cylinders":
            size = f"{math.ceil(unit(part['size']) - 1e-3):,}"
        return f"{part['count']} x " * (part["count"] > 1) + f"{size} {unit.name}"

    def equipment(self) -> Table:
        """Return the equipment that the plan uses, with its price and its life."""
        return Table(
            {
                "item": x["kind"] if x["name"] in x["kind"] else f"{x['name']} ({x['kind']})",
                "size": self.size(x),
                f"price [{self.currency}]": "owned" if x["owned"] else _amount(x["capital"]),
                "life [years]": f"{x['life']:g}",
            }
            for x in self.plan["equipment"]
            if x["count"]
        )

    def costs(self) -> dict[str, float]:
        """Return the parts of the yearly cost, by their descriptions."""
        parts = {x["name"]: x for x in self.plan["equipment"]}
        upkeep = sum(x["upkeep"] for x in parts.values())
        found = {"Repaying the equipment": sum(self[f"{k}.cost"] for k in parts) - upkeep}
        found["Upkeep and rent"] = upkeep
        for key in self.results:
            name, _, last = key.rpartition(".")
            if key in _RUNNING:
                found[_RUNNING[key]] = self[key]
            elif last == "start_cost":
                found[f"Starts of {name}"] = self[key]
            elif last == "cost" and name not in parts:
                found[f"Oxygen bought ({name})"] = self[key]
        return {label: x for label, x in found.items() if abs(x) > 1e-9 * self["annual_cost"]}

    def _replacements(self, part: Row) -> list[int]:
        """Return the years of the project at whose end a part is bought again."""
        times = math.ceil(self.terms["life"] / part["life"] - 1e-9) if part["capital"] else 0
        return [math.ceil(n * part["life"] - 1e-9) for n in range(1, times)]

    def spending(self) -> Table:
        """Return the money that is spent in each year of the project, at today's prices."""
        running = self["annual_cost"] - self.costs().get("Repaying the equipment", 0.0)
        rows = Table()
        for year in range(math.ceil(self.terms["life"]) + 1):
            times = [
                (x, self._replacements(x).count(year) if year else bool(x["capital"]))
                for x in self.plan["equipment"]
            ]
            capital, costs = sum(n * x["capital"] for x, n in times), running * bool(year)
            amounts = {"equipment": capital, "running": costs, "total": capital + costs}
            rows.append(
                {"year": year}
                | {f"{name} [{self.currency}]": round(x) for name, x in amounts.items()}
                | {"bought": ", ".join(x["name"] for x, n in times if n)}
            )
        return rows

    def _purchase(self) -> Section:
        lines = [f"Capital: {self.money(self['capital_cost'])} in all."]
        for part in self.plan["equipment"]:
            if years := self._replacements(part):
                when = f"every {part['life']:g} years" if years[1:] else f"in year {years[0]}"
                lines.append(f"{part['name']} {when}")
        if lines[1:]:
            lines = [f"{lines[0]} Replace {', '.join(lines[1:])}."]
        for part in (x for x in self.plan["equipment"] if x["count"] and not x["owned"]):
            ratio, ageing = part.get("output_ratio", 1.0), part.get("ageing", 0.0)
            if ageing or abs(ratio - 1) > _SAME_FLOW:
                flow = self.size({**part, "count": 1, "size": ratio * part["size"]})
                aged = f" after {100 * ageing:g} % ageing, and therefore more when new" * (
                    ageing > 0
                )
                lines.append(
                    f"The size of {part['name']} is its nominal flow. Ask for machines that each "
                    f"give {flow} at this site{aged}, because the plan counts on that."
                )
        if unused := [x["name"] for x in self.plan["equipment"] if not x["count"]]:
            lines.append(f"Left out of the plan: {', '.join(unused)}.")
        return Section("What to buy", self.equipment(), lines)

    def _cost(self) -> Section:
        total = self["annual_cost"]
        table = Table(
            {"part": label, self.currency: _amount(x, total), "share": f"{100 * x / total:.0f} %"}
            for label, x in self.costs().items()
        )
        lines = []
        if "oxygen_cost" in self.results:
            per_volume, per_tonne = self.money(self["cost_per_nm3"]), self["oxygen_cost"]
            lines.append(f"The oxygen costs {per_volume}/Nm3, or {self.money(per_tonne)}/t.")
        if "npw" in self.results:
            lines.append(f"Net present worth: {self.money(self['npw'])}.")
        least = "at least " * self.is_bound
        return Section(f"Cost each year: {least}{self.money(total)}", table, lines)

    def _shortage(self) -> list[str]:
        hours, years = self["unmet_hours"], self.plan["years"]
        if not hours:
            sampled = f"in any of {years} simulated years" if years > 1 else "in the year"
            # Only one year is simulated, of the several asked for, if nothing is random.
            is_certain = years == 1 < self.plan["inputs"]["years"]
            known = " Nothing in this case breaks down or varies at random." * is_certain
            return [f"No hour is short of oxygen {sampled}.{known}"]
        said = f"Oxygen is short for {_hours(hours)} a year"
        if interval := self.plan["intervals"].get("unmet_hours"):
            low, high = (figures(x, 2) for x in interval)
            said += f" on average (95 % interval: {low} to {high}), and for"
            said += f" {self['worst_unmet_hours']:,.0f} in the worst of {years} simulated years"
        lines = [f"{said}. {_percent(self['unmet_share'])} of the demand is not met."]
        causes = {words: self[f"unmet_hours.{cause}"] for cause, words in CAUSE_WORDS.items()}
        ranked = sorted((k for k in causes if causes[k]), key=lambda k: -causes[k])
        listed = "; ".join(f"{words} ({figures(causes[words], 3)} h)" for words in ranked)
        return lines + [f"Causes: {listed}."] * bool(listed)

    def _reliability(self) -> Section:
        shares = (
            f"{key.removesuffix('.share')} {_percent(x)}"
            for key, x in self.results.items()
            if key.endswith(".share") and x >= 1e-8
        )
        mean, sources = self.flow.text(self["demand.flow"]), ", ".join(shares) or "nothing"
        lines = [*self._shortage(), f"The mean demand of {mean} is supplied by: {sources}."]
        if self["autonomy"] >= 60:
            hours = self["autonomy"] / 3600
            time = f"{figures(hours / 24, 2)} days" if hours >= 48 else f"{figures(hours, 2)} hours"
            lines.append(f"On average the stores hold {time} of the mean demand.")
        if self["reserve"] >= 0.005:
            share = f"{100 * self['reserve']:.0f} %"
            lines.append(f"The last {share} of each store or battery is kept for emergencies.")
        return Section("Hours without oxygen", lines=lines)

    def differences(self, option: Row) -> str:
        """Return the equipment in which another design differs from the chosen one."""
        own = {x["name"]: x for x in self.plan["equipment"]}
        changed = (
            f"{x['name']} {self.size(x)}" if x["count"] else f"no {x['name']}"
            for x in option["equipment"]
            if x["count"] != own[x["name"]]["count"]
            or not math.isclose(x["size"], own[x["name"]]["size"], rel_tol=_SAME_SIZE)
        )
        return ", ".join(changed) or "the same equipment with another reserve"

    def options(self, designs: Iterable[Row]) -> Table:
        """Return a table of other designs, with the way in which each differs from the plan."""
        return Table(
            {
                f"annual_cost [{self.currency}]": round(x["annual_cost"]),
                "unmet_hours": x["unmet_hours"],
                "unmet_share": x["unmet_share"],
                "equipment": ", ".join(
                    f"{part['name']} {self.size(part)}" for part in x["equipment"] if part["count"]
                ),
            }
            for x in designs
        )

    def _option(self, option: Row) -> str:
        extra = option["annual_cost"] - self["annual_cost"]
        change = f"{self.money(abs(extra))} a year {'more' if extra >= 0 else 'less'}"
        return f"{change}, with {_hours(option['unmet_hours'])} short: {self.differences(option)}."

    def _other_options(self) -> Section:
        cost, share, front = self["annual_cost"], self["unmet_share"], self.plan["front"]
        others = self.plan["alternatives"]
        near = [x for x in others if x["annual_cost"] < _FAR_DEARER * cost] or others[:1]
        lines = [self._option(x) for x in near]
        # A design with nearly the same shortage is not a step in reliability.
        cheaper = [x for x in front if x["annual_cost"] < cost and x["unmet_share"] > 1.5 * share]
        if cheaper := [x for x in cheaper if x["unmet_hours"] > self["unmet_hours"]]:
            step = cheaper[-1]
            lines.append(
                f"A less reliable plan saves {self.money(cost - step['annual_cost'])} a year, "
                f"with {_hours(step['unmet_hours'])} short: {self.differences(step)}."
            )
        if safer := [x for x in front if x["unmet_share"] < share / 1.5 and self["unmet_hours"]]:
            lines.append(f"A more reliable plan costs {self._option(safer[0])}")
        return Section("Other options", lines=lines)

    def sections(self, *, everything: bool = False) -> list[Section]:
        """Return the parts of the answer. With `everything`, every result and note is included."""
        found = [self._purchase(), self._cost(), self._reliability(), self._other_options()]
        found.append(Section("Needs action", lines=self.plan["warnings"]))
        notes = [note for note in self.plan["notes"] if note != PLANNING_AID]
        if everything:
            found.append(Section("Spending by year, at today's prices", self.spending()))
            found.append(Section("Every result, in SI units", result_rows(self.plan)))
        if everything or len(notes) <= _MOST_NOTES:
            found.append(Section("Notes", lines=notes))
        return [section for section in found if section.table or section.lines]

    def title(self) -> str:
        return "Plan of an oxygen supply" + ", with full foresight" * self.is_bound

    def text(self, *, everything: bool = False) -> str:
        """Return the answer for a terminal."""
        notes = len(self.plan["notes"]) - 1
        more = f"--all adds {notes} notes on what was assumed. " * (notes > _MOST_NOTES)
        parts = [
            fill(f"{self.title()}. {self.plan['message']}", NARROW),
            *map(str, self.sections(everything=everything)),
            fill(more * (not everything) + PLANNING_AID, NARROW),
        ]
        return "\n\n".join(parts)


def result_rows(plan: Row) -> Table:
    """Return every result of a plan in SI units, with the ends of its 95 % confidence interval."""
    return Table(
        {"result": name, "value": value, "unit": plan["units"][name]}
        | dict(zip(("low", "high"), plan["intervals"].get(name, ()), strict=False))
        for name, value in plan["results"].items()
    )
