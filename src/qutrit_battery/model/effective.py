"""Closed forms of the weak-drive theory: Sec. III and the appendix of the paper."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import validation as check
from ..states import diagonal_operator
from ..validation import Array
from .battery import Battery
from .charger import Charger, qutrit_only
from .equation import Equation, Term
from .form import form_of, papers_form
from .strong_coupling import warn_if_strong

if TYPE_CHECKING:
    from qutip import Qobj


class EffectiveOperators(NamedTuple):
    """Operators on the battery alone: the shift `H`, dephasing `L_hg` and charging `L_eg`."""

    H: Qobj
    L_hg: Qobj
    L_eg: Qobj


class FourthOrderRates(NamedTuple):
    """Rates out of each level n from 0 to N: `dephasing` (n to n) and `decay` (n to n - 1)."""

    dephasing: Array
    decay: Array


def rung_detuning(charger: Charger, battery: Battery, level: Any) -> Any:
    """delta~ on the rung above `level`, whose quantum is E_B + anharmonicity * level."""
    return charger.delta_tilde + battery.anharmonicity * level


def excited_amplitudes(charger: Charger, battery: Battery, g: float) -> tuple[Array, Array]:
    """The components of H~^-1 V |g,n> on |h,n> and on |e,n+1>, for n = 0..N."""
    if charger.imperfections:
        given = ", ".join(f"{name} = {value:g}" for name, value in charger.imperfections.items())
        raise ValueError(f"{given}: the effective theory has no such term; use model='full'")
    papers_form(charger, battery, "the effective theory")
    gA = check.number("g", g, 0) * battery.raising
    # Where the rung is zero, e drops out and its detuning cancels.
    delta = np.where(gA == 0, 1.0, rung_detuning(charger, battery, np.arange(gA.size)))
    determinant = charger.Delta_tilde * delta - gA**2
    if not determinant.all():
        raise ValueError(
            f"g = {g}: level {np.abs(determinant).argmin()} is driven on an undamped resonance, "
            "where the effective theory diverges; use model='full'"
        )
    return charger.Omega * delta / determinant, -charger.Omega * gA / determinant


def effective_diagonals(charger: Charger, battery: Battery, g: float) -> tuple[Array, Array, Array]:
    """Matrix elements of Eqs. (7), (6) and (5), by the level n = 0..N that they act on."""
    h, e = excited_amplitudes(charger, battery, g)
    H = battery.shifts - charger.Omega * h.real
    return H, math.sqrt(charger.gamma_hg) * h, math.sqrt(charger.gamma_eg) * e


def effective_equation(
    charger: Charger, battery: Battery, g: float, fourth_order: bool
) -> Equation:
    """Eq. (8), on the battery alone. The battery's own jumps are passed on as they are."""
    H, L_hg, L_eg = effective_diagonals(charger, battery, g)
    one = np.eye(1)
    jumps = [Term(one, L_hg, 0, "hg"), Term(one, L_eg, +1, "eg")]
    jumps += [L._replace(charger=one) for L in form_of(charger.operators, battery).battery_jumps]
    if fourth_order:
        # The paper gives rates alone. Both processes start from h, so they take its phase.
        phase = np.exp(1j * np.angle(excited_amplitudes(charger, battery, g)[0]))
        dephasing, decay = fourth_order_rates(charger, battery, g)
        jumps.append(Term(one, phase * np.sqrt(dephasing), 0, "he"))
        jumps.append(Term(one, phase * np.sqrt(decay), -1, "he"))
    return Equation([Term(one, H)], [L for L in jumps if np.any(L.battery)])


@qutrit_only
def effective_operators(charger: Charger, battery: Battery, g: float) -> EffectiveOperators:
    """The operators of the effective master equation, Eqs. (9) and (10), as sparse Qobj.

    Example:
        >>> qb.effective_operators(qb.Charger(), qb.Battery.uniform(3), 0.03).L_eg.shape
        (4, 4)
    """
    H, L_hg, L_eg = effective_diagonals(charger, battery, g)
    return EffectiveOperators(
        diagonal_operator(H), diagonal_operator(L_hg), diagonal_operator(L_eg[:-1], -1)
    )


@qutrit_only
def effective_rates(charger: Charger, battery: Battery, g: float) -> Array:
    r"""The N rates from level n to n + 1, Eq. (15), in E_B.

    .. math:: \gamma_{n,\rm eff} = \gamma_{eg}\Omega^2 g^2A_n^2
        / |g^2A_n^2 - \tilde\Delta\tilde\delta|^2

    Example:
        >>> qb.effective_rates(qb.Charger(), qb.Battery.uniform(2), 0.00125**0.5)
        array([0.00025, 0.00025])
    """
    return np.abs(effective_diagonals(charger, battery, g)[2][:-1]) ** 2


@qutrit_only
def optimal_coupling(charger: Charger, battery: Battery, level: float = 0) -> float:
    r"""The g that maximises the effective rate out of `level`, Eq. (16).

    It solves :math:`g^2A_n^2 = |\tilde\Delta\tilde\delta|`, with A_n from `Battery.rung`.
    This is the paper's rule: it takes no account of loss, dephasing, heat or a strong drive.
    On an anharmonic ladder it uses that rung's own detuning. Like every function that chooses a
    coupling, it warns if :math:`gA_n` reaches :math:`E_B/2` on any rung, since the model needs
    far less.

    Example:
        >>> round(qb.optimal_coupling(qb.Charger(), qb.Battery.uniform(50)), 6)
        0.035355
    """
    rung = battery.rung(level)
    if rung == 0:
        raise ValueError(f"level = {level}: its rung is 0, so no coupling is optimal there")
    g = math.sqrt(abs(charger.Delta_tilde * rung_detuning(charger, battery, level))) / rung
    warn_if_strong(g, battery)
    return g


@qutrit_only
def best_constant_coupling(charger: Charger, battery: Battery) -> float:
    r"""The constant g with the shortest mean climb, the sum of the inverse rates of Eq. (15).

    .. math:: g^4 = \sum_n|\tilde\Delta\tilde\delta|^2A_n^{-2} \Big/ \sum_nA_n^2

    Like `optimal_coupling`, it takes no account of loss, dephasing, heat or a strong drive.

    Example:
        >>> charger = qb.Charger(Omega=0.01, gamma_he=0.01)
        >>> round(qb.best_constant_coupling(charger, qb.Battery.spin(25)), 6)
        0.001899
    """
    A = battery.ladder
    if not A.all():
        raise ValueError(f"ladder[{A.argmin()}] = 0: no coupling climbs past a zero rung")
    products = charger.Delta_tilde * rung_detuning(charger, battery, np.arange(battery.N))
    g = float((np.sum(np.abs(products / A) ** 2) / np.sum(A**2)) ** 0.25)
    warn_if_strong(g, battery)
    return g


@qutrit_only
def golden_rule_terms(charger: Charger, g_A: float, orders: int) -> Array:
    """The effective couplings of Eq. (13), from the order 1 up, on a rung of strength :math:`gA_n`.

    Odd orders end on h and even orders on e.

    Example:
        >>> abs(qb.golden_rule_terms(qb.Charger(), 0.00125**0.5, 3)).round(5)
        array([0.005  , 0.00158, 0.005  ])
    """
    energies = np.resize(
        [charger.Delta_tilde, charger.delta_tilde], check.whole("orders", orders, 1, 10_000) - 1
    )
    if not energies.all():
        raise ValueError("a complex detuning is 0, and the golden-rule series divides by it")
    return np.cumprod(np.append(charger.Omega, -check.number("g_A", g_A, 0) / energies))


@qutrit_only
def fourth_order_rates(charger: Charger, battery: Battery, g: float) -> FourthOrderRates:
    """The rates, in E_B, behind Eqs. (A32) and (A35): what follows a decay from h to e.

    The charger lands in e with the battery at n, and leaves through gamma_eg (dephasing) or
    through h at n - 1 and gamma_hg (decay). As in the paper, a second h-e decay is left out.

    Example:
        >>> qb.fourth_order_rates(qb.Charger(gamma_he=0), qb.Battery.uniform(2), 0.03).decay
        array([0., 0., 0.])
    """
    leak = charger.gamma_he * np.abs(excited_amplitudes(charger, battery, g)[0]) ** 2
    if not leak.any():
        return FourthOrderRates(leak, leak.copy())
    # Integrating out the h-e coherence leaves an incoherent exchange between the two states.
    gamma_h, gamma_e = charger.gamma_hg + charger.gamma_he, charger.gamma_eg
    delta = rung_detuning(charger, battery, np.arange(-1, battery.N)).real
    splitting = charger.Delta - delta + 0.5j * (gamma_h + gamma_e)
    exchange = (g * battery.lowering) ** 2 * (gamma_h + gamma_e) / abs(splitting) ** 2
    escape = gamma_e * gamma_h + exchange * (gamma_e + gamma_h)
    entry = np.divide(leak, escape, out=np.zeros_like(leak), where=escape > 0)
    return FourthOrderRates(
        entry * gamma_e * (gamma_h + exchange), entry * charger.gamma_hg * exchange
    )
