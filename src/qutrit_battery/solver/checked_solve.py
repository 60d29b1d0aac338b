"""Solving M x = b, with an estimate of what rounding has cost.

The estimate assumes that each element of M is off by its last digit. It does not use the norm of
M, so a rate of 1e-20 beside one of 1 does no harm, unless the answer rests on a cancellation.
"""

from typing import Any

import numpy as np
import scipy

from ..validation import Array

ROUNDING = 4e-16
REFINEMENTS = 12


def factorise(M: Any) -> Any:
    """Sparse LU factors. A zero pivot raises LinAlgError."""
    # SuperLU can crash, instead of raising, on a matrix whose zeros alone make it singular.
    if not M.diagonal().all() and scipy.sparse.csgraph.structural_rank(M != 0) < M.shape[0]:
        raise np.linalg.LinAlgError("structurally singular")
    try:
        return scipy.sparse.linalg.splu(M)
    except RuntimeError as error:
        raise np.linalg.LinAlgError(error) from None


class CheckedSolver:
    """The factors of a sparse or dense square matrix.

    Raises:
        LinAlgError: If it is singular, or would be with other last digits.
    """

    def __init__(self, M: Any) -> None:
        self.M, self._magnitudes = M, abs(M)  # a small matrix is quicker to use if it stays dense
        self._factors = factorise(scipy.sparse.csc_matrix(M))
        largest = self._magnitudes.max(axis=1)
        largest = largest.toarray().ravel() if scipy.sparse.issparse(largest) else largest
        self._signs = np.random.default_rng(0).choice([-1.0, 1.0], (M.shape[0], 4))
        # A direction that M all but annihilates shows in the solution for an arbitrary b.
        arbitrary = np.random.default_rng(1).uniform(1, 2, M.shape[0]) * self._signs[:, 0]
        x, errors = self.solve(arbitrary * largest)
        if np.abs(errors).max() > 1e-3 * np.abs(x).max():
            raise np.linalg.LinAlgError("singular to working precision")

    def solve(self, b: Array) -> tuple[Array, Array]:
        """x, and a few samples of the error that it may have, with shape (len(x), samples)."""
        with np.errstate(all="ignore"):
            x = self._factors.solve(b)
            for _ in range(REFINEMENTS):  # until each equation holds to its own last digits
                residual = b - self.M @ x
                rounding = ROUNDING * (self._magnitudes @ np.abs(x) + np.abs(b))
                if (np.abs(residual) <= rounding).all():
                    break
                x = x + self._factors.solve(residual)
            doubt = np.abs(b - self.M @ x) + rounding
            return x, self._factors.solve(self._signs * doubt[:, None])
