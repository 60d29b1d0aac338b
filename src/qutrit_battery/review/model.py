"""Claims of the abstract and of Secs. I and II."""

import numpy as np
import qutip

import qutrit_battery as qb

from .claim import (
    AS_STATED,
    EXACT,
    NO_TEST,
    PARTLY,
    SOLVER,
    UNTESTABLE,
    Finding,
    claim,
    falls,
    graded,
    identity,
)
from .setups import N, Setups


@claim("Abstract, Sec. I", "introduction", SOLVER, PARTLY)
def no_backflow(s: Setups) -> Finding:
    """Energy flows one way, and stays in the battery with the charger still coupled."""
    drops = []
    for case in (s.fig3, s.fig4):
        for level in (0, N):
            times = np.append(case.times, 1e9)
            energy = qb.charge(*case.system(), times, initial=np.eye(N + 1)[level]).energy
            drops.append((np.maximum.accumulate(energy) - energy).max())
    text = (
        f"With gamma_he = 0 the energy {falls(max(drops[:2]))}, from an empty or a full start. "
        f"With gamma_he = gamma_eg it {falls(drops[2])} from an empty start, but from a full one "
        f"it {falls(drops[3])} on the way to the steady state."
    )
    return text, graded(*(drop < SOLVER.size for drop in drops))


@claim("Abstract, Sec. VI", "effective", SOLVER)
def any_initial_state(s: Setups) -> Finding:
    """The battery ends in the same state whatever its start."""
    starts = [qutip.Qobj(np.ones(N + 1)).unit(), qutip.basis(N + 1, N), s.fig4.battery.thermal(0)]
    ends = [qb.charge(*s.fig4.system(), [2e6], initial=start).states[0].full() for start in starts]
    what = "The ends of a coherent and a full start, against that of an infinitely hot one"
    return identity(what, ends[:2], ends[2], SOLVER)


@claim("Abstract, Secs. III and VI", "conclusion", SOLVER, PARTLY)
def maximal_ergotropy(s: Setups) -> Finding:
    """That final state is the top level, which has the maximal ergotropy."""
    text = (
        f"The held share is {s.fig3.held:.6g} for gamma_he = 0, but {s.fig4.held:.4f} for "
        "gamma_he = gamma_eg: the decay from h to e keeps knocking the battery down. "
        f"The unquenched oscillator ends with {s.unquenched.steady.populations[-1]:.3f} on the "
        f"top level, and {s.unquenched.steady.populations[-2]:.3f} on the one below."
    )
    return text, graded(*(abs(case.held - 1) < SOLVER.size for case in (s.fig3, s.fig4)))


@claim("Eqs. (1)-(3)", "model", EXACT)
def rotating_frame(s: Setups) -> Finding:
    """In the frame U, the laboratory Hamiltonian becomes the constant H'."""
    c, battery, g = s.small
    omega_L, t, one = 2.3, 1.7, np.eye(battery.N + 1)
    ground, e, h = np.eye(3)
    H_B = np.kron(np.eye(3), np.diag(np.arange(battery.N + 1)))
    P_e, P_h = np.kron(np.diag(e), one), np.kron(np.diag(h), one)
    V = c.Omega * np.exp(-1j * omega_L * t) * np.kron(np.outer(h, ground), one)
    V += g * np.kron(np.outer(e, h), np.diag(battery.ladder, -1))
    H = (c.Delta + omega_L) * P_h + (c.delta + omega_L - 1) * P_e + H_B + V + V.conj().T
    K = H_B + omega_L * P_h + (omega_L - 1) * P_e
    U = np.diag(np.exp(1j * K.diagonal() * t))
    rotated = U @ H @ U.conj().T - K
    return identity("The transformed matrix and H'", rotated, qb.to_qutip(*s.small)[0].full())


@claim("Eq. (4)", "model", SOLVER)
def full_equation(s: Setups) -> Finding:
    """The full model is the Lindblad equation with three decays. (This one tests our solver.)"""
    ket = qutip.Qobj([1, 1j, -1, 0.5]).unit()
    ours = qb.charge(*s.small, [3000], initial=ket).states[0]
    theirs = qb.reference_states(*s.small, [3000], initial=ket)[0]
    return identity("Our solver and unreduced QuTiP", ours.full(), theirs.full(), SOLVER)


@claim("Sec. III, Figs. 5-11", "effective", AS_STATED, PARTLY)
def weak_drive_condition(s: Setups) -> Finding:
    """The theory is used where the drive is weak: Omega < gamma_eg."""
    ratios = [case.charger.Omega / case.charger.gamma_eg for case in (s.fig3, s.quenched)]
    text = (
        f"Omega / gamma_eg is {ratios[0]:g} in Figs. 3c and 4. In Figs. 5-11 it is {ratios[1]:g}, "
        "the very edge of the condition."
    )
    return text, graded(*(ratio < 1 for ratio in ratios))


@claim("Figs. 3-11", "review", NO_TEST, UNTESTABLE)
def plotted_curves(_: Setups) -> Finding:
    """The curves are as drawn in the figures."""
    return "We have the paper's text and captions, but not its plots or its data.", UNTESTABLE
