"""A scalar CasADi function applied to many sets of arguments, an operation at a time.

CasADi interprets a function, and finding the next operation costs ten times the arithmetic. Done
to a whole column at once, each operation is found only once.
"""

from functools import cached_property
from typing import Any

import casadi as ca

_FEWEST_WORTH_REWRITING = 6  # sets of arguments
_ROWS_IN_AN_OPERATION = 8  # that take as long as one scalar operation


class Elementwise:
    """`function` has one dense input."""

    def __init__(self, function: ca.Function) -> None:
        self._function, self.operations = function, function.n_instructions()

    @cached_property
    def _instructions(self) -> list[tuple[int, Any, Any]]:
        """Each one's code, where it writes, and where it reads or else its constant."""
        function, found = self._function, []
        for k in range(self.operations):
            code = function.instruction_id(k)
            is_constant = code == ca.OP_CONST
            read = function.instruction_constant if is_constant else function.instruction_input
            found.append((code, function.instruction_output(k), read(k)))
        return found

    def cost_on_rows(self, count: int) -> int:
        """What `on_each_row` takes, in scalar operations."""
        passes = min(count, _FEWEST_WORTH_REWRITING + count // _ROWS_IN_AN_OPERATION)
        return int(self.operations * passes)

    def on_each_row(self, arguments: ca.MX) -> list[ca.MX]:
        """Each output, with a row for each row of `arguments`."""
        count = arguments.size1()
        if count < _FEWEST_WORTH_REWRITING:
            return [output.T for output in self._function.map(count).call([arguments.T])]
        columns, work = ca.horzsplit(arguments), {}
        outputs: list[dict[int, ca.MX]] = [{} for _ in range(self._function.n_out())]
        binary, unary = ca.MX.binary, ca.MX.unary
        for code, to, read in self._instructions:
            if code == ca.OP_CONST:
                work[to[0]] = ca.MX(read)
            elif code == ca.OP_INPUT:
                work[to[0]] = columns[read[1]]
            elif code == ca.OP_OUTPUT:
                found = work[read[0]]
                outputs[to[0]][to[1]] = ca.repmat(found, count) if found.is_scalar() else found
            elif len(read) == 2:
                work[to[0]] = binary(code, work[read[0]], work[read[1]])
            else:
                work[to[0]] = unary(code, work[read[0]])
        return [
            ca.densify(ca.horzcat(ca.MX(count, 0), *(output[i] for i in sorted(output))))
            for output in outputs
        ]
