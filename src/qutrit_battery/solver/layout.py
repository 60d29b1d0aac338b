"""Which number stands where in the vector y. No other file knows.

A sector k holds the elements <i,n|rho|j,m> whose ket has k more charge than their bra. The
vector has one place for each, but two changes of variables decide what stands there:

- In the sector k = 0 each element has its conjugate beside it. One of the two places holds the
  real part and the other the imaginary part, so that y is real.
- The place of <p,n|rho|p,m>, for one level p of the charger, holds the battery's own element: the
  sum over all levels. The fast charger then drops out of that number's equation exactly, and not
  just to rounding, which would swamp a slow climb.
"""

from functools import cached_property
from typing import Any

import numpy as np
import scipy

from ..model.equation import Operators
from ..states import Diagonals
from ..validation import Array
from .joint_state import JointState

# The roles of three levels: the exchange takes the giver to the low one, and spares the third.
SPARE, GIVER, LOW = range(3)
# The order of their real block that gives the narrowest band, as (role, role, imaginary part?).
REAL_BLOCK = [
    (SPARE, SPARE, False),
    (SPARE, GIVER, True),
    (GIVER, GIVER, False),
    (SPARE, GIVER, False),
    (SPARE, LOW, False),
    (GIVER, LOW, True),
    (SPARE, LOW, True),
    (GIVER, LOW, False),
    (LOW, LOW, False),
]


def three_level_roles(charger: Operators) -> list[int] | None:
    """The levels that are SPARE, GIVER and LOW, if the charger is built like the paper's.

    That is: three levels, one of them lower in charge, and one transition in each operator but H.
    """
    simple_jumps = all(np.count_nonzero(jump) <= 1 for jump in charger.jumps)
    if len(charger.H) != 3 or np.count_nonzero(charger.exchange) != 1 or not simple_jumps:
        return None
    low, giver = np.argwhere(charger.exchange)[0].tolist()
    spare = 3 - low - giver
    return [spare, giver, low] if charger.charges[spare] == charger.charges[giver] else None


class Layout:
    """The vector of the sector 0 alone, or of several sectors k > 0 end to end.

    Methods that read a vector also read a stack of them.

    Attributes:
        i, n, j, m: For each place, its element <i,n|rho|j,m>.
        roles: The `three_level_roles`, if the charger has them.
        pivot: The level p.
        place: The other way round, place[sector, i, j, n]; -1 where there is no such element.
        battery: The places of the battery's diagonals, end to end.
    """

    def __init__(self, charger: Operators, N: int, ks: list[int]) -> None:
        self.charger, self.N, self.ks = charger, N, np.array(ks)
        self.d, self.real = len(charger.H), ks == [0]
        self.roles = roles = three_level_roles(charger)
        self.pivot = roles[SPARE] if roles else charger.first_level

        q, levels = charger.charges, np.arange(self.d)
        k, i, j, n = np.ix_(self.ks, levels, levels, np.arange(N + 1))
        m, remainder = np.divmod(charger.quantum * n + (q[i] - q[j] - k), charger.quantum)
        exists = (remainder == 0) & (m >= 0) & (m <= N)
        (sector, i, j, n), m = exists.nonzero(), m[exists]

        if roles:  # by charge, and within one charge by role; the last key counts first
            order = np.lexsort([self._ranks(roles)[i, j], m + q[j], sector])
        else:  # nothing in the equation changes n + m by more than 2, so this order is banded
            order = np.lexsort([n + m, sector])
        self._sector, self.i, self.n, self.j, self.m = (x[order] for x in (sector, i, n, j, m))
        self.size = order.size
        self.place = np.full(exists.shape, -1)
        self.place[self._sector, self.i, self.j, self.n] = np.arange(self.size)
        own = self.place[:, self.pivot, self.pivot]
        self.battery = own[own >= 0]
        self._starts = np.flatnonzero(np.diff(self._sector, prepend=-1))

    def _ranks(self, roles: list[int]) -> Array:
        """The position of each element [i, j] within a block of three levels."""
        rank = np.empty((3, 3), dtype=int)
        if self.real:
            for position, (a, b, imaginary) in enumerate(REAL_BLOCK):
                i, j = sorted([roles[a], roles[b]], reverse=imaginary)
                rank[i, j] = position
        else:
            rank[np.ix_(roles, roles)] = np.arange(9).reshape(3, 3)
        return rank

    @cached_property
    def from_elements(self) -> Any:
        """The sparse matrix T with y = T (the plain elements, in the same places)."""
        plain, a, b, pivots, others = self._kinds
        # y_a = (rho_a + rho_b) / 2 and y_b = (rho_b - rho_a) / 2i
        parts = [(a, a, 0.5), (a, b, 0.5), (b, b, -0.5j), (b, a, 0.5j)]
        return self.matrix([(plain, plain, 1), *parts, (pivots, others, 1)])

    @cached_property
    def to_elements(self) -> Any:
        """The inverse of T."""
        plain, a, b, pivots, others = self._kinds
        # rho_a = y_a - i y_b and rho_b = y_a + i y_b
        parts = [(a, a, 1), (a, b, -1j), (b, a, 1), (b, b, 1j)]
        return self.matrix([(plain, plain, 1), *parts, (pivots, others, -1)])

    @cached_property
    def _kinds(self) -> tuple[Array, ...]:
        """Places: with no conjugate beside them; of conjugates a, b; of summands and their sums."""
        plain = np.flatnonzero((self.i == self.j) | (not self.real))
        a = np.flatnonzero((self.i < self.j) & self.real)
        b = self.place[0, self.j[a], self.i[a], self.m[a]]
        others = np.flatnonzero((self.i == self.j) & (self.i != self.pivot))
        pivots = self.place[self._sector[others], self.pivot, self.pivot, self.n[others]]
        return plain, a, b, pivots, others

    def matrix(self, entries: list[tuple[Array, Array, Any]]) -> Any:
        """The sparse matrix on these places that is the sum of some (rows, columns, values)."""
        rows, columns = (np.concatenate([entry[axis] for entry in entries]) for axis in (0, 1))
        values = np.concatenate([np.full(where.size, x, dtype=complex) for where, _, x in entries])
        return scipy.sparse.csr_array((values, (rows, columns)), shape=(self.size, self.size))

    def pack(self, state: JointState) -> Array:
        """The vector of a state. What it has in other sectors is left out."""
        elements = np.zeros(self.size, dtype=complex)
        k = state.charge_differences(self.charger)
        listed = state.ket, state.bra, state.values, k
        conjugates = state.bra, state.ket, state.values.conj(), -k
        for ket, bra, values, k in (listed, conjugates):
            ours = np.isin(k, self.ks)
            (i, n), j = np.divmod(ket[ours], self.N + 1), bra[ours] // (self.N + 1)
            elements[self.place[np.searchsorted(self.ks, k[ours]), i, j, n]] = values[ours]
        y = self.from_elements @ elements
        return np.asarray(y.real.copy() if self.real else y)

    def unpack(self, y: Array) -> JointState:
        """The elements that a vector holds."""
        once = (self.i <= self.j) | (not self.real)
        ket, bra = (index[once] for index in self._joint_indices())
        values = (self.to_elements @ y)[once]
        return JointState(self.charger.dims, self.N, ket, bra, values, self.charger.basis)

    def _joint_indices(self) -> tuple[Array, Array]:
        """The row and the column of each place's element, as in `JointState`."""
        ket, bra = self.i * (self.N + 1) + self.n, self.j * (self.N + 1) + self.m
        return ket.astype(np.int32), bra.astype(np.int32)

    def of_battery(self, y: Array) -> Array:
        """The battery's diagonals, end to end. For k = 0 these are its populations."""
        return y[..., self.battery]

    def split(self, values: Array) -> Diagonals:
        """Take apart what `of_battery` gave."""
        offsets, starts = np.unique((self.n - self.m)[self.battery], return_index=True)
        return dict(zip(offsets.tolist(), np.split(values, starts, axis=-1)[1:], strict=True))

    def observable(self, charger: Array, battery: Array | None = None) -> Array:
        """The w for which y @ w is the mean of `charger` (x) diag(`battery`), for k = 0."""
        weights = charger[self.j, self.i] * (self.n == self.m)
        if battery is not None:
            weights = weights * battery[self.n]
        return np.asarray((weights @ self.to_elements).real)

    def joint_observable(self, matrix: Any) -> Array:
        """The w for which Re(y @ w) is these sectors' share of a sparse Hermitian matrix's mean."""
        ket, bra = self._joint_indices()
        w = np.ravel(matrix.tocsr()[bra, ket]) @ self.to_elements
        return np.asarray(w.real if self.real else 2 * w)  # the sectors -k give the conjugate

    def norm(self, y: Array) -> float:
        """The size by which errors are measured: the largest sum of |y| over one sector."""
        return float(np.add.reduceat(np.abs(y), self._starts).max())
