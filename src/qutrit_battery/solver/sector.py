"""The matrix L of dy/dt = L y, for the sectors that the conserved charge Q keeps apart.

H conserves Q, and a jump changes it alike in ket and bra. So the difference k between the two
never changes, and the elements with one k evolve among themselves.
"""

from typing import Any

import numpy as np

from .. import validation as check
from ..model.equation import Term
from ..model.form import require_solvable
from ..model.system import System
from ..validation import Array
from .banded import Banded
from .checked_solve import ROUNDING
from .layout import Layout

GROUP = 230  # levels: enough to spread the cost of a call, few enough to stay in the cache


class Sector:
    """The sector 0, which holds all populations, or several sectors k > 0 that share their steps.

    If `absorbing` is above 0, whatever reaches that charge Q stays there.
    """

    def __init__(self, system: System, ks: list[int] | None = None, absorbing: int = 0):
        charger, N = system.operators, system.battery.N
        if len(charger.H) > 3:  # smaller ones meet the limits on N first
            check.within_memory(len(charger.H), N)
        if not system.form.is_plain:
            require_solvable(system.in_full, system.battery)
        self.system, self.absorbing = system, absorbing
        self._last: tuple[float, Any] | None = None
        self.layout = Layout(charger, N, ks or [0])

    def generator(self, g: float) -> Banded:
        """L at the coupling g."""
        return Banded.from_sparse(self.matrix(g))

    def matrix(self, g: float) -> Any:
        """The same as a sparse matrix. The last one is kept, and must not be changed."""
        if self._last is None or self._last[0] != g:
            self._last = g, self._assemble(g)
        return self._last[1]

    def _assemble(self, g: float) -> Any:
        layout, (hamiltonian, jumps) = self.layout, self.system.equation(g)
        T = layout.from_elements

        # Each jump is summed on its own first, so that what should cancel does so exactly.
        commutator = [
            entry
            for term in hamiltonian
            if term.battery is not None
            for entry in self._commutator(term)
        ]
        with_battery = layout.matrix(commutator)
        for jump in jumps:
            if jump.battery is not None:
                with_battery = with_battery + layout.matrix(self._dissipator(jump))
        L = T @ with_battery

        H = [term.charger for term in hamiltonian if term.battery is None]
        if H:
            block = liouvillian(np.sum(H, axis=0), [L.charger for L in jumps if L.battery is None])
            alone = T @ layout.matrix([self._entries(block, None, None)])
            # The charger alone cannot change the battery: these rows hold only rounding errors.
            of_battery = (layout.i == layout.pivot) & (layout.j == layout.pivot)
            alone.data[np.repeat(of_battery, np.diff(alone.indptr))] = 0
            L = L + alone

        if self.absorbing:
            L.data[~self.waiting[L.indices]] = 0
        L = L @ layout.to_elements
        L = L.real if layout.real else L
        L.eliminate_zeros()
        return L

    @property
    def waiting(self) -> Array:
        """Which places have a charge below the absorbing one."""
        layout = self.layout
        return np.asarray(layout.n + layout.charger.charges[layout.i] < self.absorbing)

    def _commutator(self, term: Term) -> list[tuple[Array, Array, Array]]:
        """-i (K rho - rho K^+) for one term K. The terms of H together make it -i [H, rho]."""
        return self._both_sides(term._replace(charger=-1j * term.charger))

    def _dissipator(self, L: Term) -> list[tuple[Array, Array, Array]]:
        """L rho L^+ - (L^+ L rho + rho L^+ L) / 2."""
        assert L.battery is not None
        layout = self.layout
        if not L.shift and np.isrealobj(L.battery) and np.array_equal(L.charger, np.eye(layout.d)):
            # Pure dephasing. On a long ladder, its three parts would cancel to few digits.
            places, gap = np.arange(layout.size), L.battery[layout.n] - L.battery[layout.m]
            return [(places, places, -(gap**2) / 2)]
        drain = Term(-L.charger.conj().T @ L.charger / 2, (L.battery * L.battery.conj()).real)
        return [self._entries(sandwich(L.charger, L.charger), L, L), *self._both_sides(drain)]

    def _both_sides(self, K: Term) -> list[tuple[Array, Array, Array]]:
        """K rho + rho K^+."""
        one = np.eye(self.layout.d)
        left, right = sandwich(K.charger, one), sandwich(one, K.charger)
        return [self._entries(left, K, None), self._entries(right, None, K)]

    def _entries(
        self, block: Array, ket: Term | None, bra: Term | None
    ) -> tuple[Array, Array, Array]:
        """Rows, columns and values of a map that acts on the charger as `block`, shape (d^2, d^2).

        On the battery it acts as the term `ket` from the left, and as `bra`^+ from the right.
        """
        layout = self.layout
        place = layout.place.reshape(layout.ks.size, layout.d**2, layout.N + 1)
        target, source = block.nonzero()
        # From here on, shapes are (sector, non-zero element of the block, the ket's level n).
        columns, rows = place[:, source], place[:, target]
        values = np.broadcast_to(block[target, source][:, None], columns.shape)
        if ket is not None and ket.battery is not None:
            values, rows = values * ket.battery, np.roll(rows, -ket.shift, axis=-1)
        if bra is not None and bra.battery is not None:
            values = values * bra.battery.conj()[layout.m[columns]]
        keep = (columns >= 0) & (values != 0)  # the weights vanish at the ends of the ladder
        return rows[keep], columns[keep], values[keep]


def sandwich(a: Array, b: Array) -> Array:
    """rho -> a rho b^+ as a matrix of shape (d^2, d^2), for rho flattened by rows."""
    return (a[:, None, :, None] * b.conj()[None, :, None, :]).reshape(a.size, a.size)


def liouvillian(H: Array, jumps: list[Array]) -> Array:
    """The right side of a charger's own master equation, in the same form."""
    one = np.eye(len(H))
    total = sandwich(-1j * H, one) + sandwich(one, -1j * H)
    for L in jumps:
        drain = -L.conj().T @ L / 2
        landing = sandwich(L, L)
        change = landing + (sandwich(drain, one) + sandwich(one, drain))
        # Where a jump puts back what it takes, a rounding error would pass for a slow rate.
        total += np.where(np.abs(change) > ROUNDING * np.abs(landing), change, 0)
    return total


def coherence_groups(system: System, ks: list[int]) -> list[list[int]]:
    """The sectors k > 0, with neighbours grouped to about `GROUP` levels of a qutrit."""
    charger, N = system.operators, system.battery.N
    k = np.array([k for k in ks if k], dtype=int)
    levels = np.maximum(N + 1 - k // charger.quantum, 1) * max(len(charger.H) ** 2 // 9, 1)
    group = np.cumsum(levels) // GROUP
    return [k[group == each].tolist() for each in np.unique(group)]
