"""Reads a solved flowsheet into a Result, and refuses one whose balances do not close."""

import math
from collections.abc import Container
from typing import Any

from oxysep.errors import NO_CAUSE, SolveError
from oxysep.flowsheets.core.base import Flowsheet
from oxysep.flowsheets.core.diagnosis import faults, range_warnings
from oxysep.inputs.files import ASSUMED_INPUTS
from oxysep.inputs.schema import assumed_defaults
from oxysep.studies.result import Result
from oxysep.studies.uncertainty import LaterInfluences

MOST_IMBALANCE = 1e-5
_ROUNDING = 1e-16
_TRACE = 1e-6  # a gas rarer than this share of the feed is judged against that share


def collect(flowsheet: Flowsheet, stated: Container[str] = ()) -> Result:
    """`stated` holds the keys of the inputs that the user gave."""
    if found := faults(flowsheet):
        raise SolveError(
            f"The equations were solved, but this design cannot work: {'; '.join(found)}."
        )
    streams = {name: _stream(*parts) for name, parts in flowsheet.stream_variables.items()}
    results = flowsheet.evaluate_results() | flowsheet.take_readings()
    results["balance_error"] = balance_error(streams, flowsheet.boundary)
    if results.get("purity") == 0 and "specific_energy" in results:
        gas = flowsheet.inputs.product_gas
        raise SolveError(
            f"The equations were solved, but this design cannot work: the product holds no {gas}."
        )
    for name, number in results.items():
        if not math.isfinite(number):
            raise SolveError(f"The solve ended at a point where {name} has no value; {NO_CAUSE}.")
    if results["balance_error"] > MOST_IMBALANCE:
        raise SolveError(
            f"The solve ended with a component imbalance of {results['balance_error']:.1e}, "
            f"and its result is withheld; {NO_CAUSE}."
        )
    units = {name: unit for name, (_, unit) in flowsheet.results.items()} | flowsheet.readings
    units = {name: units.get(name, "") for name in results}
    notes = [*flowsheet.notes, *(flowsheet.fs.costing.cautions() if flowsheet.priced else ())]
    notes += _assumptions(flowsheet, stated)
    warnings = [*flowsheet.cautions(), *range_warnings(flowsheet), *notes]
    profiles: dict[str, dict[str, list[float]]] = {}
    for unit in flowsheet.own_units:
        warnings += unit.cautions()
        profiles |= unit.profiles()
    warnings += flowsheet.grid_cautions()
    return Result(
        flowsheet.name,
        "converged",
        "Converged.",
        flowsheet.inputs.as_data(),
        results,
        units,
        streams,
        list(dict.fromkeys(warnings)),
        profiles=profiles,
        connections=list(flowsheet.connections),
        bill=flowsheet.evaluate_bill(),
        _model=flowsheet.share_model,
        waterfall=flowsheet.waterfall(),
        files=flowsheet.files(),
        layout=[link for unit in flowsheet.own_units for link in unit.layout()],
        notes=list(dict.fromkeys(notes)),
        _influences=LaterInfluences(flowsheet, stated),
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


def balance_error(streams: dict[str, dict[str, Any]], boundary: dict[str, int]) -> float:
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


def _assumptions(flowsheet: Flowsheet, stated: Container[str]) -> list[str]:
    in_use = [
        f"{key} = {default:g} {unit}".strip()
        for key, (default, unit) in assumed_defaults(flowsheet.Inputs).items()
        if key in flowsheet.input_variables
        and flowsheet.values[key] == default
        and key not in stated
    ]
    return [f"{ASSUMED_INPUTS}{', '.join(in_use)}."] if in_use else []
