"""The appendix's matrix expressions, evaluated by brute force to check the closed forms."""

import numpy as np
import qutip
from scipy.linalg import expm, solve_continuous_lyapunov

from ..analysis.reference import to_qutip
from ..model.battery import Battery
from ..model.charger import Charger
from ..validation import Array


def pieces(charger: Charger, battery: Battery, g: float) -> tuple[Array, Array, list[Array]]:
    """H~ on the excited states (e, then h), the drive V_+ into them, and the jumps out to g."""
    H, c_ops = to_qutip(charger, battery, g)
    H_NH = (H - 0.5j * sum(L.dag() * L for L in c_ops)).full()
    size = battery.N + 1
    return H_NH[size:, size:], H_NH[size:, :size], [L.full()[:size, size:] for L in c_ops[:2]]


def operators(charger: Charger, battery: Battery, g: float) -> tuple[Array, Array, Array]:
    """H_eff, L_hg and L_eg from Eqs. (A19), (A21) and (A22)."""
    H_tilde, V, (L_hg, L_eg) = pieces(charger, battery, g)
    response = np.linalg.solve(H_tilde, V)
    shift = -V.conj().T @ response
    return (shift + shift.conj().T) / 2, L_hg @ response, L_eg @ response


def fourth_order(charger: Charger, battery: Battery, g: float) -> tuple[Array, Array]:
    """Dephasing and decay rates from the inverse superoperator of Eqs. (A33) and (A36)."""
    H_tilde, V, _ = pieces(charger, battery, g)
    size = battery.N + 1
    leak = charger.gamma_he * np.abs(np.linalg.solve(H_tilde, V)[size:].diagonal()) ** 2
    # Blocks of different n do not mix, so one solve serves all levels. The last state,
    # |h,N>, is left out: the leak never reaches it, and it may be undamped.
    source = np.diag(np.append(leak, np.zeros(size - 1))).astype(complex)
    dwell = solve_continuous_lyapunov(1j * H_tilde[:-1, :-1], source).diagonal().real
    return charger.gamma_eg * dwell[:size], charger.gamma_hg * np.append(0.0, dwell[size:])


def printed_term(charger: Charger, battery: Battery, g: float, order: int, t: float) -> Array:
    """The ground part of one order of Eq. (A16) as printed: nested integrals up to time t."""
    H, c_ops = to_qutip(charger, battery, g)
    size = battery.N + 1
    undriven = (H - 0.5j * sum(L.dag() * L for L in c_ops)).full()
    undriven[:size] = undriven[:, :size] = 0
    one = np.eye(3 * size)
    L0 = -1j * (np.kron(one, undriven) - np.kron(undriven.conj(), one))
    W = qutip.liouvillian(H, c_ops).full() - L0
    # The corner of this exponential is the time-ordered integral with order - 1 factors W.
    chain = expm(t * (np.kron(np.eye(order), L0) + np.kron(np.eye(order, k=1), W)))
    ground = (3 * size * np.arange(size)[:, None] + np.arange(size)).ravel()
    return np.asarray((W @ chain[: len(W), -len(W) :])[np.ix_(ground, ground)])
