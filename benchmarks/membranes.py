"""Start-up and re-solve times. Give the Python of an environment with `rivals/requirements.txt`
to compare with PyMemSim and pySembrane too.
"""

import sys
from itertools import cycle
from typing import Any

from timing import EXAMPLES, best_of, command_time, report, rival

import oxysep

FIBRES = EXAMPLES / "permeator_fibres.toml"
_BATCH = 10
_PURITY, _ACCURACY = 0.43924, 2e-4  # of the fibres, as the tests hold it


def resolve_time(case: Any, key: str, value: float, repeats: int = 20, **options: Any) -> float:
    """One whole `Simulation.run` with an input changed by 5 %, from checking it to the Result."""
    simulation = oxysep.Simulation(case, **options)
    values = cycle([value * 1.05, value])
    simulation.run()

    def batch() -> None:
        for _ in range(_BATCH):
            simulation.run(**{key: next(values)})["purity"]

    return best_of(repeats, batch) / _BATCH


def main() -> None:
    idaes = command_time("-c", "import idaes.core")
    for command, target in (("run hybrid", "<= 2"), ("--help", "<= 0.25")):
        seconds = command_time("-m", "oxysep", *command.split())
        report(
            f"oxysep {command} / import idaes.core",
            seconds / idaes,
            target,
            f"{seconds:.2f} s, {idaes:.2f} s",
        )

    ours = resolve_time("hybrid", "permeation_time", 0.05)
    by_file = resolve_time("hybrid", "permeation_time", 0.05, repeats=2, solver="pounce")
    report(
        "hybrid re-solve: NL file (POUNCE) / in process",
        by_file / ours,
        ">= 10",
        f"{by_file * 1e3:.0f} ms, {ours * 1e3:.2f} ms",
    )

    for name in ("pymemsim", "pysembrane") if len(sys.argv) > 1 else ():
        theirs = rival(sys.argv[1], f"run_{name}.py")
        assert abs(theirs["purity"] - _PURITY) <= _ACCURACY, f"{name} gives {theirs['purity']}"
        first = best_of(3, lambda: oxysep.run(FIBRES, module__elements=2)["purity"])
        detail = f"{theirs['seconds'] * 1e3:.0f} ms, {first * 1e3:.0f} ms"
        report(f"fibres: {name} / first answer", theirs["seconds"] / first, "none", detail)
        # Like the rival, oxysep gets the coarsest grid that is accurate; then its default one.
        for elements, target in ((2, ">= 100"), (5, "none")):
            ours = resolve_time(FIBRES, "feed.flow", 0.08, module__elements=elements)
            purity = oxysep.run(FIBRES, module__elements=elements)["purity"]
            assert abs(purity - _PURITY) <= _ACCURACY, f"oxysep gives {purity}"
            detail = f"{theirs['seconds'] * 1e3:.0f} ms, {ours * 1e3:.2f} ms"
            report(
                f"fibres: {name} / re-solve on {elements} elements",
                theirs["seconds"] / ours,
                target,
                detail,
            )


if __name__ == "__main__":
    main()
