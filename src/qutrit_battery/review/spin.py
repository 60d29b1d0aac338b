"""Claims about the large spin, Sec. IV."""

import numpy as np

import qutrit_battery as qb

from .claim import (
    AS_STATED,
    EXACT,
    PARTLY,
    SOLVER,
    WORDS,
    Finding,
    claim,
    every,
    graded,
    identity,
    listed,
)
from .moments import at_crossing
from .setups import Case, N, Setups
from .uniform import hotter_is_faster


def agreement(case: Case) -> Finding:
    """Whether the two models agree perfectly within the figure."""
    settled = case.but(end=case.time(0.99 * case.held))
    inside, overall = (max(x.gap("energy"), x.gap("ergotropy")) for x in (case, settled))
    text = (
        f"They differ by up to {inside:.1%} of the full charge within our figure, which ends at "
        f"{case.end:.0f}. If we follow this curve to 99% of its final ergotropy, at "
        f"{settled.end:.0f}, they differ by up to {overall:.1%}."
    )
    return Finding(text, every(inside < WORDS.size))


def efficient_rungs(case: Case, g: float) -> np.ndarray:
    """The levels from which the rate is within 10% of the best that any coupling gives."""
    c, battery = case.charger, case.battery
    best = qb.effective_rates(c, battery, qb.optimal_coupling(c, battery))[0]
    return np.flatnonzero(qb.effective_rates(c, battery, g) > (1 - WORDS.size) * best)


def hotter_grows_faster(case: Case) -> Finding:
    """A higher growth rate, read both as being ahead and as a shorter climb."""
    text, ahead, _ = hotter_is_faster(case)
    climbs = np.array([each.time(0.9) - each.time(0.1) for each in case.thermal])
    loss = np.max(climbs[1:] / climbs[:-1]) - 1
    text += (
        " The rate can also be read from how long the climb itself takes, and from 10% to 90% it "
        f"takes {listed(climbs)}. These readings are ours, and we ask that each hotter start wins "
        "in all of them."
    )
    if loss >= 0:
        text += f" In the last, one start is {loss:.1%} slower than the next colder one."
    return Finding(text, ahead if ahead == every(loss < 0) else PARTLY)


def rate_formula(case: Case, A_squared: np.ndarray) -> Finding:
    """Whether the module's rates and optima are the paper's formulas with these rungs."""
    c, g = case.charger, case.g
    product = c.Delta_tilde * c.delta_tilde
    rates = c.gamma_eg * c.Omega**2 * g**2 * A_squared / abs(g**2 * A_squared - product) ** 2
    optima = np.array([qb.optimal_coupling(c, case.battery, n) for n in range(N)])
    ratios = [qb.effective_rates(c, case.battery, g) / rates, optima**2 * A_squared / abs(product)]
    return identity("The printed formulas and the general ones", ratios, 1)


@claim("Eqs. (21)-(23)", "spin", EXACT)
def spin_rates(s: Setups) -> Finding:
    """The spin's rates and optimal couplings follow from A_m^2 = J(J+1) - m(m+1)."""
    J, m = N / 2, np.arange(N) - N / 2
    return rate_formula(s.spin_middle, J * (J + 1) - m * (m + 1))


@claim("Fig. 5", "spin", WORDS)
def middle_suits_many(s: Setups) -> Finding:
    """The coupling that is optimal for m = 0 is close to optimal for many levels."""
    count = efficient_rungs(s.spin_middle, s.spin_middle.g).size
    text = (
        f"With it, {count} of the {N} rungs run within {WORDS.text} of the best rate. By our rule "
        f"for words, it takes more than {WORDS.text} of the rungs to count as many."
    )
    return Finding(text, every(count > WORDS.size * N))


@claim("Fig. 6b", "spin", WORDS)
def passive_at_first(s: Setups) -> Finding:
    """With the coupling for m = 0, the battery first gains energy but next to no ergotropy."""
    run = s.spin_middle.full
    energy = run.energy[run.ergotropy <= WORDS.size * run.energy].max()
    text = f"The ergotropy stays below {WORDS.text} of the energy until the energy is {energy:.0f}."
    return Finding(text, every(energy > WORDS.size * N))


@claim("Fig. 6, Sec. VI", "spin", WORDS)
def middle_overtakes(s: Setups) -> Finding:
    """The coupling for m = -J leads at first; the one for m = 0 overtakes it and wins by far."""
    middle, bottom = s.spin_middle, s.spin_bottom
    lead = middle.full.ergotropy - bottom.full.ergotropy
    crossing = at_crossing(lead - 1e-6, middle.charger.gamma_eg * middle.times)
    ends = [case.full.ergotropy[-1] / N for case in (middle, bottom)]
    text = (
        f"At the end of our Fig. 6 the spin has {ends[0]:.1%} of the maximal ergotropy with the "
        f"coupling for m = 0, and {ends[1]:.1%} with that for m = -J. The second leads in "
        f"ergotropy until the time {crossing:.0f}, by up to {-lead.min() / N:.1%} of the maximum."
    )
    return Finding(text, every(lead.min() < -SOLVER.size, ends[0] - ends[1] > WORDS.size))


@claim("Fig. 6", "spin", WORDS)
def bottom_matches(s: Setups) -> Finding:
    """For m = -J the effective and full dynamics match perfectly."""
    return agreement(s.spin_bottom)


@claim("Fig. 6", "spin", WORDS)
def middle_deviates(s: Setups) -> Finding:
    """For m = 0 the effective and full dynamics deviate moderately."""
    energy, ergotropy = s.spin_middle.gap("energy"), s.spin_middle.gap("ergotropy")
    text = (
        f"The two models differ by up to {energy:.1%} of the full charge in energy, and "
        f"{ergotropy:.1%} in ergotropy. The paper puts no number on it, so we test only that the "
        "deviation exceeds our tolerance."
    )
    return Finding(text, every(min(energy, ergotropy) > WORDS.size))


@claim("Sec. IV, Fig. 6", "spin", WORDS, PARTLY)
def only_the_lowest(s: Setups) -> Finding:
    """With the coupling for m = -J, only the lowest transition is efficient."""
    rungs = efficient_rungs(s.spin_bottom, s.spin_bottom.g)
    text = (
        f"The values of m from which the rate is within {WORDS.text} of the best are "
        f"{listed(rungs - N / 2)}. Each rung has a mirror image with the same rate."
    )
    return Finding(text, graded(0 in rungs, rungs.tolist() == [0]))


@claim("Sec. IV, Fig. 6", "derivation", WORDS, PARTLY)
def cause_of_deviation(s: Setups) -> Finding:
    """The deviation for m = 0 comes from the charger leaving its ground state."""
    faint = s.spin_middle.but(Omega=1e-3, end=100 * s.spin_middle.end)
    cases = s.spin_middle, faint, faint.but(gamma_he=0)
    gaps = [max(case.gap("energy"), case.gap("ergotropy")) for case in cases]
    text = (
        f"A ten times weaker drive cuts the largest deviation from {gaps[0]:.1%} to {gaps[1]:.1%} "
        "of the full charge. The rest comes from the neglected gamma_he: with the weaker drive and "
        f"without that decay, {gaps[2]:.1%} remains."
    )
    return Finding(text, graded(gaps[1] < gaps[0] - WORDS.size, gaps[1] < WORDS.size))


@claim("Sec. IV, Fig. 7", "spin", AS_STATED)
def spin_holds(s: Setups) -> Finding:
    """The spin holds more than 0.995 of the maximal ergotropy, at every temperature."""
    text = f"It holds {s.spin_middle.held:.5f}, in the one steady state to which every start leads."
    return Finding(text, every(s.spin_middle.held > 0.995))


@claim("Fig. 7b", "spin", AS_STATED, PARTLY)
def spin_hotter_is_faster(s: Setups) -> Finding:
    """The ergotropy of a hotter spin grows at a higher rate."""
    return hotter_grows_faster(s.spin_middle)
