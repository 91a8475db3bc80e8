"""Factorises Jacobians of a known sparsity pattern: banded, bordered banded, or general sparse."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.linalg.lapack import dgbtrf, dgbtrs, dgetrf, dgetrs
from scipy.sparse.linalg import splu

from oxysep.numerics.expressions.compiled import Array

Factors = tuple[Any, ...]
_LARGE = 1000  # number of unknowns from which the column ordering is reused


class Band:
    """Factorises banded matrices whose nonzero entries lie at `rows` and `columns`."""

    def __init__(self, rows: Any, columns: Any, size: int) -> None:
        self.size = size
        self.below, self.above = int((rows - columns).max()), int((columns - rows).max())
        self._height = 2 * self.below + self.above + 1
        self._places = columns * self._height + self.below + self.above + rows - columns

    def factor(self, entries: Array) -> Factors | None:
        """Return the LU factors, or None if the matrix is singular."""
        band = np.zeros(self.size * self._height)
        band[self._places] = entries
        lu, pivots, singular = dgbtrf(
            band.reshape(self.size, self._height).T, self.below, self.above, overwrite_ab=1
        )
        return None if singular else (lu, pivots)

    def solve(self, factors: Factors, right: Array) -> Array:
        """Solve the linear system for the right-hand side `right`, using the LU `factors`.

        The array `right` may be overwritten.
        """
        return dgbtrs(factors[0], self.below, self.above, right, factors[1], overwrite_b=1)[0]


class _Part:
    """Extracts a chosen set of a sparse matrix's entries as a small dense matrix."""

    def __init__(self, chosen: Any, rows: Any, columns: Any, shape: tuple[int, int]) -> None:
        self._chosen, self._shape = np.flatnonzero(chosen), shape
        self._places = (rows * shape[1] + columns)[chosen]

    def of(self, entries: Array) -> Array:
        part = np.zeros(self._shape[0] * self._shape[1])
        part[self._places] = entries[self._chosen]
        return part.reshape(self._shape)


class BorderedBands:
    """Factorises a matrix of banded diagonal blocks that are coupled by a few extra unknowns.

    The extra unknowns (the border) come after the last block, and `edges` gives the index at which
    each block ends. Each block involves only a few border unknowns, so the work grows in proportion
    to the number of blocks.
    """

    def __init__(self, rows: Any, columns: Any, size: int, edges: list[int]) -> None:
        core = self._core = edges[-1]
        self._in_band = np.flatnonzero((rows < core) & (columns < core))
        self._band = Band(rows[self._in_band], columns[self._in_band], core)
        self._blocks, slots = [], np.zeros_like(columns)
        for low, high in pairwise([0, *edges]):
            mine = (low <= rows) & (rows < high) & (columns >= core)
            joined, slots[mine] = np.unique(columns[mine] - core, return_inverse=True)
            self._blocks.append((slice(low, high), joined))
        # No two blocks share a row, so their columns of the border are solved for together.
        beside, under = (rows < core) & (columns >= core), (rows >= core) & (columns < core)
        self._beside = _Part(beside, rows, slots, (core, int(slots.max()) + 1))
        self._seen, seen = np.unique(columns[under]), np.zeros_like(columns)
        seen[under] = np.searchsorted(self._seen, columns[under])
        self._under = _Part(under, rows - core, seen, (size - core, len(self._seen)))
        corner = (rows >= core) & (columns >= core)
        self._corner = _Part(corner, rows - core, columns - core, (size - core, size - core))
        self._seen_of_block = [
            slice(*np.searchsorted(self._seen, [block.start, block.stop]))
            for block, _ in self._blocks
        ]

    def factor(self, entries: Array) -> Factors | None:
        if (band := self._band.factor(entries[self._in_band])) is None:
            return None
        response = self._band.solve(band, self._beside.of(entries))
        under, schur = self._under.of(entries), self._corner.of(entries)
        for (_, joined), seen in zip(self._blocks, self._seen_of_block, strict=True):
            schur[:, joined] -= under[:, seen] @ response[self._seen[seen], : len(joined)]
        lu, pivots, singular = dgetrf(schur)
        return None if singular else (band, response, under, lu, pivots)

    def solve(self, factors: Factors, right: Array) -> Array:
        band, response, under, lu, pivots = factors
        core = self._band.solve(band, right[: self._core])
        border = dgetrs(lu, pivots, right[self._core :] - under @ core[self._seen])[0]
        for block, joined in self._blocks:
            core[block] -= response[block, : len(joined)] @ border[joined]
        return np.concatenate([core, border])


class SparseLU:
    """Factorises sparse matrices that share one sparsity pattern, with SuperLU.

    Ordering the columns is half of the work, so a large matrix reuses the first ordering found.
    """

    def __init__(self) -> None:
        self._places: Any = None  # the position of each column in that ordering
        self._ordered: Any = None
        # For each entry of the reordered matrix, its index in the original.
        self._entries: Any = None

    def factor(self, matrix: Any) -> Callable[[Array], Array]:
        """Return a function that solves with the matrix, or raise `RuntimeError` if singular."""
        if (places := self._places) is not None:
            self._ordered.data = matrix.data[self._entries]
            solve = _superlu(self._ordered, "NATURAL").solve
            return lambda right: solve(right)[places]
        factors = _superlu(matrix, "COLAMD")
        if matrix.shape[0] >= _LARGE:
            numbered = matrix.copy()
            numbered.data, self._places = np.arange(matrix.nnz), factors.perm_c.copy()
            self._ordered = numbered[:, np.argsort(self._places)]
            self._entries = self._ordered.data
        return factors.solve


def _superlu(matrix: Any, order: str) -> Any:
    """Return SuperLU's factors of `matrix`, without letting SuperLU pad them with zeros.

    Padding would double the work on a flowsheet's very sparse Jacobian.
    """
    return splu(matrix, order, relax=1, panel_size=1)
