"""The charger far from the ends of a uniform ladder, where it cannot tell the level.

There A^+ only counts, so the charger obeys its own equation, with H + g (X + X^+).
"""

import numpy as np

from ..model.equation import Operators
from ..validation import Array, NotUniqueError, ToleranceError
from .checked_solve import CheckedSolver
from .sector import liouvillian, sandwich

ACCURACY = 1e-7  # of the state


class LoneCharger:
    """Its steady `state`, shape (d, d), and the statistics of the quanta that it hands over."""

    def __init__(self, charger: Operators, g: float) -> None:
        X, one = g * charger.exchange, np.eye(len(charger.H))
        H = charger.H + X + X.conj().T
        self._trace, self._row = one.ravel(), charger.first_level * (len(one) + 1)
        # The rows of the populations add up to zero, so one of them can hold the trace instead.
        M = liouvillian(H, charger.jumps)
        M[self._row] = self._trace
        try:
            if _has_two_traps(H, charger.jumps):
                raise np.linalg.LinAlgError("singular, whatever the rounding")
            self._solver = CheckedSolver(M)
        except np.linalg.LinAlgError:
            raise NotUniqueError(f"the charger's steady state is not unique for g = {g}") from None
        self._rho, self._errors = self._solver.solve(np.eye(one.size, dtype=complex)[self._row])
        if not np.abs(self._errors).max() < ACCURACY:
            raise ToleranceError("the charger's steady state is lost in rounding")
        self.state: Array = self._rho.reshape(one.shape)
        # Mark each quantum handed over, in the ket or in the bra, with exp(s / 2). The generator's
        # leading eigenvalue then gives the cumulants of n. This is its derivative by s.
        half = -0.5j * (X - X.conj().T)
        self._counting = sandwich(half, one) + sandwich(one, half)

    @property
    def current(self) -> float:
        """d<n>/dt = Tr[L' rho]. Read where it enters the battery, nothing large cancels."""
        return float((self._trace @ self._counting @ self._rho).real)

    @property
    def noise(self) -> float:
        """d Var(n)/dt = 2 Tr[L' rho'], where L rho' = -(L' - current) rho and Tr rho' = 0."""
        b = self.current * self._rho - self._counting @ self._rho
        b[self._row] = 0
        response, _ = self._solver.solve(b)
        return 2 * float((self._trace @ self._counting @ response).real)


def _has_two_traps(H: Array, jumps: list[Array]) -> bool:
    """Whether no level can be reached from all others. Then each trap has its own steady state."""
    leads = np.any([np.eye(len(H)), H, *jumps, *(L.conj().T @ L for L in jumps)], axis=0)
    return not np.linalg.matrix_power(leads, len(H)).all(axis=1).any()
