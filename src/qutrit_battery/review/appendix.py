"""Claims of the appendix."""

import numpy as np
import qutip

import qutrit_battery as qb

from . import by_inversion
from .claim import (
    DIFFERS,
    EXACT,
    PARTLY,
    SMALL,
    TWOFOLD,
    Finding,
    claim,
    every,
    graded,
    identity,
)
from .setups import N, Setups


@claim("Below Eq. (A3)", "review", EXACT, DIFFERS)
def misprint_reversed_jump(s: Setups) -> Finding:
    """L_he is proportional to |h><e|, as printed there."""
    H, (L_hg, L_eg, L_he) = qb.to_qutip(*s.small)
    printed, correct = (
        qb.ergotropy(qutip.steadystate(H, [L_hg, L_eg, jump]).ptrace(1)) / 3
        for jump in (L_he.dag(), L_he)
    )
    text = (
        f"That jump climbs from e to h. A four-level battery would hold {printed:.4f} of the "
        f"maximum, against {correct:.4f} with the |e><h| of Eq. (4), "
        "which the rest of the paper uses."
    )
    return text, identity("", printed, correct)[1]


@claim("Above Eq. (A16)", "derivation", SMALL, PARTLY)
def fast_excited_states(s: Setups) -> Finding:
    """The excited states evolve much faster than the drive, because Delta + delta >> Omega."""
    c = s.spin_middle.charger
    H_tilde = by_inversion.pieces(c, qb.Battery([1]), s.fig4.g)[0][1:3, 1:3]
    slow, fast = np.sort(np.abs(np.linalg.eigvals(H_tilde))) / c.Omega
    text = (
        f"At the optimum and Omega = 0.01, the two dressed states have complex energies of modulus "
        f"{fast:.1f} and {slow:.2f} Omega. The sum of the detunings speaks for the first alone."
    )
    return text, graded(fast > 1 / SMALL.size, slow > 1 / SMALL.size)


@claim("Eq. (A26)", "derivation", EXACT)
def leak(s: Setups) -> Finding:
    """The probability that the two effective jumps do not return is the leak through gamma_he."""
    H_tilde, V, _ = by_inversion.pieces(*s.small)
    response = np.linalg.solve(H_tilde, V)
    _, L_hg, L_eg = qb.effective_operators(*s.small)
    missing = (
        2 * (V.conj().T @ response).diagonal().imag - (L_hg.dag() * L_hg + L_eg.dag() * L_eg).diag()
    )
    leaked = s.small[0].gamma_he * abs(response[4:].diagonal()) ** 2
    return identity("Missing probability against the leak", missing, leaked)


@claim("Eqs. (A30)-(A36)", "derivation", TWOFOLD)
def fourth_order_helps(s: Setups) -> Finding:
    """These rates are the leading correction that gamma_he brings."""
    faint = s.fig4.but(Omega=5e-4, end=3e5)
    fourth = qb.charge(*faint.system(), faint.times, model="fourth-order")
    before, after = faint.gap("energy"), abs(fourth.energy - faint.full.energy).max() / N
    same = identity("", qb.fourth_order_rates(*s.small), by_inversion.fourth_order(*s.small))
    text = f"At Omega = 0.0005 they cut the energy error from {before:.1%} to {after:.1%}."
    return text, every(before > TWOFOLD.size * after, same[1] != DIFFERS)


@claim("Eqs. (A32), (A35)", "derivation", SMALL)
def fourth_order_is_small(s: Setups) -> Finding:
    """Both are negligible beside the second-order dephasing and charging rates."""
    system = s.fig4.charger, s.fig4.battery, s.fig4.g
    dephasing, decay = (rates[25] for rates in qb.fourth_order_rates(*system))
    dephasing /= abs(qb.effective_operators(*system).L_hg[25, 25]) ** 2
    decay /= qb.effective_rates(*system)[25]
    text = f"For Fig. 4 the ratios are {dephasing:.3f} and {decay:.3f}, at any drive strength."
    return text, graded(dephasing < SMALL.size, decay < SMALL.size)


@claim("Above Eq. (A36)", "review", EXACT, DIFFERS)
def misprint_subscript(s: Setups) -> Finding:
    """The discharge rate uses the element with subscript g(n-1), as printed there."""
    H, c_ops = qb.to_qutip(s.small[0], qb.Battery([1]), s.small[2])
    g0, e1, h0 = 0, 3, 4
    undriven = (H - 0.5j * sum(L.dag() * L for L in c_ops)).full()
    undriven[:2, 2:] = undriven[2:, :2] = 0
    times = np.linspace(0, 3000, 601)
    values, vectors = np.linalg.eig(undriven)
    amplitudes = (vectors * np.linalg.inv(vectors)[:, e1]) @ np.exp(-1j * np.outer(values, times))
    dwell = np.trapezoid(abs(amplitudes) ** 2, times)
    text = (
        f"The element is the time spent in a state after starting in |e,n>: {dwell[g0]:.1f} for "
        f"g(n-1), {dwell[h0]:.1f} for h(n-1). Eqs. (A35) and (A36) rightly have h."
    )
    return text, identity("", dwell[g0], dwell[h0])[1]
