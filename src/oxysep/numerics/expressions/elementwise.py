"""Vectorises a scalar CasADi function over many sets of arguments.

CasADi interprets a function, and dispatching each operation costs ten times as much as its
arithmetic. Applying each operation to a whole column of arguments dispatches it only once.
"""

from functools import cached_property
from typing import Any

import casadi as ca

_FEWEST_WORTH_REWRITING = 6  # sets of arguments


class Elementwise:
    """Applies a function of one dense input vector to every row of a matrix."""

    def __init__(self, function: ca.Function) -> None:
        self._function = function

    @cached_property
    def _instructions(self) -> list[tuple[int, Any, Any]]:
        """List the elementary operations of the CasADi function, in order of execution.

        Each entry holds the operation's code, the work-array position of its result, and either the
        positions of its inputs or its constant value.
        """
        function, found = self._function, []
        for k in range(function.n_instructions()):
            code = function.instruction_id(k)
            is_constant = code == ca.OP_CONST
            read = function.instruction_constant if is_constant else function.instruction_input
            found.append((code, function.instruction_output(k), read(k)))
        return found

    def on_each_row(self, arguments: ca.MX) -> list[ca.MX]:
        """Return each output of the function, with a row for each row of `arguments`."""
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
