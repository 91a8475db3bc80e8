"""Assembles a large Jacobian from the Jacobians of groups of consecutive rows.

CasADi traverses the whole expression graph once for each colour of the Jacobian's graph colouring,
and an input that every unit shares adds colours. The cost of differentiating a whole flowsheet in
one call therefore grows as the square of its size.
"""

from dataclasses import dataclass

import casadi as ca
import numpy as np


@dataclass(frozen=True)
class Piece:
    """Holds the part of a large Jacobian that belongs to one group of consecutive equations.

    `matrix` holds the derivatives. Its rows start at the equation numbered `first_row`, and
    `columns` lists the indices of its variables.
    """

    first_row: int
    columns: list[int]
    matrix: ca.SX


def joined(pieces: list[Piece], shape: tuple[int, int]) -> ca.SX:
    places = [np.array(piece.matrix.sparsity().get_triplet(), dtype=np.intp) for piece in pieces]
    pairs = list(zip(pieces, places, strict=True))
    rows = np.concatenate([piece.first_row + at[0] for piece, at in pairs])
    columns = np.concatenate([np.array(piece.columns, np.intp)[at[1]] for piece, at in pairs])
    order = np.lexsort((rows, columns))
    starts = np.searchsorted(columns[order], np.arange(shape[1] + 1))
    entries = ca.vertcat(*(ca.vec(piece.matrix.nz[:]) for piece in pieces))
    pattern = ca.Sparsity(*shape, starts.tolist(), rows[order].tolist())
    return ca.SX(pattern, entries[order.tolist()])
