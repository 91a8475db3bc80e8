"""Checks an installation by reporting package versions and solving a small test problem."""

import platform
from importlib.metadata import version
from time import perf_counter

from oxysep.errors import InputError
from oxysep.reporting.text import Table

_PACKAGES = ("oxysep", "idaes-pse", "pyomo", "casadi", "chemicals", "numpy", "scipy")
_OPTIONAL_SOLVERS = ("ipopt", "pounce")


def doctor(solver: str | None = None) -> Table:
    """Report the installed package versions, and test each solver on a known optimum.

    Args:
        solver: The name of a solver to test besides oxysep's own. By default the optional solvers
            "ipopt" and "pounce" are tested if they are installed.

    Returns:
        A table with the columns `item`, `status` and `detail`. The status is "ok", "failed", or
            "absent" for an optional solver that is not installed.
    """
    rows = Table([{"item": "python", "status": "ok", "detail": platform.python_version()}])
    rows += [{"item": name, "status": "ok", "detail": version(name)} for name in _PACKAGES]
    for name in dict.fromkeys(["oxysep", *([solver] if solver else _OPTIONAL_SOLVERS)]):
        try:
            status, detail = _prove(name)
        except InputError as fault:
            status = "failed" if name in (solver, "oxysep") else "absent"
            detail = str(fault) if status == "failed" else "optional, and not installed"
        rows.append({"item": f"solver {name}", "status": status, "detail": detail})
    return rows


def _prove(name: str) -> tuple[str, str]:
    """Test a solver on two compressors in series, and return its status and a description.

    The exact optimum is known: the work is least when both have the same pressure ratio.
    """
    from idaes.core import FlowsheetBlock
    from idaes.models.unit_models import Compressor
    from pyomo.environ import ConcreteModel, Constraint, Objective

    from oxysep.data.constants import GAS_CONSTANT, ROOM_TEMPERATURE
    from oxysep.property_packages import GasMixture
    from oxysep.studies.solving.solvers import Solver
    from oxysep.unit_models import UnitInitializer, UnitScaler

    solver, started = Solver(name), perf_counter()
    model = ConcreteModel()
    fs = model.fs = FlowsheetBlock(dynamic=False)
    fs.gas = GasMixture()
    fs.stage = Compressor([1, 2], property_package=fs.gas)
    for stage, ratio in zip(fs.stage.values(), (2.0, 4.5), strict=True):
        stage.inlet.fix()
        stage.efficiency_isentropic.fix(0.8)
        stage.ratioP.fix(ratio)
        UnitInitializer().initialize(stage)
        stage.ratioP.unfix()
        UnitScaler().scale_model(stage)
    first, second = fs.stage[1].ratioP[0], fs.stage[2].ratioP[0]
    fs.overall = Constraint(expr=first * second == 9)
    work = sum(stage.work_mechanical[0] for stage in fs.stage.values())
    fs.work = Objective(expr=work / (GAS_CONSTANT * ROOM_TEMPERATURE))
    if reason := solver.solve(model):
        return "failed", reason
    what = "Ipopt in process" if solver.in_process else "through an NL file"
    found = f"split a pressure ratio of 9 as {first.value:.5f} x {second.value:.5f}"
    status = "ok" if abs(first.value - 3) < 1e-4 else "failed"
    return status, f"{what}; {found} (exact: 3 x 3) in {perf_counter() - started:.2f} s"
