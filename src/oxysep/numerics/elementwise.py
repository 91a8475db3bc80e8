"""A scalar CasADi function applied to many sets of arguments, an operation at a time.

CasADi interprets a function, and finding the next operation costs ten times the arithmetic. Done
to a whole column at once, each operation is found only once.
"""

import casadi as ca

_FEWEST_WORTH_REWRITING = 6  # sets of arguments
_ROWS_IN_AN_OPERATION = 8  # that take as long as one scalar operation


def cost_on_rows(operations: int, count: int) -> int:
    """What `on_each_row` takes, in scalar operations."""
    return operations * min(count, _FEWEST_WORTH_REWRITING + count // _ROWS_IN_AN_OPERATION)


def on_each_row(function: ca.Function, arguments: ca.MX) -> list[ca.MX]:
    """Each output, with a row for each row of `arguments`. The function has one dense input."""
    count = arguments.size1()
    if count < _FEWEST_WORTH_REWRITING:
        return [output.T for output in function.map(count).call([arguments.T])]
    columns, work = ca.horzsplit(arguments), {}
    outputs: list[dict[int, ca.MX]] = [{} for _ in range(function.n_out())]
    binary, unary = ca.MX.binary, ca.MX.unary
    for k in range(function.n_instructions()):
        code, to = function.instruction_id(k), function.instruction_output(k)
        if code == ca.OP_CONST:
            work[to[0]] = ca.MX(function.instruction_constant(k))
            continue
        places = function.instruction_input(k)
        if code == ca.OP_INPUT:
            work[to[0]] = columns[places[1]]
        elif code == ca.OP_OUTPUT:
            found = work[places[0]]
            outputs[to[0]][to[1]] = ca.repmat(found, count) if found.is_scalar() else found
        elif len(places) == 2:
            work[to[0]] = binary(code, work[places[0]], work[places[1]])
        else:
            work[to[0]] = unary(code, work[places[0]])
    return [
        ca.densify(ca.horzcat(ca.MX(count, 0), *(output[i] for i in sorted(output))))
        for output in outputs
    ]
