"""Results in the form that a chapter needs, whatever its parameters: never an exception."""

import math
from dataclasses import replace

import numpy as np

from ..analysis.closed_form import rung_bias
from ..analysis.quench import quench_schedule, quench_time
from ..analysis.steady_state import SteadyState, steady_state
from ..analysis.time_axis import rung_current
from ..model.battery import Battery
from ..model.charger import Charger
from ..model.effective import optimal_coupling
from ..model.schedule import Schedule, as_schedule
from ..validation import NotUniqueError


def three_batteries(charger: Charger, N: int) -> dict[str, tuple[Battery, float | Schedule]]:
    """Each battery with the coupling that the paper recommends for it."""
    uniform, spin, oscillator = Battery.uniform(N), Battery.spin(N / 2), Battery.oscillator(N)
    tau = quench_time(charger, oscillator) / charger.gamma_eg
    return {
        "uniform": (uniform, optimal_coupling(charger, uniform)),
        "spin": (spin, optimal_coupling(charger, spin, N / 2)),
        "oscillator": (oscillator, quench_schedule(charger, oscillator, tau)),
    }


def held(charger: Charger, battery: Battery, g: float | Schedule) -> SteadyState:
    """The steady state, filled with nan where there is none to give, so that a table can say so."""
    try:
        return steady_state(charger, battery, g)
    except ValueError:
        return SteadyState(np.full(battery.N + 1, np.nan), np.full(3, np.nan), math.nan, math.nan)


def why_not_held(charger: Charger, battery: Battery, g: float | Schedule) -> str:
    """A sentence on why `held` is nan, or nothing where it is not."""
    try:
        steady_state(charger, battery, g)
    except ValueError as error:
        return f"T{str(error)[1:]}."
    return ""


def backwards(charger: Charger, battery: Battery, g: float | Schedule) -> str:
    """A sentence on the rungs that the charger itself drives downwards, if there are any."""
    g, levels = as_schedule(g).couplings[-1], np.arange(battery.N)
    try:
        down = rung_bias(charger, replace(battery, loss=0), g) < 1
    except ValueError:  # no closed form; the exact current has the same sign
        rungs = list(zip(battery.anharmonicity * levels, g * battery.ladder, strict=True))
        sinking = {(a, x) for a, x in set(rungs) if x and _sinks(charger, a, x)}
        down = np.array([rung in sinking for rung in rungs])
    if not down.any():
        return ""
    return (
        f"**The ratchet runs backwards** on {down.sum()} of {battery.N} rungs, first above level "
        f"{down.argmax()}. Eq. (15) does not show this."
    )


def _sinks(charger: Charger, shift: float, coupling: float) -> bool:
    try:
        current = rung_current(charger, coupling, shift)
    except NotUniqueError:
        return False
    return current < -1e-14 * coupling  # beyond rounding
