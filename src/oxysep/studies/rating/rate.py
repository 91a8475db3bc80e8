"""Provides `rate`, which calculates what a plant that is already built does in other conditions."""

from collections.abc import Mapping
from math import isclose
from os import PathLike
from pathlib import Path
from typing import Any

from oxysep.errors import InputError, SolveError
from oxysep.inputs.files import is_result, read_table
from oxysep.inputs.rating import can_be_rated
from oxysep.reporting.files import RESULT_FILE
from oxysep.studies.cases import case as cases
from oxysep.studies.results.result import Result, read_result

_SAME_PLANT = 0.01  # relative difference in mass or cost
_MODIFIED = ("This is a modification", "The design has no")


def _stored(design: cases.CaseLike) -> tuple[cases.CaseLike, Result | None]:
    """Return a design in a form that `cases.read` takes, and its stored result if it has one."""
    if isinstance(design, Result):
        return design, design
    if isinstance(design, str | PathLike):
        path = Path(design)
        path = path / RESULT_FILE if (path / RESULT_FILE).is_file() else path
        if path.suffix.lower() == ".json" and is_result(path, read_table(path)):
            return path, read_result(path)
    return design, None


def rated_case(
    design: cases.CaseLike, changes: Mapping[str, Any] | None = None, control: str | None = None
) -> cases.Case:
    """Return the case that rates a design after some changes. `design` may be rated already."""
    source, stored = _stored(design)
    if stored is not None and not stored.results:
        raise InputError(
            "This result is of a solve that failed, so it describes no plant; rate one that "
            "converged."
        )
    case = cases.read(source)
    if not can_be_rated(case.entry.inputs):
        raise InputError(
            f"{case.entry.name} has an input of its own with the name `rating`; rename that input "
            "to rate the plant."
        )
    chosen = {"rating": {} if control is None else {"control": control}}
    return case.changed(chosen).changed(changes or {})


def _drift(stored: Result | None, result: Result) -> list[str]:
    """Return a warning if this release designs another plant than the stored result describes."""
    if stored is None or any(line.startswith(_MODIFIED) for line in result.warnings):
        return []
    names = [name for name in ("mass", "volume") if name in stored.results.keys() & result.results]
    moved = [n for n in names if not isclose(stored[n], result[n], rel_tol=_SAME_PLANT)]
    listed = " and ".join(
        f"{n} {result[n]:.4g} {result.units[n]}, not {stored[n]:.4g}" for n in moved
    )
    return [
        "The plant was designed again from the stored inputs, and the models of this release give "
        f"it the {listed}. Check that the sizes in this result are those of your plant."
    ] * bool(moved)


def rate(
    design: cases.CaseLike,
    /,
    *,
    control: str | None = None,
    greatest_flow_at: float | str | None = None,
    **inputs: Any,
) -> Result:
    """Calculate the performance of a plant whose hardware is fixed, in other conditions.

    Args:
        design: The design of the plant: a `Result`, a saved result or its folder, or any case that
            `run` takes.
        control: How the plant follows a lower demand: `fixed_speed`, `load_unload`,
            `variable_speed`, `longer_cycle`, `guide_vanes` or `venting`. By default it is the usual
            control for that kind of plant.
        greatest_flow_at: A purity, such as 0.93 or "93 %". If it is given, the result is that at
            the greatest flow which has at least this purity and is within the plant's limits.
        **inputs: The new conditions, such as `product__flow="300 L/min"`, `site__altitude=1800` or
            `rating__ageing=0.2`. A change to the hardware is reported as a modification.

    Returns:
        A result with the same names as the design's. If the plant cannot run in these conditions,
            its `status` is "failed" and its `message` names the limit. Saved, it is a case that
            `run`, `optimize` and `sweep` keep as a rated plant.

    Raises:
        InputError: The design or an input is not valid, the input is one that the rating
            calculates, or the flowsheet has no hardware.

    Example:
        ```python
        design = oxysep.run("permeator")
        aged = oxysep.rate(design, rating__ageing=0.2)
        print(design["product_flow"], aged["product_flow"], aged["mass"] == design["mass"])
        ```
    """
    from oxysep.studies.rating.operation import Operation, read_purity

    case = rated_case(design, inputs, control)
    purity = None if greatest_flow_at is None else read_purity(greatest_flow_at)
    operation = Operation(case)
    try:
        found = None if purity is None else operation.greatest_flow(purity)
    except SolveError as failure:
        failed = Result(case.entry.name, "failed", str(failure), case.inputs.as_data())
        return case.stamped(failed)
    result = operation.result(found.point.changes if found else {})
    if found and result.converged:
        result.message = f"Converged at the greatest flow, which is limited by {found.limit}."
        share = found.point.changes[operation.flow_key] / operation.design_flow
        result.message = f"{result.message} {operation.timer_advice(share, found.limit)}".strip()
    if not (found or result.converged):
        result.message = f"{result.message} {operation.unusual_flow()}".strip()
    result.warnings += _drift(_stored(design)[1], result)
    return result
