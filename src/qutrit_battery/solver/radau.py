"""One time step of dy/dt = L y, as a polynomial in time (discontinuous Galerkin, or Radau IIA).

With y = y0 + sum_j a_j phi_j(t / h) in orthonormal Legendre polynomials, the step is
(D / h - L) a = e_0 L y0. A Schur form of the small matrix D turns this into banded solves.
The book's page on the solver derives the error bound.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import scipy
from numpy.polynomial import legendre

from ..validation import Array
from .banded import Banded
from .step import Reader, Step

STAGES = 16

_degree = np.arange(STAGES)
AT_END = np.sqrt(2.0 * _degree + 1)  # phi_j(1)
AT_START = AT_END * (-1.0) ** _degree  # phi_j(0)
# Legendre series of the Radau polynomial, which is 1 at the start and 0 at the end.
RADAU = np.append(np.zeros(STAGES - 1), [-0.5, 0.5])


def _error_factor() -> float:
    """2 plus the total variation of the Radau polynomial: bounds error / jump."""
    turning_points = np.sort(legendre.legroots(legendre.legder(RADAU)).real)
    return 2 + float(np.abs(np.diff(legendre.legval([-1, *turning_points, 1], RADAU))).sum())


@cache
def _schur_form() -> tuple[Array, Array, Array]:
    """D = Z T Z^-1, with T block triangular and each 2 x 2 block of the form [[a, b], [-b, a]].

    Eigenvectors would lose nine digits here; these nearly orthogonal vectors lose none.
    """
    above = _degree[:, None] < _degree
    D = np.where(above, np.outer(AT_END, AT_END), np.outer(AT_START, AT_START))
    T, Z = scipy.linalg.schur(D)
    scale = np.ones(STAGES)
    scale[1::2] = np.sqrt(-np.diag(T, -1)[::2] / np.diag(T, 1)[::2])
    return T * scale / scale[:, None], Z * scale, Z[0] / scale


ERROR_FACTOR = _error_factor()
_SPLIT = np.array([[1, 1j], [1, -1j]])
_JOIN = np.linalg.inv(_SPLIT)


def constants() -> dict[str, Any]:
    """All that another implementation needs to take the same steps, as plain lists."""
    jump_removed = continuous_series(np.eye(STAGES), AT_START)
    T, Z, source = _schur_form()
    arrays = {"T": T, "Z": Z, "source": source, "atStart": AT_START, "series": jump_removed}
    return {name: x.tolist() for name, x in arrays.items()} | {"errorFactor": ERROR_FACTOR}


class RadauStepper:
    """Steps of one length `h`, which share their factorisations."""

    def __init__(self, L: Banded, h: float) -> None:
        self.L, self.h = L, h
        self._real = np.isrealobj(L.bands)
        T, self._Z, self._source = _schur_form()
        self._coupling = T / h
        pole = np.diag(T)[::2] - 1j * np.diag(T, 1)[::2]
        # For a real L, the solve at the conjugate pole is the conjugate solve.
        poles = pole[:, None] if self._real else np.column_stack([pole, pole.conj()])
        self._solve = [L.resolvent(*pair) for pair in poles / h]

    def increments(self, y: Array) -> Array:
        """The coefficients a_j of the step from `y`, with shape (STAGES, len(y))."""
        # Solve (T / h - L) b = source L y from the last pair of rows up. Then a = Z b.
        b = self._source[:, None] * (self.L.sparse @ y)
        parts = b.view(float)  # real matrices act on real and imaginary parts alike
        for pair in reversed(range(STAGES // 2)):
            i = 2 * pair
            parts[i : i + 2] -= self._coupling[i : i + 2, i + 2 :] @ parts[i + 2 :]
            # The pair's 2 x 2 block is diagonal in b_i + i b_(i+1) and b_i - i b_(i+1).
            if self._real:
                plus = self._solve[pair](b[i] + 1j * b[i + 1])
                b[i], b[i + 1] = plus.real, plus.imag
            else:
                both = self._solve[pair]((_SPLIT @ b[i : i + 2]).ravel())
                np.matmul(_JOIN, both.reshape(2, -1), out=b[i : i + 2])
        return np.asarray((self._Z @ parts).view(b.dtype))


def continuous_series(increments: Array, jump: Array) -> Array:
    """Legendre series on [-1, 1] of y - y0, with the step's opening jump smoothed away."""
    series = np.empty((STAGES + 1, jump.size), dtype=jump.dtype)
    series[:-1] = AT_END[:, None] * increments
    series[-2] -= RADAU[-2] * jump
    series[-1] = -RADAU[-1] * jump
    return series


@dataclass(frozen=True)
class RadauStep(Step):
    """A polynomial in time. It changed the part `window` of y, by the a_j in `increments`."""

    window: slice
    increments: Array

    def at(self, times: Array, read: Reader) -> Array:
        return self._sum(self._series(read), times)

    def integral(self, times: Array, read: Reader) -> Array:
        half = (self.end - self.start) / 2
        return self._sum(legendre.legint(self._series(read), lbnd=-1, scl=half), times)

    def _series(self, read: Reader) -> Array:
        """The Legendre series of read(y), shape (STAGES + 1, numbers read)."""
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
