"""Solves many operating points of one rated plant, and searches for the ends of its range."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from oxysep.errors import Cause, InputError, SolveError
from oxysep.inputs.fields import About
from oxysep.logs import progress
from oxysep.studies.cases.case import Case
from oxysep.studies.results.result import Result
from oxysep.studies.solving.collector_settings import seldom_collecting
from oxysep.studies.solving.simulation import Simulation
from oxysep.threads import single_threaded

if TYPE_CHECKING:
    from oxysep.flowsheets.core.base import Flowsheet

_STEP = 1.15  # ratio of two flows while a search looks for a change of sign
_WIDEST = 10.0  # a search stays within this factor of the design flow
_FLOW_TOLERANCE, _MARGIN_TOLERANCE = 2e-3, 2e-4
_FIRST_TRIALS = (1.0, 0.85, 0.7, 0.5, 0.3, 0.15)  # shares of the design flow
_MOST_TRIALS = 12
PURITY = "the purity"


def _phrase(name: str) -> str:
    return f"the limit on {name.replace('_', ' ')}"


def read_purity(given: float | str) -> float:
    """Return a purity that a user wrote, such as "93 %", as a fraction."""
    try:
        return About("", "", 0.01, 1.0).number(given)
    except InputError as fault:
        example = "" if "percentage" in str(fault) else ' Write it like 0.93 or "93 %".'
        raise InputError(f"purity: {fault}{example}") from None


@dataclass(frozen=True)
class OperatingPoint:
    """What a rated plant does at one set of conditions.

    Attributes:
        changes: The inputs that differ from the rated case, by dotted key.
        results: The results, or nothing if the plant cannot run here.
        margins: The margin to each limit, which is negative beyond it. It is empty if the equations
            could not be solved.
        message: Why the plant cannot run here, or which limit it has passed, or else nothing.
    """

    changes: dict[str, Any]
    results: dict[str, float] = field(default_factory=dict)
    margins: dict[str, float] = field(default_factory=dict)
    message: str = ""

    @property
    def limit(self) -> str:
        """The names of the limits that the plant has passed here, or else the `message`."""
        from oxysep.flowsheets.core.rated_plant import TOLERANCE

        passed = [_phrase(name) for name, margin in self.margins.items() if margin < -TOLERANCE]
        return f"beyond {' and '.join(passed)}" if passed else self.message


@dataclass(frozen=True)
class RangeEnd:
    """The last operating point within a plant's range, and a phrase that names what ends it."""

    point: OperatingPoint
    limit: str


class Operation:
    """A rated plant that keeps its model, so that each further operating point is cheap.

    Args:
        case: A rated case, as `rated_case` returns it.
    """

    def __init__(self, case: Case) -> None:
        self.case, self._simulation = case, Simulation(case)

    @property
    def flowsheet(self) -> "Flowsheet":
        """The frozen model. Reading this solves the design, if that has not been done."""
        return self._simulation.built_flowsheet(self.case)

    @property
    def flow_key(self) -> str:
        """The key of the input that sets the plant's throughput."""
        keys = self.flowsheet.input_variables
        feeds = (
            key for key in keys if key.endswith(".flow") and key.startswith(("feed.", "unit."))
        )
        if (key := "product.flow" if "product.flow" in keys else min(feeds, default=None)) is None:
            raise InputError(
                "The flow of this plant follows from its hardware and cannot be set, so it has no "
                "range of flow; design it for a given product.flow or feed.flow."
            )
        return key

    @property
    def design_flow(self) -> float:
        """The design value of the input `flow_key`."""
        return float(self.flowsheet.rating.design[self.flow_key])

    def flow_changes(self, share: float) -> dict[str, Any]:
        """Return the inputs that ask for a fraction of the design flow."""
        basis = self.flowsheet.rating.design.get("product.basis")
        return {self.flow_key: share * self.design_flow} | (
            {"product.basis": basis} if basis else {}
        )

    def unusual_flow(self) -> str:
        """Return a sentence that questions a flow far from the design's, or else nothing."""
        with suppress(InputError, SolveError, KeyError):  # the design itself may have failed
            flow = self.case.values[self.flow_key]
            if not 1 / _WIDEST <= flow / self.design_flow <= _WIDEST:
                return (
                    f"The input {self.flow_key} is {flow:.3g} mol/s, which is "
                    f"{flow / self.design_flow:.3g} times the design flow. A number without a unit "
                    'is read in mol/s, so check that it has its unit, as in "200 L/min".'
                )
        return ""

    def timer_advice(self, share: float, limit: str) -> str:
        """Return advice if a fixed cycle time may be why the greatest flow is below the design's.

        Args:
            share: The greatest flow, as a fraction of the design flow.
            limit: The phrase that names what limits that flow.
        """
        is_fixed = "longer_cycle" not in self.flowsheet.rating.frozen.controls.values()
        if share < 1 and "pressure" in limit and "cycle.time" in self.case.values and is_fixed:
            return (
                "The greatest flow is limited by a pressure while the cycle keeps its design time, "
                "so it may be far below that of a plant whose timer is adjusted for its site. A "
                "longer cycle gives the compressor time to reach its pressure; set the control "
                "longer_cycle to see the gain."
            )
        return ""

    def result(self, changes: Mapping[str, Any]) -> Result:
        """Return the full result of the rated case after some changes."""
        self._simulation.switch(self.case.changed(changes))
        return self._simulation.run()

    @single_threaded()
    @seldom_collecting()
    def point(self, changes: Mapping[str, Any]) -> OperatingPoint:
        """Solve one operating point. This is quicker than `result`, as it writes no report."""
        from oxysep.flowsheets.core.diagnosis import faults
        from oxysep.studies.results.collect import checked_numbers

        try:
            sheet = self._simulation.solved_equations(self.case.changed(changes))
            margins = sheet.rating.margins()
            if found := faults(sheet):
                return OperatingPoint(dict(changes), {}, margins, "; ".join(found))
            beyond = "; ".join(sheet.rating.passed_limits())
            return OperatingPoint(dict(changes), checked_numbers(sheet), margins, beyond)
        except SolveError as failure:
            return OperatingPoint(dict(changes), message=failure.detail)

    def greatest_flow(
        self, purity: float | None = None, changes: Mapping[str, Any] | None = None
    ) -> RangeEnd:
        """Find the greatest flow that has at least a purity and is within the plant's limits.

        Args:
            purity: The least purity, or None if only the plant's limits count.
            changes: Conditions that differ from the rated case.

        Raises:
            SolveError: No flow gives this purity.
        """
        search = _FlowSearch(self, purity, dict(changes or {}))
        return search.end_from(search.first_within(), _STEP)

    def least_flow(
        self, purity: float | None = None, changes: Mapping[str, Any] | None = None
    ) -> RangeEnd:
        """Find the least such flow, down to a tenth of the design's. See `greatest_flow`."""
        search = _FlowSearch(self, purity, dict(changes or {}))
        return search.end_from(search.first_within(), _STEP**-3)


class _FlowSearch:
    """Finds the flow at which a plant reaches its first limit, by the rule of false position."""

    def __init__(self, operation: Operation, purity: float | None, changes: dict[str, Any]) -> None:
        self._operation, self._purity, self._changes = operation, purity, changes
        self._points: dict[float, OperatingPoint] = {}

    def _at(self, share: float) -> OperatingPoint:
        if share not in self._points:
            progress.info("rating at %.1f %% of the design flow", 100 * share)
            changes = self._changes | self._operation.flow_changes(share)
            self._points[share] = self._operation.point(changes)
        return self._points[share]

    def _margins(self, share: float) -> dict[str, float]:
        from oxysep.flowsheets.core.rated_plant import TOLERANCE

        point = self._at(share)
        found = {_phrase(name): x + TOLERANCE / 2 for name, x in point.margins.items()}
        if self._purity is not None and point.results:
            found[PURITY] = point.results["purity"] - self._purity + _MARGIN_TOLERANCE / 100
        return found

    def _is_within(self, share: float) -> bool:
        return bool(self._at(share).results) and min(self._margins(share).values(), default=0) >= 0

    def first_within(self) -> float:
        """Return the greatest trial flow up to the design's that is within range, as a share."""
        for share in _FIRST_TRIALS:
            if self._is_within(share):
                return share
        running = {x: point.results["purity"] for x, point in self._running().items()}
        if running and max(running, key=running.__getitem__) == max(running):
            # A membrane's purity rises with its flow, so it is highest at the plant's own limit.
            fullest = _FlowSearch(self._operation, None, self._changes)
            fullest._points = self._points
            fullest.end_from(max(running), _STEP)
            if within := [x for x in self._points if self._is_within(x)]:
                return max(within)
        raise SolveError(self._why_none(), Cause.PHYSICAL_LIMIT)

    def _running(self) -> dict[float, OperatingPoint]:
        """Return the points that were solved and are within the plant's limits."""
        return {
            x: point for x, point in self._points.items() if point.results and not point.message
        }

    def _next(self, share: float, step: float) -> float:
        """Return the flow to try after `share`: the nearest that is known to be out of range."""
        beyond = [
            x for x in self._points if (x - share) * (step - 1) > 0 and not self._is_within(x)
        ]
        stepped = min(max(share * step, 1 / _WIDEST), _WIDEST)
        return min(beyond, key=lambda x: abs(x - share), default=stepped)

    def _why_none(self) -> str:
        if not (running := self._running().values()):
            least = min(self._points)
            reason = self._at(least).message.partition("; lower the flow")[0]
            return (
                f"The plant is beyond its limits at every flow. At {least:.0%} of its design flow: "
                f"{reason}. Try a lower delivery pressure or another control."
            )
        best = max(point.results["purity"] for point in running)
        return (
            f"No flow gives a purity of {self._purity:.2%} in these conditions. The highest that "
            f"was found is {best:.2%}; ask for less, or optimize the rated plant for purity."
        )

    def end_from(self, inside: float, step: float) -> RangeEnd:
        """Return the end of the range that steps of a ratio reach from the share `inside`."""
        while self._is_within(outside := self._next(inside, step)):
            if (inside := outside) in (_WIDEST, 1 / _WIDEST):
                return RangeEnd(self._at(inside), "the range of the search")
        weights = [1.0, 1.0]  # of the margins inside and outside, halved as in the Illinois method
        for _ in range(_MOST_TRIALS):
            near, far = self._margins(inside), self._margins(outside)
            passed = [name for name, margin in far.items() if margin < 0 and name in near]
            is_close = any(near[name] < _MARGIN_TOLERANCE for name in passed)
            if is_close or abs(outside / inside - 1) < _FLOW_TOLERANCE:
                break
            shares = [
                weights[0] * near[k] / (weights[0] * near[k] - weights[1] * far[k]) for k in passed
            ]
            trial = inside + min(max(min(shares, default=0.5), 0.02), 0.98) * (outside - inside)
            if self._is_within(trial):
                inside, weights = trial, [1.0, weights[1] / 2]
            else:
                outside, weights = trial, [weights[0] / 2, 1.0]
        near = self._margins(inside)
        passed = [name for name, x in self._margins(outside).items() if x < 0 and name in near]
        unnamed = (
            f"this finding at a slightly different flow: {self._at(outside).message.rstrip('.')}"
        )
        return RangeEnd(self._at(inside), min(passed, key=near.__getitem__, default=unnamed))
