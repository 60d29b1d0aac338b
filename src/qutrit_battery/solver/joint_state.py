"""A density matrix of charger and battery, as a list of its elements."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from ..model.equation import Operators, Term
from ..states import Diagonals
from ..validation import Array


@dataclass(frozen=True, eq=False)
class JointState:
    """rho[ket, bra] = values, where |level i, battery n> has the index i (N + 1) + n.

    Each element is listed once, and its conjugate is not. The levels are the columns of `basis`,
    as in `Operators`, or else the charger's own.
    """

    dims: tuple[int, ...]  # the charger's
    N: int
    ket: Array
    bra: Array
    values: Array
    basis: Array | None = None

    @property
    def levels(self) -> int:
        """How many the charger has here."""
        return math.prod(self.dims) if self.basis is None else self.basis.shape[1]

    @classmethod
    def product(cls, charger: Operators, battery: Diagonals) -> JointState:
        """The charger as it starts, beside the battery's state."""
        N, rho, parts = battery[0].size - 1, charger.first_state, []
        for i, j in np.argwhere(rho).tolist():
            for k, values in battery.items():
                if k or i >= j:  # the others are conjugates
                    m = np.arange(N + 1 - k)
                    parts.append((i * (N + 1) + m + k, j * (N + 1) + m, rho[i, j] * values))
        ket, bra, values = map(np.concatenate, zip(*parts, strict=True))
        return cls(charger.dims, N, ket, bra, values, charger.basis)

    @classmethod
    def from_matrix(cls, rho: Any, dims: tuple[int, ...], N: int) -> JointState:
        """From a sparse density matrix in the charger's own basis."""
        lower = scipy.sparse.tril(rho, format="coo")
        return cls(dims, N, lower.row, lower.col, lower.data)

    @classmethod
    def joined(cls, parts: list[JointState]) -> JointState:
        """The elements of several sectors together."""
        columns = zip(*((part.ket, part.bra, part.values) for part in parts), strict=True)
        ket, bra, values = map(np.concatenate, columns)
        return replace(parts[0], ket=ket, bra=bra, values=values)

    def in_basis(self, basis: Array | None) -> JointState:
        """Its part within another basis of the charger. None is the charger's own."""
        if basis is self.basis:
            return self
        own = np.eye(math.prod(self.dims))
        old, new = (own if each is None else each for each in (self.basis, basis))
        change = Term(new.conj().T @ old).matrix(self.N)
        rho = change @ self.matrix() @ change.conj().T
        return replace(self.from_matrix(rho, self.dims, self.N), basis=basis)

    def charge_differences(self, charger: Operators) -> Array:
        """Q of the ket less Q of the bra, for each element."""
        Q = np.add.outer(charger.charges, charger.quantum * np.arange(self.N + 1)).ravel()
        return np.asarray(Q[self.ket] - Q[self.bra])

    def sectors(self, charger: Operators) -> list[int]:
        """The k >= 0 of each sector that holds anything. The first is 0."""
        differences = np.abs(self.charge_differences(charger)[self.values != 0])
        return np.flatnonzero(np.bincount(differences)).tolist()

    def populations(self) -> Array:
        """The battery's."""
        diagonal = self.ket == self.bra
        n = self.ket[diagonal] % (self.N + 1)
        return np.bincount(n, self.values[diagonal].real, minlength=self.N + 1)

    def charger_populations(self) -> Array:
        """In the charger's own basis."""
        (i, n), (j, m) = np.divmod(self.ket, self.N + 1), np.divmod(self.bra, self.N + 1)
        listed = np.zeros((self.levels, self.levels), dtype=complex)
        np.add.at(listed, (i[n == m], j[n == m]), self.values[n == m])
        rho = listed + listed.conj().T - np.diag(listed.diagonal())
        if self.basis is not None:
            rho = self.basis @ rho @ self.basis.conj().T
        return np.array(rho.diagonal().real)

    def battery_state(self) -> Diagonals:
        """The trace over the charger."""
        diagonals = {0: self.populations()}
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
        size, off = self.levels * (self.N + 1), self.ket != self.bra
        rows, columns = np.append(self.ket, self.bra[off]), np.append(self.bra, self.ket[off])
        values = np.append(self.values, self.values[off].conj()).astype(complex)
        return scipy.sparse.csr_matrix((values, (rows, columns)), shape=(size, size))
