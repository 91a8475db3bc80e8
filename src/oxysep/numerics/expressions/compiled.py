"""Evaluates CasADi functions on NumPy arrays without converting or allocating them."""

from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import NDArray

from oxysep.numerics.expressions.translation import Translator

Array = NDArray[np.float64]


class Compiled:
    """Wraps a CasADi function so that it can be called quickly on NumPy arrays.

    The input and output buffers are allocated once, because converting arrays costs more than the
    arithmetic. A call returns the nonzeros of each output, in arrays that the next call overwrites.
    """

    def __init__(self, inputs: list[Any], outputs: list[Any]) -> None:
        self._function = ca.Function("compiled", inputs, outputs)
        self._buffer, self._evaluate = self._function.buffer()
        self._inputs = [np.zeros(symbol.nnz()) for symbol in inputs]
        self._outputs = [np.zeros(output.nnz()) for output in outputs]
        for i, array in enumerate(self._inputs):
            self._buffer.set_arg(i, array.data)
        for i, array in enumerate(self._outputs):
            self._buffer.set_res(i, array.data)

    def __call__(self, *inputs: Array) -> list[Array]:
        for target, source in zip(self._inputs, inputs, strict=True):
            target[:] = source
        self._evaluate()
        return self._outputs


class Evaluator:
    """Evaluates a list of Pyomo expressions at the model's present values, faster than Pyomo."""

    def __init__(self, expressions: list[Any], translate: Translator | None = None) -> None:
        """Compile the expressions, reusing any parts that `translate` has already translated."""
        self.count = len(expressions)
        translate = Translator() if translate is None else translate
        column = ca.densify(ca.vertcat(ca.SX(0, 1), *map(translate, expressions)))
        self._leaves, symbols = translate.leaves_of(column)
        self._compiled = Compiled([symbols], [column])

    def __call__(self) -> list[float]:
        values = np.array([leaf.value for leaf in self._leaves], dtype=float)
        return list(self._compiled(values)[0].tolist())


class Evaluators(dict[str, Evaluator]):
    """A cache of compiled Pyomo expressions (`Evaluator` objects), keyed by name.

    Copying the cache gives an empty one, so a cloned model never reads the original model's values.
    """

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Evaluators, ()
