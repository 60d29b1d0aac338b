"""A banded matrix in LAPACK's layout, with products and shifted solves."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from ..validation import Array

# Added to right-hand sides so that empty levels never decay into slow denormal numbers.
FLOOR = 1e-150


@dataclass(frozen=True)
class Banded:
    """A square matrix M, stored as bands[upper + i - j, j] = M[i, j]."""

    bands: Array
    lower: int
    upper: int

    @classmethod
    def from_sparse(cls, matrix: Any) -> "Banded":
        """With as few bands as will hold a CSR matrix."""
        size = matrix.shape[0]
        offsets = np.repeat(np.arange(size), np.diff(matrix.indptr)) - matrix.indices  # i - j
        lower, upper = int(offsets.max(initial=0)), -int(offsets.min(initial=0))
        bands = np.zeros((lower + upper + 1, size), dtype=matrix.dtype)
        bands[upper + offsets, matrix.indices] = matrix.data
        return cls(bands, lower, upper)

    @cached_property
    def norm(self) -> float:
        """The largest column sum, which bounds the fastest rate."""
        return float(np.abs(self.bands).sum(axis=0).max())

    @cached_property
    def sparse(self) -> Any:
        """The same matrix for SciPy, sharing its memory."""
        size = self.bands.shape[1]
        offsets = np.arange(self.upper, -self.lower - 1, -1)
        return scipy.sparse.dia_array((self.bands, offsets), shape=(size, size))

    def restricted(self, window: slice) -> "Banded":
        """The square part on the rows and columns in `window`."""
        if window.stop - window.start == self.bands.shape[1]:
            return self
        bands = self.bands[:, window].copy()
        for offset, band in enumerate(bands, start=-self.upper):  # clear what leads outside
            band[slice(-offset, None) if offset > 0 else slice(-offset)] = 0
        return Banded(bands, self.lower, self.upper)

    def transposed(self) -> "Banded":
        """The transpose, without conjugation."""
        offsets = range(-self.upper, self.lower + 1)
        rolled = [np.roll(band, offset) for band, offset in zip(self.bands, offsets, strict=True)]
        return Banded(np.array(rolled[::-1]), self.upper, self.lower)

    def resolvent(self, *shifts: complex) -> Callable[[Array], Array]:
        """Factorise once, and return the map from b to (shift - M)^-1 b.

        With several shifts, b holds one right-hand side for each, end to end.
        """
        if self._mostly_empty is not None:
            return self._sparse_resolvent(shifts)
        lower, upper, padded = self.lower, self.upper, self._padded
        work = np.empty((len(shifts), *padded.shape), dtype=np.result_type(padded, *shifts))
        work[:] = padded
        work[..., lower + upper] += np.array(shifts)[:, None]
        factorise, solve = scipy.linalg.get_lapack_funcs(("gbtrf", "gbtrs"), dtype=work.dtype)
        lu, pivots, _ = factorise(
            work.reshape(-1, padded.shape[1]).T, lower, upper, overwrite_ab=True
        )
        return lambda b: np.asarray(solve(lu, lower, upper, b + FLOOR, pivots, overwrite_b=True)[0])

    def _sparse_resolvent(self, shifts: tuple[complex, ...]) -> Callable[[Array], Array]:
        one = scipy.sparse.identity(self.bands.shape[1], format="csc")
        shifted = scipy.sparse.block_diag(
            [shift * one - self._mostly_empty for shift in shifts], "csc"
        )
        factors = scipy.sparse.linalg.splu(shifted, relax=1, panel_size=1)
        return lambda b: np.asarray(factors.solve(b + FLOOR))

    @cached_property
    def _mostly_empty(self) -> Any:
        """M by columns, if its bands are so wide and empty that sparse factors are cheaper."""
        wide = len(self.bands) > 60 and np.count_nonzero(self.bands) < self.bands.size / 10
        return scipy.sparse.csc_matrix(self.sparse) if wide else None

    @cached_property
    def _padded(self) -> Array:
        """-M by columns, with the extra bands that pivoting fills."""
        return np.hstack([np.zeros((self.bands.shape[1], self.lower)), -self.bands.T])
