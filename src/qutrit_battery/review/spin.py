"""Claims about the large spin, Sec. IV."""

import numpy as np

import qutrit_battery as qb

from .claim import (
    AS_STATED,
    EXACT,
    MANY,
    PARTLY,
    PERFECT,
    REPRODUCED,
    SMALL,
    Finding,
    claim,
    every,
    graded,
    identity,
    listed,
)
from .moments import at_crossing
from .setups import BETAS_TEXT, Case, N, Setups
from .uniform import hotter_is_faster


def agreement(case: Case, fastest: Case) -> Finding:
    """Whether the two models agree perfectly, in a figure whose fastest curve is `fastest`.

    We do not have the paper's time axes. So we try two: until the fastest curve has settled, and
    until this one has. Settled means at 99% of what it holds.
    """
    spans = [case.but(end=each.time(0.99 * each.held)) for each in (fastest, case)]
    gaps = [max(span.gap("energy"), span.gap("ergotropy")) for span in spans]
    text = (
        f"They differ by up to {gaps[0]:.1%} until the figure's fastest curve has settled, at time "
        f"{spans[0].end:.0f}. They differ by up to {gaps[1]:.1%} until this curve has, at "
        f"{spans[1].end:.0f}. The two time axes are our choice."
    )
    return text, graded(*(gap < PERFECT.size for gap in gaps))


def efficient_rungs(case: Case, g: float) -> np.ndarray:
    """The levels from which the rate is within 10% of the best that any coupling gives."""
    c, battery = case.charger, case.battery
    best = qb.effective_rates(c, battery, qb.optimal_coupling(c, battery))[0]
    return np.flatnonzero(qb.effective_rates(c, battery, g) > (1 - SMALL.size) * best)


def hotter_grows_faster(case: Case) -> Finding:
    """The growth rate, read as the mean slope up to a target and as the steepest slope."""
    text, verdict = hotter_is_faster(case)
    cold, hot = (np.gradient(case.thermal[i].full.ergotropy).max() for i in (0, -1))
    text += f" The hottest start's steepest slope is {hot / cold:.2f} times the coldest's."
    return text, graded(verdict == REPRODUCED, hot > cold)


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


@claim("Fig. 5", "spin", MANY)
def middle_suits_many(s: Setups) -> Finding:
    """The coupling that is optimal for m = 0 is close to optimal for many levels."""
    count = efficient_rungs(s.spin_middle, s.spin_middle.g).size
    return f"{count} of {N} rungs run within 10% of the best rate.", every(count > MANY.size * N)


@claim("Fig. 6b", "spin", PERFECT)
def passive_at_first(s: Setups) -> Finding:
    """With that coupling the battery first gains energy but next to no ergotropy."""
    run = s.spin_middle.full
    energy = at_crossing(run.ergotropy - 0.01, run.energy)
    return f"The ergotropy passes 0.01 only at energy {energy:.0f}.", every(
        energy > PERFECT.size * N
    )


@claim("Fig. 6, Sec. VI", "spin", AS_STATED)
def middle_overtakes(s: Setups) -> Finding:
    """The coupling for m = -J leads at first; the one for m = 0 overtakes it and wins by far."""
    middle, bottom = s.spin_middle, s.spin_bottom
    lead = middle.full.ergotropy - bottom.full.ergotropy
    crossing = at_crossing(lead - 1e-6, middle.charger.gamma_eg * middle.times)
    times = middle.time(), bottom.time()
    text = (
        f"The ergotropies cross at {crossing:.0f}. The coupling for m = 0 reaches 99% at "
        f"{times[0]:.0f}, and the other at {times[1]:.0f}."
    )
    return text, every(lead.min() < -1, crossing < times[0] < times[1])


@claim("Fig. 6", "spin", PERFECT, PARTLY)
def bottom_matches(s: Setups) -> Finding:
    """For m = -J the effective and full dynamics match perfectly."""
    return agreement(s.spin_bottom, fastest=s.spin_middle)


@claim("Fig. 6", "spin", PERFECT)
def middle_deviates(s: Setups) -> Finding:
    """For m = 0 they deviate moderately."""
    energy, ergotropy = s.spin_middle.gap("energy"), s.spin_middle.gap("ergotropy")
    text = (
        f"The two models differ by up to {energy:.1%} of the full charge in energy, and "
        f"{ergotropy:.1%} in ergotropy. The paper puts no number on it, so we test only that the "
        "deviation is there."
    )
    return text, every(min(energy, ergotropy) > PERFECT.size)


@claim("Sec. IV", "spin", SMALL, PARTLY)
def only_the_lowest(s: Setups) -> Finding:
    """With the coupling for m = -J, only the lowest transition is efficient."""
    rungs = efficient_rungs(s.spin_bottom, s.spin_bottom.g)
    text = (
        f"{rungs.size} rungs run within 10% of the best rate: those above m = "
        f"{listed(rungs - N / 2)}. Each rung has a mirror image with the same rate."
    )
    return text, graded(0 in rungs, not (rungs > 0).any())


@claim("Sec. IV", "derivation", PERFECT, PARTLY)
def cause_of_deviation(s: Setups) -> Finding:
    """That deviation comes from the charger leaving its ground state."""
    faint = s.spin_middle.but(Omega=1e-3, end=3e5)
    gaps = [case.gap("energy") for case in (s.spin_middle, faint, faint.but(gamma_he=0))]
    text = (
        f"A ten times weaker drive cuts the energy gap from {gaps[0]:.1%} to {gaps[1]:.1%}. "
        f"The rest is the neglected gamma_he: without it, {gaps[2]:.1%} remains."
    )
    return text, graded(gaps[1] < gaps[0] - PERFECT.size, gaps[1] < PERFECT.size)


@claim("Sec. IV, Fig. 7", "spin", AS_STATED)
def spin_holds(s: Setups) -> Finding:
    """The spin holds more than 0.995 of the maximal ergotropy, at every temperature."""
    held = np.array([case.full.ergotropy[-1] / N for case in s.spin_middle.thermal])
    text = f"The least that it ends with, for beta = {BETAS_TEXT}, is {held.min():.5f}."
    return text, every(held > 0.995)


@claim("Fig. 7b", "spin", AS_STATED)
def spin_hotter_is_faster(s: Setups) -> Finding:
    """The ergotropy of a hotter spin grows at a higher rate."""
    return hotter_grows_faster(s.spin_middle)
