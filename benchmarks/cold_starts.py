"""Solves seeded points from cold, across the ranges that `oxysep show` states.

python benchmarks/cold_starts.py [--share 0.1] [--seed 0] [--log FILE] [FLOWSHEET ...]

A point that is refused is then approached in small steps. If they reach it, the refusal was a miss.
If they stop short, the last step that had a solution is asked for from cold in its place.
"""

import argparse
import json
import math
import random
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import cache
from itertools import groupby, islice
from pathlib import Path
from typing import Any

import oxysep
from oxysep.data import adsorbents, carriers, polymers, sorbents
from oxysep.data.constants import GAS_CONSTANT
from oxysep.errors import NO_CAUSE, InputError, SolveError
from oxysep.flowsheets.core.registry import BUILT_IN
from oxysep.inputs.fields import About
from oxysep.inputs.schema import describe
from oxysep.numerics.algebraic.newton import between
from oxysep.numerics.deadline import OutOfTimeError, time_limit
from oxysep.studies.cases import case as cases
from oxysep.studies.results.collect import collect
from oxysep.studies.solving.reusable_model import KeptModel
from oxysep.studies.solving.solvers import Solver
from oxysep.studies.solving.workers import cores, failure

CYCLES_AND_COLUMNS = {
    *("breakthrough", "psa", "psa_rig", "concentrator", "argon_removal", "psa_cmc"),
    *("bottle_filler", "psa_plant", "vpsa_plant", "asu", "mini_cryo", "cmc"),
}
TIME_LIMIT = 60.0  # s
_STEPS = 8
# Grids decide the cost of a solve, and prices do not enter it.
_NOT_DRAWN = ("economics.", "quote", "market.", "resolution.", "elements", "cycles", "*")
_MATERIALS = {
    "membrane.material": polymers,
    "adsorbent.material": adsorbents,
    "carrier.material": carriers,
    "loop.sorbent": sorbents,
}


def _value(rng: random.Random, key: str, about: About, choices: tuple[str, ...], usual: Any) -> Any:
    if about.kind == "composition":
        oxygen, gases = rng.uniform(0.05, 0.97), usual or {"N2": 1}
        others = {j: x for j, x in gases.items() if j != "O2"}
        return {j: (1 - oxygen) * x / sum(others.values()) for j, x in others.items()} | {
            "O2": oxygen
        }
    if about.kind == "setting":
        named = [list(known()) for end, known in _MATERIALS.items() if key.endswith(end)]
        return rng.choice(choices or (named[0] if named else [True, False]))
    assert about.low is not None and about.high is not None
    wide = about.low > 0 and about.high > max(30 * about.low, 1 if not about.unit else 0)
    ends = (math.log(about.low), math.log(about.high)) if wide else (about.low, about.high)
    number = min(math.exp(rng.uniform(*ends)), about.high) if wide else rng.uniform(*ends)
    return round(number) if about.kind == "count" else number


def points(flowsheet: str, seed: int) -> Iterator[dict[str, Any]]:
    """Each moves from two to all of the inputs, anywhere in their ranges, and passes the checks.

    A range of more than a factor of 30 is drawn by its logarithm, unless it is a fraction.
    """
    rng, plain = random.Random(f"{flowsheet} {seed}"), cases.read(flowsheet)
    while True:
        first, used = {}, None
        if flowsheet == "flight":
            (choices,) = (c for key, _, c in describe(plain.entry.inputs) if key == "technology")
            first = {"technology": rng.choice(choices)}
            built = plain.entry.load()(plain.changed(first).inputs)
            used = ("path", *(key.partition(".")[0] for key in built.input_variables))
        inputs = [
            entry
            for entry in describe(plain.entry.inputs)
            if entry[1].kind != "per_gas"
            and not any(word in entry[0] for word in _NOT_DRAWN)
            and (used is None or entry[0].startswith(used))
        ]
        count = round(math.exp(rng.uniform(math.log(2), math.log(len(inputs)))))
        point, case = dict(first), plain.changed(first)
        for key, about, choices in rng.sample(inputs, count):
            usual = {
                k.rpartition(".")[2]: x for k, x in plain.values.items() if k.startswith(f"{key}.")
            }
            drawn = _value(rng, key, about, choices, usual)
            try:
                case = case.changed({key: drawn})
            except InputError:
                continue  # it contradicts another input, and stays as it was
            point[key] = drawn
        yield point


def faults(outcome: dict[str, Any]) -> list[str]:
    """What is wrong with a converged result, worked out from its streams."""
    results, streams, found = outcome["results"], outcome["streams"], []
    if results["balance_error"] > 1e-5:
        found.append("a balance is open")
    fractions = [x for stream in streams.values() for x in stream["composition"].values()]
    fractions += [results[name] for name in ("purity", "recovery") if name in results]
    if not all(-1e-9 <= x <= 1 + 1e-6 for x in fractions):
        found.append("a fraction is out of range")
    if any(results.get(name, 1) < 0 for name in ("mass", "volume", "area", "product_flow")):
        found.append("a size is negative")
    if "specific_energy" in results and _shortfall(outcome) > 1e-6:
        found.append("the energy is below the minimum")
    return found


def _shortfall(outcome: dict[str, Any]) -> float:
    """The least work that the product needs, less what was put in, over RT and its flow.

    Pressure that comes with the feed counts as put in.
    """
    results, streams, inputs = outcome["results"], outcome["streams"], outcome["inputs"]
    feed, product = streams["feed"], streams["product"]
    coldest = min(stream["temperature"] for stream in (feed, product))
    work = results["power"] + results.get("heat", 0) + results.get("preheat_duty", 0)
    given = work / (GAS_CONSTANT * coldest * product["flow"])
    if outcome["flowsheet"] == "cmc":
        given += feed["flow"] / product["flow"] * math.log(feed["pressure"] / product["pressure"])
    if outcome["flowsheet"] == "permeator":
        if "sweep" in streams:
            return 0.0  # a sweep gas brings its own exergy
        let_down = min(feed["pressure"] / inputs["ambient"]["pressure"], 1)
        given -= math.log(let_down)
    least = sum(
        y * math.log(y / feed["composition"][j]) for j, y in product["composition"].items() if y
    )
    return least - given


def judged(outcome: dict[str, Any]) -> str:
    if outcome["status"] == "converged":
        return "wrong" if faults(outcome) else "converged"
    if "time limit" in outcome["message"]:
        return "slow"
    unexplained = outcome.get("interrupted") or NO_CAUSE in outcome["message"]
    return "unexplained" if unexplained else "impossible"


def from_cold(flowsheet: str, point: dict[str, Any], limit: float = TIME_LIMIT) -> dict[str, Any]:
    start = time.process_time()
    try:
        with time_limit(limit):
            outcome = oxysep.run(flowsheet, **point).as_dict()
    except OutOfTimeError:
        outcome = failure("Stopped at the time limit.")
    except InputError as fault:
        outcome = failure(str(fault))
    except Exception as crash:
        outcome = failure(f"It crashed with {crash!r}; {NO_CAUSE}.")
    verdict = judged(outcome)
    return {
        "outcome": verdict,
        "message": "; ".join(faults(outcome)) if verdict == "wrong" else outcome["message"],
        "seconds": time.process_time() - start,
        "inputs": point,
    }


@cache
def _usual_results(flowsheet: str) -> dict[str, float]:
    return oxysep.run(flowsheet).results


def _usual_numbers(flowsheet: str, point: dict[str, Any]) -> dict[str, Any]:
    """The point with each number at its default, or else at what the defaults give as a result."""
    plain, results, usual = cases.read(flowsheet), _usual_results(flowsheet), {}
    for key, drawn in point.items():
        if not isinstance(drawn, float | dict):
            with suppress(InputError):
                plain = plain.changed({key: drawn})
    for key, drawn in point.items():
        rated = results.get(key.replace(".", "_"), results.get(key.rpartition(".")[2]))
        if isinstance(drawn, dict):
            usual[key] = {j: plain.values.get(f"{key}.{j}", x) for j, x in drawn.items()}
        elif not isinstance(drawn, float):
            usual[key] = drawn
        elif key in plain.values or rated:
            usual[key] = plain.values.get(key, rated)
    if "supply.purity" in usual:  # a floor, and no target
        usual["supply.purity"] = min(0.8 * usual["supply.purity"], point["supply.purity"])
    return usual


def _part_way(usual: Any, drawn: Any, share: float) -> Any:
    if isinstance(drawn, dict):
        mixed = {j: x + share * (drawn[j] - x) for j, x in usual.items()}
        return {j: x / sum(mixed.values()) for j, x in mixed.items()}
    return between(usual, drawn, share) if isinstance(drawn, float) else drawn


def _last_sound_step(
    flowsheet: str, usual: dict[str, Any], point: dict[str, Any], **grid: Any
) -> Any:
    """It begins again if a step needs a finer grid, as a coarse one may have a false solution."""
    model, reached = KeptModel(Solver(None)), None
    steps = [
        {key: _part_way(usual.get(key, x), x, n / _STEPS) for key, x in point.items()}
        for n in range(_STEPS)
    ]
    with suppress(InputError, SolveError, OutOfTimeError):
        for step in [*steps, point]:
            case = cases.read(flowsheet, step | grid)
            moved = model.moved(case) if model.can_take(case) else model.solved(case)
            if not moved or faults(collect(model.built(case)).as_dict()):
                break
            if finer := model.built(case).refinement():
                return _last_sound_step(flowsheet, usual, point, **grid | finer) or reached
            reached = None if step is steps[0] else step  # the first has hardly left the defaults
    return reached


def furthest_feasible(flowsheet: str, point: dict[str, Any]) -> dict[str, Any] | None:
    """The last of the steps from the usual numbers to a point that has a sound result.

    If there is none, the numbers that have no usual value are left out.
    """
    usual = _usual_numbers(flowsheet, point)
    fewer = {key: point[key] for key in usual}
    with time_limit(TIME_LIMIT / 2):
        reached = _last_sound_step(flowsheet, usual, point)
        return reached or (_last_sound_step(flowsheet, usual, fewer) if fewer != point else None)


def trial(flowsheet: str, point: dict[str, Any]) -> dict[str, Any]:
    """`asked` is the point from cold, and `feasible` the one that is known to have a solution."""
    asked = feasible = from_cold(flowsheet, point)
    if asked["outcome"] not in ("converged", "wrong"):
        reached = furthest_feasible(flowsheet, point)
        feasible = asked if reached is point else reached and from_cold(flowsheet, reached)
    return {"flowsheet": flowsheet, "asked": asked, "feasible": feasible}


def row(flowsheet: str, records: list[dict[str, Any]]) -> str:
    known = [record["feasible"]["outcome"] for record in records if record["feasible"]]
    stepped = [r for r in records if r["feasible"] and r["asked"]["outcome"] != "converged"]
    asked = [record["asked"] for record in records]
    refused = [each for each in asked if each["outcome"] not in ("converged", "wrong")]
    cells = [
        f"`{flowsheet}`",
        len(known),
        len(stepped),
        known.count("converged"),
        f"{100 * known.count('converged') / max(len(known), 1):.0f} %",
        known.count("wrong"),
        len(refused),
        sum(each["outcome"] != "impossible" for each in refused),
        f"{max(each['seconds'] for each in refused):.0f}" if refused else "",
    ]
    return f"| {' | '.join(map(str, cells))} |"


def _logged(record: dict[str, Any], path: Path | None) -> dict[str, Any]:
    if path:
        with path.open("a", encoding="utf-8") as log:
            log.write(json.dumps(record) + "\n")
    return record


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("flowsheets", nargs="*", default=list(BUILT_IN))
    parser.add_argument("--share", type=float, default=1.0, help="of the usual number of points")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=cores())
    parser.add_argument("--log", type=Path, help="gets a line of JSON for each point")
    arguments = parser.parse_args()
    drawn = [
        (name, point)
        for name in arguments.flowsheets
        for count in [math.ceil(arguments.share * (25 if name in CYCLES_AND_COLUMNS else 50))]
        for point in islice(points(name, arguments.seed), count)
    ]
    with ProcessPoolExecutor(arguments.workers) as pool:
        trials = pool.map(trial, *zip(*drawn, strict=True))
        for name, group in groupby(trials, lambda record: record["flowsheet"]):
            print(row(name, [_logged(record, arguments.log) for record in group]), flush=True)


if __name__ == "__main__":
    main()
