"""Optimises each flowsheet from five scattered starts.

python benchmarks/optima.py [FLOWSHEET ...]
"""

import sys

from oxysep.flowsheets.core.registry import BUILT_IN, find
from oxysep.studies.solving.workers import Task, cores, solve_locally

_ENERGY = {"minimize": "specific_energy"}
_COARSE = {"resolution": {"cells": 16}}
# The slowest come first. Any other flowsheet is optimised for energy, from its defaults.
PROBLEMS = {
    "bottle_filler": (_COARSE | {"sieve": _COARSE}, _ENERGY),
    "psa_cmc": (_COARSE, _ENERGY | {"require": "purity>=0.99"}),
    "concentrator": (_COARSE, _ENERGY),
    "psa_plant": (_COARSE, _ENERGY),
    "vpsa_plant": (_COARSE, _ENERGY),
    "psa": (_COARSE, _ENERGY | {"require": "purity>=0.9"}),
    "psa_rig": (_COARSE, {"maximize": "purity"}),
    "argon_removal": (_COARSE, _ENERGY | {"require": "purity>=0.99"}),
    "asu": ({}, _ENERGY),
    "mini_cryo": ({}, _ENERGY | {"require": "purity>=0.9"}),
    "permeator": ({}, _ENERGY | {"require": "purity>=0.45"}),
    "cmc": ({}, {"maximize": "recovery", "require": "purity>=0.99"}),
    "cascade": ({}, _ENERGY | {"require": "purity>=0.9"}),
    "differential": ({}, {"maximize": "recovery", "require": "purity>=0.9"}),
    "hybrid": ({}, _ENERGY),
    "ceramic_portable": ({}, {"minimize": "mass"}),
    "miec": ({}, {"minimize": "oxygen_cost"}),
    "facilitated": ({}, {"minimize": "oxygen_cost", "require": "purity>=0.7"}),
    "absorption": ({}, {"minimize": "oxygen_cost"}),
    "vortex_tube": ({}, _ENERGY | {"require": "purity>=0.7"}),
    "magnetic": ({}, {"maximize": "purity"}),
    "flight": ({}, {"minimize": "mass"}),
}


def _has_a_design(name: str) -> bool:
    entry = find(name)
    return bool(entry.load()(entry.inputs.read({})).design_variables())


def main() -> None:
    names = sys.argv[1:] or [*PROBLEMS, *filter(_has_a_design, BUILT_IN.keys() - PROBLEMS)]
    chosen = {name: PROBLEMS.get(name, ({}, _ENERGY)) for name in names}
    tasks = [
        (name, Task(name, given, goal=goal | {"starts": 5}))
        for name, (given, goal) in chosen.items()
    ]
    for name, outcome in solve_locally(tasks, cores(), 3600):
        if optimum := outcome.get("optimum"):
            best, others = outcome["results"][optimum["objective"]], optimum["other_optima"]
            print(
                f"{name}: {best:.6g} from {optimum['starts']} starts; others {others}", flush=True
            )
        else:
            print(f"{name}: {outcome['message']}", flush=True)


if __name__ == "__main__":
    main()
