"""Reads and validates the objective, free inputs and requirements of an optimisation."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, cast

from oxysep.data.currency import currency_of
from oxysep.data.gases import gas
from oxysep.errors import InputError, suggest
from oxysep.inputs import Inputs, links
from oxysep.inputs.keys import locate
from oxysep.inputs.prices import read_price
from oxysep.inputs.quantities import to_si
from oxysep.inputs.schema import molar_mass_in
from oxysep.studies.cases.case import Case

if TYPE_CHECKING:
    from oxysep.flowsheets.core.base import Flowsheet

Ranges = Mapping[str, Any] | Iterable[str]
Sense = Literal[">=", "<=", "=="]
MOST_STARTS = 100
_NEARLY = 1e-3
_REQUIREMENT = re.compile(r"\s*([\w.]+)\s*(>=|<=|==|=|>|<|≥|≤)\s*([^<>=]+)")
_SENSES = {">": ">=", "≥": ">=", "<": "<=", "≤": "<=", "=": "=="}
# A result whose name ends in one of these words is a difference, not an absolute level.
_DIFFERENCES = ("approach", "drop", "margin", "rise", "difference")


def result_in_si(inputs: Inputs, name: str, unit: str, given: Any) -> float:
    """Convert a value such as "5 L/min" to `unit`, the unit of the result called `name`.

    A number without a unit is assumed to be in `unit` already. The case's `inputs` supply the molar
    mass for a mass flow and the site pressure for a gauge pressure.
    """
    if currency_of(unit) == inputs.case_currency.code:
        return read_price(given, unit, inputs.case_currency)
    feed = inputs.as_data().get("feed", {}) if name.startswith("feed") else None
    return to_si(
        given,
        unit,
        difference=name.endswith(_DIFFERENCES),
        molar_mass=gas(inputs.product_gas).molar_mass if feed is None else molar_mass_in(feed),
        site_pressure=inputs.site_pressure,
    )


@dataclass(frozen=True)
class Requirement:
    """A limit on a result, such as `purity >= 0.9`. `text` is the limit as the user wrote it."""

    name: str
    sense: Sense
    text: str

    @property
    def sign(self) -> int:
        """1 for a lower limit, -1 for an upper limit, and 0 for an exact value."""
        return {">=": 1, "<=": -1, "==": 0}[self.sense]

    def limit(self, flowsheet: "Flowsheet") -> float:
        """Return the limit as a number in the unit of the result that it applies to."""
        try:
            unit = flowsheet.results[self.name][1]
            found = result_in_si(flowsheet.inputs, self.name, unit, self.text)
            if self.name.endswith(("purity", "recovery")) and self.sign >= 0 and found > 1:
                raise InputError(
                    f"{found:g} is above 1, so it cannot be met; write a fraction, or a percentage "
                    'with its sign, as in "93 %".'
                )
            return found
        except InputError as fault:
            raise InputError(f"require {self.name}: {fault}") from None

    def is_met(self, flowsheet: "Flowsheet") -> bool:
        found, limit = flowsheet.evaluate_results()[self.name], self.limit(flowsheet)
        excess = {">=": limit - found, "<=": found - limit, "==": abs(found - limit)}[self.sense]
        return excess <= _NEARLY * (abs(limit) or 1.0)

    def __str__(self) -> str:
        return f"{self.name} {self.sense} {self.text}"


@dataclass(frozen=True)
class Goal:
    """The objective of an optimisation, the bounds of its free inputs, and its requirements."""

    objective: str
    sense: Literal["minimize", "maximize"]
    ranges: dict[str, tuple[float, float]]
    requirements: list[Requirement]

    def completed_by(self, flowsheet: "Flowsheet", hold: Iterable[str]) -> "Goal":
        """Return a copy of this optimisation goal with the flowsheet's defaults and limits added.

        If the user named no inputs to vary, the flowsheet's design variables are used, except those
        in `hold`. The flowsheet's usual requirements are added for results that the goal does not
        mention, and its design limits are always added.
        """
        priced = flowsheet.market_variables() if self.objective == "npw" else {}
        rating = flowsheet.rating
        free = rating.operating_variables() if rating else flowsheet.design_variables() | priced
        if rating:
            rating.check_free(self.ranges)
        held = {*hold, *links.decided_keys(flowsheet.inputs)}
        ranges = self.ranges or {key: bounds for key, bounds in free.items() if key not in held}
        # An alternative of a choice can be ranked even if it has nothing to vary.
        is_alternative = bool(links.own(flowsheet.inputs, "choice"))
        if not (ranges or is_alternative):
            raise InputError(
                "This case has no usual design variables to optimise; name the inputs to vary "
                "with --vary KEY=LOW:HIGH."
            )
        named = {self.objective, *(requirement.name for requirement in self.requirements)}
        usual = [
            r for r in map(_requirement, flowsheet.usual_requirements()) if r.name not in named
        ]
        from oxysep.flowsheets.core.gathering import all_lines

        limits = map(_requirement, all_lines(flowsheet, "design_limits"))
        return replace(self, ranges=ranges, requirements=[*self.requirements, *usual, *limits])

    def check_results(self, flowsheet: "Flowsheet") -> None:
        for name in (self.objective, *(requirement.name for requirement in self.requirements)):
            if name in flowsheet.readings:
                raise InputError(
                    f"{name} is read off the solution after the solve, so it cannot be optimised "
                    "or constrained; choose another result."
                )
            if name not in flowsheet.results:
                raise InputError(
                    f"{name[:60]} is not a result here; {suggest(name, flowsheet.results)}"
                )
        for requirement in self.requirements:
            requirement.limit(flowsheet)


def read_goal(
    case: Case,
    minimize: str | None,
    maximize: str | None,
    vary: Ranges | None,
    require: str | Iterable[str],
) -> Goal:
    if bool(minimize) == bool(maximize):
        raise InputError("Name one result to minimize or to maximize, such as specific_energy.")
    return Goal(
        str(minimize or maximize).strip().lower(),
        "minimize" if minimize else "maximize",
        read_ranges(case, vary),
        read_requirements(require),
    )


def read_requirements(require: str | Iterable[str]) -> list[Requirement]:
    return [_requirement(text) for text in ([require] if isinstance(require, str) else require)]


def check_starts(starts: int | None) -> None:
    if starts is not None and not (isinstance(starts, int) and 1 <= starts <= MOST_STARTS):
        raise InputError(f"starts: give a whole number from 1 to {MOST_STARTS}.")


def as_ranges(vary: Ranges | None) -> Mapping[str, Any]:
    """Return the user's bounds by key, whether they were given so or as `KEY=LOW:HIGH` texts."""
    if isinstance(vary, Mapping):
        return vary
    texts = [vary] if isinstance(vary, str) else vary or []
    return {key: bounds for key, _, bounds in (text.partition("=") for text in texts)}


def read_ranges(case: Case, vary: Ranges | None) -> dict[str, tuple[float, float]]:
    return dict(_range(case, key, bounds) for key, bounds in as_ranges(vary).items())


def _range(case: Case, key: str, bounds: Any) -> tuple[str, tuple[float, float]]:
    key, about = locate(case.entry.inputs, key)
    if about.kind not in ("quantity", "per_gas", "per_name"):
        raise InputError(
            f"{key} is not a continuous input, so it cannot be optimised or fitted; compare its "
            "values in separate runs or a sweep."
        )
    if any(tie.key == key for tie in links.own(case.inputs, "tie")):
        case.entry.inputs.check_changes([key], case.given)
    ends = bounds.split(":") if isinstance(bounds, str) else bounds
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"vary {key}: give two bounds, as in {key}=LOW:HIGH.")
    try:
        low, high = (about.number(end, **case.reading_of(key)) for end in share_unit(list(ends)))
    except InputError as fault:
        raise InputError(f"vary {key}: {fault}") from None
    if low >= high:
        raise InputError(
            f"vary {key}: the lower bound must be below the upper; swap or widen them."
        )
    return key, (low, high)


def share_unit(values: list[Any]) -> list[Any]:
    """Append the unit of the last value in a list to the values that have no unit.

    For example, the range `2:5 bar` then runs from 2 bar to 5 bar.
    """
    if not all(isinstance(entry, str) for entry in values):
        return values
    bare = re.compile(r"\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?\s*")
    last = bare.match(values[-1])
    unit = values[-1][last.end() :] if last else ""
    return [f"{entry} {unit}" if unit and bare.fullmatch(entry) else entry for entry in values]


def _requirement(text: str) -> Requirement:
    match = _REQUIREMENT.fullmatch(str(text)[:200])
    if match is None:
        raise InputError(f'require: cannot read {str(text)[:80]!r}; write it like "purity>=0.9".')
    sense = cast(Sense, _SENSES.get(match[2], match[2]))
    return Requirement(match[1].lower(), sense, match[3].strip())
