"""Claims about the uniform ladder, Figs. 3 and 4."""

import itertools

import numpy as np

import qutrit_battery as qb

from .claim import (
    AS_STATED,
    DIGITS,
    PARTLY,
    SOLVER,
    WORDS,
    Finding,
    claim,
    every,
    falls,
    graded,
    listed,
)
from .moments import at_crossing, ergotropy_at_takeover
from .setups import BETAS_TEXT, EVERY_BETA, THREE, Case, N, Setups

WHICH_MODEL = "The paper does not say which model it used here, so that is our choice."

# The passages of the book that show the evidence.
DRIVES = "effective#Charging the uniform ladder"
KINK = "effective#Why the ergotropy has a kink"
WARM_LADDER = "effective#Starting warm"
TWO_WAYS = "effective#When the ratchet runs backwards"


def hotter_is_faster(case: Case) -> Finding:
    """The test behind three claims."""
    half, most = ([each.time(share) for each in case.thermal] for share in (0.5, 0.9))
    anywhere = [[case.but(beta=x).time(share) for x in EVERY_BETA] for share in (0.5, 0.9)]
    in_order = bool(np.all(np.diff(anywhere) < 0))
    text = (
        f"For our choice of beta = {BETAS_TEXT}, half the maximum is reached at {listed(half)}, "
        f"and 90% at {listed(most)}. Among {len(EVERY_BETA)} temperatures from zero to infinite, "
        f"the hotter start is {'always' if in_order else 'not always'} the first at "
        "both marks."
    )
    curves = np.array([each.full.ergotropy for each in case.thermal])  # (cold to hot, time)
    lead = (np.maximum.accumulate(curves) - curves).max(axis=0)  # of a colder start, over time
    ahead = case.charger.gamma_eg * case.times[lead >= SOLVER.size]
    note = "At no time in the figure does a colder start lead."
    if ahead.size:
        note = (
            f"The curves cross: a colder start leads by up to {lead.max() / N:.1%} of the full "
            f"charge, though not after {ahead[-1]:.0f}."
        )
    return Finding(text, every(np.diff([half, most]) < 0, in_order), note)


def _speed_up(run: qb.Run) -> float:
    """The ergotropy's steepest slope, over its slope when it passes 20."""
    slope = np.gradient(run.ergotropy)
    return float(slope.max() / at_crossing(run.ergotropy - 20, slope))


@claim("Fig. 3a, b", DRIVES, AS_STATED)
def stronger_drive_is_faster(s: Setups) -> Finding:
    """A stronger drive charges faster."""
    energies = np.array([case.full.energy for case in s.drives])  # (drive, time)
    early = [case.at(500, "energy") for case in s.drives]
    drives = listed([case.charger.Omega for case in s.drives], "g")
    text = (
        f"For Omega = {drives}, the energy at time 500 is {listed(early, '.1f')}. The drives are "
        "our choice, and we compare them at every time in the figure."
    )
    return Finding(text, every(np.diff(early) > 0, np.diff(energies, axis=0) > -SOLVER.size))


@claim("Fig. 3a, b", DRIVES, AS_STATED)
def error_grows_with_drive(s: Setups) -> Finding:
    """The effective model strays further from the full one as the drive grows."""
    gaps = [case.gap("energy") for case in s.drives]
    drives = listed([case.charger.Omega for case in s.drives], "g")
    text = (
        f"For Omega = {drives}, their energies differ within our figure by up to "
        f"{listed(gaps, '.1%')} of the full charge."
    )
    return Finding(text, every(np.diff(gaps) > 0))


@claim("Fig. 3b", KINK, WORDS)
def ergotropy_kink(s: Setups) -> Finding:
    """The ergotropy's slope changes abruptly near 30, where the passive state's energy turns
    down. The energy shows nothing there."""
    run = s.fig3.full
    late = run.ergotropy > 15
    bend = run.ergotropy[late][np.gradient(np.gradient(run.ergotropy))[late].argmax()]
    turn = run.ergotropy[(run.energy - run.ergotropy).argmax()]
    smooth = np.diff(run.energy, 2)[late[2:]].max() < SOLVER.size
    text = (
        f"The sharpest bend is at {bend:.0f}, and the slope grows by a factor "
        f"{_speed_up(run):.2f}. The passive energy peaks at ergotropy {turn:.0f}. "
        f"The energy {'does not speed' if smooth else 'speeds'} up."
    )
    return Finding(text, every(abs(np.array([bend, turn]) / 30 - 1) < WORDS.size, smooth))


@claim("Sec. III, Fig. 3c", KINK, DIGITS)
def top_level_takes_over(s: Setups) -> Finding:
    """The top level becomes the most populated at ergotropy 30.8."""
    effective, full = (ergotropy_at_takeover(run) for run in (s.fig3.effective, s.fig3.full))
    text = f"It does so at {effective:.2f} in the effective model. {WHICH_MODEL}"
    note = f"The full model gives {full:.2f}."
    return Finding(text, every(abs(effective - 30.8) <= 0.1 * DIGITS.size), note)


@claim("Fig. 3c", KINK, DIGITS)
def top_level_populations(s: Setups) -> Finding:
    """At ergotropy 25, 30 and 35 the top level holds about 0.005, 0.05 and 0.15."""
    effective, full = (
        np.array([at_crossing(run.ergotropy - x, run.populations[:, -1]) for x in (25, 30, 35)])
        for run in (s.fig3.effective, s.fig3.full)
    )
    text = f"The effective model gives {listed(effective, '.4f')}. {WHICH_MODEL}"
    note = f"The full model gives {listed(full, '.4f')}."
    allowed = DIGITS.size * np.array([0.001, 0.01, 0.01])
    return Finding(text, every(abs(effective - [0.005, 0.05, 0.15]) <= allowed), note)


@claim("Fig. 4", WARM_LADDER, WORDS)
def thermal_starts_rise(s: Setups) -> Finding:
    """From thermal starts, energy and ergotropy both rise monotonically, and end at their
    maximum."""
    curves = np.array([(c.full.energy, c.full.ergotropy) for c in s.fig4.thermal])
    fall = (np.maximum.accumulate(curves, axis=-1) - curves).max()
    gain = (curves[..., -1] - curves[..., 0]).min()
    end = curves[..., -1].min() / N
    text = (
        f"For beta = {BETAS_TEXT}, each curve gains {gain:.1f} or more, and {falls(fall)}. At the "
        f"end of our figure each has at least {end:.1%} of its maximum."
    )
    return Finding(text, every(fall < WORDS.size * N, gain > WORDS.size * N, 1 - end < WORDS.size))


@claim("Fig. 4", WARM_LADDER, WORDS)
def hot_start_stores_less(s: Setups) -> Finding:
    """A hot battery gains much less energy than ergotropy."""
    hot = s.fig4.thermal[-1]
    energy, ergotropy = hot.full.stored_energy[-1], hot.full.ergotropy[-1]
    text = (
        f"For beta = {hot.beta:g} it gains {energy:.1f} in energy and {ergotropy:.1f} in ergotropy."
    )
    return Finding(text, every(energy < (1 - WORDS.size) * ergotropy))


@claim("Fig. 4b", WARM_LADDER, AS_STATED)
def uniform_hotter_is_faster(s: Setups) -> Finding:
    """A hotter battery gains ergotropy sooner."""
    return hotter_is_faster(s.fig4)


@claim("Fig. 4b", WARM_LADDER, AS_STATED)
def kink_fades_when_hot(s: Setups) -> Finding:
    """The two stages of the ergotropy are less distinct from a hot start."""
    cold, hot = (_speed_up(s.fig4.thermal[i].full) for i in (0, -1))
    text = (
        f"After ergotropy 20 the slope grows {cold:.2f} times from the coldest start, and "
        f"{hot:.2f} times from the hottest."
    )
    return Finding(text, every(hot < cold))


@claim("Sec. III, Fig. 4", WARM_LADDER, WORDS, PARTLY)
def marginal_gamma_he(s: Setups) -> Finding:
    """A comparison of Fig. 4 with Fig. 3 shows that the discharge which gamma_he = gamma_eg opens
    has only a marginal effect on charging."""
    c = s.fig4.charger
    as_broad = s.fig4.but(gamma_hg=c.gamma_hg + c.gamma_he, gamma_he=0)
    fig3, broadened, fig4 = (case.time(0.9) for case in (s.fig3, as_broad, s.fig4))
    text = (
        f"From Fig. 3 to Fig. 4 the held ergotropy drops by only {1 - s.fig4.held:.2%}, but the "
        f"time to 90% grows by {fig4 / fig3 - 1:.0%}, from {fig3:.0f} to {fig4:.0f}."
    )
    note = (
        "The decay does two things, and the two figures differ by both. It broadens the level h, "
        "as the paper's theory allows for, and that alone would raise the time to "
        f"{broadened:.0f}. The discharge itself adds a further {fig4 / broadened - 1:.1%}, which "
        "is marginal, as the paper says."
    )
    effects = 1 - s.fig4.held, fig4 / fig3 - 1
    return Finding(text, graded(*(effect < WORDS.size for effect in effects)), note)


@claim("Sec. III, Fig. 2", TWO_WAYS, WORDS)
def charging_dominates(s: Setups) -> Finding:
    """Discharging is one order higher in the perturbation series, and so charging dominates."""
    c = s.fig4.charger
    grid = itertools.product((-0.1, 0, 0.1), (0.5, 1, 2), (1, 10))
    inside = [
        s.fig4.but(delta=x * c.Delta, gamma_he=y * c.gamma_he, gamma_hg=z * c.gamma_hg)
        for x, y, z in grid
    ]
    bias = min(qb.rung_bias(case.charger, case.battery, case.g)[0] for case in inside)
    cases = *s.batteries, s.fig4.but(gamma_he=c.gamma_he / 10), s.unquenched
    ladders = [case.steady.populations for case in cases]
    *on_ladders, fainter, unquenched = (np.min(p[1:] / p[:-1]) for p in ladders)
    outside = s.fig4.but(delta=0.2)
    text = (
        "Where charging dominates, each level ends with more population than the one below. With "
        "the couplings that the paper recommends it does, by a factor of at least "
        f"{listed(on_ladders, '.1f')} for {THREE}. The extra order is a jump at the rate gamma_he, "
        "and it does suppress the way down: with a tenth of that rate, the uniform ladder's factor "
        f"is {fainter:.0f}."
    )
    note = (
        "The extra order is not one of Omega, so a weaker drive does not suppress it. How small it "
        "is depends on conditions that the paper gives later: gamma_eg near gamma_he, both far "
        "below gamma_hg, delta far below Delta, and an optimal g. On a long uniform ladder the "
        f"factor is at least {bias:.1f} for {len(inside)} chargers that meet them, with delta up "
        "to a tenth of Delta, gamma_he from half to twice gamma_eg, and gamma_hg at 10 or 100 "
        "times gamma_eg. The unquenched oscillator is far from its optimum at the top, which it "
        "does not reach within our Fig. 10, and on its last rung the factor is "
        f"{unquenched:.2f}. Outside the conditions the current can even reverse. For Fig. 4 with "
        "delta = 0.2, which is twice Delta, and its optimal g, Eq. (15) "
        f"gives {qb.effective_rates(outside.charger, outside.battery, outside.g)[0]:+.1e}, while "
        f"the exact current is {qb.steady_current(outside.charger, outside.g):+.1e}."
    )
    first_order = abs(fainter / on_ladders[0] / 10 - 1) < WORDS.size
    return Finding(text, every(np.greater(on_ladders, 1 + WORDS.size), first_order), note)
