"""How fast, how steadily and how cheaply charging runs, far from the ends of a uniform ladder."""

import math

from .. import validation as check
from ..model.battery import Battery
from ..model.charger import Charger, qutrit_only
from ..model.equation import AnyCharger
from ..model.form import other_terms_error, papers_form
from ..model.system import System
from ..solver.lone_charger import LoneCharger
from .photons import absorption

IDEAL = Battery.uniform(4)  # stands for the long ladder, which has no bath of its own


def steady_current(charger: AnyCharger, g: float) -> float:
    r"""The exact charging current on a long uniform ladder, in levels per unit time.

    Away from the ends the qutrit does not know the level, so its own steady state gives
    :math:`I = \gamma_{eg}p_e - \gamma_{he}p_h`, plus the thermal terms. It holds at any drive.
    For any charger it is :math:`2g\,\mathrm{Im\,Tr}[X\rho]`, with X the exchange.

    Example:
        >>> f"{qb.steady_current(qb.Charger(), 0.00125**0.5):.4e}"
        '2.3719e-04'
    """
    return lone_charger(charger, g).current


def steady_noise(charger: AnyCharger, g: float) -> float:
    """The rate at which the variance of the level grows on a long uniform ladder.

    Divided by `steady_current` it is the Fano factor, which is 1 for a Poisson climb.

    Example:
        >>> charger, g = qb.Charger(), 0.00125**0.5
        >>> round(qb.steady_noise(charger, g) / qb.steady_current(charger, g), 4)
        0.9263
    """
    return lone_charger(charger, g).noise


@qutrit_only
def steady_yield(charger: Charger, g: float) -> float:
    """Quanta stored per photon taken from the drive, on a long uniform ladder.

    It is nan where the drive gives no photons.

    Example:
        >>> round(qb.steady_yield(qb.Charger(), 0.00125**0.5), 4)
        0.4956
    """
    papers_form(charger, IDEAL, "the yield")
    lone = lone_charger(charger, g)
    absorbed = float((absorption(charger) @ lone.state).trace().real)
    return lone.current / absorbed if absorbed > 0 else float("nan")


def lone_charger(charger: AnyCharger, g: float) -> LoneCharger:
    """The charger on its own, Eq. (B1)."""
    form = System(charger, IDEAL).form
    if form.battery_jumps or form.other_terms:
        raise other_terms_error("the current of the charger alone")
    return LoneCharger(charger.reachable, check.number("g", g, 0))


@qutrit_only
def speed_limit(charger: Charger) -> float:
    """Omega^2 / (gamma_hg + gamma_he), which no effective rate exceeds, Eq. (B2)."""
    return charger.Omega**2 / (charger.gamma_hg + charger.gamma_he)


@qutrit_only
def uncertainty_product(maser: Charger, g: float) -> float:
    """F sigma of Eq. (B8), for a qutrit that runs on two warm baths, with no drive and no leak."""
    if maser.Omega or maser.gamma_he or not (maser.n_hg and maser.n_eg):
        raise ValueError("the entropy of a step needs Omega = gamma_he = 0, and n_hg, n_eg > 0")
    entropy = math.log1p(1 / maser.n_eg) - math.log1p(1 / maser.n_hg)
    return abs(entropy * steady_noise(maser, g) / steady_current(maser, g))
