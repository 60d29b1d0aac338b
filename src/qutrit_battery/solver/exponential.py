"""Exact exponentials, for motion that rings for too long to follow swing by swing.

While a long-lived qutrit rings, few quanta move, so exp(hL) stays banded and is cheap to square.
It is kept as exp(hL) - 1, which holds the slow decays to full precision.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..validation import Array
from .banded import Banded
from .step import Reader, Step

TERMS = 19  # of the Taylor series, for h |L| <= 1
NEGLIGIBLE = 1e-20


class Powers:
    """exp(2^j h L) - 1 for j = 0, 1, ..."""

    def __init__(self, L: Banded, h: float, block: int) -> None:
        self.L, self.h = L.sparse, h
        term = total = step = sparse.bsr_matrix(h * L.sparse.tocsr(), blocksize=(block, block))
        for order in range(2, TERMS):
            term = _pruned(term @ step / order)
            total = total + term
        self.changes = [total]

    @property
    def length(self) -> float:
        """The time that the last of them spans."""
        return self.h * 2.0 ** (len(self.changes) - 1)

    @property
    def size(self) -> int:
        """How many numbers they hold."""
        return sum(change.nnz for change in self.changes)

    def double(self) -> None:
        """Add the next."""
        last = self.changes[-1]
        self.changes.append(_pruned(2 * last + last @ last))

    def evolve(self, y: Array, times: Array, integrate: bool = False) -> Array:
        """y, or its integral, after each of `times`, by the binary digits of times / h."""
        counts, rest = np.divmod(times, self.h)
        states = np.tile(y[:, None], times.size)
        passed = np.zeros_like(states)  # the sum of the states at all multiples of h so far
        for j, change in reversed(list(enumerate(self.changes))):
            digit = counts // 2.0**j % 2 == 1
            if integrate:
                passed = 2 * passed + change @ passed + digit * states
            if digit.any():
                states[:, digit] += change @ states[:, digit]
        if integrate:
            return np.transpose(self._integral(passed, self.h) + self._integral(states, rest))
        return np.transpose(states + self._integral(self.L @ states, rest))

    def _integral(self, y: Array, t: Any) -> Array:
        term = total = t * y
        for order in range(2, TERMS):
            term = self.L @ term * (t / order)
            total = total + term
        return np.asarray(total)


def _pruned(matrix: Any) -> Any:
    matrix.data[np.abs(matrix.data).max(axis=(1, 2), initial=0) < NEGLIGIBLE] = 0
    matrix.eliminate_zeros()
    return matrix


@dataclass(frozen=True)
class Leap(Step):
    """A stretch over any number of oscillations, which changed the part `window` of the vector."""

    window: slice
    powers: Powers

    def at(self, times: Array, read: Reader) -> Array:
        return self._read(times, read, False)

    def integral(self, times: Array, read: Reader) -> Array:
        return self._read(times, read, True)

    def _read(self, times: Array, read: Reader, integrate: bool) -> Array:
        found = []
        for some in np.array_split(times - self.start, 1 + times.size * self.y.size // 10**6):
            states = np.zeros((some.size, self.y.size), dtype=self.y.dtype)
            states[:, self.window] = self.powers.evolve(self.y[self.window], some, integrate)
            found.append(read(states))
        return np.concatenate(found)
