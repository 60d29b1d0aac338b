"""The paper's rule for retuning the coupling while the battery charges."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import validation as check
from ..model import captions
from ..model.battery import Battery
from ..model.charger import Charger, qutrit_only
from ..model.effective import best_constant_coupling, optimal_coupling
from ..model.schedule import Schedule
from ..model.strong_coupling import only_a_guess, warn_if_strong
from ..solver.propagator import Propagator, Stats
from ..solver.sector import Sector
from .initial import set_up
from .time_axis import transit_time


@qutrit_only
def quench_schedule(
    charger: Charger,
    battery: Battery,
    times: ArrayLike,
    *,
    g: float | None = None,
    initial: Any = None,
    model: str = "full",
    factor: float = 1.0,
) -> Schedule:
    """At each of `times`, switch to the optimal coupling for the mean level, Eq. (26).

    Args:
        charger: The qutrit.
        battery: The ladder.
        times: One quench time or an increasing list of them, in 1/E_B. It may be empty.
        g: The coupling before the first quench. The default is optimal for level 0.
        initial: The state at t = 0, as in `charge`.
        model: The equation that supplies the mean level.
        factor: Multiplies each optimal coupling, and so also changes the later mean levels.

    Example:
        >>> charger = qb.Charger(Omega=0.01, gamma_he=0.01)
        >>> schedule = qb.quench_schedule(charger, qb.Battery.oscillator(50), 5e4)
        >>> [round(g, 5) for g in schedule.couplings]
        [0.03572, 0.01138]
    """
    is_empty = check.as_array(times).size == 0
    quenches = [] if is_empty else check.increasing("quench times", times).tolist()
    system, start = set_up(charger, battery, initial, model)
    sector = Sector(system)
    y = sector.layout.pack(start)
    factor = check.number("factor", factor, 0)

    def by_the_rule(level: float, when: str, remedy: str) -> float:
        if battery.rung(level) == 0:
            raise ValueError(
                f"{when}, the rule takes the rung above level {level:g}. That is 0, so no coupling "
                f"is optimal; {remedy}"
            )
        with only_a_guess():
            chosen = factor * optimal_coupling(charger, battery, level)
        warn_if_strong(chosen, battery)
        return chosen

    first = by_the_rule(0, "at the start", "give g") if g is None else check.number("g", g, 0)
    pieces = {0.0: first}
    now = 0.0
    for tau in quenches:
        if tau > now:
            propagator = Propagator(sector, y, pieces[now], now, tau, check.TOLERANCE, Stats())
            for step in propagator.steps():
                y = step.final
        mean_level = sector.layout.of_battery(y) @ np.arange(battery.N + 1)
        level = float(np.clip(mean_level, 0, battery.N))
        when = f"for the quench at t = {tau:g}"
        now, pieces[tau] = tau, by_the_rule(level, when, "move that quench, or drop it")
    return Schedule(list(pieces), list(pieces.values()))


@qutrit_only
def quench_time(charger: Charger, battery: Battery) -> float:
    r"""The paper's :math:`\gamma_{eg}\tau = 500`, scaled as the unquenched charging time is.

    Example:
        >>> qb.quench_time(qb.Charger(Omega=0.01, gamma_he=0.01), qb.Battery.oscillator(50))
        500.0
    """
    return _scaled(charger, battery, optimal_coupling)


@qutrit_only
def auto_quench_time(charger: Charger, battery: Battery) -> float:
    """The paper's gamma_eg tau = 500, scaled as the climb at the best constant coupling is.

    The unquenched climb of `quench_time` goes as N^2, and the time worth waiting about as N.
    """
    return _scaled(charger, battery, best_constant_coupling)


@only_a_guess()
def _scaled(
    charger: Charger, battery: Battery, coupling: Callable[[Charger, Battery], float]
) -> float:
    def climb(c: Charger, b: Battery) -> float:
        return c.gamma_eg * transit_time(c, b, coupling(c, b))

    paper = climb(Charger(**captions.FIG_6), Battery.oscillator(captions.N))
    tau = captions.GAMMA_EG_TAU * climb(charger, battery) / paper
    return float(f"{tau:.2g}") or captions.GAMMA_EG_TAU
