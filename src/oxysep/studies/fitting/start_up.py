"""Reads the log of a machine's start-up, so that a model can be fitted to it.

The log and the model are compared as averages over each cycle, because sensors lag within a cycle
and the machine's timer drifts.
"""

import re
from collections import defaultdict
from math import ceil, floor
from pathlib import Path

import numpy as np

from oxysep.errors import InputError, SolveError
from oxysep.inputs.quantities import to_si
from oxysep.inputs.tables import Row, Rows
from oxysep.studies.cases.case import Case
from oxysep.studies.fitting.measured import RESULT, read_measured
from oxysep.studies.solving.simulation import Simulation

CLOCKS = ("time", "cycle")
_PROFILES = {"time": "start_up_history", "cycle": "start_up"}
_HOURS_MINUTES_SECONDS = re.compile(r"(-?)(\d{1,4}):(\d{1,2}):([0-5]?\d(?:[.,]\d+)?)")
_MINUTES_SECONDS = re.compile(r"-?\d{1,2}:\d\d[.,]\d+")


def _seconds(text: str) -> float:
    """Read the time since switching on, written as `5`, `0.5 min`, `00:00:05` or `00:05.0`."""
    if ":" not in text:
        return to_si(text, "s")
    if _MINUTES_SECONDS.fullmatch(text):  # only seconds have a fraction
        text = re.sub(r"^-?", r"\g<0>0:", text)
    if not (match := _HOURS_MINUTES_SECONDS.fullmatch(text)):
        raise InputError(
            f"the time {text[:40]!r} is not in the form hh:mm:ss; give the time since switching "
            "on in that form or in seconds, or head the column `time [mm:ss]` if that is its form."
        )
    hours, minutes, seconds = (float(part.replace(",", ".")) for part in match.groups()[1:])
    return (3600 * hours + 60 * minutes + seconds) * (-1 if match[1] else 1)


class StartUpLog:
    """The measurements of one start-up, averaged over each cycle.

    A row with a `time` holds the readings at that moment, and a row with a `cycle` holds that
    cycle's averages. `names` and `observed` have an entry for each result in each cycle.
    """

    def __init__(self, path: Path, rows: Rows, base: Case, units: dict[str, str]) -> None:
        columns = {name for row in rows for name in row.cells}
        self._clock, *others = sorted(columns & set(CLOCKS))
        for name in [*others, *sorted(n for n in columns - {*CLOCKS} if not n.startswith(RESULT))]:
            raise InputError(
                f"{path} has a {self._clock} column, so it is one start-up and cannot set {name}; "
                f"remove that column, or head it {RESULT}{name} if it was measured."
            )
        self._base, self._units, self.notes = base, units, list[str]()
        # A logged time belongs to the cycle that the case, as it was given, puts it in.
        self._period = base.values["cycle.time"] * base.values.get("cycle.stretch", 1)
        samples: dict[tuple[str, int], list[tuple[float, float]]] = defaultdict(list)
        for row in rows:
            try:
                moment, readings = self._read(row)
            except InputError as fault:
                raise InputError(f"{path}, line {row.line}: {fault}") from None
            cycle = floor(moment / self._period) + 1 if self._clock == "time" else int(moment)
            for name, number in readings.items() if moment >= 0 else ():
                samples[name, cycle].append((moment, number))
        if not samples:
            raise InputError(f"{path} has no measured result; add a column such as purity.")
        self._samples = [np.array(samples[key]).T for key in sorted(samples)]
        self.names = [name for name, _ in sorted(samples)]
        self.observed = [float(numbers.mean()) for _, numbers in self._samples]
        self._last = max(moments.max() for moments, _ in self._samples)
        first = min(moments.min() for moments, _ in self._samples)
        if first > self._last / 2 and any(":" in row.cells[self._clock] for row in rows):
            raise InputError(
                f"{path} begins at {first:g} s and ends at {self._last:g} s, so its times look "
                "like the time of day; give the time since switching on, in seconds."
            )
        self._changes(base)  # refuses too many cycles, before any is solved
        if self._clock == "time":
            self.notes.append("Each point is a cycle's mean. Rows before time zero are left out.")

    def _read(self, row: Row) -> tuple[float, dict[str, float]]:
        if self._clock not in row.cells:
            raise InputError(f"the {self._clock} is missing; fill it in, or delete that row.")
        text = row.cells[self._clock]
        moment = _seconds(text) if self._clock == "time" else to_si(text, "")
        if self._clock == "cycle" and (moment % 1 or moment < 1):
            raise InputError("cycles are counted 1, 2, 3 and so on; renumber the cycle column.")
        texts = {k.removeprefix(RESULT): v for k, v in row.cells.items() if k != self._clock}
        inputs = self._base.inputs
        return moment, {k: read_measured(inputs, k, self._units[k], v) for k, v in texts.items()}

    def _changes(self, case: Case) -> Case:
        period = case.values["cycle.time"] * case.values.get("cycle.stretch", 1)
        cycles = self._last if self._clock == "cycle" else self._last / period
        return case.changed({"cycles": max(1, ceil(cycles))})

    def predict(self, simulation: Simulation, case: Case) -> list[float]:
        simulation.switch(self._changes(case))
        if not (result := simulation.run()).converged:
            raise SolveError(f"The start-up was not solved. {result.message}")
        table = result.profiles.get(_PROFILES[self._clock], {})
        by_name = {"_".join(name.partition(" [")[0].split()): x for name, x in table.items()}
        gas = case.inputs.product_gas
        if wanted := by_name.get(f"sensor_{gas}") or by_name.get(f"product_{gas}"):
            by_name["purity"] = wanted
        for name in (name for name in self.names if name not in by_name):
            known = [known for known in by_name if known in self._units]
            mend = f"use {', '.join(known)}" if known else "use psa_rig"
            raise InputError(f"{name} is not followed through this start-up; {mend}.")
        return [
            float(np.interp(moments, by_name[self._clock], by_name[name]).mean())
            for name, (moments, _) in zip(self.names, self._samples, strict=True)
        ]
