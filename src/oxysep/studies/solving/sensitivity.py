"""Calculates the derivatives of a flowsheet's results with respect to its inputs."""

from collections.abc import Iterable
from typing import Any

from oxysep.errors import InputError, suggest
from oxysep.inputs.keys import locate
from oxysep.reporting.text import Table
from oxysep.studies.cases.case import CaseLike
from oxysep.studies.solving.simulation import Simulation

_USUAL = ("purity", "recovery", "specific_energy", "oxygen_cost", "mass")


class Sensitivities(Table):
    """A table of the derivatives of results with respect to inputs, as `sensitivities` returns.

    It has one row for each pair of a result and an input.
    """

    def plot(self) -> Any:
        """Plot a bar chart of the twelve inputs that affect each result most.

        Each bar is an elasticity: the percentage change in the result for a 1 % rise in the input.

        Returns:
            A matplotlib figure, which a notebook displays and `savefig` writes to a file.
        """
        from oxysep.reporting.notebook import plot_elasticities

        return plot_elasticities(self)


def sensitivities(
    case: CaseLike, /, *, of: Iterable[str] = (), to: Iterable[str] = (), **inputs: Any
) -> Sensitivities:
    """Solve a case, and calculate the derivatives of its results with respect to its inputs.

    Args:
        case: A flowsheet's name, a case file, a saved result, a dict with a `flowsheet` key, or a
            `Flowsheet` class.
        of: The results to differentiate. By default these are the purity, recovery, specific
            energy, oxygen cost and mass, where the flowsheet has them.
        to: The inputs to differentiate by. By default these are all the continuous inputs.
        **inputs: Changes to the case's inputs, as for `run`.

    Returns:
        A table with the columns `result`, `input`, `derivative` and `elasticity`, and a `plot`
            method. The derivative is in the result's unit per unit of the input. The elasticity is
            the percentage change in the result for a 1 % rise in the input. The rows of each result
            are sorted with the largest elasticity first.

    Raises:
        InputError: A result or input is unknown or cannot be differentiated.
        SolveError: The case could not be solved.

    Example:
        ```python
        table = oxysep.sensitivities("permeator", of=["purity"])
        table.plot()
        ```
    """
    from oxysep.numerics.algebraic.sensitivity import total_derivatives

    simulation = Simulation(case, **inputs)
    flowsheet = simulation.solved_flowsheet()
    names = [name.lower() for name in ([of] if isinstance(of, str) else of)]
    names = names or [name for name in _USUAL if name in flowsheet.results]
    keys = [locate(flowsheet.Inputs, key)[0] for key in ([to] if isinstance(to, str) else to)]
    for name in (name for name in names if name not in flowsheet.results):
        raise InputError(
            f"{name[:60]} is not a result that can be differentiated; "
            f"{suggest(name, flowsheet.results)}"
        )
    # One mole fraction cannot change alone.
    usable = [
        key
        for key in flowsheet.input_variables
        if locate(flowsheet.Inputs, key)[1].kind != "composition"
    ]
    for key in (key for key in keys if key not in usable):
        raise InputError(
            f"{key} cannot be varied continuously on its own in this case, so it has no "
            "derivative; sweep it instead."
        )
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
