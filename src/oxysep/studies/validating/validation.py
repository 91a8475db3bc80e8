"""Runs the validation studies, which are defined by the files in `oxysep/data/validation`."""

import json
from collections.abc import Iterator
from pkgutil import resolve_name
from statistics import fmean
from typing import Any

from oxysep.data.loader import read_table, tables_in
from oxysep.errors import InputError, suggest
from oxysep.inputs.keys import flatten
from oxysep.reporting.text import Table
from oxysep.studies.results.result import Result
from oxysep.studies.solving.simulation import Simulation
from oxysep.studies.validating.verdicts import verdict


def studies() -> list[str]:
    return [table.removeprefix("validation/") for table in tables_in("validation")]


def validate(*names: str, solver: str | None = None) -> Table:
    """Recompute published values and compare oxysep's results with them.

    Args:
        *names: The validation studies to run. By default all of them are run, which takes several
            minutes.
        solver: The name of a Pyomo solver to use in place of oxysep's own.

    Returns:
        A table with one row for each quantity. `published` and `independent` are the reference
            values, and `kind` says what sort of reference they are. `ours` is oxysep's value,
            calculated with the paper's own model where oxysep has it; `default` is then the value
            from oxysep's default model. `pinned` is an earlier value from oxysep, which only guards
            against regressions. `status` is "agrees" (within tolerance), "differs" (explained in
            `reason`), "shown" (the source gives no single number), "fitted" (the reference was used
            in a fit, so it is not an independent check) or "failed" (explained in `failure`).

    Raises:
        InputError: A name is not a validation study, or the solver is not available.

    Example:
        ```python
        print(oxysep.validate("hollow_fibres"))
        ```
    """
    for name in names:
        if name not in studies():
            raise InputError(f"{name!r} is not a validation study; {suggest(name, studies())}")
    return Table(row for name in names or studies() for row in _rows(name, solver))


def entries(name: str) -> Iterator[dict[str, Any]]:
    """Yield the rows of a validation study, each merged with the settings that all rows share.

    If a row has a `use` key, the named table of the study's `inputs` is merged in as well.
    """
    study = read_table(f"validation/{name}")
    shared = {"source": study["source"]} | study.get("every_row", {})
    for entry in study["row"]:
        used = study["inputs"][entry["use"]] if "use" in entry else {}
        yield shared | entry | {"inputs": shared.get("inputs", {}) | used | entry.get("inputs", {})}


def _rows(name: str, solver: str | None) -> Iterator[dict[str, Any]]:
    solved: dict[str, Result] = {}
    simulations: dict[tuple[str, Any], Simulation] = {}

    def ours(row: dict[str, Any], inputs: dict[str, Any]) -> float | None:
        key = json.dumps([row["flowsheet"], row.get("case"), inputs, row.get("optimize")])
        if key not in solved:
            case = {"flowsheet": row["flowsheet"], **row.get("case", {})}
            model = (row["flowsheet"], inputs.get("as_published"))
            if model not in simulations:
                simulations[model] = Simulation(case, solver=solver, **inputs)
            simulation = simulations[model]
            simulation.switch(case, **inputs)
            goal = row.get("optimize")
            solved[key] = simulation.optimize(**goal) if goal else simulation.run()
        if not solved[key].converged:
            return None
        if "profile" in row:  # the mean of a column, over rows counted from one
            first, last = row["rows"]
            column = solved[key].profiles[row["profile"]][row["result"]]
            return float(fmean(column[first - 1 : last]) * row.get("factor", 1))
        numbers = flatten({"input": solved[key].inputs, "stream": solved[key].streams})
        return float((numbers | solved[key].results)[row["result"]] * row.get("factor", 1))

    for row in entries(name):
        if "call" in row:  # arithmetic that needs no flowsheet
            number = resolve_name(f"oxysep.{row['call']}")(**row["arguments"])
            yield judged(name, row, number * row.get("factor", 1))
            continue
        inputs = row["inputs"]
        found = ours(row, inputs)
        compared = inputs.get("as_published") and row.get("compare_default", True)
        sound = ours(row, inputs | {"as_published": False}) if compared else None
        yield judged(name, row, found) | {"default": sound}


def judged(name: str, row: dict[str, Any], found: float | None) -> dict[str, Any]:
    """Return the row of the `validate` table that compares a computed value with its reference."""
    status, failure = verdict(row, found)
    reference = row.get("published", row.get("independent"))
    return {
        "study": name,
        "quantity": row["quantity"],
        "kind": row.get("kind"),
        "published": row.get("published"),
        "independent": row.get("independent"),
        "ours": found,
        "default": None,
        "deviation": None if found is None or reference is None else found - reference,
        "status": status,
        "pinned": row.get("pinned"),
        "failure": failure,
        "reason": row.get("reason", ""),
        "note": row.get("note", ""),
        "source": row["source"],
    }
