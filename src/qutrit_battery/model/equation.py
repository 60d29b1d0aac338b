"""The full master equation, Eqs. (3) and (4), in the frame that rotates with the drive.

    d rho / dt = -i [H, rho] + sum over the jumps L of (L rho L^+ - {L^+ L, rho} / 2)
    H = H_charger + g (X A^+ + X^+ A) + sum_n (E_n - n) |n><n|

X is the charger's step that raises the battery. The jumps are the charger's and, beyond the paper,
the battery's own. This is the one place where the equation is written, so add a new term here.
"""

from typing import Any, NamedTuple, Protocol, cast

import numpy as np
import scipy

from ..validation import Array
from .battery import Battery

NOISE = 1e-14  # of a matrix's largest element: what a change of basis leaves in place of a zero


class Operators(NamedTuple):
    """All that the equation needs of a charger with d levels.

    H conserves the charge Q = quantum * n + charges[level], and each jump adds a fixed amount.
    """

    H: Array  # (d, d)
    jumps: list[Array]  # each (d, d), with the root of its rate
    exchange: Array  # (d, d): X
    charges: Array  # (d,), whole numbers
    dims: tuple[int, ...]  # the tensor structure, as the user gave it
    start: int | Array = 0  # the level at t = 0, or a density matrix
    quantum: int = 1  # above 1 only if a jump moves a fraction of a battery quantum
    basis: Array | None = None  # (levels in dims, d), if only these states can be reached
    baths: tuple[str, ...] = ()  # the bath of each jump, if they have names

    @property
    def first_state(self) -> Array:
        """The density matrix at t = 0, shape (d, d)."""
        if isinstance(self.start, int):
            return np.diag(np.eye(len(self.H))[self.start])
        return self.start

    @property
    def first_level(self) -> int:
        """The level that is fullest at t = 0."""
        return int(self.first_state.diagonal().real.argmax())


class AnyCharger(Protocol):
    """A `Charger` or a `CustomCharger`."""

    @property
    def operators(self) -> Operators: ...

    @property
    def reachable(self) -> Operators: ...


def require_charger(charger: Any) -> AnyCharger:
    """Refuse anything else in a charger's place."""
    if not hasattr(type(charger), "reachable"):
        raise ValueError(f"charger = {charger!r:.60}: must be a qb.Charger or a qb.CustomCharger")
    return cast(AnyCharger, charger)


class Term(NamedTuple):
    """The operator `charger` (x) sum_n battery[n] |n + shift><n|."""

    charger: Array  # (d, d)
    battery: Array | None = None  # (N + 1,); None leaves the battery alone
    shift: int = 0
    bath: str = "other"  # for a jump: under which name its heat is counted

    def matrix(self, N: int) -> Any:
        """As a sparse matrix, in which |level i, battery n> has the index i (N + 1) + n."""
        weights = np.ones(N + 1) if self.battery is None else self.battery
        of_battery = scipy.sparse.eye(N + 1, k=-self.shift) @ scipy.sparse.diags(weights)
        of_charger = scipy.sparse.csr_matrix(self.charger, dtype=complex)
        return scipy.sparse.kron(of_charger, of_battery, format="csr")

    def charge_changes(self, charger: Operators) -> Array:
        """What each non-zero element of the charger's matrix adds to Q, with the shift."""
        to, of = self.charger.nonzero()
        return np.asarray(charger.quantum * self.shift + charger.charges[to] - charger.charges[of])


class Equation(NamedTuple):
    """A master equation: the terms that add up to H, and one term for each jump."""

    hamiltonian: list[Term]
    jumps: list[Term]


def battery_jumps(battery: Battery, identity: Array) -> list[Term]:
    """The battery's own jumps, which the paper does not have. `identity` is the charger's."""
    k, nbar, n = battery.loss, battery.n_loss, np.arange(battery.N + 1.0)
    jumps = [  # rate, weight of each level, step, bath
        (k * (nbar + 1), battery.lowering, -1, "loss"),
        (k * nbar, battery.raising, +1, "loss"),
        (battery.phase_diffusion, n, 0, "phase_diffusion"),
    ]
    return [
        Term(identity, np.sqrt(rate) * weights, step, bath)
        for rate, weights, step, bath in jumps
        if rate
    ]


def full_equation(charger: Operators, battery: Battery, g: float) -> Equation:
    """Eqs. (3) and (4), with the battery's anharmonicity and jumps if it has any."""
    X, identity = charger.exchange, np.eye(len(charger.H))
    hamiltonian = [
        Term(charger.H),
        Term(X, g * battery.raising, shift=+1),
        Term(X.conj().T, g * battery.lowering, shift=-1),
    ]
    if battery.anharmonicity:
        hamiltonian.append(Term(identity, battery.shifts))
    baths = charger.baths or ["charger"] * len(charger.jumps)
    jumps = [Term(L, bath=bath) for L, bath in zip(charger.jumps, baths, strict=True)]
    return Equation(hamiltonian, jumps + battery_jumps(battery, identity))


def without_noise(matrix: Array, of: Array | None = None) -> Array:
    """With exact zeros in place of rounding errors, which would pass for weak transitions.

    `of` sets their size, if `matrix` is only a part of it.
    """
    largest = np.abs(matrix if of is None else of).max()
    return np.where(np.abs(matrix) > NOISE * largest, matrix, 0)
