"""Time and memory of a cold run at ten times the usual size: python benchmarks/scaling.py"""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from timing import PEAK_MEMORY, best_of, report

from oxysep.inputs.tables import read_rows

# The first run pays for the imports, and sets the floor of memory.
_RUN = f"""
import json, sys, time, oxysep
oxysep.run("hybrid")
floor, start = {PEAK_MEMORY}, time.process_time()
oxysep.run(sys.argv[1], **json.loads(sys.argv[2]))["balance_error"]
print(time.process_time() - start, {PEAK_MEMORY} - floor)
"""
_ROUNDS = 5  # in which the two sizes take turns; the quickest of each counts
_CASCADE, _COLUMN = {"mode": "enriching"}, {"stage_cut": 0.02}
# The usual inputs, and ten times the size. A double column's whole pressure drop is kept.
SIZES: dict[str, tuple[str, dict[str, Any], dict[str, Any]]] = {
    "membrane elements": ("permeator", {"module.elements": 20}, {"module.elements": 200}),
    "cascade stages": ("cascade", _CASCADE | {"stages": 4}, _CASCADE | {"stages": 40}),
    "column modules": ("cmc", _COLUMN | {"modules": 5}, _COLUMN | {"modules": 50}),
    "modules, each a tenth as long": (
        "cmc",
        _COLUMN | {"modules": 5, "module.length": 0.3},
        _COLUMN | {"modules": 50, "module.length": 0.03},
    ),
    "column stages": (
        "asu",
        {},
        {"column": {"high_stages": 440, "low_stages": 690, "pressure_drop": 10}},
    ),
    "bed cells": ("psa", {"resolution.cells": 40}, {"resolution.cells": 400}),
    "time steps": ("psa", {"resolution.time_steps": 8}, {"resolution.time_steps": 80}),
}


def cost(flowsheet: str, inputs: dict[str, Any]) -> list[float]:
    command = [sys.executable, "-c", _RUN, flowsheet, json.dumps(inputs)]
    return [float(word) for word in subprocess.check_output(command, text=True).split()]


def reading_time(rows: int) -> float:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "cases.csv"
        path.write_text("a,b\n" + "".join(f"{n},2.5\n" for n in range(rows)), encoding="utf-8")
        return best_of(2, lambda: read_rows(path, str))


def main() -> None:
    for name in sys.argv[1:] or SIZES:
        flowsheet, *sizes = SIZES[name]
        rounds = [[cost(flowsheet, inputs) for inputs in sizes] for _ in range(_ROUNDS)]
        (usual, small), (tenfold, large) = map(min, zip(*rounds, strict=True))
        detail = f"{usual:.1f} s to {tenfold:.1f} s; {small / 1e6:.0f} to {large / 1e6:.0f} MB"
        report(f"ten times the {name}", tenfold / usual, "<= 11", detail)
    report(
        "ten times the rows of a table", reading_time(100_000) / reading_time(10_000), "~ 10", ""
    )


if __name__ == "__main__":
    main()
