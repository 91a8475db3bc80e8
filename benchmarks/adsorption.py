"""Cycle solves, in CPU time without imports. Give the Python of an environment with
`rivals/requirements.txt` to compare with skarstrom too.
"""

import subprocess
import sys
import time
from math import inf
from typing import Any

from timing import EXAMPLES, PEAK_MEMORY, best_of, command_cpu_time, command_time, report, rival

import oxysep

_MEMORY = f"import oxysep, sys; oxysep.run(sys.argv[1]); print({PEAK_MEMORY})"
_ROUNDS = 3  # in which the two take turns; the quickest of each counts

# The purity and recovery that the tests hold, the target, and a grid that just holds them.
_CASES = {
    "psa_skarstrom": ((0.9060, 0.0782), ">= 10", {"cells": 28, "time_steps": 4}),
    "psa_vacuum_lilsx": ((0.9279, 0.4415), ">= 50", {"cells": 16, "time_steps": 3}),
}


def cold_time(case: Any, repeats: int = 3, **inputs: Any) -> float:
    """Reading the case, building, compiling, solving and estimating the grid's error."""
    return best_of(repeats, lambda: oxysep.run(case, **inputs)["purity"], time.process_time)


def memory() -> None:
    """This comes first, as a child process starts with its parent's peak."""
    for case in (
        EXAMPLES / "psa_vacuum_lilsx.toml",
        EXAMPLES / "breakthrough_oxysiv.toml",
        "psa_cmc",
    ):
        peak = subprocess.run(
            [sys.executable, "-c", _MEMORY, str(case)], capture_output=True, check=True
        ).stdout
        report(f"peak memory / 1 GB: {getattr(case, 'stem', case)}", int(peak) / 2**30, "< 1", "")


def check(who: str, found: Any, purity: float, recovery: float) -> None:
    assert abs(found["purity"] - purity) <= 0.003, f"{who} has a purity of {found['purity']}"
    assert abs(found["recovery"] / recovery - 1) <= 0.005, f"{who} recovers {found['recovery']}"


def against_skarstrom(python: str) -> None:
    oxysep.run("psa", resolution={"cells": 4, "time_steps": 1})  # imports
    for name, (reference, target, matched) in _CASES.items():
        case = EXAMPLES / f"{name}.toml"
        grids = {"matched": matched, "default": {}}
        for resolution in grids.values():
            check("oxysep", oxysep.run(case, resolution=resolution), *reference)
        theirs, ours = inf, dict.fromkeys(grids, inf)
        for _ in range(_ROUNDS):
            found = rival(python, "run_skarstrom.py", str(case))
            check("skarstrom", found, *reference)
            theirs = min(theirs, found["seconds"])
            for label, resolution in grids.items():
                ours[label] = min(ours[label], cold_time(case, resolution=resolution))
        for label, seconds in ours.items():
            report(
                f"{name}: skarstrom / oxysep, {label} grid",
                theirs / seconds,
                target if label == "default" else "none",
                f"{theirs:.1f} s, {seconds:.2f} s",
            )


def whole_commands() -> None:
    cold = command_time("-m", "oxysep", "run", "concentrator", repeats=3)
    goal = ("--minimize", "specific_energy", "--require", "purity>=0.9")
    search = command_time("-m", "oxysep", "optimize", "concentrator", *goal, repeats=1)
    detail = f"{search:.0f} s, {cold:.1f} s"
    report("optimize concentrator / run concentrator", search / cold, "<= 6", detail)
    idaes = min(command_cpu_time("-c", "import idaes.core") for _ in range(3))
    choice = command_cpu_time("-m", "oxysep", "compare", "--flow", "5 L/min", "--purity", "0.9")
    detail = f"{choice:.0f} s, {idaes:.1f} s"
    report("compare at 5 L/min / import idaes.core, CPU", choice / idaes, "<= 30", detail)


def main() -> None:
    memory()
    if len(sys.argv) > 1:
        against_skarstrom(sys.argv[1])
    whole_commands()


if __name__ == "__main__":
    main()
