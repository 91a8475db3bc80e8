"""A solve limits every BLAS library to one thread, and then restores the user's setting."""

import json
import os
import subprocess
import sys

import pytest
import threadpoolctl
from pyomo.environ import ConcreteModel, Objective, SolverFactory, Var

import oxysep
from oxysep.numerics.expressions.problem import Problem
from oxysep.threads import single_threaded


def thread_counts():
    return {lib["filepath"]: lib["num_threads"] for lib in threadpoolctl.threadpool_info()}


@pytest.fixture
def two_threads():
    with single_threaded():
        pass  # This loads the libraries, so that the limit below reaches them all.
    with threadpoolctl.threadpool_limits(2):
        if 2 not in (counts := thread_counts()).values():
            pytest.skip("No library here can use two threads.")
        yield counts


def solve_with_pyomo():
    model = ConcreteModel()
    model.x = Var(initialize=0)
    model.cost = Objective(expr=(model.x - 1) ** 2)
    oxysep.register_solver(for_idaes=False)
    SolverFactory("oxysep").solve(model)


SOLVES = {
    "run": lambda: oxysep.run("permeator"),
    "optimize": lambda: oxysep.optimize("permeator", minimize="specific_energy", starts=1),
    "sensitivities": lambda: oxysep.sensitivities("permeator"),
    "SolverFactory": solve_with_pyomo,
}


@pytest.mark.parametrize("name", SOLVES)
def test_a_solve_uses_one_thread_and_restores_the_setting(name, two_threads, monkeypatch):
    inside, read = set(), Problem.read

    def watched(problem):
        inside.update(thread_counts().values())
        return read(problem)

    monkeypatch.setattr(Problem, "read", watched)
    SOLVES[name]()
    assert inside == {1}
    assert thread_counts().items() >= two_threads.items()


def test_the_setting_is_restored_after_an_error(two_threads):
    with pytest.raises(oxysep.InputError):
        oxysep.Simulation("permeator").run(no_such_input=1)
    assert thread_counts() == two_threads


def test_a_re_solve_does_not_scan_the_libraries_again(two_threads, monkeypatch):
    simulation = oxysep.Simulation("permeator")
    simulation.run()
    simulation.run(feed__pressure="5 bar")
    scans, scan = [], threadpoolctl.ThreadpoolController.__init__
    with monkeypatch.context() as patch:
        patch.setattr(
            threadpoolctl.ThreadpoolController, "__init__", lambda c: scans.append(scan(c))
        )
        assert simulation.run(feed__pressure="5.1 bar").converged
    assert not scans


LATE_LOADING = """
import ctypes, json, threadpoolctl
from oxysep.threads import single_threaded
with single_threaded():
    import casadi, scipy.linalg
    casadi.has_nlpsol("ipopt")
    mapped = {line.split()[-1] for line in open("/proc/self/maps") if "openblas" in line}
    counts = {lib["filepath"]: lib["num_threads"] for lib in threadpoolctl.threadpool_info()}
print(json.dumps([counts.get(path) for path in mapped]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="It reads the process's memory map.")
def test_the_limit_reaches_libraries_that_the_solve_itself_loads():
    plain = {name: text for name, text in os.environ.items() if not name.endswith("_NUM_THREADS")}
    command = [sys.executable, "-c", LATE_LOADING]
    printed = subprocess.run(command, env=plain, check=True, capture_output=True, text=True).stdout
    if not (counts := json.loads(printed)):
        pytest.skip("These libraries were not built with OpenBLAS.")
    assert set(counts) == {1}
