"""A function worked out a column at a time, against NumPy."""

import casadi as ca
import numpy as np
import pytest

from oxysep.numerics.cycles.dae import interpolation
from oxysep.numerics.expressions.elementwise import Elementwise


@pytest.mark.parametrize("count", [1, 3, 6, 40])
def test_each_row_gets_its_own_outputs(count):
    x = ca.SX.sym("x", 3)
    a, b, c = ca.vertsplit(x)
    varied = ca.vertcat(
        2 / a - b**2 * ca.exp(-c),
        ca.if_else(a < b, ca.log(a), ca.fmax(b, c)),
        (a + a) ** 0.3 / ca.sqrt(c) - a**b,
    )
    plain = ca.vertcat(ca.SX(0), 7, b)  # with no operation at all
    function = ca.Function("f", [x], [varied, plain, ca.SX(0, 1)])
    rows = ca.MX.sym("rows", count, 3)
    numbers = np.random.default_rng(count).uniform(0.5, 2, (count, 3))

    outputs = Elementwise(function).on_each_row(rows)
    first, second, third = ca.Function("all", [rows], outputs)(numbers)

    a, b, c = numbers.T
    expected = [
        2 / a - b**2 * np.exp(-c),
        np.where(a < b, np.log(a), np.maximum(b, c)),
        (2 * a) ** 0.3 / np.sqrt(c) - a**b,
    ]
    assert first.full() == pytest.approx(np.column_stack(expected), rel=1e-13)
    assert second.is_dense()
    assert second.full().tolist() == [[0, 7, number] for number in b]
    assert third.numel() == 0


@pytest.mark.parametrize("there", [[0.4], [0.1, 0.15, 0.7, 0.9]])
def test_interpolation_is_linear_between_points_and_level_beyond(there):
    here, values = np.linspace(0, 1, 21), np.cos(9 * np.array(there))
    assert interpolation(here, there) @ values == pytest.approx(np.interp(here, there, values))
