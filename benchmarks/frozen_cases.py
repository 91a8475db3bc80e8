"""Solves the frozen cases from cold, and reports how many give the same results as before.

    python benchmarks/frozen_cases.py [FLOWSHEET ...]

Each line of tests/frozen/cases.jsonl is a feasible case that an engineer might enter: a flowsheet
or a file of examples/, the inputs that differ from it, and a few main results. The results are
pinned values from oxysep itself, which guard against change and are no evidence of accuracy.
A case with the key "needs" is there to exercise the fallback that it names.
After a deliberate change to a model, `--pin` stores the new results of the cases that differ.
"""

import argparse
import json
import math
import sys
import time
from itertools import groupby
from pathlib import Path
from typing import Any

import oxysep

ROOT = Path(__file__).resolve().parents[1]
CASES_FILE = ROOT / "tests" / "frozen" / "cases.jsonl"
TOLERANCE = 1e-5  # relative


def read_cases() -> list[dict[str, Any]]:
    """Return the frozen cases, grouped by flowsheet."""
    return [json.loads(line) for line in CASES_FILE.read_text("utf-8").splitlines()]


def solve(case: dict[str, Any]) -> oxysep.Result:
    """Solve one frozen case from cold."""
    source = ROOT / "examples" / case["file"] if "file" in case else case["flowsheet"]
    return oxysep.run(source, **case["inputs"])


def differences(case: dict[str, Any], result: oxysep.Result) -> list[str]:
    """List how a result departs from the pinned values. A refusal counts as a difference."""
    if not result.converged:
        return [result.message]
    return [
        f"{name} is {result[name]:.7g}, and was {pinned:.7g}"
        for name, pinned in case["pinned"].items()
        if not math.isclose(result[name], pinned, rel_tol=TOLERANCE)
    ]


def main() -> None:
    cases = read_cases()
    known = list(dict.fromkeys(case["flowsheet"] for case in cases))
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("flowsheets", nargs="*", help="by default, all of them")
    parser.add_argument("--pin", action="store_true", help="store the results that have changed")
    arguments = parser.parse_args()
    if unknown := set(arguments.flowsheets) - set(known):
        parser.error(f"{min(unknown)} has no frozen cases; choose from {', '.join(known)}")
    chosen = [case for case in cases if case["flowsheet"] in (arguments.flowsheets or known)]
    same = 0
    print("| Flowsheet | Cases | Same results | CPU time, s |\n|---|---|---|---|")
    for name, group in groupby(chosen, lambda case: case["flowsheet"]):
        start, agreed = time.process_time(), []
        for case in group:
            found = differences(case, result := solve(case))
            agreed.append(not found)
            if found:
                print(f"{case.get('file', name)} {case['inputs']}: {found}", file=sys.stderr)
            if found and result.converged:
                case["pinned"] = {key: float(f"{result[key]:.7g}") for key in case["pinned"]}
        same, seconds = same + sum(agreed), time.process_time() - start
        print(f"| `{name}` | {len(agreed)} | {sum(agreed)} | {seconds:.0f} |", flush=True)
    print(f"\n{same} of {len(chosen)} cases converge to the same results.")
    if arguments.pin:
        lines = (json.dumps(case, separators=(",", ":")) + "\n" for case in cases)
        CASES_FILE.write_text("".join(lines), "utf-8")
    elif same < len(chosen):
        sys.exit(1)


if __name__ == "__main__":
    main()
