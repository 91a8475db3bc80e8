"""How results respond to inputs, from the derivatives that the solver already has."""

from collections.abc import Iterable
from typing import Any

from oxysep.errors import InputError, suggest
from oxysep.inputs.keys import locate
from oxysep.reporting.text import Table
from oxysep.studies.cases.case import CaseLike
from oxysep.studies.solving.simulation import Simulation

_USUAL = ("purity", "recovery", "specific_energy", "oxygen_cost", "mass")


class Sensitivities(Table):
    """The table that `sensitivities` returns, with a row for each pair of result and input."""

    def plot(self) -> Any:
        """Plot the twelve largest elasticities of each result as bars.

        Returns:
            A matplotlib figure, which a notebook displays and `savefig` writes to a file.
        """
        from oxysep.reporting.notebook import plot_elasticities

        return plot_elasticities(self)


def sensitivities(
    case: CaseLike, /, *, of: Iterable[str] = (), to: Iterable[str] = (), **inputs: Any
) -> Sensitivities:
    """The derivative of each result in `of` by each input in `to`, in their own units.

    `elasticity` is the per cent change of the result for one per cent of the input. By default
    the main results are taken against every continuous input, the strongest first.
    """
    from oxysep.numerics.algebraic.sensitivity import total_derivatives

    simulation = Simulation(case, **inputs)
    flowsheet = simulation.solved_flowsheet()
    names = [name.lower() for name in ([of] if isinstance(of, str) else of)]
    names = names or [name for name in _USUAL if name in flowsheet.results]
    keys = [locate(flowsheet.Inputs, key)[0] for key in ([to] if isinstance(to, str) else to)]
    for name in (name for name in names if name not in flowsheet.results):
        raise InputError(f"{name[:60]} is not a smooth result; {suggest(name, flowsheet.results)}")
    # One mole fraction cannot change alone.
    usable = [
        key
        for key in flowsheet.input_variables
        if locate(flowsheet.Inputs, key)[1].kind != "composition"
    ]
    for key in (key for key in keys if key not in usable):
        raise InputError(f"{key} cannot change smoothly on its own here; sweep it instead.")
    keys = keys or usable
    expressions = [flowsheet.results[name][0] for name in names]
    slopes = total_derivatives(flowsheet.model, expressions, [flowsheet.input(k) for k in keys])
    values, table = flowsheet.evaluate_results(), Sensitivities()
    for name, row in zip(names, slopes.tolist(), strict=True):
        entries = [
            {
                "result": name,
                "input": key,
                "derivative": slope,
                "elasticity": slope * flowsheet.values[key] / values[name]
                if values[name]
                else None,
            }
            for key, slope in zip(keys, row, strict=True)
        ]
        table += sorted(entries, key=lambda entry: -abs(entry["elasticity"] or 0))
    return table
