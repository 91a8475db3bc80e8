"""Differentiates the equations of one mesh cell, and reuses the result for all identical cells."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from oxysep.numerics.expressions.elementwise import Elementwise


@dataclass(frozen=True)
class LikeCells:
    """Identifies consecutive mesh cells whose equations all have the same form.

    The equations of one cell can be differentiated once and reused for the other cells, each with
    its own unknowns and constants.

    Attributes:
        first: The index of the first cell's first unknown in the whole system.
        stride: The number of unknowns in each cell.
        count: The number of cells.
    """

    first: int
    stride: int
    count: int

    @property
    def unknowns(self) -> range:
        return range(self.first, self.first + self.stride * self.count)


@dataclass
class Entries:
    """Holds the nonzero entries of a sparse matrix, with their row and column indices."""

    nonzeros: ca.MX
    rows: Any
    columns: Any

    def between(self, first: int, end: int) -> "Entries":
        """Return the entries in rows `first` up to `end`, with the rows renumbered from zero."""
        kept = np.flatnonzero((first <= self.rows) & (self.rows < end))
        return Entries(picked(self.nonzeros, kept), self.rows[kept] - first, self.columns[kept])


def picked(column: Any, places: Any) -> Any:
    return ca.vec(column.nz[np.ravel(places).tolist()])


class LikeRows:
    """A group of equations that is written for one mesh cell and evaluated for several cells.

    Args:
        expressions: The equations of the first cell.
        symbols: The vector of all the symbols in the whole system.
        rows: The equations' numbers in the whole system, with one row of numbers for each cell.
        shifts: An index offset for each symbol. Where the first cell uses `symbols[i]`, the next
            cell uses `symbols[i + shifts[i]]`, and so on. The offset is zero for a symbol that all
            cells share.
    """

    def __init__(self, expressions: ca.SX, symbols: ca.SX, rows: Any, shifts: Any) -> None:
        used = np.flatnonzero(ca.which_depends(expressions, symbols, 1, False))
        self._expressions, self._symbols = ca.densify(expressions), picked(symbols, used)
        self._derived: dict[tuple[bytes, bool], tuple[Elementwise, Any, Any]] = {}
        self._lay_out(used, rows, shifts)

    def _lay_out(self, used: Any, rows: Any, shifts: Any) -> None:
        self.rows, self._places = rows, used + np.outer(np.arange(len(rows)), shifts[used])

    def moved(self, places: Any, rows: Any, shifts: Any) -> "LikeRows":
        """Return a copy of these equations for use on another mesh, sharing their derivatives.

        `places` gives the index of each symbol in the new system's vector of symbols. `rows` and
        `shifts` describe the new mesh, as in the constructor.
        """
        twin = copy(self)
        twin._lay_out(places[self._places[0]], rows, shifts)
        return twin

    def _derive(self, chosen: Any, with_values: bool) -> tuple[Elementwise, Any, Any]:
        """Differentiate one cell's equations with respect to the symbols at the indices `chosen`.

        Return a function that evaluates the Jacobian's nonzeros (and the residuals, if
        `with_values`), followed by the row and column indices of those nonzeros.
        """
        key = (chosen.tobytes(), with_values)
        if key not in self._derived:
            matrix = ca.jacobian(self._expressions, picked(self._symbols, chosen))
            rows, columns = (np.array(index, np.intp) for index in matrix.sparsity().get_triplet())
            outputs = [self._expressions if with_values else ca.SX(0, 1), ca.vec(matrix.nz[:])]
            function = Elementwise(ca.Function("rows", [self._symbols], outputs))
            self._derived[key] = function, rows, columns
        return self._derived[key]

    def evaluated(self, at: ca.MX, by: Any, with_values: bool) -> tuple[ca.MX, Entries]:
        """Return the residuals and Jacobian entries of all the cells, as expressions in `at`.

        `at` is the whole system's vector of symbols, and `by` holds the indices of the symbols to
        differentiate with respect to. The residuals are empty unless `with_values` is true.
        """
        chosen = np.flatnonzero(np.isin(self._places[0], by))
        function, rows, columns = self._derive(chosen, with_values)
        arguments = ca.reshape(picked(at, self._places.T), *self._places.shape)
        found, nonzeros = function.on_each_row(arguments)
        columns = np.searchsorted(by, self._places[:, chosen[columns]])
        entries = Entries(ca.vec(nonzeros), self.rows.T[rows].ravel(), columns.T.ravel())
        return ca.vec(found), entries


def from_nearer_end(old: int, new: int) -> Any:
    """Return the new index of each item when a list's length changes from `old` to `new`.

    Items are added or removed in the middle. Each item therefore keeps its distance from the end of
    the list that it is nearer to.
    """
    places = np.arange(old)
    return places + (new - old) * (2 * places >= old)


class AllRows:
    """Combines groups of equations into one system that is a function of the symbol vector `at`."""

    def __init__(self, parts: list[LikeRows], at: ca.MX) -> None:
        self.parts, self._at = parts, at

    @cached_property
    def _order(self) -> Any:
        return np.argsort(np.concatenate([part.rows.T.ravel() for part in self.parts]))

    def evaluated(self, by: Any, *, with_values: bool = False) -> tuple[ca.MX, Entries]:
        """Return the residuals and Jacobian entries of the whole system of equations.

        `by` holds the indices of the symbols to differentiate with respect to. The residuals are in
        row order, and are empty unless `with_values` is true.
        """
        values, entries = zip(
            *(part.evaluated(self._at, by, with_values) for part in self.parts), strict=True
        )
        joined = Entries(
            ca.vertcat(*(part.nonzeros for part in entries)),
            np.concatenate([part.rows for part in entries]),
            np.concatenate([part.columns for part in entries]),
        )
        ordered = picked(ca.vertcat(*values), self._order if with_values else [])
        return ordered, joined
