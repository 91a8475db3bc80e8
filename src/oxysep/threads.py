"""Limits the BLAS and OpenMP libraries to one thread while a model is solved.

The matrices in a solve are too small to gain from more threads, and the idle threads spin. They
multiply the CPU time of one solve, and slow down any other process that shares the cores.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, lru_cache
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from threadpoolctl import ThreadpoolController

_LOCK = threading.Lock()


@contextmanager
def single_threaded() -> Iterator[None]:
    """Run a block or a decorated function on one BLAS thread, then restore the earlier setting.

    Libraries that are already on one thread are left alone. A nested use therefore costs only
    microseconds, and solves that overlap in several Python threads cannot leave the limit in place.
    """
    with ExitStack() as stack:
        with _LOCK:
            _load_solver_libraries()
            loaded = _loaded_libraries(len(sys.modules))
            if paths := [lib.filepath for lib in loaded.lib_controllers if lib.num_threads != 1]:
                stack.enter_context(loaded.select(filepath=paths).limit(limits=1))
        yield


@cache
def _load_solver_libraries() -> None:
    """Load every BLAS library that a solve can use, before the thread limit is set.

    The limit does not apply to libraries that are loaded later. NumPy, SciPy and CasADi's Ipopt
    each bring their own copy of OpenBLAS.
    """
    import casadi
    from threadpoolctl import OpenBLASController, register

    class CasadiOpenBLASController(OpenBLASController):
        """Lets threadpoolctl control the OpenBLAS library that is bundled with CasADi.

        CasADi renames the library's file, so threadpoolctl would not otherwise recognise it.
        """

        filename_prefixes = ("libcasadi-tp-openblas",)

    register(CasadiOpenBLASController)
    import_module("scipy.linalg")
    casadi.has_nlpsol("ipopt")


@lru_cache(maxsize=1)
def _loaded_libraries(module_count: int) -> "ThreadpoolController":
    """Find the loaded libraries that have thread pools.

    The scan takes longer than a re-solve, so it is repeated only when `module_count` shows that
    something has been imported since the last scan.
    """
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
