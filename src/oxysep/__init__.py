"""oxysep simulates, optimises and compares processes that separate oxygen from air.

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
    from oxysep.flowsheets.inputs.network.unit_types import register_unit_type
    from oxysep.numerics.interface.plugin import register_solver
    from oxysep.numerics.options import SolverOptions
    from oxysep.studies.cases.catalogue import (
        list_flowsheets,
        list_materials,
        list_unit_types,
        show,
    )
    from oxysep.studies.cases.main_inputs import new_case
    from oxysep.studies.cases.network import Network
    from oxysep.studies.comparing.comparison import Comparison, compare
    from oxysep.studies.comparing.flight_screening import Screening, screen_flight
    from oxysep.studies.fitting.estimate import Fit
    from oxysep.studies.fitting.isotherms import fit_isotherm
    from oxysep.studies.fitting.runs import fit
    from oxysep.studies.planning.plan import plan
    from oxysep.studies.planning.result import Plan, read_plan
    from oxysep.studies.planning.starting_files import new_plan
    from oxysep.studies.rating.curves import data_sheet
    from oxysep.studies.rating.data_sheet import DataSheet
    from oxysep.studies.rating.from_maker import from_data_sheet
    from oxysep.studies.rating.ordering import Order, order
    from oxysep.studies.rating.rate import rate
    from oxysep.studies.rating.spread import Tolerances
    from oxysep.studies.rating.tolerance_study import tolerances
    from oxysep.studies.results.result import Result, read_result
    from oxysep.studies.solving.doctor import doctor
    from oxysep.studies.solving.sensitivity import sensitivities
    from oxysep.studies.solving.simulation import Simulation
    from oxysep.studies.solving.single_calls import optimize, run
    from oxysep.studies.sweeps.folder import Sweep, read_sweep
    from oxysep.studies.sweeps.runner import sweep
    from oxysep.studies.synthesis.front_search import fronts
    from oxysep.studies.synthesis.fronts import Fronts
    from oxysep.studies.synthesis.search import synthesize
    from oxysep.studies.validating.validation import validate

__version__ = "0.3.0"
__all__ = [
    "Comparison",
    "DataSheet",
    "Fit",
    "Fronts",
    "InputError",
    "Interrupted",
    "Network",
    "Order",
    "Plan",
    "Result",
    "Screening",
    "Simulation",
    "SolveError",
    "SolverOptions",
    "Sweep",
    "Tolerances",
    "compare",
    "data_sheet",
    "doctor",
    "fit",
    "fit_isotherm",
    "from_data_sheet",
    "fronts",
    "list_flowsheets",
    "list_materials",
    "list_unit_types",
    "new_case",
    "new_plan",
    "optimize",
    "order",
    "plan",
    "rate",
    "read_plan",
    "read_result",
    "read_sweep",
    "register_solver",
    "register_unit_type",
    "run",
    "screen_flight",
    "sensitivities",
    "show",
    "sweep",
    "synthesize",
    "tolerances",
    "validate",
]
__getattr__ = lazy_names(
    __name__,
    {
        "Result": "oxysep.studies.results.result",
        "Simulation": "oxysep.studies.solving.simulation",
        "SolverOptions": "oxysep.numerics.options",
        "Comparison": "oxysep.studies.comparing.comparison",
        "compare": "oxysep.studies.comparing.comparison",
        "Fit": "oxysep.studies.fitting.estimate",
        "fit": "oxysep.studies.fitting.runs",
        "fit_isotherm": "oxysep.studies.fitting.isotherms",
        "Sweep": "oxysep.studies.sweeps.folder",
        "read_sweep": "oxysep.studies.sweeps.folder",
        "sweep": "oxysep.studies.sweeps.runner",
        "Screening": "oxysep.studies.comparing.flight_screening",
        "screen_flight": "oxysep.studies.comparing.flight_screening",
        "sensitivities": "oxysep.studies.solving.sensitivity",
        "doctor": "oxysep.studies.solving.doctor",
        "list_flowsheets": "oxysep.studies.cases.catalogue",
        "list_materials": "oxysep.studies.cases.catalogue",
        "list_unit_types": "oxysep.studies.cases.catalogue",
        "Network": "oxysep.studies.cases.network",
        "register_unit_type": "oxysep.flowsheets.inputs.network.unit_types",
        "synthesize": "oxysep.studies.synthesis.search",
        "Fronts": "oxysep.studies.synthesis.fronts",
        "fronts": "oxysep.studies.synthesis.front_search",
        "new_case": "oxysep.studies.cases.main_inputs",
        "optimize": "oxysep.studies.solving.single_calls",
        "DataSheet": "oxysep.studies.rating.data_sheet",
        "data_sheet": "oxysep.studies.rating.curves",
        "from_data_sheet": "oxysep.studies.rating.from_maker",
        "rate": "oxysep.studies.rating.rate",
        "Order": "oxysep.studies.rating.ordering",
        "order": "oxysep.studies.rating.ordering",
        "Plan": "oxysep.studies.planning.result",
        "plan": "oxysep.studies.planning.plan",
        "read_plan": "oxysep.studies.planning.result",
        "new_plan": "oxysep.studies.planning.starting_files",
        "Tolerances": "oxysep.studies.rating.spread",
        "tolerances": "oxysep.studies.rating.tolerance_study",
        "read_result": "oxysep.studies.results.result",
        "register_solver": "oxysep.numerics.interface.plugin",
        "run": "oxysep.studies.solving.single_calls",
        "show": "oxysep.studies.cases.catalogue",
        "validate": "oxysep.studies.validating.validation",
    },
)
serve_old_paths()
