"""Solves the linear systems (I - M) x = b of the search for a cyclic steady state.

M is the Jacobian of the state after a cycle with respect to the state before it. Only products of M
with vectors are available, and M changes little from one system to the next.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import solve_triangular

from oxysep.numerics.expressions.compiled import Array

Action = Callable[[Array], Array]  # multiplies each column of its argument by M
_MOST_DIRECTIONS = 150
_SMALL_SHIFT = 5e-3  # assumed; with it the inverse still serves for all but the slowest modes
_LARGEST_REMEMBERED = 1500  # unknowns; the inverse is a dense matrix


class Krylov:
    """Solves a series of similar linear systems by GMRES, a Krylov subspace method.

    Most of the work lies in finding the few modes of a cycle that decay slowly. These are kept in a
    preconditioner that is updated after each solve. A poor preconditioner costs more iterations,
    but never accuracy.
    """

    def __init__(self, size: int) -> None:
        self.size, self.remembers = size, size <= _LARGEST_REMEMBERED
        self._inverse: Array | None = None

    def forget(self) -> None:
        self._inverse = None

    def adopt(self, other: "Krylov", there: Array, back: Array) -> None:
        """Take over the preconditioner of `other`, which solved the same cycle on another mesh.

        The matrix `there` interpolates state variables from this mesh to the other mesh, and `back`
        interpolates them in the opposite direction.
        """
        self.forget()
        if other._inverse is not None:
            theirs, mine = there.shape
            slow = (other._inverse - np.eye(other.size))[:theirs, :theirs]
            self._inverse = np.eye(self.size)
            self._inverse[:mine, :mine] += back @ slow @ there

    def _precondition(self, columns: Array) -> Array:
        return columns if self._inverse is None else self._inverse @ columns

    def _learn(self, directions: Array, images: Array) -> None:
        """Update the preconditioner, an approximate inverse matrix, by Broyden's second method.

        `images` holds the products of the system's matrix with `directions`. The updated inverse
        maps `images` back to `directions`.
        """
        if not (self.remembers and directions.size):
            return
        orthogonal, triangle = np.linalg.qr(images)
        pivots = np.abs(np.diag(triangle))
        if pivots.min() > 1e-10 * pivots.max():
            wanted = solve_triangular(triangle, directions.T, trans="T").T
            change = (wanted - self._precondition(orthogonal)) @ orthogonal.T
            self._inverse = change + (np.eye(self.size) if self._inverse is None else self._inverse)

    def solve(self, action: Action, right: Array, shift: float, tolerance: float) -> Array:
        """Solve ((1 + shift) I - M) x = right by GMRES, where `action` multiplies by the matrix M.

        SciPy's GMRES is not used, because it needs two extra products with M, for its first and
        last residuals.
        """
        length = np.linalg.norm(right)
        if length == 0:
            return right
        if shift > _SMALL_SHIFT:
            self.forget()
        most = min(_MOST_DIRECTIONS, self.size)
        basis, hessenberg = np.zeros((most + 1, self.size)), np.zeros((most + 1, most))
        basis[0], null, directions, images = right / length, np.ones(most + 1), [], []
        for k in range(most):
            directions.append(direction := self._precondition(basis[k]))
            images.append(direction - action(direction[:, None])[:, 0])
            image = images[-1] + shift * direction
            for _ in range(2):
                overlap = basis[: k + 1] @ image
                hessenberg[: k + 1, k] += overlap
                image -= overlap @ basis[: k + 1]
            hessenberg[k + 1, k] = rest = np.linalg.norm(image)
            if not rest > 1e-14:
                break
            basis[k + 1] = image / rest
            # The left null vector of the Hessenberg matrix gives the residual without solving.
            null[k + 1] = -(null[: k + 1] @ hessenberg[: k + 1, k]) / rest
            if np.linalg.norm(null[: k + 2]) * tolerance > 1:
                break
        if not np.isfinite(hessenberg).all():
            self.forget()
            return np.full_like(right, np.nan)
        first = length * np.eye(k + 2)[0]
        weights = np.linalg.lstsq(hessenberg[: k + 2, : k + 1], first, rcond=None)[0]
        if shift <= _SMALL_SHIFT:
            self._learn(np.array(directions).T, np.array(images).T)
        return np.asarray(weights @ np.array(directions))

    def solve_block(self, action: Action, right: Array, tolerance: float) -> Array:
        """Solve (I - M) x = right for several right-hand sides, each of unit length, at once.

        `action` is the function that multiplies by the matrix M.
        """
        directions, orthogonal = np.zeros((2, self.size, 0))
        residual = right
        while directions.shape[1] < self.size and np.abs(residual).max() >= tolerance:
            leading, strengths, _ = np.linalg.svd(residual, full_matrices=False)
            wanted = strengths > max(1e-3 * strengths[0], tolerance / 2)
            new = self._precondition(leading[:, wanted][:, : self.size - directions.shape[1]])
            images = new - action(new)
            # The images are kept orthonormal, and the directions undergo the same operations.
            for _ in range(2):
                overlap = orthogonal.T @ images
                images, new = images - orthogonal @ overlap, new - directions @ overlap
            images, triangle = np.linalg.qr(images)
            new = solve_triangular(triangle, new.T, trans="T").T
            directions, orthogonal = np.hstack([directions, new]), np.hstack([orthogonal, images])
            residual = residual - images @ (images.T @ residual)
        self._learn(directions, orthogonal)
        return directions @ (orthogonal.T @ right)
