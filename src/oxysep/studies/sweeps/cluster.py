"""Solves the points of a sweep on a Dask cluster, with one worker process per Dask thread."""

import queue
import threading
import time
import uuid
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from typing import Any

from oxysep.errors import InputError, SolveError
from oxysep.studies.solving.workers import Outcome, Task, Worker, failure

_CONNECT_TIME, _WAIT_FOR_WORKERS = 10, 600  # s
_LOOK_AGAIN = 1.0  # the seconds between checks of how many workers the cluster has
_TASKS_A_THREAD, _LEAST_QUEUED = 4, 64  # an adaptive cluster grows only if tasks wait
_LOST = "The connection to the Dask scheduler was lost; run the same sweep again to resume it."
_workers: dict[tuple[str, int], Worker] = {}
_ended: set[str] = set()


def _solve(sweep: str, task: Task, time_limit: float) -> Outcome:
    if sweep in _ended:  # a task still queued would start a process that nothing stops
        return failure("The sweep was stopped.", interrupted=True)
    return _workers.setdefault((sweep, threading.get_ident()), Worker(time_limit)).solve(task)


def _close(sweep: str) -> None:
    _ended.add(sweep)
    for key in [key for key in list(_workers) if key[0] == sweep]:
        _workers.pop(key).close()


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("scheduler needs Dask; install oxysep with its `dask` extra.") from None
    try:
        return Client(address, timeout=_CONNECT_TIME, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"scheduler: nothing answers at {address}; check the address.") from None


def _threads(client: Any) -> int:
    try:
        return int(sum(client.nthreads().values()))
    except Exception:  # Dask raises many kinds for a closed connection
        raise SolveError(_LOST) from None


def _outcome(future: Any) -> Outcome:
    from distributed import KilledWorker

    try:
        return dict(future.result())
    except KilledWorker:
        return failure(
            "Several Dask workers died while solving this point; run the same sweep again to "
            "retry it.",
            interrupted=True,
        )
    except CancelledError:
        raise SolveError(_LOST) from None


def solve_on_cluster(
    client: Any, tasks: Iterable[tuple[int, Task]], time_limit: float
) -> Iterator[tuple[int, Outcome]]:
    """Solve tasks on a cluster, and yield each task's index and outcome as it finishes.

    Only a few tasks per cluster thread are queued at a time, so a large sweep uses little memory.
    """
    sweep, pending = uuid.uuid4().hex, iter(tasks)
    running: dict[str, tuple[int, Any]] = {}
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threads, counted, staffed = 0, -_LOOK_AGAIN, time.monotonic()
    try:
        while True:
            if (now := time.monotonic()) - counted >= _LOOK_AGAIN:
                threads, counted = _threads(client), now
                staffed = now if threads else staffed
            if now - staffed > _WAIT_FOR_WORKERS:
                raise SolveError("The scheduler has no workers; start some, and run this again.")
            room = max(_TASKS_A_THREAD * threads, _LEAST_QUEUED) - len(running)
            for index, task in islice(pending, max(room, 0)):
                future = client.submit(_solve, sweep, task, time_limit, pure=False)
                running[future.key] = (index, future)
                future.add_done_callback(ended.put)
            if not running:
                return
            with suppress(queue.Empty):
                index, future = running.pop(ended.get(timeout=_LOOK_AGAIN).key)
                yield index, _outcome(future)
    finally:
        with suppress(Exception):  # the cluster may be what failed
            client.run(_close, sweep)
