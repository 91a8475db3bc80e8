"""Provides `plan`, which plans a whole oxygen supply over a year."""

from typing import TYPE_CHECKING, Any

from oxysep.errors import InputError, SolveError
from oxysep.inputs.given import as_plain
from oxysep.reporting.plan_text import CAUSE_WORDS, PLANNING_AID, date_of
from oxysep.studies.planning.bare_numbers import bare_numbers
from oxysep.studies.planning.case import PlanCase, PlanLike, read_plan_case
from oxysep.studies.planning.result import Plan
from oxysep.threads import single_threaded

if TYPE_CHECKING:
    from oxysep.studies.planning.planner import Outcome
    from oxysep.studies.planning.search import Trial
    from oxysep.studies.planning.system import System

TIME_LIMIT = 600.0
_MOST_IMBALANCE = 1e-5
_MOST_ALTERNATIVES = 3
_BOUND = (
    "With foresight = full, the system is run with knowledge of the whole year. Its cost is a "
    "lower bound, and its backup is too small for outages and failures that come without warning."
)
_ONE_YEAR = (
    "This case has random failures, outages or demand, and one simulated year says little about "
    "its reliability. Raise years to 50 or more."
)


def _shortfall(system: "System", outcome: "Outcome") -> str:
    """Return a message on what the best design lacks, and when."""
    from oxysep.reporting.measures import Measures, figures

    chosen, target, unmet = outcome.chosen, system.target, outcome.worst["unmet"]
    held = sum(store.asset.total(chosen.design) for store in system.stores)
    if held < (1 - 1e-6) * target.storage:
        days = [amount / system.mean_demand / 24 for amount in (held, target.storage)]
        return (
            f"The stores can hold {days[0]:.2g} days of the mean demand, and reliability.autonomy "
            f"asks for {days[1]:.2g}; allow a larger store."
        )
    what = (
        "No design within the ranges meets the target. The best"
        if system.decisions
        else "This design"
    )
    said = f"{what} leaves {chosen.unmet_share:.3%} of the demand unmet"
    said += f", in {figures(chosen.unmet_hours)} hours a year."
    if not unmet.any():
        return said
    hours = {x: outcome.totals.get(f"unmet_hours.{x}", 0 * unmet[:1]).mean() for x in CAUSE_WORDS}
    cause, worst = max(hours, key=hours.__getitem__), int(unmet.argmax())
    flows = (
        Measures().text("flow", "mol/s", x[worst] / 3600) for x in (unmet, outcome.worst["demand"])
    )
    remedy = {
        "power": "a larger generator, battery or store",
        "breakdown": "a spare machine, a larger store or bought oxygen",
        "capacity": "more or larger machines, a larger store or more bought oxygen",
        "delivery": "a larger store or a second supplier",
    }[cause]
    return (
        f"{said} The main cause is {CAUSE_WORDS[cause]}. The greatest shortage is "
        f"{' of '.join(flows)}, on {date_of(worst, len(unmet))}. "
        f"Allow {remedy}, or relax the target."
    )


def _message(system: "System", outcome: "Outcome") -> str:
    if outcome.ran_out_of_time:
        gap = "" if outcome.gap is None else f" Its cost may be {outcome.gap:.1%} above the least."
        return f"The time limit ended the search, and this is the best plan so far.{gap}"
    if outcome.has_foresight:
        return "This cost is a lower bound, found with full knowledge of the year."
    if not system.decisions:
        return "The system was simulated as it is given."
    if outcome.bound and outcome.chosen.objective <= 1.01 * outcome.bound:
        return "No plan can be more than 1 % cheaper than this one."
    return (
        f"This is the best of {outcome.designs_tried:,} simulated designs; a cheaper one may exist."
    )


def _at_upper_ends(system: "System", design: dict[str, float]) -> list[str]:
    sizes = ((k, x) for k, x in system.spans.items() if k in system.decisions and x.low < x.high)
    return [
        f"The {key.rpartition('.')[2]} of {key.rpartition('.')[0]} is at the top of its range, so "
        "a wider range may give a better plan."
        for key, span in sizes
        if design[key] >= 0.99 * span.high > 0 and design[f"{key.rpartition('.')[0]}.count"]
    ]


def _planned(case: PlanCase, system: "System", outcome: "Outcome") -> Plan:
    from oxysep.studies.planning import figures, shortlist

    def row(trial: "Trial") -> dict[str, Any]:
        return {
            "equipment": figures.equipment(system, trial.design),
            "annual_cost": trial.cost,
            "unmet_share": trial.unmet_share,
            "unmet_hours": trial.unmet_hours,
        }

    found, chosen = figures.figures_of(system, case.inputs, outcome), outcome.chosen
    if not found.results["balance_error"] <= _MOST_IMBALANCE:
        raise SolveError("The plan's hourly balances do not close, so it is withheld.")
    kinds = shortlist.best_of_each_kind(system, outcome.tested)
    is_bound = outcome.has_foresight
    return Plan(
        "stopped" if outcome.ran_out_of_time else "converged",
        _message(system, outcome),
        as_plain(case.given),
        found.results,
        found.units,
        found.intervals,
        figures.equipment(system, chosen.design),
        [row(x) for x in kinds if x is not chosen][:_MOST_ALTERNATIVES],
        [row(x) for x in shortlist.front(outcome.tested)],
        0 if is_bound else len(outcome.totals["demand"]),
        figures.hourly_table(system, outcome.typical),
        figures.hourly_table(system, outcome.worst),
        [
            *bare_numbers(case.given),
            *[_BOUND] * is_bound,
            *[_ONE_YEAR] * (system.is_random and case.inputs.years == 1 and not is_bound),
            *case.changed_files(system.conditions.files),
            *system.warnings,
            *_at_upper_ends(system, chosen.design),
        ],
        [*system.notes, PLANNING_AID],
        dict(system.conditions.files),
        as_plain(case.inputs.model_dump(exclude_none=True)),
        str(case.folder.resolve()),
    )


def system_of(case: PlanCase) -> "System":
    """Read a plan's data files, rate its plants, and return everything as plain numbers."""
    from oxysep.studies.planning.assembly import Assembly
    from oxysep.studies.planning.hourly.reading import read_conditions

    conditions = read_conditions(case.inputs, case.folder, case.currency)
    return Assembly(case.inputs, conditions, case.currency, case.folder).system()


@single_threaded()
def plan(case: PlanLike, /, *, time_limit: float = TIME_LIMIT, **inputs: Any) -> Plan:
    """Plan an oxygen supply over a year, with its sources, its storage and its power.

    Args:
        case: The path of a plan's case file or of a saved plan, or a dict of its inputs.
        time_limit: The seconds after which the search returns the best plan so far.
        **inputs: Changes to the inputs, as in `grid__price="0.2 USD/kWh"`.

    Returns:
        The plan. If no design meets the target, its `status` is "failed" and its `message` says
            what is short, and when.

    Raises:
        InputError: The case, an input or a data file is not valid.

    Example:
        ```python
        cylinders = {"name": "cylinders", "type": "bought", "price": "3 USD/Nm3"}
        found = oxysep.plan({"demand": {"flow": "5 L/min"}, "source": [cylinders]})
        print(found["annual_cost"])
        ```
    """
    if not (isinstance(time_limit, int | float) and time_limit > 0):
        raise InputError("time_limit: give a number of seconds above zero.")
    checked = read_plan_case(case, inputs)
    from oxysep.studies.planning.planner import Planner

    try:
        system = system_of(checked)
        planner = Planner(system, checked.inputs.years, checked.inputs.seed, time_limit)
        is_bound = checked.inputs.foresight == "full"
        outcome = planner.with_foresight() if is_bound else planner.by_simulation()
        if outcome.chosen.is_acceptable:
            return _planned(checked, system, outcome)
        message = _shortfall(system, outcome)
    except SolveError as failure:
        message = str(failure)
    message = " ".join([message, *bare_numbers(checked.given)])
    given, folder = as_plain(checked.given), str(checked.folder.resolve())
    return Plan("failed", message, given, notes=[PLANNING_AID], case_folder=folder)
