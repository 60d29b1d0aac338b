"""The solution over one step in time, to be read at any time within it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..validation import Array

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
