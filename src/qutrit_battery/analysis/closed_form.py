"""The exact steady state of a cold, lossless system at any drive. The paper does not give it."""

import numpy as np

from .. import validation as check
from ..model.battery import Battery
from ..model.charger import Charger, qutrit_only
from ..model.effective import rung_detuning
from ..model.form import other_terms_error, papers_form
from ..validation import Array


@qutrit_only
def rung_bias(charger: Charger, battery: Battery, g: float) -> Array:
    r"""For each rung, the steady ratio :math:`P(h,n+1)/P(h,n)`.

    A long ladder of such rungs charges if it exceeds 1.
    It is :math:`\gamma_{eg}r_n/\gamma_{he}`, and inf for gamma_he = 0. With
    :math:`\Gamma = \gamma_{hg} + \gamma_{he}`, :math:`\gamma = \gamma_{eg}`,
    :math:`S = \Gamma + \gamma` and :math:`x = gA_n`,

    .. math:: r_n = \frac{\Gamma\gamma[(\Delta-\delta)^2 + S^2/4] + \Gamma S\Omega^2 + S^2x^2}
        {\Gamma S|\tilde\delta|^2 + \Gamma\gamma\Omega^2 + \gamma Sx^2}.

    Example:
        >>> qb.rung_bias(qb.Charger(delta=0.2, gamma_he=0.01), qb.Battery.uniform(1), 0.15) > 1
        array([False])
    """
    e_over_h = _ratios(charger, battery, g)[0][:-1]
    with np.errstate(divide="ignore"):
        return np.asarray(charger.gamma_eg * e_over_h / charger.gamma_he)


@qutrit_only
def closed_form_populations(charger: Charger, battery: Battery, g: float) -> Array:
    """The battery's steady populations, from `rung_bias` and the like ratio for g.

    Example:
        >>> charger = qb.Charger(1, 0.1, 0, 0.12, 0.15, 0.1)
        >>> qb.closed_form_populations(charger, qb.Battery.oscillator(2), 1e-6).round(6)
        array([0.054012, 0.200643, 0.745346])
    """
    e_over_h, g_over_h = _ratios(charger, battery, g)
    leak = charger.gamma_he / charger.gamma_eg  # P(e, n) / P(h, n), from the balance of fluxes
    with np.errstate(divide="ignore"):
        log_h = np.append(np.log(leak / e_over_h[:-1])[::-1].cumsum()[::-1], 0.0)
    populations = np.exp(log_h - log_h.max()) * (g_over_h + 1 + leak)
    return np.asarray(populations / populations.sum())


def _ratios(c: Charger, battery: Battery, g: float) -> tuple[Array, Array]:
    """P(e, n + 1) / P(h, n) and P(g, n) / P(h, n) for n = 0..N."""
    if faults := c.imperfections | battery.imperfections:
        given = ", ".join(f"{name} = {value:g}" for name, value in faults.items())
        raise ValueError(f"{given}: the closed form has no such term")
    if papers_form(c, battery, "the closed form").battery_jumps:
        raise other_terms_error("the closed form")
    Gamma, gamma, drive = c.gamma_hg + c.gamma_he, c.gamma_eg, c.Omega**2
    needed = {"Omega": c.Omega, "gamma_eg": gamma, "gamma_hg + gamma_he": Gamma}
    for name, value in (needed | {"g": g, "a rung": battery.ladder.min()}).items():
        if not check.number(name, value, 0):
            raise ValueError(f"{name} = 0: the closed form needs it to be positive")
    S, x2 = Gamma + gamma, (float(g) * np.append(battery.ladder, 0.0)) ** 2
    delta = rung_detuning(c, battery, np.arange(battery.N + 1))
    shared = Gamma * S * abs(delta) ** 2
    h = shared + Gamma * gamma * drive + gamma * S * x2
    e = Gamma * gamma * ((c.Delta - delta.real) ** 2 + S**2 / 4) + Gamma * S * drive + S**2 * x2
    ground = Gamma * S * abs(c.Delta_tilde * delta - x2) ** 2 / drive + shared
    ground += Gamma * gamma * (drive + abs(c.Delta_tilde) ** 2) + (S**2 - Gamma * gamma) * x2
    return e / h, ground / h
