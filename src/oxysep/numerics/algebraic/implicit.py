"""Functions that run a solver of their own, as part of a Pyomo model.

Pyomo sees an external function with exact values and gradients. The in-process solver replaces it
by its tangent, solves the algebra, and renews the tangent until the two agree. So a costly function
is run only a few times, however nonlinear the rest of the model is.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import NDArray
from pyomo.environ import ExternalFunction

Array = NDArray[np.float64]


class ImplicitFunction(ABC):
    """Several outputs of the same arguments. Both methods may raise `SolveError`."""

    output_count: int

    @abstractmethod
    def evaluate(self, arguments: Array) -> Array:
        """Every output."""

    @abstractmethod
    def gradient(self, arguments: Array) -> Array:
        """A row for each output."""

    def component(self, index: int, units: Any, argument_units: list[Any]) -> Any:
        """One output, as a component to add to a block and call with the arguments."""
        output = Output(self, index)
        function = ExternalFunction(
            function=output, gradient=output.slopes, units=units, arg_units=argument_units
        )
        function.implicit_output = output
        return function


@dataclass
class Output:
    function: ImplicitFunction
    index: int

    def __call__(self, *arguments: float) -> float:
        return float(self.function.evaluate(np.array(arguments, dtype=float))[self.index])

    def slopes(self, arguments: list[float], fixed: Any = None) -> list[float]:
        return list(self.function.gradient(np.array(arguments, dtype=float))[self.index].tolist())


@dataclass(eq=False)
class Coefficient:
    """A number in a tangent. To a `Problem` it is one more parameter."""

    tangent: "Tangent"
    index: int

    @property
    def value(self) -> float:
        return float(self.tangent.numbers[self.index])

    def is_variable_type(self) -> bool:
        return False


class Tangent:
    """`numbers` holds the point of contact, the outputs there, and the gradient, in that order."""

    def __init__(self, function: ImplicitFunction, arguments: list[ca.SX]) -> None:
        self.function, self.arguments = function, ca.vertcat(*arguments)
        self.count, outputs = len(arguments), function.output_count
        self.numbers = np.zeros(self.count + outputs + outputs * self.count)
        self.symbols = ca.SX.sym("tangent", len(self.numbers))
        contact, level, slopes = ca.vertsplit(
            self.symbols, [0, self.count, self.count + outputs, len(self.numbers)]
        )
        rise = ca.reshape(slopes, self.count, outputs).T @ (self.arguments - contact)
        self.outputs = ca.vertsplit(level + rise)

    def renew(self, arguments: Array, *, exact: bool) -> None:
        """Touch the function here. Unless `exact`, keep the old gradient, which costs nothing."""
        level = self.function.evaluate(arguments)
        self.numbers[: self.count + len(level)] = np.concatenate([arguments, level])
        if exact:
            self.numbers[self.count + len(level) :] = self.function.gradient(arguments).ravel()
