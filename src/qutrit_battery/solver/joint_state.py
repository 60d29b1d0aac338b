"""A density matrix of charger and battery, as a list of its elements."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from ..model.equation import Operators
from ..states import Diagonals
from ..validation import Array


@dataclass(frozen=True, eq=False)
class JointState:
    """rho[ket, bra] = values, where |level i, battery n> has the index i (N + 1) + n.

    Each element is listed once, and its conjugate is not.
    """

    dims: tuple[int, ...]  # the charger's
    N: int
    ket: Array
    bra: Array
    values: Array

    @classmethod
    def product(cls, charger: Operators, battery: Diagonals) -> JointState:
        """The charger as it starts, beside the battery's state."""
        N, rho, parts = battery[0].size - 1, charger.first_state, []
        for i, j in np.argwhere(rho).tolist():
            for k, values in battery.items():
                if k or i >= j:  # the others are conjugates
                    m = np.arange(N + 1 - k)
                    parts.append((i * (N + 1) + m + k, j * (N + 1) + m, rho[i, j] * values))
        return cls(charger.dims, N, *map(np.concatenate, zip(*parts, strict=True)))

    @classmethod
    def joined(cls, parts: list[JointState]) -> JointState:
        """The elements of several sectors together."""
        columns = zip(*((part.ket, part.bra, part.values) for part in parts), strict=True)
        return cls(parts[0].dims, parts[0].N, *map(np.concatenate, columns))

    def charge_differences(self, charger: Operators) -> Array:
        """Q of the ket less Q of the bra, for each element."""
        Q = np.add.outer(charger.charges, charger.quantum * np.arange(self.N + 1)).ravel()
        return np.asarray(Q[self.ket] - Q[self.bra])

    def sectors(self, charger: Operators) -> list[int]:
        """The k >= 0 of each sector that holds anything. The first is 0."""
        differences = np.abs(self.charge_differences(charger)[self.values != 0])
        return np.flatnonzero(np.bincount(differences)).tolist()

    def populations(self) -> Array:
        """Shape (charger's level, battery's level)."""
        diagonal = self.ket == self.bra
        found = np.zeros((int(np.prod(self.dims)), self.N + 1))
        found.flat[self.ket[diagonal]] = self.values[diagonal].real
        return found

    def battery_state(self) -> Diagonals:
        """The trace over the charger."""
        diagonals = {0: self.populations().sum(axis=0)}
        (i, n), (j, m) = np.divmod(self.ket, self.N + 1), np.divmod(self.bra, self.N + 1)
        coherent = (i == j) & (n != m) & (self.values != 0)
        if coherent.any():
            values, n, m = self.values[coherent], n[coherent], m[coherent]
            rho = np.zeros((self.N + 1, self.N + 1), dtype=complex)
            np.add.at(rho, (n, m), values)
            rho += rho.conj().T
            diagonals |= {k: rho.diagonal(-k) for k in np.unique(np.abs(n - m)).tolist()}
        return diagonals

    def matrix(self) -> Any:
        """The whole of it, as a sparse matrix."""
        size, off = int(np.prod(self.dims)) * (self.N + 1), self.ket != self.bra
        rows, columns = np.append(self.ket, self.bra[off]), np.append(self.bra, self.ket[off])
        values = np.append(self.values, self.values[off].conj()).astype(complex)
        return scipy.sparse.csr_matrix((values, (rows, columns)), shape=(size, size))
