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

# The passages of the book that show the evidence.
SPIN_RUNGS = "spin#Each rung has its own best coupling"
RACE = "spin#A quick start or a quick finish"
WARM_SPIN = "spin#Starting warm"


def agreement(case: Case) -> Finding:
    """Whether the two models agree perfectly within the figure."""
    settled = case.but(end=case.time(0.99 * case.held))
    inside, overall = (max(x.gap("energy"), x.gap("ergotropy")) for x in (case, settled))
    text = (
        f"They differ by up to {inside:.1%} of the full charge within our figure, which ends at "
        f"{case.end:.0f}."
    )
    note = (
        f"If we follow this curve to 99% of its final ergotropy, at {settled.end:.0f}, they differ "
        f"by up to {overall:.1%}."
    )
    return Finding(text, every(inside < WORDS.size), note)


def efficient_rungs(case: Case, g: float) -> np.ndarray:
    """The levels from which the rate is within 10% of the best that any coupling gives."""
    c, battery = case.charger, case.battery
    best = qb.effective_rates(c, battery, qb.optimal_coupling(c, battery))[0]
    return np.flatnonzero(qb.effective_rates(c, battery, g) > (1 - WORDS.size) * best)


def hotter_grows_faster(case: Case) -> Finding:
    """A higher growth rate is a shorter time to each mark. The note leaves out the head start."""
    finding = hotter_is_faster(case)
    climbs = np.array([each.time(0.9) - each.time(0.1) for each in case.thermal])
    note = f"{finding.note} The climb from 10% to 90% alone takes {listed(climbs)}."
    if (loss := np.max(climbs[1:] / climbs[:-1]) - 1) >= 0:
        note += f" By that measure, one start is {loss:.1%} slower than the next colder one."
    return finding._replace(note=note)


def rate_formula(case: Case, A_squared: np.ndarray) -> Finding:
    """Whether the module's rates and optima are the paper's formulas with these rungs."""
    c, g = case.charger, case.g
    product = c.Delta_tilde * c.delta_tilde
    rates = c.gamma_eg * c.Omega**2 * g**2 * A_squared / abs(g**2 * A_squared - product) ** 2
    optima = np.array([qb.optimal_coupling(c, case.battery, n) for n in range(N)])
    ratios = [qb.effective_rates(c, case.battery, g) / rates, optima**2 * A_squared / abs(product)]
    return identity("The printed formulas and the general ones", ratios, 1)


@claim("Eqs. (21)-(23)", SPIN_RUNGS, EXACT)
def spin_rates(s: Setups) -> Finding:
    """The spin's rates and optimal couplings follow from A_m^2 = J(J+1) - m(m+1)."""
    J, m = N / 2, np.arange(N) - N / 2
    return rate_formula(s.spin_middle, J * (J + 1) - m * (m + 1))


@claim("Fig. 5", SPIN_RUNGS, WORDS)
def middle_suits_many(s: Setups) -> Finding:
    """The coupling that is optimal for m = 0 is close to optimal for many levels."""
    count = efficient_rungs(s.spin_middle, s.spin_middle.g).size
    text = (
        f"With it, {count} of the {N} rungs run within {WORDS.text} of the best rate. By our rule "
        f"for words, it takes more than {WORDS.text} of the rungs to count as many."
    )
    return Finding(text, every(count > WORDS.size * N))


def _last_passive(run: qb.Run) -> int:
    """The index of the last time before any level holds more than the one below it."""
    inverted = (np.diff(run.populations) > EXACT.size).any(axis=1)
    return int(inverted.argmax()) - 1


@claim("Sec. IV, Fig. 6", RACE, WORDS)
def passive_at_first(s: Setups) -> Finding:
    """With the coupling for m = 0, the ergotropy stays near zero at first while the energy grows
    slowly, because the lowest rung is much slower than the middle one."""
    case, run, stage = s.spin_middle, s.spin_middle.full, 200
    rates = qb.effective_rates(case.charger, case.battery, case.g)
    lowest, last = rates[0] / rates[N // 2], _last_passive(run)
    energy, ergotropy = (case.at(stage, name) for name in ("energy", "ergotropy"))
    text = (
        f"The lowest rung has {lowest:.0%} of the middle one's rate. The paper does not say how "
        f"long this stage lasts, and we take the time {stage}. By then the ergotropy is "
        f"{abs(ergotropy):.2f} and the energy {energy / N:.1%} of a full charge, against "
        f"{s.spin_bottom.at(stage, 'energy') / N:.1%} with the coupling for m = -J."
    )
    note = (
        "The battery stays passive long after the charging has sped up. Its ergotropy is zero "
        f"until the time {case.charger.gamma_eg * run.times[last]:.0f}, when it has "
        f"{run.energy[last] / N:.0%} of the full energy and charges at "
        f"{run.power[last] / run.power.max():.0%} of its peak power."
    )
    slow = energy < min(WORDS.size * N, s.spin_bottom.at(stage, "energy"))
    return Finding(text, graded(ergotropy < WORDS.size * energy, slow, lowest < WORDS.size), note)


@claim("Sec. IV, Fig. 6", RACE, WORDS, PARTLY)
def inversion_at_the_bottom(s: Setups) -> Finding:
    """The ergotropy then appears when the populations invert around m = -J."""
    case = s.spin_middle

    def first_inversion(run: qb.Run) -> tuple[float, int, bool]:
        """Its time, its level, and whether the ergotropy appears just then."""
        after = _last_passive(run) + 1
        level = int(np.diff(run.populations[after]).argmax())
        appears = run.ergotropy[after - 1] < SOLVER.size < run.ergotropy[after + 1]
        return case.charger.gamma_eg * run.times[after], level, bool(appears)

    time, level, appears = first_inversion(case.full)
    other_time, other_level, _ = first_inversion(case.effective)
    later = int(np.searchsorted(case.charger.gamma_eg * case.times, 880))
    in_order = int((np.diff(case.full.populations[later]) > 0).argmax())
    text = (
        f"The ergotropy appears with the first inversion, at the time {time:.0f}, but that lies "
        f"{level} levels above the bottom, at m = {level - N // 2}. The effective model has it "
        f"{other_level} levels up, at {other_time:.0f}. At the time 880 the full model's ergotropy "
        f"is {case.full.ergotropy[later]:.0f}, and the populations of the lowest {in_order + 1} "
        "levels still fall in order."
    )
    return Finding(text, graded(appears, min(level, other_level) < WORDS.size * N))


@claim("Fig. 6, Sec. VI", RACE, WORDS)
def middle_overtakes(s: Setups) -> Finding:
    """The coupling for m = -J leads at first; the one for m = 0 overtakes it and wins by far."""
    middle, bottom = s.spin_middle, s.spin_bottom
    lead = middle.full.ergotropy - bottom.full.ergotropy
    crossing = at_crossing(lead - 1e-6, middle.charger.gamma_eg * middle.times)
    ends = [case.full.ergotropy[-1] / N for case in (middle, bottom)]
    text = (
        f"At the end of our Fig. 6 the spin has {ends[0]:.1%} of the maximal ergotropy with the "
        f"coupling for m = 0, and {ends[1]:.1%} with that for m = -J. The latter leads in "
        f"ergotropy until the time {crossing:.0f}, by up to {-lead.min() / N:.1%} of the maximum."
    )
    return Finding(text, every(lead.min() < -SOLVER.size, ends[0] - ends[1] > WORDS.size))


@claim("Fig. 6", RACE, WORDS)
def bottom_matches(s: Setups) -> Finding:
    """For m = -J the effective and full dynamics match perfectly."""
    return agreement(s.spin_bottom)


@claim("Fig. 6", RACE, WORDS, PARTLY)
def middle_deviates(s: Setups) -> Finding:
    """For m = 0 the effective and full dynamics deviate moderately."""
    case, sentences, moderate = s.spin_middle, [], []
    for name in ("energy", "ergotropy"):
        full, effective = getattr(case.full, name), getattr(case.effective, name)
        worst = abs(effective - full).argmax()
        moderate.append(WORDS.size * N < abs(effective - full)[worst] < full[worst])
        sentences.append(
            f"The {name} is off by up to {case.gap(name):.0%} of the full charge, where the "
            f"effective model has {effective[worst]:.1f} and the full one {full[worst]:.1f}."
        )
        if abs(effective - full)[worst] >= full[worst]:
            sentences.append(
                "That gap exceeds the full model's value, which is more than moderate."
            )
    lead = 1 - case.time(0.5, "effective") / case.time(0.5)
    note = (
        "The curves are steep there. Measured in time the deviation is milder: the effective model "
        f"has half the maximal ergotropy {lead:.0%} too early."
    )
    return Finding(" ".join(sentences), graded(*moderate), note)


@claim("Sec. IV, Fig. 6", RACE, WORDS)
def only_the_lowest(s: Setups) -> Finding:
    """With the coupling for m = -J, only the lowest transition is efficient, so charging is
    slow."""
    rungs = efficient_rungs(s.spin_bottom, s.spin_bottom.g)
    on_the_way, last = rungs[rungs < N - 1], rungs[rungs == N - 1]
    text = (
        f"Short of the last rung, the values of m from which the rate is within {WORDS.text} of "
        f"the best are: {listed(on_the_way - N / 2)}."
    )
    note = (
        "The last rung is the mirror image of the first, and just as efficient. The battery gets "
        "there only after all the slow ones."
    )
    return Finding(text, every(on_the_way.tolist() == [0]), note if last.size else "")


@claim("Sec. IV, Fig. 6", RACE, WORDS, PARTLY)
def cause_of_deviation(s: Setups) -> Finding:
    """The deviation for m = 0 comes from the charger leaving its ground state."""
    faint = s.spin_middle.but(Omega=1e-3, end=100 * s.spin_middle.end)
    cases = s.spin_middle, faint, faint.but(gamma_he=0)
    gaps = [max(case.gap("energy"), case.gap("ergotropy")) for case in cases]
    text = (
        "A ten times weaker drive, which keeps the charger in its ground state and also shifts its "
        f"levels less, cuts the largest deviation from {gaps[0]:.1%} to {gaps[1]:.1%} of the full "
        "charge. The rest comes from the neglected gamma_he: with the weaker drive and without "
        f"that decay, {gaps[2]:.1%} remains."
    )
    return Finding(text, graded(gaps[1] < gaps[0] - WORDS.size, gaps[1] < WORDS.size))


@claim("Sec. IV, Fig. 7", WARM_SPIN, AS_STATED)
def spin_holds(s: Setups) -> Finding:
    """The spin holds more than 0.995 of the maximal ergotropy, at every temperature."""
    text = f"It holds {s.spin_middle.held:.5f}, in the one steady state to which every start leads."
    return Finding(text, every(s.spin_middle.held > 0.995))


@claim("Fig. 7b", WARM_SPIN, AS_STATED)
def spin_hotter_is_faster(s: Setups) -> Finding:
    """The ergotropy of a hotter spin grows at a higher rate."""
    return hotter_grows_faster(s.spin_middle)
