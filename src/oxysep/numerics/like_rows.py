"""Equations of which most are alike, so that one cell's are differentiated for all."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from oxysep.numerics.compiled import spend_on_compiling
from oxysep.numerics.elementwise import cost_on_rows, on_each_row


@dataclass(frozen=True)
class LikeCells:
    """`count` cells of `stride` unknowns each, from unknown `first` on.

    Each has the equations of the one before, in the unknowns one stride on and the next constants.
    """

    first: int
    stride: int
    count: int

    @property
    def unknowns(self) -> range:
        return range(self.first, self.first + self.stride * self.count)


@dataclass
class Entries:
    """The nonzeros of a matrix, and their places."""

    nonzeros: ca.MX
    rows: Any
    columns: Any

    def between(self, first: int, end: int) -> "Entries":
        """Those of some rows, which are counted anew."""
        kept = np.flatnonzero((first <= self.rows) & (self.rows < end))
        return Entries(picked(self.nonzeros, kept), self.rows[kept] - first, self.columns[kept])


def picked(column: Any, places: Any) -> Any:
    return ca.vec(column.nz[np.ravel(places).tolist()])


class LikeRows:
    """`expressions` in the column `symbols`, which stand for one or more copies of themselves.

    Each row of `rows` numbers one copy's equations. From one copy to the next, a symbol moves along
    the column by its entry in `shifts`.
    """

    def __init__(self, expressions: ca.SX, symbols: ca.SX, rows: Any, shifts: Any) -> None:
        used = np.flatnonzero(ca.which_depends(expressions, symbols, 1, False))
        self._expressions, self._symbols = ca.densify(expressions), picked(symbols, used)
        self.rows, self._places = rows, used + np.outer(np.arange(len(rows)), shifts[used])

    def evaluated(self, at: ca.MX, by: Any, with_values: bool) -> tuple[ca.MX, Entries, int]:
        """All copies, their derivatives by the symbols at the sorted places `by`, and the
        operations that these take."""
        chosen = np.flatnonzero(np.isin(self._places[0], by))
        matrix = ca.jacobian(self._expressions, picked(self._symbols, chosen))
        rows, columns = (np.array(index, np.intp) for index in matrix.sparsity().get_triplet())
        values = self._expressions if with_values else ca.SX(0, 1)
        function = ca.Function("rows", [self._symbols], [values, ca.vec(matrix.nz[:])])
        spend_on_compiling(operations := function.n_instructions())
        arguments = ca.reshape(picked(at, self._places.T), *self._places.shape)
        found, nonzeros = on_each_row(function, arguments)
        columns = np.searchsorted(by, self._places[:, chosen[columns]])
        entries = Entries(ca.vec(nonzeros), self.rows.T[rows].ravel(), columns.T.ravel())
        return ca.vec(found), entries, cost_on_rows(operations, len(self.rows))


class AllRows:
    """The parts of one system, as a function of `at`, which has an entry for each symbol."""

    def __init__(self, parts: list[LikeRows], at: ca.MX) -> None:
        self._parts, self._at = parts, at

    @cached_property
    def _order(self) -> Any:
        return np.argsort(np.concatenate([part.rows.T.ravel() for part in self._parts]))

    def evaluated(self, by: Any, *, with_values: bool = False) -> tuple[ca.MX, Entries, int]:
        """As that of `LikeRows`, with the rows in order."""
        values, entries, operations = zip(
            *(part.evaluated(self._at, by, with_values) for part in self._parts), strict=True
        )
        joined = Entries(
            ca.vertcat(*(part.nonzeros for part in entries)),
            np.concatenate([part.rows for part in entries]),
            np.concatenate([part.columns for part in entries]),
        )
        ordered = picked(ca.vertcat(*values), self._order if with_values else [])
        return ordered, joined, sum(operations)
