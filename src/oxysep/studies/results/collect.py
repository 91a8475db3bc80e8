"""Copies a solved flowsheet into a `Result`, and rejects a solution that fails a check."""

import math
from collections.abc import Container
from typing import Any

from oxysep.data.currency import currency_of
from oxysep.errors import Cause, InputError, SolveError
from oxysep.flowsheets.core.accounts import owner_returns
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.core.diagnosis import faults, range_warnings
from oxysep.flowsheets.core.gathering import all_entries, all_lines
from oxysep.inputs.base import assumed_defaults
from oxysep.inputs.files import ASSUMED_INPUTS
from oxysep.inputs.keys import stated_keys
from oxysep.reporting.groups import group_by_unit
from oxysep.studies.cases.case import Case
from oxysep.studies.cases.unused_inputs import UnusedInputs
from oxysep.studies.results.balances import balance_error, beats_least_work
from oxysep.studies.results.result import Result
from oxysep.studies.results.uncertainty import LaterInfluences

MOST_IMBALANCE = 1e-5
_ROUNDING = 1e-16


class ImbalanceError(SolveError):
    """Raised when a converged solution fails the overall mole balance of a gas."""


def collect(flowsheet: Flowsheet, case: Case | None = None) -> Result:
    """Check the solution of a case, and read it into a result.

    Args:
        flowsheet: A flowsheet that has been solved.
        case: The case that it was solved for, which says which inputs the user gave.

    Returns:
        The result, with a warning if some of the given inputs have no effect.

    Raises:
        SolveError: The solution is physically impossible, or fails a balance check.
    """
    stated = stated_keys(case.given) if case else set()
    assumptions = _assumptions(flowsheet, stated)
    unused = UnusedInputs(flowsheet, case, stated)
    with unused.watching():
        result = _checked_result(flowsheet, assumptions)
    warnings, notes = unused.messages()
    result.warnings += warnings + notes
    result.notes += notes
    result.inputs = flowsheet.inputs.as_data()
    result._influences = LaterInfluences(flowsheet, stated)
    return result


def _checked_result(flowsheet: Flowsheet, assumptions: list[str]) -> Result:
    """Check the solution and return its `Result`. The caller fills in the inputs."""
    if found := faults(flowsheet):
        raise SolveError(
            f"The equations were solved, but this design cannot work: {'; '.join(found)}.",
            Cause.PHYSICAL_LIMIT,
        )
    streams = {name: _stream(*parts) for name, parts in flowsheet.stream_variables.items()}
    results = flowsheet.evaluate_results() | all_entries(flowsheet, "take_readings")
    returns, cash_flow, losses = owner_returns(flowsheet, results.get("capital_cost"))
    results |= returns
    results["balance_error"] = balance_error(streams, flowsheet.boundary)
    if results.get("purity") == 0 and "specific_energy" in results:
        gas = flowsheet.inputs.product_gas
        raise SolveError(
            f"The equations were solved, but this design cannot work: the product holds no {gas}.",
            Cause.PHYSICAL_LIMIT,
        )
    _check_numbers(results)
    warnings = _second_law_cautions(flowsheet, streams, results)
    units = {name: unit for name, (_, unit) in flowsheet.results.items()} | flowsheet.readings
    units = {name: units.get(name, "") for name in results}
    notes = [*flowsheet.notes, *(flowsheet.fs.costing.cautions() if flowsheet.priced else ())]
    notes += assumptions
    warnings += flowsheet.fs.costing.quote_cautions() + losses
    warnings += [*all_lines(flowsheet, "cautions"), *range_warnings(flowsheet), *notes]
    warnings += [caution for unit in flowsheet.own_units for caution in unit.cautions()]
    warnings += flowsheet.grid_cautions()
    for name, gauge in all_entries(flowsheet, "gauge_pressures").items():
        streams[name] |= {
            "pressure": gauge.shown,
            "pressure_range": [gauge.lowest, gauge.highest],
            "mean_pressure": streams[name]["pressure"],
        }
    declared = flowsheet.contents.result_groups | {"balance_error": "detail"}
    return Result(
        flowsheet.name,
        "converged",
        "Converged.",
        {},
        results,
        units,
        streams,
        list(dict.fromkeys(warnings)),
        profiles=flowsheet.unit_profiles() | cash_flow,
        connections=list(flowsheet.connections),
        bill=flowsheet.evaluate_bill(),
        _model=flowsheet.share_model,
        waterfall=flowsheet.waterfall(),
        files={} if flowsheet.rating else flowsheet.files(),
        layout=[link for unit in flowsheet.own_units for link in unit.layout()],
        notes=list(dict.fromkeys(notes)),
        groups={name: declared.get(name) or group_by_unit(unit) for name, unit in units.items()},
        schedules=all_entries(flowsheet, "schedules"),
    )


def checked_numbers(flowsheet: Flowsheet) -> dict[str, float]:
    """Return the results that are expressions of a solved model, with its balance error.

    Raises:
        SolveError: A result is not finite, or the solution fails its balance check.
    """
    streams = {name: _stream(*parts) for name, parts in flowsheet.stream_variables.items()}
    results = flowsheet.evaluate_results()
    results["balance_error"] = balance_error(streams, flowsheet.boundary)
    _check_numbers(results)
    return results


def _check_numbers(results: dict[str, float]) -> None:
    for name, number in results.items():
        if not math.isfinite(number):
            raise SolveError(
                f"The solve ended at a point where the result {name} is infinite or undefined.",
                Cause.FAILED_CHECK,
            )
    if results["balance_error"] > MOST_IMBALANCE:
        raise ImbalanceError(
            "The solve ended with a relative component imbalance of "
            f"{results['balance_error']:.1e}, above the limit of {MOST_IMBALANCE:g}, so its "
            "result is withheld.",
            Cause.FAILED_CHECK,
        )


def _stream(gases: dict[str, Any], temperature: Any, pressure: Any) -> dict[str, Any]:
    flows = {j: flow.value for j, flow in gases.items()}
    noise = _ROUNDING * max(flows.values())
    flows = {j: flow if flow > noise else 0.0 for j, flow in flows.items()}
    total = sum(flows.values())
    return {
        "flow": total,
        "temperature": temperature.value,
        "pressure": pressure.value,
        "composition": {j: flow / total if total else 0.0 for j, flow in flows.items()},
    }


def _second_law_cautions(
    flowsheet: Flowsheet, streams: dict[str, dict[str, Any]], results: dict[str, float]
) -> list[str]:
    """Warn if a user's flowsheet uses less energy than the thermodynamic minimum.

    A user's flowsheet may deliberately count only part of its energy. For a built-in flowsheet, the
    same finding raises `SolveError`.
    """
    if not beats_least_work(streams, flowsheet.boundary, results):
        return []
    if flowsheet.rating and results.get("power_scale", 1) < 1:
        raise InputError(
            f"rating.stated_power: {flowsheet.values['rating.stated_power']:g} W is less than the "
            'least work of separation allows; give the power with its unit, as in "45 kW".'
        )
    if type(flowsheet).__module__.startswith("oxysep.") and not flowsheet.is_composed_by_user:
        raise SolveError(
            "The solution uses less energy than the least work of separation, which is "
            "impossible, so its result is withheld.",
            Cause.FAILED_CHECK,
        )
    return [
        "The energy is below the least work of separation, which is the thermodynamic minimum. "
        "Check that the flowsheet counts every use of energy in its power."
    ]


def _assumptions(flowsheet: Flowsheet, stated: Container[str]) -> list[str]:
    money = flowsheet.inputs.case_currency
    in_use = [
        f"{key} = {flowsheet.values[key]:g} {money.label(unit)}".strip()
        for key, (default, unit) in assumed_defaults(flowsheet.Inputs).items()
        if key in flowsheet.input_variables
        and key not in stated
        and flowsheet.values[key] == default * (money.rate if default and currency_of(unit) else 1)
    ]
    return [f"{ASSUMED_INPUTS}{', '.join(in_use)}."] if in_use else []
