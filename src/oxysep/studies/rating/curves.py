"""Provides `data_sheet`, which calculates the performance curves of a plant that is built."""

from collections.abc import Callable, Iterable
from math import ceil
from typing import Any

from oxysep.errors import InputError, SolveError
from oxysep.inputs.base import pressure_at_altitude
from oxysep.inputs.fields import About
from oxysep.logs import progress
from oxysep.reporting.summary import split_warnings
from oxysep.studies.cases import case as cases
from oxysep.studies.rating.data_sheet import DataSheet
from oxysep.studies.rating.operation import OperatingPoint, Operation, RangeEnd, read_purity
from oxysep.studies.rating.rate import rated_case
from oxysep.studies.results.result import Result
from oxysep.studies.solving.single_calls import run

FLOWS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2)
ALTITUDES = (0.0, 1500.0, 3000.0)
TEMPERATURES = (278.15, 298.15, 313.15)
MOST_POINTS = 100
_AXES = {
    "flows": About("", "", 0.01, 10),
    "altitudes": About("", "m", -500, 6000),
    "temperatures": About("", "K", 233.15, 333.15),
}
_KEPT = ("product_flow", "purity", "power", "heat", "specific_energy", "balance_error")
_MEDICAL_PURITY = 0.9
_PURITY_SLACK = 0.01  # assumed; the fall from its design purity that another plant may have
_START_UP_CYCLES = (20, 60)  # the second is tried if the first is too few


def _read(name: str, given: Iterable[Any] | str) -> list[float]:
    from oxysep.studies.optimisation.goal import share_unit

    entries = given.split(",") if isinstance(given, str) else list(given)
    if len(entries) > MOST_POINTS:
        raise InputError(f"{name}: give at most {MOST_POINTS} values.")
    try:
        texts = share_unit([x for x in entries if x != ""]) if any(entries) else entries
        return sorted({_AXES[name].number(entry) for entry in texts if entry != ""})
    except InputError as fault:
        hint = " Each flow is a fraction of the design flow, as in 0.5,1." * (name == "flows")
        raise InputError(f"{name}: {fault}{hint}") from None


def altitude_change(case: cases.Case, altitude: float) -> dict[str, float]:
    """Return the input that puts a plant at an altitude in m, or nothing if there is none."""
    key = case.entry.inputs.site_input
    if "ambient.altitude" in case.values:
        return {"ambient.altitude": altitude}
    return (
        {key: altitude if key.endswith("altitude") else pressure_at_altitude(altitude)}
        if key
        else {}
    )


def temperature_change(case: cases.Case, temperature: float) -> dict[str, float]:
    """Return the input that sets the ambient temperature in K, or nothing if there is none."""
    keys = (f"{table}.temperature" for table in ("site", "ambient", "feed"))
    return next(({key: temperature} for key in keys if key in case.values), {})


def _row(operation: Operation, point: OperatingPoint, limit: str | None = None) -> dict[str, Any]:
    share = point.changes[operation.flow_key] / operation.design_flow
    numbers = {name: point.results[name] for name in _KEPT if name in point.results}
    return {"share": share, **numbers, "limit": point.limit if limit is None else limit}


def flow_curve(operation: Operation, shares: Iterable[float]) -> list[dict[str, Any]]:
    """Return a row for each fraction of the design flow, solving outwards from the design point."""
    rows = {}
    for share in sorted(shares, key=lambda share: (share < 1, abs(share - 1))):
        progress.info("rating at %.0f %% of the design flow", 100 * share)
        rows[share] = _row(operation, operation.point(operation.flow_changes(share)))
    return [rows[share] | {"share": share} for share in sorted(rows)]


def _end(operation: Operation, search: Callable[..., RangeEnd], *arguments: Any) -> dict[str, Any]:
    try:
        found = search(*arguments)
    except SolveError as failure:
        return {"limit": failure.detail}
    return _row(operation, found.point, found.limit)


def _derating(
    operation: Operation, purity: float | None, name: str, values: list[float]
) -> list[dict[str, Any]]:
    change = altitude_change if name == "altitude" else temperature_change
    sites = {x: changes for x in values if (changes := change(operation.case, x))}
    return [
        {name: x} | _end(operation, operation.greatest_flow, purity, site)
        for x, site in sites.items()
    ]


def _usual_purity(operation: Operation) -> float | None:
    """Return the purity that the ends of a plant's range must have, if the user gave none."""
    sheet = operation.flowsheet
    if (made := sheet.rating.design_results.get("purity")) is None:
        return None
    is_medical = any(text.startswith("purity") for text in sheet.usual_requirements())
    return min(_MEDICAL_PURITY if is_medical else 1.0, round(made - _PURITY_SLACK, 3))


def _start_up(operation: Operation, purity: float | None) -> tuple[float | None, str]:
    """Return the time in s that a plant takes to start, or None, and a note on its origin."""
    rating = operation.flowsheet.rating
    if rating.frozen.start_up:
        return rating.frozen.start_up
    if purity is None or "rig.toml" not in rating.design_files:
        return None, ""
    progress.info("simulating the start-up")
    mesh = {"cells": ceil(rating.design["resolution.cells"] / 2), "time_steps": 6}
    for cycles in _START_UP_CYCLES:
        settings: dict[str, Any] = {"product__purity": purity, "resolution": mesh}
        started = run(rating.design_files["rig.toml"], cycles=cycles, **settings)
        if "time_to_purity" in started.results or not started.converged:
            break
    if "time_to_purity" not in started.results:
        why = f"does not reach the purity in {cycles} cycles" if started.converged else "failed"
        return None, f"The start-up time is not known, because its simulation {why}."
    return started["time_to_purity"], (
        "The start-up time is that of the design as a `psa_rig`, on a coarse mesh, from beds full "
        "of air and at the design flow and site."
    )


def _warnings(result: Result) -> list[str]:
    if not result.converged:
        return [f"In the rated conditions: {result.message}"]
    urgent, standing = split_warnings(result.as_dict())
    scaled = [line for line in standing if "rating.stated_power" in line]
    assumed = "The curves rest on assumed values, which the result of `rate` lists under Notes."
    return [*urgent, *scaled, assumed]


def data_sheet(
    design: cases.CaseLike,
    /,
    *,
    control: str | None = None,
    purity: float | str | None = None,
    flows: Iterable[float | str] | str = FLOWS,
    altitudes: Iterable[float | str] | str = ALTITUDES,
    temperatures: Iterable[float | str] | str = TEMPERATURES,
    limits: bool = True,
    **inputs: Any,
) -> DataSheet:
    """Calculate the data sheet of a plant whose hardware is fixed.

    Args:
        design: The design of the plant, as for `rate`.
        control: How the plant follows a lower demand, as for `rate`.
        purity: The least purity for the greatest flow and the turndown limit. By default it is 90 %
            for an adsorption plant, and one point below the design's purity for any other plant.
        flows: The flows of the curve, as fractions of the design flow.
        altitudes: The altitudes at which to find the greatest flow.
        temperatures: The ambient temperatures at which to find the greatest flow.
        limits: Whether to find the greatest flow, the turndown limit and the start-up time.
        **inputs: The conditions for all the curves, as for `rate`.

    Returns:
        The curves, which can be printed, plotted, tabulated and saved.

    Raises:
        InputError: The design or an argument is not valid, or the plant's flow cannot be set.
        SolveError: The design itself cannot be solved.

    Example:
        ```python
        print(oxysep.data_sheet("permeator", flows=[0.5, 1], altitudes=[2000], temperatures=[]))
        ```
    """
    shares = _read("flows", flows)
    sites = {
        "altitude": _read("altitudes", altitudes),
        "temperature": _read("temperatures", temperatures),
    }
    least = None if purity is None else read_purity(purity)
    operation = Operation(rated_case(design, inputs, control))
    controls = dict(operation.flowsheet.rating.frozen.controls)
    least = least or _usual_purity(operation)
    notes = _warnings(operation.result(operation.flow_changes(1.0)))
    sheet = DataSheet(
        operation.case.entry.name, least, controls, flow_curve(operation, shares), notes=notes
    )
    if limits:
        sheet.greatest = _end(operation, operation.greatest_flow, least)
        sheet.turndown = _end(operation, operation.least_flow, least)
        sheet.start_up_time, origin = _start_up(operation, least)
        sheet.notes += [origin] * bool(origin)
    for name, values in sites.items():
        setattr(sheet, name, _derating(operation, least, name, values))
    sheet.flow_input = operation.flow_key
    rows = [*filter(None, [sheet.greatest]), *sheet.altitude, *sheet.temperature]
    advice = {operation.timer_advice(row.get("share", 0), row["limit"]) for row in rows}
    sheet.notes[:0] = filter(None, advice)
    return sheet
