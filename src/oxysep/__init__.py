"""What is the best way to make this much oxygen, at this purity, here?

>>> import oxysep
>>> result = oxysep.run("hybrid", case=6)
>>> result["specific_energy"] < result["baseline_specific_energy"]
True
"""

from typing import TYPE_CHECKING

from oxysep.errors import InputError, Interrupted, SolveError
from oxysep.lazy import lazy_names
from oxysep.moves import serve_old_paths

if TYPE_CHECKING:
    from oxysep.numerics.plugin import register_solver
    from oxysep.studies.catalogue import list_flowsheets, list_materials, show
    from oxysep.studies.comparison import Comparison, compare
    from oxysep.studies.diagnosis import doctor
    from oxysep.studies.fitting.estimate import Fit
    from oxysep.studies.fitting.isotherms import fit_isotherm
    from oxysep.studies.fitting.runs import fit
    from oxysep.studies.result import Result, read_result
    from oxysep.studies.screening import Screening, screen_flight
    from oxysep.studies.sensitivity import sensitivities
    from oxysep.studies.simulation import Simulation, optimize, run
    from oxysep.studies.starter import new_case
    from oxysep.studies.sweeps.folder import Sweep, read_sweep
    from oxysep.studies.sweeps.runner import sweep
    from oxysep.studies.validation import validate

__version__ = "0.2.0"
__all__ = [
    "Comparison",
    "Fit",
    "InputError",
    "Interrupted",
    "Result",
    "Screening",
    "Simulation",
    "SolveError",
    "Sweep",
    "compare",
    "doctor",
    "fit",
    "fit_isotherm",
    "list_flowsheets",
    "list_materials",
    "new_case",
    "optimize",
    "read_result",
    "read_sweep",
    "register_solver",
    "run",
    "screen_flight",
    "sensitivities",
    "show",
    "sweep",
    "validate",
]
__getattr__ = lazy_names(
    __name__,
    {
        "Result": "oxysep.studies.result",
        "Simulation": "oxysep.studies.simulation",
        "Comparison": "oxysep.studies.comparison",
        "compare": "oxysep.studies.comparison",
        "Fit": "oxysep.studies.fitting.estimate",
        "fit": "oxysep.studies.fitting.runs",
        "fit_isotherm": "oxysep.studies.fitting.isotherms",
        "Sweep": "oxysep.studies.sweeps.folder",
        "read_sweep": "oxysep.studies.sweeps.folder",
        "sweep": "oxysep.studies.sweeps.runner",
        "Screening": "oxysep.studies.screening",
        "screen_flight": "oxysep.studies.screening",
        "sensitivities": "oxysep.studies.sensitivity",
        "doctor": "oxysep.studies.diagnosis",
        "list_flowsheets": "oxysep.studies.catalogue",
        "list_materials": "oxysep.studies.catalogue",
        "new_case": "oxysep.studies.starter",
        "optimize": "oxysep.studies.simulation",
        "read_result": "oxysep.studies.result",
        "register_solver": "oxysep.numerics.plugin",
        "run": "oxysep.studies.simulation",
        "show": "oxysep.studies.catalogue",
        "validate": "oxysep.studies.validation",
    },
)
serve_old_paths()
