"""Helpers for writing Pyomo expressions: shared subexpressions, and smooth minima and maxima."""

from typing import Any

from pyomo.environ import Expression, NonNegativeIntegers, sqrt


def shared(block: Any, expression: Any) -> Any:
    """Store `expression` on `block` as a named Expression, and return it for repeated use.

    Solvers then evaluate the expression once, however many equations contain it.
    """
    if block.component("shared") is None:
        block.shared = Expression(NonNegativeIntegers)
    return block.shared.add(len(block.shared), expression)


def ramp(x: Any, rounding: Any) -> Any:
    """Return a smooth approximation of max(x, 0), with the corner rounded over about `rounding`."""
    return (x + sqrt(x**2 + rounding**2)) / 2


def smooth_min(a: Any, b: Any, rounding: Any) -> Any:
    return a - ramp(a - b, rounding)


def smooth_max(a: Any, b: Any, rounding: Any) -> Any:
    return a + ramp(b - a, rounding)
