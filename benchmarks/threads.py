"""Compares the CPU time of an optimisation with and without thread settings in the environment.

python benchmarks/threads.py
"""

import os

from timing import command_cpu_time, report

COMMAND = ("-m", "oxysep", "optimize", "concentrator", "--minimize", "specific_energy")
SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def main() -> None:
    for name in SETTINGS:
        os.environ.pop(name, None)
    plain = command_cpu_time(*COMMAND)
    os.environ.update(dict.fromkeys(SETTINGS, "1"))
    single = command_cpu_time(*COMMAND)
    what = "optimize concentrator, no thread settings / one thread"
    report(what, plain / single, "~ 1", f"{plain:.1f} s, {single:.1f} s of CPU time")


if __name__ == "__main__":
    main()
