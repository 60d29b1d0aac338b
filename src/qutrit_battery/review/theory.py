"""Claims about the effective master equation, Sec. III."""

import itertools

import numpy as np
import qutip
from scipy.optimize import minimize_scalar

import qutrit_battery as qb

from ..analysis.fluxonium import rate_ratios
from ..validation import Array
from . import by_inversion
from .claim import (
    DECADE,
    DIFFERS,
    EXACT,
    MISPRINT,
    SOLVER,
    WORDS,
    Finding,
    claim,
    every,
    graded,
    identity,
    listed,
)
from .setups import Case, Setups

# The passages of the book that show the evidence.
STEP_4 = "derivation#Step 4: Read off the paper's results"
OPERATORS = "effective#An equation for the battery alone"
GOLDEN_RULE = "effective#The same result from the golden rule"
SERIES = "effective#Does the golden-rule series converge?"
CURRENT = "cost#The exact current"
OPTIMUM = "effective#The best coupling"
DRIVES = "effective#Charging the uniform ladder"
FLUXONIUM = "review#The fluxonium remark"


@claim("Eqs. (5)-(10), (A19)-(A29)", STEP_4, EXACT)
def effective_operators(s: Setups) -> Finding:
    """The effective Hamiltonian and jumps have the printed forms, the top level included."""
    closed = [operator.full() for operator in qb.effective_operators(*s.small)]
    return identity(
        "The closed forms and the operators from matrix inversion",
        closed,
        by_inversion.operators(*s.small),
    )


@claim("Eq. (10b)", OPERATORS, EXACT, DIFFERS, MISPRINT)
def misprint_missing_g(s: Setups) -> Finding:
    """The charging jump can also be written as a function of A^+ A times A^+, as printed."""
    c, battery, g = s.small
    raising = np.diag(battery.ladder, -1)
    denominator = g**2 * raising @ raising.T - c.Delta_tilde * c.delta_tilde * np.eye(len(raising))
    printed = c.gamma_eg**0.5 * c.Omega * np.linalg.solve(denominator, raising)
    correct = by_inversion.operators(*s.small)[2]
    ratio = np.linalg.norm(printed) / np.linalg.norm(correct)
    text = (
        f"At g = {g} the printed operator is {ratio:.4g} times the sum beside it: a factor g is "
        "missing. The paper's rates use the correct form."
    )
    return Finding(text, identity("", printed, correct).verdict)


def _path_sum(charger: qb.Charger, g_A: float, order: int, indices: int) -> complex:
    """Eq. (13) by brute force, summing over `indices` excited states (1 is h, 2 is e)."""
    V = np.array([[0, charger.Omega, 0], [charger.Omega, 0, g_A], [0, g_A, 0]])
    energy = np.array([0, charger.Delta_tilde, charger.delta_tilde])
    total = 0j
    for states in itertools.product((1, 2), repeat=indices):
        path = [0, *states[: order - 1], 2 - order % 2]
        total += V[path[1:], path[:-1]].prod() / (-energy[path[1:-1]]).prod()
    return total


@claim("Eqs. (11)-(14)", GOLDEN_RULE, EXACT)
def golden_rule_terms(s: Setups) -> Finding:
    """The terms of the expansion in g are high-order golden-rule couplings."""
    c, g = s.fig3.charger, s.fig3.g
    paths = [_path_sum(c, g, order, order - 1) for order in range(1, 8)]
    return identity("Orders 1 to 7 and the sums over paths", qb.golden_rule_terms(c, g, 7), paths)


@claim("Eq. (13)", GOLDEN_RULE, EXACT, DIFFERS, MISPRINT)
def misprint_extra_index(s: Setups) -> Finding:
    """The coupling of order l is a sum over l intermediate states, as printed."""
    c, g = s.fig3.charger, s.fig3.g
    printed, correct = _path_sum(c, g, 3, 3), qb.golden_rule_terms(c, g, 3)[-1]
    text = (
        f"Taken literally, order 3 comes out {abs(printed / correct):.4g} times too large: the "
        "last index appears in no term. A path has l - 1 intermediate states."
    )
    return Finding(text, identity("", printed, correct).verdict)


@claim("Eqs. (11), (14)", SERIES, EXACT)
def series_sums(s: Setups) -> Finding:
    """Summing the golden-rule series gives the same effective operators."""
    c, optimal = s.fig3.charger, s.fig3.g

    def terms(g: float) -> Array:
        ends_on_e = qb.golden_rule_terms(c, g, 200)[1::2]
        return np.asarray(c.gamma_eg**0.5 / c.delta_tilde * ends_on_e)

    def closed(g: float) -> complex:
        return complex(by_inversion.operators(c, qb.Battery([1]), g)[2][1, 0])

    first, second = terms(optimal)[:2]
    sums = [terms(optimal / 2).sum(), first / (1 - second / first)]
    result = identity(
        "Added up at half the optimal g, and summed formally at the optimum, the geometric series "
        "and the closed form",
        sums,
        [closed(optimal / 2), closed(optimal)],
    )
    note = (
        "The series converges only on rungs where g is below that rung's optimum. At the optimum, "
        f"successive terms have a ratio of modulus {abs(second / first):.4g}, and after 200 orders "
        f"the partial sum is off by {abs(terms(optimal).sum() / closed(optimal) - 1):.0%}. The "
        "paper's results use the closed form, which holds on every rung."
    )
    return result._replace(note=note)


@claim("Eq. (15)", CURRENT, WORDS._replace(text="10%, or 1e-6 where it is exact"))
def effective_rate(s: Setups) -> Finding:
    """For a weak drive, the battery steps up from a level at the rate gamma_eff."""

    def miss(case: Case, factor: float = 1) -> float:
        rate = qb.effective_rates(case.charger, case.battery, factor * case.g)[0]
        return float(abs(rate / qb.steady_current(case.charger, factor * case.g) - 1))

    def share_of_best(case: Case) -> str:
        currents = [qb.steady_current(case.charger, x * case.g) for x in np.linspace(0.8, 1.2, 81)]
        current = qb.steady_current(case.charger, case.g)
        if current <= 0:
            return "no charging current"
        return f"{current / max(currents):.1%} of the largest current"

    faint = [[miss(case.but(Omega=2e-6), x) for x in (0.3, 1, 3)] for case in (s.fig3, s.fig4)]
    exact = max(faint[0]) < SOLVER.size
    stronger = s.fig4.but(Omega=s.spin_middle.charger.Omega)
    text = (
        "Without the unwanted decay, the effective rate is off by "
        f"{miss(s.fig3):.0%} with the values of Fig. 3c, and by "
        f"{'less than a millionth' if exact else format(max(faint[0]), '.2%')} under a faint "
        "drive. We compare it with the exact current into a long uniform ladder. The faint drive "
        "is Omega = 2e-6, at 0.3, 1 and 3 times the optimal g."
    )
    note = (
        "Eq. (15) is the rate of the way up. With the unwanted decay, the net current also has a "
        f"way down, and the two differ by {miss(s.fig4):.0%} in Fig. 4, and still by "
        f"{listed(faint[1], '.0%')} for our three couplings under the faint drive. With the drive "
        f"of Fig. 6, at the edge of the paper's condition, they differ by {miss(stronger):.0%}. "
        f"The optimal g suffers far less: it gives {share_of_best(s.fig4)} in Fig. 4, and "
        f"{share_of_best(stronger)} with that drive."
    )
    return Finding(text, graded(exact, miss(s.fig3) < WORDS.size), note)


@claim("Eqs. (16), (17)", OPTIMUM, SOLVER)
def optimum(s: Setups) -> Finding:
    """The effective rate peaks where (g A_n)^2 is the modulus of the product of the two complex
    detunings, and the paper's closed form gives the height of that peak."""
    c, rung = s.fig4.charger, qb.Battery([1])
    best = minimize_scalar(
        lambda g: -(abs(by_inversion.operators(c, rung, g)[2][1, 0]) ** 2),
        bounds=(0, 1),
        options={"xatol": 1e-12},
    )
    product = c.Delta_tilde * c.delta_tilde
    height = c.gamma_eg * c.Omega**2 / (4 * abs(product) * np.sin(np.angle(product) / 2) ** 2)
    ratios = [s.fig4.g / best.x, height / -best.fun]
    return identity("The formulas for the peak and a numerical search", ratios, 1, SOLVER)


@claim("Sec. III, below Eq. (20)", OPERATORS, EXACT)
def diagonal_terms(s: Setups) -> Finding:
    """The effective Hamiltonian and the dephasing jump leave the energy alone."""
    H, L_hg, L_eg = map(qutip.Qobj, by_inversion.operators(*s.small))
    energy = qutip.operator_to_vector(qutip.num(4)).dag()
    whole, jump_alone = (
        energy * qutip.liouvillian(H, [L_hg, L_eg]),
        energy * qutip.lindblad_dissipator(L_eg),
    )
    return identity("The energy flows with and without them", whole.full(), jump_alone.full())


@claim("Sec. III", DRIVES, WORDS)
def charger_stays_low(s: Setups) -> Finding:
    """The qutrit stays mostly in its ground state."""
    start_up = np.linspace(0, 2e3, 201)  # the charger overshoots between a figure's first times
    runs = (qb.charge(*case.system(), np.union1d(start_up, case.times)) for case in s.batteries)
    peak = max((1 - run.charger_populations[:, 0]).max() for run in runs)
    return Finding(
        "In the cold runs of Figs. 4, 7 and 11, the chance that it is excited peaks at "
        f"{peak:.1%}.",
        every(peak < WORDS.size),
    )


@claim("Sec. III", FLUXONIUM, DECADE._replace(text=f"{DECADE.text}, and the nearest 0.05 in flux"))
def fluxonium(_: Setups) -> Finding:
    """In a fluxonium at a flux of about 0.05 to 0.15, gamma_he is of the order of gamma_eg, and
    gamma_hg is an order of magnitude larger."""
    fluxes = np.arange(6, 35) / 200  # 0.03 to 0.17
    he, hg = rate_ratios(fluxes)
    holds = (abs(np.log10(he)) < DECADE.size) & (abs(np.log10(hg / he) - 1) < DECADE.size)
    found = fluxes[holds][[0, -1]] if holds.any() else np.zeros(0)
    nearest, papers = abs(np.log(he)).argmin(), (0.05 <= fluxes) & (fluxes <= 0.15)
    text = (
        "The paper cites two works, but itself gives no circuit values and no noise. With those "
        "described below, the fluxes between which both statements hold are "
        f"{listed(found, 'g')}. The paper's range is a rough one, "
        "so we compare the ends to the nearest 0.05. At the flux "
        f"{fluxes[nearest]:g}, gamma_he / gamma_eg is {he[nearest]:.1f} and gamma_hg / gamma_eg "
        f"is {hg[nearest]:.1f}, where its simulations have 1 and 10."
    )
    he, hg = he[papers], hg[papers]
    note = (
        f"From 0.05 to 0.15 exactly, our circuit's gamma_he / gamma_eg runs from {he.min():.2f} to "
        f"{he.max():.1f}, gamma_hg / gamma_eg from {hg.min():.1f} to {hg.max():.0f}, and "
        f"gamma_hg / gamma_he from {(hg / he).min():.1f} to {(hg / he).max():.1f}."
    )
    return Finding(text, every(np.round(found / 0.05).tolist() == [1, 3]), note)
