"""Claims of the appendix."""

from dataclasses import replace

import numpy as np
import qutip
from scipy.linalg import block_diag, solve_continuous_lyapunov

import qutrit_battery as qb

from . import by_inversion
from .claim import (
    AS_STATED,
    DIFFERS,
    EXACT,
    MISPRINT,
    PARTLY,
    REPRODUCED,
    SOLVER,
    WORDS,
    Finding,
    claim,
    every,
    graded,
    identity,
)
from .setups import N, Setups
from .spin import efficient_rungs

# The passages of the book that show the evidence.
STEP_1 = "derivation#Step 1: Move the decay into the Hamiltonian"
STEP_3 = "derivation#Step 3: Expand in the perturbation"
STEP_4 = "derivation#Step 4: Read off the paper's results"
ERROR = "derivation#How large is the error?"


@claim("Below Eq. (A3)", STEP_1, EXACT, DIFFERS, MISPRINT)
def misprint_reversed_jump(s: Setups) -> Finding:
    """L_he is proportional to |h><e|, as printed below Eq. (A3)."""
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
    return Finding(text, identity("", printed, correct).verdict)


@claim("Above Eq. (A16)", STEP_3, WORDS, PARTLY)
def fast_excited_states(s: Setups) -> Finding:
    """Where Delta + delta >> Omega, the evolution of the excited states oscillates fast, so the
    term of first order can be dropped."""
    c = s.fig4.charger
    H_tilde = by_inversion.pieces(c, qb.Battery([1]), s.fig4.g)[0][1:3, 1:3]
    slow, fast = sorted(np.linalg.eigvals(H_tilde) / c.Omega, key=abs)
    text = (
        f"In Fig. 4 one mixture of h and e has the frequency {abs(fast.real):.1f} Omega, but the "
        f"other only {abs(slow.real):.2f} Omega. The slow one drops out because it is damped, at "
        f"{-slow.imag:.2f} Omega. So it is the damping, which the paper notes earlier but does "
        "not name here, that justifies this step under a weak drive. The result is not affected."
    )
    return Finding(text, graded(*(WORDS.size * abs(energy.real) > 1 for energy in (slow, fast))))


@claim("Eqs. (A16)-(A20)", STEP_3, SOLVER)
def dyson_series(s: Setups) -> Finding:
    """The nested integrals of the Dyson series settle to constant superoperators, which give the
    effective equation."""
    c, battery, g = s.fig4.charger, qb.Battery([1]), s.fig4.g
    series, t = qb.dyson_series(*qb.to_qutip(c, battery, g), [0, 1], 4), 60 / c.gamma_eg
    printed = {m: by_inversion.printed_term(c, battery, g, m, t) for m in series}
    result = identity(
        "At the orders 2 and 3, which make that equation, the integrals and the constants",
        [printed[2], printed[3]],
        [series[2].full(), series[3].full()],
        SOLVER,
    )
    growth = (by_inversion.printed_term(c, battery, g, 4, 2 * t) - printed[4]) / t
    note = (
        "The fourth order as printed also has a part that grows in proportion to the time. Its "
        "rate of growth is "
        f"{np.linalg.norm(growth) / np.linalg.norm((series[2] @ series[2]).full()):.4f} times the "
        "square of the second order. That part is of fourth order in Omega, and no result of the "
        "paper uses it."
    )
    return result._replace(note=note)


@claim("Eq. (A26)", STEP_4, WORDS._replace(text="10%, or 1e-9 where it is exact"))
def leak(s: Setups) -> Finding:
    """The probability that the two effective jumps do not return is the leak through gamma_he,
    which is negligible beside gamma_eg."""
    H_tilde, V, _ = by_inversion.pieces(*s.small)
    response = np.linalg.solve(H_tilde, V)
    _, L_hg, L_eg = qb.effective_operators(*s.small)
    missing = (
        2 * (V.conj().T @ response).diagonal().imag - (L_hg.dag() * L_hg + L_eg.dag() * L_eg).diag()
    )
    leaked = s.small[0].gamma_he * abs(response[4:].diagonal()) ** 2
    same = identity("The missing probability and the leak", missing, leaked)
    share = leaked.max() / s.small[0].gamma_eg
    text = f"{same.computed} With the charger of Fig. 6, its rate is up to {share:.1%} of gamma_eg."
    return Finding(text, every(same.verdict == REPRODUCED, share < WORDS.size))


@claim("Eqs. (A30)-(A36)", ERROR, AS_STATED)
def fourth_order_helps(s: Setups) -> Finding:
    """The fourth-order dephasing and discharge rates are the leading effects of the jump from h
    to e."""
    faint = s.fig4.but(Omega=5e-4, end=3e5)
    fourth = qb.charge(*faint.system(), faint.times, model="fourth-order")
    before, after = faint.gap("energy"), abs(fourth.energy - faint.full.energy).max() / N
    same = identity("", qb.fourth_order_rates(*s.small), by_inversion.fourth_order(*s.small))
    text = f"At Omega = 0.0005 they cut the energy error from {before:.1%} to {after:.1%}."
    # A leading correction removes more of the error than it leaves.
    return Finding(text, every(before - after > after, same.verdict != DIFFERS))


@claim("Sec. III, Eqs. (A32), (A35)", STEP_4, WORDS)
def fourth_order_is_small(s: Setups) -> Finding:
    """With the paper's proportions of rates and detunings, the added dephasing and the discharge
    are negligible beside the second-order rates. For the discharge the appendix, though not
    Sec. III, also asks for a nearly optimal rung."""
    dephasing, optimal, anywhere = [], [], []
    for case in s.batteries:
        charger, battery, schedule = case.system()
        g = schedule.couplings[-1]
        rates = qb.fourth_order_rates(charger, battery, g)
        scattering = abs(qb.effective_operators(charger, battery, g).L_hg.diag()) ** 2
        dephasing += list(rates.dephasing / scattering)
        discharge = rates.decay[:-1] / qb.effective_rates(charger, battery, g)
        optimal += list(discharge[efficient_rungs(case, g)])
        anywhere += list(discharge)
    text = (
        f"Over the three batteries, the dephasing adds up to {max(dephasing):.1%}, against our "
        f"tolerance of {WORDS.text}. The discharge is up to {max(optimal):.1%} on rungs within 10% "
        "of the best rate."
    )
    note = (
        "Sec. III points to the appendix, but does not repeat its condition on the rung. Below the "
        f"top level of these batteries, the ratio of Eq. (A35) is up to {max(anywhere):.1%}."
    )
    # On level 0 the first ratio is gamma_he / gamma_hg exactly: rounding must not decide.
    small = (max(x) < WORDS.size + EXACT.size for x in (dephasing, optimal))
    return Finding(text, graded(*small), note)


@claim("Above Eq. (A36)", STEP_4, EXACT, DIFFERS, MISPRINT)
def misprint_subscript(s: Setups) -> Finding:
    """The element in the discharge rate has the subscript g(n-1), as the sentence between
    Eqs. (A35) and (A36) labels it."""
    c, battery, g = s.fig4.charger, qb.Battery([1]), s.fig4.g
    one, two = (
        qb.dyson_series(*qb.to_qutip(replace(c, Omega=x * c.Omega), battery, g), [0, 1], 4)[4][0, 3]
        for x in (1, 2)
    )
    rate = (16 * one - two).real / 12  # the part of order Omega^2
    H_tilde, V, _ = by_inversion.pieces(c, battery, g)
    leak = c.gamma_he * abs(np.linalg.solve(H_tilde, V)[-1, -1]) ** 2
    K = block_diag(-0.5j * c.gamma_hg, H_tilde[1:3, 1:3])  # g0 (any width will do), e1, h0
    printed, _, mended = (
        c.gamma_hg * leak * solve_continuous_lyapunov(1j * K, np.diag([0j, 1, 0])).diagonal().real
    )
    text = (
        f"The Dyson series gives the rate {rate:.3e}. With the subscript g the formula gives "
        f"{abs(printed):.4g}, and with the h of Eqs. (A35) and (A36) it gives {mended:.3e}."
    )
    fits = [abs(x - rate) <= EXACT.size * c.Omega**2 for x in (printed, mended)]
    return Finding(text, REPRODUCED if fits[0] else DIFFERS if fits[1] else PARTLY)
