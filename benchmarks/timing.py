"""What the benchmark scripts share."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
EXAMPLES = HERE.parent / "examples"
# Code for a process's peak in bytes. Windows has no `resource`, and Linux counts in kB.
PEAK_MEMORY = {
    "win32": "__import__('psutil').Process().memory_info().peak_wset",
    "darwin": "__import__('resource').getrusage(0).ru_maxrss",
}.get(sys.platform, "1024 * __import__('resource').getrusage(0).ru_maxrss")


def best_of(
    repeats: int, work: Callable[[], Any], clock: Callable[[], float] = time.perf_counter
) -> float:
    times = []
    for _ in range(repeats):
        started = clock()
        work()
        times.append(clock() - started)
    return min(times)


def command_time(*arguments: str, repeats: int = 5) -> float:
    """Wall time of `python ARGUMENTS`, start-up included."""
    command = [sys.executable, *arguments]
    return best_of(repeats, lambda: subprocess.run(command, check=True, capture_output=True))


def command_cpu_time(*arguments: str) -> float:
    """With that of its workers. Windows does not count a child's, so this needs POSIX."""
    before = os.times()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    after = os.times()
    return (
        after.children_user + after.children_system - before.children_user - before.children_system
    )


def rival(python: str, script: str, *arguments: str) -> dict[str, Any]:
    """Run an adapter from `rivals` in the environment that holds its package."""
    command = [python, str(HERE / "rivals" / script), *arguments]
    run = subprocess.run(command, check=True, capture_output=True, text=True, timeout=900)
    return dict(json.loads(run.stdout.splitlines()[-1]))


def report(what: str, ratio: float, target: str, detail: str) -> None:
    print(f"{what:<58} {ratio:8.2f}   target {target:<7} {detail}", flush=True)
