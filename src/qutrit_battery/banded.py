"""A banded matrix in LAPACK's layout, with products and shifted solves."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import get_lapack_funcs

from .validation import Array

# Added to right-hand sides so that empty levels never decay into slow denormal numbers.
FLOOR = 1e-150


@dataclass(frozen=True)
class Banded:
    """A square matrix M, stored as bands[upper + i - j, j] = M[i, j]."""

    bands: Array
    lower: int
    upper: int

    @cached_property
    def norm(self) -> float:
        """The largest column sum, which bounds the fastest rate."""
        return float(np.abs(self.bands).sum(axis=0).max())

    @cached_property
    def sparse(self) -> Any:
        """The same matrix for SciPy, sharing its memory."""
        size = self.bands.shape[1]
        offsets = np.arange(self.upper, -self.lower - 1, -1)
        return sparse.dia_array((self.bands, offsets), shape=(size, size))

    def restricted(self, window: slice) -> "Banded":
        """The square part on the rows and columns in `window`."""
        if window.stop - window.start == self.bands.shape[1]:
            return self
        return Banded(self.bands[:, window].copy(), self.lower, self.upper)

    def transposed(self) -> "Banded":
        """The transpose, without conjugation."""
        offsets = range(-self.upper, self.lower + 1)
        rolled = [np.roll(band, offset) for band, offset in zip(self.bands, offsets, strict=True)]
        return Banded(np.array(rolled[::-1]), self.upper, self.lower)

    def resolvent(self, shift: complex) -> Callable[[Array], Array]:
        """Factorise once, and return the map from b to (shift - M)^-1 b."""
        lower, upper = self.lower, self.upper
        shape = (2 * lower + upper + 1, self.bands.shape[1])  # extra rows for pivoting
        work = np.zeros(shape, dtype=np.result_type(self.bands, shift), order="F")
        work[lower:] = -self.bands
        work[lower + upper] += shift
        factorise, solve = get_lapack_funcs(("gbtrf", "gbtrs"), (work,))
        lu, pivots, _ = factorise(work, lower, upper, overwrite_ab=True)
        return lambda b: np.asarray(solve(lu, lower, upper, b + FLOOR, pivots, overwrite_b=True)[0])
