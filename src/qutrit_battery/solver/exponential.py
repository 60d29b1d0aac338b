"""Exact exponentials, for motion that rings for too long to follow swing by swing.

While a long-lived charger rings, few quanta move, so exp(hL) stays banded and is cheap to square.
It is kept as exp(hL) - 1, which holds the slow decays to full precision.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from ..validation import Array
from .banded import Banded
from .step import Reader, Step

TERMS = 19  # of the Taylor series, for h |L| <= 1
NEGLIGIBLE = 1e-20


class Exponentials:
    """`changes[j]` = exp(2^j h L) - 1, for j = 0, 1, ...

    They are stored in square tiles of side `block`, for which L is padded with zeros.
    """

    def __init__(self, L: Banded, h: float, block: int) -> None:
        self.h, self._unpadded = h, L.bands.shape[1]
        self.L = scipy.sparse.csr_matrix(L.sparse)
        self.L.resize([block * math.ceil(self._unpadded / block)] * 2)
        term = total = step = scipy.sparse.bsr_matrix(h * self.L, blocksize=(block, block))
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

    @property
    def bandwidth(self) -> float:
        """How many numbers the last of them holds in a row, on average."""
        return float(self.changes[-1].nnz / self._unpadded)

    def double(self) -> None:
        """Span twice the time: if exp(tL) = 1 + C, then exp(2tL) = 1 + 2 C + C^2."""
        last = self.changes[-1]
        self.changes.append(_pruned(2 * last + last @ last))

    def change(self, y: Array, time: float) -> Array:
        """What is added to y within a time of up to `length`."""
        if time == self.length:
            return np.asarray(self.changes[-1] @ self._padded(y))[: y.size]
        return np.asarray(self.evolve(y, np.array([time]))[0] - y)

    def evolve(self, y: Array, times: Array, integrate: bool = False) -> Array:
        """y, or its integral, after each of `times`; shape (times, len(y)).

        A time is h times a whole number, whose binary digits pick the factors, and a short rest.
        """
        counts, rest = np.divmod(times, self.h)
        states = np.tile(self._padded(y)[:, None], times.size)
        passed = np.zeros_like(states)  # the sum of the states at all multiples of h so far
        for j, change in reversed(list(enumerate(self.changes))):
            digit = counts // 2.0**j % 2 == 1
            if integrate:
                passed = 2 * passed + change @ passed + digit * states
            if digit.any():
                states[:, digit] += change @ states[:, digit]
        if integrate:
            found = self._integral(passed, self.h) + self._integral(states, rest)
        else:
            found = states + self._integral(self.L @ states, rest)
        return np.transpose(found[: y.size])

    def _padded(self, y: Array) -> Array:
        return np.append(y, np.zeros(self.L.shape[0] - y.size))

    def _integral(self, y: Array, t: Any) -> Array:
        """The integral of exp(sL) y over s from 0 to t <= h, by its Taylor series."""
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
    """A step over any number of oscillations, which changed the part `window` of the vector."""

    window: slice
    exponentials: Exponentials

    def at(self, times: Array, read: Reader) -> Array:
        return self._read(times, read, False)

    def integral(self, times: Array, read: Reader) -> Array:
        return self._read(times, read, True)

    def _read(self, times: Array, read: Reader, integrate: bool) -> Array:
        found = []
        for some in np.array_split(times - self.start, 1 + times.size * self.y.size // 10**6):
            states = np.zeros((some.size, self.y.size), dtype=self.y.dtype)
            states[:, self.window] = self.exponentials.evolve(self.y[self.window], some, integrate)
            found.append(read(states))
        return np.concatenate(found)
