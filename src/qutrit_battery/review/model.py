"""Claims of the abstract and of Secs. I and II."""

import numpy as np
import qutip

import qutrit_battery as qb

from ..analysis import outcomes
from ..validation import Array
from .claim import (
    EXACT,
    NO_TEST,
    SELF_CHECK,
    SOLVER,
    UNTESTABLE,
    WORDS,
    Finding,
    Tolerance,
    claim,
    every,
    falls,
    graded,
    identity,
    listed,
)
from .setups import EVERY_BETA, THREE, Case, N, Setups

EMPTY, FULL = np.eye(N + 1)[[0, N]]
BAR = Tolerance(0.006, "0.6%", "what the paper itself accepts as maximal, in Sec. V")
LATE = 2e6  # in 1/E_B: over six times what the slowest of the three takes to settle

# The passages of the book that show the evidence.
QUENCH_TIMES = "oscillator#When to quench, and how often"
WARM_OSCILLATOR = "oscillator#Starting warm"
THREE_BATTERIES = "conclusion#One charger, three batteries"
FRAMES = "model#Does the frame matter?"
RATE = "effective#From two amplitudes to a rate"
NOT_COMPARED = "review#What we could not compare"


@claim("Abstract, Sec. I", THREE_BATTERIES, WORDS)
def no_backflow(s: Setups) -> Finding:
    """Energy flows one way, and stays in the battery with the charger still coupled."""

    def drop(case: Case, start: Array) -> float:
        energy = case.started_from(start, [*case.times, LATE]).energy
        return float((np.maximum.accumulate(energy) - energy).max())

    from_empty, from_full = (
        np.array([drop(x, start) for x in s.batteries]) for start in (EMPTY, FULL)
    )
    text = (
        f"From an empty or a full start, the most that any of the three batteries gives back is "
        f"{max(*from_empty, *from_full) / N:.1%} of a full charge. From an empty start the energy "
        f"{falls(from_empty.max())}. From a full one it dips by at most "
        f"{listed(from_full, '.2g')} for {THREE}. With gamma_he = 0, that of a full uniform "
        f"ladder {falls(drop(s.fig3, FULL))}."
    )
    return Finding(text, graded(*(np.maximum(from_empty, from_full) < WORDS.size * N)))


@claim("Abstract, Secs. I and VI", WARM_OSCILLATOR, WORDS)
def any_initial_state(s: Setups) -> Finding:
    """The scheme raises and holds the battery's charge whatever the initial state."""
    superposition = np.eye(N + 1, 2) @ [[0.6], [0.8]]  # a column is a ket
    starts = EMPTY, FULL, np.ones(N + 1) / (N + 1), superposition
    ends = [[case.started_from(x, LATE).states[0] for x in starts] for case in s.batteries]
    shares = np.array([[qb.ergotropy(x) / N for x in row] for row in ends])  # (battery, start)
    spreads = np.ptp(shares, axis=1)
    charger, oscillator, _ = s.unquenched.system()
    couplings = s.unquenched.g / np.sqrt(np.arange(N + 1) + 1)  # Eq. (26), for each mean level
    retuned = (outcomes.held(charger, oscillator, g) for g in couplings)
    lowest = min(end.ergotropy for end in retuned) / N
    text = (
        f"The final ergotropy depends on the start by up to {listed(spreads, '.1%')} of the "
        f"maximum for {THREE}. We start each battery empty, full, infinitely hot and in a "
        "superposition of its two lowest levels. Any other start matters only through the "
        "oscillator's coupling after the quench, and whichever level that is tuned for, the "
        f"oscillator holds no less than {lowest:.2%}."
    )
    empty, full = ends[2][:2]
    note = (
        "The oscillator's final state depends on the start more than its ergotropy does. From an "
        f"empty start it has {empty[N, N].real:.3f} on its top level, and from a full one "
        f"{full[N, N].real:.3f}. The trace distance between the two is "
        f"{qutip.tracedist(empty, full):.2f}."
    )
    return Finding(text, graded(*(spreads < WORDS.size), 1 - lowest < WORDS.size), note)


@claim("Abstract, Secs. III and VI", QUENCH_TIMES, BAR)
def maximal_ergotropy(s: Setups) -> Finding:
    """From any start, and as long as the charger is coupled, the battery can be stabilised in the
    state of maximal ergotropy, its top level."""
    twice = s.quenched.but(taus=[500, 1000])
    cases = s.fig4, s.spin_middle, twice
    held, top = np.transpose([(x.held, x.steady.populations[-1]) for x in cases])
    warm = min(twice.but(beta=beta).held for beta in EVERY_BETA)
    without = min(x.but(gamma_he=0).steady.populations[-1] for x in s.batteries)
    text = (
        "From an empty start, the uniform ladder, the spin and an oscillator with two quenches "
        f"hold {listed(held, '.1%')} of the maximal ergotropy. Our bar is 99.4%, the lowest value "
        "that the paper itself reports. This claim leaves the oscillator's schedule open, and we "
        "choose quenches at 500 and 1000, in the window where Sec. V proposes several. With them "
        f"it holds no less than {warm:.2%} from zero to infinite temperature, and the other two "
        "end in one state from any start. "
        f"The top levels have {listed(top, '.0%')} of the population, or "
        f"{without:.0%} without the unwanted decay."
    )
    once, never = s.quenched, s.unquenched.steady.populations
    note = (
        f"With the one quench of Fig. 11, an empty start leads to {once.held:.1%} of the maximal "
        f"ergotropy, and to {once.steady.populations[-1]:.0%} on the top level. A second quench, "
        f"at the time 1000, raises the latter to {top[2]:.0%}. With no quench the top level has "
        f"only {never[-1]:.0%}, and the level below has {never[-2]:.0%}."
    )
    return Finding(text, graded(*(1 - held < BAR.size), 1 - warm < BAR.size), note)


@claim("Eqs. (1)-(3)", FRAMES, EXACT)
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


@claim("Eq. (4)", FRAMES, SOLVER, kind=SELF_CHECK)
def full_equation(s: Setups) -> Finding:
    """Our solver follows the full model, a Lindblad equation with three decays."""
    ket = qutip.Qobj([1, 1j, -1, 0.5]).unit()
    ours = qb.charge(*s.small, [3000], initial=ket).states[0]
    theirs = qb.reference_states(*s.small, [3000], initial=ket)[0]
    return identity("Our solver and unreduced QuTiP", ours.full(), theirs.full(), SOLVER)


@claim("Sec. III, Figs. 3-11", RATE, WORDS)
def weak_drive_condition(s: Setups) -> Finding:
    """The theory is meant for a weak drive, where Omega < gamma_eg, and Omega is far below
    Delta."""
    weaker, stronger = s.fig3.charger, s.quenched.charger
    first, later = (c.Omega / c.gamma_eg for c in (weaker, stronger))
    detuned = stronger.Omega / abs(stronger.Delta)
    text = (
        f"Omega / gamma_eg is {first:g} in Figs. 3c and 4. In Figs. 5-11 it is {later:g}, at the "
        "edge of the condition, and in Figs. 6, 7, 10 and 11 the paper shows the full "
        f"equation beside the effective one. Omega / Delta is at most {detuned:g}."
    )
    note = "Taken as a strict inequality, the first condition is not met in Figs. 5-11."
    weak = every(first < 1, later < 1 + WORDS.size, detuned < WORDS.size + EXACT.size)
    return Finding(text, weak, note if later >= 1 else "")


@claim("Figs. 3-11", NOT_COMPARED, NO_TEST, UNTESTABLE)
def plotted_curves(_: Setups) -> Finding:
    """The curves are as drawn in the figures."""
    return Finding(
        "We have the paper's text and captions, but not its plots or its data.", UNTESTABLE
    )
