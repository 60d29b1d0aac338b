"""The solution over one stretch of time, to be read at any time within it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy  # loads its parts on first use, so commands start sooner
from numpy.polynomial import legendre

from ..validation import Array
from .radau import AT_START, continuous_series

Reader = Callable[[Array], Array]  # a linear function of a vector, or of a stack of them


@dataclass(frozen=True)
class Step:
    """From the vector `y` at `start` to `final` at `end`. This kind stands still."""

    start: float
    end: float
    y: Array
    final: Array

    def at(self, times: Array, read: Reader) -> Array:
        """read(y) at each of `times`."""
        return np.tile(read(self.y), (times.size, 1))

    def integral(self, times: Array, read: Reader) -> Array:
        """The integral of read(y) from `start` to each of `times`."""
        return np.outer(times - self.start, read(self.y))


@dataclass(frozen=True)
class Polynomial(Step):
    """A Galerkin step, which changed the part `window` of the vector."""

    window: slice
    increments: Array

    def at(self, times: Array, read: Reader) -> Array:
        return self._sum(self._series(read), times)

    def integral(self, times: Array, read: Reader) -> Array:
        half = (self.end - self.start) / 2
        return self._sum(legendre.legint(self._series(read), lbnd=-1, scl=half), times)

    def _series(self, read: Reader) -> Array:
        increments = self.increments
        if increments.shape[1] < self.y.size:
            increments = np.zeros((len(increments), self.y.size), dtype=self.y.dtype)
            increments[:, self.window] = self.increments
        increments = read(increments)
        series = continuous_series(increments, AT_START @ increments)
        series[0] += read(self.y)
        return series

    def _sum(self, series: Array, times: Array) -> Array:
        x = 2 * (times - self.start) / (self.end - self.start) - 1
        return np.asarray(scipy.special.eval_legendre(np.arange(len(series)), x[:, None]) @ series)
