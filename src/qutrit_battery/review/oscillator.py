"""Claims about the truncated oscillator, Sec. V."""

import numpy as np
import scipy

import qutrit_battery as qb

from .claim import (
    AS_STATED,
    EXACT,
    PARTLY,
    WORDS,
    Finding,
    claim,
    every,
    graded,
    listed,
)
from .setups import BETAS_TEXT, EVERY_BETA, Case, N, Setups
from .spin import agreement, efficient_rungs, hotter_grows_faster, rate_formula

# The passages of the book that show the evidence.
FALLING = "oscillator#The best coupling keeps falling"
QUENCH = "oscillator#Changing gear"
QUENCH_TIMES = "oscillator#When to quench, and how often"
WARM_OSCILLATOR = "oscillator#Starting warm"


@claim("Eqs. (24), (25), Fig. 8", FALLING, EXACT)
def oscillator_rates(s: Setups) -> Finding:
    """The oscillator's rates follow from A_n^2 = n + 1, so the optimal g falls with n."""
    return rate_formula(s.unquenched, np.arange(N) + 1.0)


def _optima(case: Case) -> list[float]:
    return [qb.optimal_coupling(case.charger, case.battery, n) for n in range(N)]


def _most_efficient_rungs(case: Case) -> int:
    couplings = np.geomspace(min(_optima(case)), max(_optima(case)), 400)
    return max(efficient_rungs(case, g).size for g in couplings)


@claim("Sec. V, Fig. 8", FALLING, WORDS)
def no_coupling_suits_many(s: Setups) -> Finding:
    """Unlike for the spin, one can hardly find a coupling that is optimal and nearly independent of
    the level, since the optimal g keeps falling."""
    optima, for_spin = np.array(_optima(s.unquenched)), np.array(_optima(s.spin_middle))
    most, spins = _most_efficient_rungs(s.unquenched), _most_efficient_rungs(s.spin_middle)
    text = (
        f"The optimal g falls by a factor {optima[0] / optima[-1]:.1f} along the ladder, while the "
        f"spin's varies by a factor {for_spin.max() / for_spin.min():.1f}. In a scan over g, at "
        f"most {most} of {N} rungs run within {WORDS.text} of the best rate, against {spins} for "
        "the spin."
    )
    note = (
        "The contrast is one of degree. With the coupling for m = 0, which the paper recommends, "
        f"the spin has {efficient_rungs(s.spin_middle, s.spin_middle.g).size} such rungs."
    )
    return Finding(text, every(np.diff(optima) < 0, spins > (1 + WORDS.size) * most), note)


@claim("Eq. (26), Fig. 10", QUENCH, WORDS)
def quench_accelerates(s: Setups) -> Finding:
    """Retuning g to the mean level speeds up charging abruptly and strongly."""
    before, _, after = np.diff(qb.charge(*s.quenched.system(), [45e3, 5e4, 51e3, 56e3]).energy)
    c, battery, _ = s.quenched.system()
    guess = qb.best_constant_coupling(c, battery)
    constant = scipy.optimize.minimize_scalar(
        lambda factor: c.gamma_eg * qb.charging_time(c, battery, factor * guess, 0.9),
        bounds=(0.5, 2),
        options={"xatol": 0.01},
    ).fun
    ends = [case.full.ergotropy[-1] / N for case in (s.quenched, s.unquenched)]
    cases = s.unquenched, s.quenched, s.quenched.but(taus=[500, 1000])
    none, one, two = (listed([case.time(0.9)]) for case in cases)
    text = (
        "The time to 90% of the maximal ergotropy, in lifetimes of the qutrit's level e, is "
        f"{none} with no quench, {one} with one and {two} with two. The quenches come at the times "
        f"500 and 1000, and the first multiplies the power by {after / before:.1f}. At the end of "
        f"our Fig. 10 the battery has {ends[0]:.1%} with the single quench at 500, and "
        f"{ends[1]:.1%} with none."
    )
    note = (
        "The paper's baseline is the coupling for n = 0. A constant coupling that we tune for this "
        f"target reaches it at {constant:.0f}."
    )
    faster = every(after > (1 + WORDS.size) * before, ends[0] - ends[1] > WORDS.size)
    return Finding(text, faster, note)


@claim("Fig. 9a", QUENCH_TIMES, WORDS)
def quench_plateau(s: Setups) -> Finding:
    """The saturation time is low and steady for quench times from 500 to 1000."""
    cases = [s.quenched.but(taus=[tau]) for tau in (500, 700, 1000, 250, 2000)]
    effective = np.array([case.time(model="effective") for case in cases])
    full = np.array([case.time(0.99 * case.held) for case in cases])
    text = (
        "For quenches at 500, 700 and 1000, the effective model reaches 99% of the maximum at "
        f"{listed(effective[:3])}. For quenches at 250 and 2000 it takes {listed(effective[3:])}. "
        "The paper names no model and no threshold, so these are our choice."
    )
    note = f"The full model reaches 99% of what it holds at {listed(full[:3])}."
    # The last two quenches lie outside the window: the plateau must be as low as they are.
    return Finding(text, every(effective[:3].max() < (1 + WORDS.size) * effective.min()), note)


@claim("Fig. 9b", QUENCH_TIMES, WORDS)
def more_quenches(s: Setups) -> Finding:
    """Several quenches in that window shorten the time further, with a gain that soon saturates."""
    cases = [s.quenched.but(taus=np.linspace(500, 1000, count)) for count in (1, 2, 3, 6)]
    times = [case.time(model="effective") for case in cases]
    text = f"With 1, 2, 3 and 6 quenches, the effective model reaches 99% at {listed(times)}."
    return Finding(text, every(np.diff(times) < 0, times[3] > (1 - WORDS.size) * times[2]))


@claim("Fig. 10", QUENCH, WORDS)
def unquenched_matches(s: Setups) -> Finding:
    """Without a quench the effective and full dynamics match perfectly."""
    return agreement(s.unquenched)


@claim("Fig. 10", QUENCH, WORDS)
def slight_overestimate(s: Setups) -> Finding:
    """After a quench the effective model runs slightly ahead."""
    cases = s.quenched, s.quenched_late
    gaps = np.array([case.gap("ergotropy") for case in cases])
    ahead = all((case.effective.energy >= case.full.energy).all() for case in cases)
    text = (
        f"For quenches at 500 and 1000 its ergotropy is off by up to {listed(gaps, '.1%')} of the "
        f"full charge, and it is {'always' if ahead else 'not always'} ahead. Here each model "
        "takes its new coupling from its own mean level, whereas in our Fig. 10 both follow one "
        "schedule."
    )
    return Finding(text, every(gaps < WORDS.size, ahead))


@claim("Fig. 11b", WARM_OSCILLATOR, AS_STATED)
def oscillator_hotter_is_faster(s: Setups) -> Finding:
    """The ergotropy of a hotter oscillator grows at a higher rate."""
    return hotter_grows_faster(s.quenched)


@claim("Sec. V, Fig. 11", WARM_OSCILLATOR, WORDS)
def insensitive_to_beta(s: Setups) -> Finding:
    """The held ergotropy is insensitive to the starting temperature."""
    spread = np.ptp([s.quenched.but(beta=beta).held for beta in EVERY_BETA])
    text = (
        f"From zero to infinite temperature it varies by {spread:.1%} of the maximum, since the "
        "start decides the quenched g."
    )
    return Finding(text, every(spread < WORDS.size))


@claim("Sec. V, Fig. 11", WARM_OSCILLATOR, AS_STATED, PARTLY)
def oscillator_holds(s: Setups) -> Finding:
    """The quenched oscillator holds more than 0.994 of the maximal ergotropy, a value that is
    insensitive to the starting temperature."""
    held = [case.held for case in s.quenched.thermal]
    betas = np.arange(1, 11) / 100
    enough = [beta for beta in betas if s.quenched.but(beta=beta).held > 0.994]
    text = (
        f"The full model holds {listed(held, '.4f')} for beta = {BETAS_TEXT}, so the paper's bound "
        f"is met for beta up to about {max(enough, default=0):g}. The paper's text gives no "
        "temperatures for Fig. 11, but it states the bound for a value that it calls insensitive "
        "to them."
    )
    note = (
        "The paper's Fig. 11, which we have not seen, may show only hot starts. "
        f"From the ground state the energy meets the bound, with {s.quenched.steady.energy / N:.4f}"
        ". So does the effective model, but its steady value is exactly 1, so it gives the paper's "
        "number only if it is read off at a finite time."
    )
    return Finding(text, graded(*(share > 0.994 for share in held)), note)
