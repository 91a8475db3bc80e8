"""Translates Pyomo expressions into CasADi expressions."""

import operator
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import casadi as ca
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core import expr as nodes
from pyomo.environ import value

from oxysep.numerics.algebraic.implicit import Coefficient, ImplicitFunction, Tangent

# SX.binary and SX.unary skip the overload search of Python's operators, and are ten times quicker.
_binary, _unary = ca.SX.binary, ca.SX.unary
_FUNCTIONS = {
    name: getattr(ca, f"OP_{name.upper()}")
    for name in (
        *("exp", "log", "sqrt", "ceil", "floor"),
        *("sin", "cos", "tan", "asin", "acos", "atan"),
        *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
    )
} | {"abs": ca.OP_FABS}

_Operation = Callable[[Any, list[ca.SX]], ca.SX]


def _folded(code: int) -> _Operation:
    def fold(_: Any, parts: list[ca.SX]) -> ca.SX:
        total = parts[0] if parts else ca.SX(0)
        for part in parts[1:]:
            total = _binary(code, total, part)
        return total

    return fold


def _function(node: Any, parts: list[ca.SX]) -> ca.SX:
    name = node.getname()
    return ca.log10(parts[0]) if name == "log10" else _unary(_FUNCTIONS[name], parts[0])


def _compare(strict: bool, low: ca.SX, high: ca.SX) -> ca.SX:
    return low < high if strict else low <= high


def subtract(left: ca.SX, right: ca.SX) -> ca.SX:
    return _binary(ca.OP_SUB, left, right)


_OPERATIONS: dict[type, _Operation] = {
    nodes.SumExpression: _folded(ca.OP_ADD),
    nodes.ProductExpression: _folded(ca.OP_MUL),
    nodes.DivisionExpression: _folded(ca.OP_DIV),
    nodes.PowExpression: _folded(ca.OP_POW),
    nodes.numeric_expr.MaxExpression: _folded(ca.OP_FMAX),
    nodes.numeric_expr.MinExpression: _folded(ca.OP_FMIN),
    nodes.EqualityExpression: _folded(ca.OP_EQ),
    nodes.NegationExpression: lambda _, a: _unary(ca.OP_NEG, a[0]),
    nodes.UnaryFunctionExpression: _function,
    nodes.Expr_ifExpression: lambda _, a: ca.if_else(*a),
    nodes.InequalityExpression: lambda node, a: _compare(node.strict, *a),
    nodes.RangedExpression: lambda node, a: ca.logic_and(
        _compare(node.strict[0], a[0], a[1]), _compare(node.strict[1], a[1], a[2])
    ),
}
_PAIRS = {  # the commonest binary operations, which have a fast path
    nodes.ProductExpression: ca.OP_MUL,
    nodes.MonomialTermExpression: ca.OP_MUL,
    nodes.DivisionExpression: ca.OP_DIV,
    nodes.PowExpression: ca.OP_POW,
    nodes.NPV_ProductExpression: ca.OP_MUL,
    nodes.NPV_DivisionExpression: ca.OP_DIV,
}
_DEEPEST = 100  # limit on the depth of recursion
_ONE = ca.SX(1)


@lru_cache(maxsize=4096)
def _number(number: float) -> ca.SX:
    return _ONE if number == 1 else ca.SX(number)


class _TooDeepError(Exception):
    """Raised when a Pyomo expression is nested too deeply to translate by recursion.

    The error holds the subexpression that must be translated first.
    """


class UnsupportedModelError(ValueError):
    """Raised when a model contains something that a smooth algebraic solver cannot handle."""


def _operation_for(node: Any) -> _Operation:
    for kind in type(node).__mro__:
        if kind in _OPERATIONS:
            _OPERATIONS[type(node)] = _OPERATIONS[kind]
            return _OPERATIONS[kind]
    raise UnsupportedModelError(
        f"The in-process solver cannot evaluate {node.getname()} ({type(node).__name__}); "
        "write it as plain Pyomo algebra, or use the ipopt executable."
    )


class Translator:
    """Translates Pyomo expressions to CasADi, caching each node for all the blocks of a model.

    Variables and mutable parameters become symbols, whether they are fixed or not. Pyomo's nodes
    are immutable except for named Expressions, whose changes `is_stale` detects.
    """

    def __init__(self) -> None:
        self._translated: dict[int, Any] = {}
        # The nodes are kept alive so that no id is reused. Storing a (node, translation) tuple for
        # each would burden the garbage collector.
        self._nodes: list[Any] = []
        self._leaves: dict[int, Any] = {}
        self._tangents: dict[tuple[int, ...], Tangent] = {}
        self._named: list[Any] = []
        self._named_bodies: list[Any] = []

    def __len__(self) -> int:
        return len(self._translated)

    def is_stale(self) -> bool:
        """Return whether a named Expression has been given a new body since it was translated."""
        bodies = [named.arg(0) for named in self._named]
        return not all(map(operator.is_, bodies, self._named_bodies))

    def leaves_of(self, expression: ca.SX) -> tuple[list[Any], ca.SX]:
        """Return the Pyomo variables and parameters in `expression`, and their CasADi symbols."""
        symbols = ca.symvar(expression)
        leaves = [self._leaves[symbol.element_hash()] for symbol in symbols]
        return leaves, ca.vertcat(ca.SX(0, 1), *symbols)

    def __call__(self, root: Any) -> ca.SX:
        if type(root) in native_numeric_types:
            return _number(float(root))
        # A sum or product built in a loop can nest past the recursion limit.
        waiting = [root]
        while waiting:
            try:
                if (found := self._translated.get(id(waiting[-1]))) is None:
                    found = self._translate(waiting[-1], _DEEPEST)
                waiting.pop()
            except _TooDeepError as deep:
                waiting.append(deep.args[0])
        return found

    def _translate(self, node: Any, depth: int) -> Any:
        done = self._translated
        code = _PAIRS.get(type(node))
        if not (code or node.is_expression_type()):
            found = self._leaf(node)
        elif not depth:
            raise _TooDeepError(node)
        else:
            parts = []
            for arg in node.args:
                if (known := done.get(id(arg))) is not None:
                    parts.append(known)
                elif type(arg) in native_numeric_types:
                    parts.append(_number(float(arg)))
                else:
                    parts.append(self._translate(arg, depth - 1))
            if not code:
                found = self._combine(node, parts)
            elif parts[1] is _ONE:  # Pyomo's units translate to 1
                found = parts[0]
            else:
                found = _binary(code, *parts)
        done[id(node)] = found
        self._nodes.append(node)
        return found

    def _combine(self, node: Any, parts: list[Any]) -> Any:
        if node.is_named_expression_type():
            self._named.append(node)
            self._named_bodies.append(node.arg(0))
            return parts[0]
        if output := getattr(getattr(node, "_fcn", None), "implicit_output", None):
            return self._tangent(output.function, parts[:-1]).outputs[output.index]
        operation = _OPERATIONS.get(type(node)) or _operation_for(node)
        return operation(node, parts)

    def _tangent(self, function: ImplicitFunction, arguments: list[ca.SX]) -> Tangent:
        key = (id(function), *(argument.element_hash() for argument in arguments))
        if key not in self._tangents:
            tangent = self._tangents[key] = Tangent(function, arguments)
            for i, symbol in enumerate(ca.vertsplit(tangent.symbols)):
                self._leaves[symbol.element_hash()] = Coefficient(tangent, i)
        return self._tangents[key]

    def _leaf(self, leaf: Any) -> Any:
        if leaf.is_variable_type() or (leaf.is_parameter_type() and not leaf.is_constant()):
            symbol = ca.SX.sym("v")
            self._leaves[symbol.element_hash()] = leaf
            return symbol
        return _number(float(value(leaf)))
