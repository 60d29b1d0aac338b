"""Results in the form that a chapter needs, whatever its parameters: never an exception."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from ..analysis.arrival import arrival_time
from ..analysis.charging_time import charging_time, saturation_time
from ..analysis.closed_form import rung_bias
from ..analysis.currents import steady_current
from ..analysis.quench import auto_quench_time, quench_schedule
from ..analysis.steady_state import SteadyState, steady_state
from ..analysis.time_axis import rung_current
from ..model.battery import Battery
from ..model.charger import Charger
from ..model.effective import best_constant_coupling, optimal_coupling
from ..model.equation import AnyCharger
from ..model.schedule import Schedule, as_schedule
from ..validation import NotUniqueError, ToleranceError


def three_batteries(charger: Charger, N: int) -> dict[str, tuple[Battery, float | Schedule]]:
    """Each battery with the coupling that the paper recommends for it."""
    uniform, spin, oscillator = Battery.uniform(N), Battery.spin(N / 2), Battery.oscillator(N)
    tau = auto_quench_time(charger, oscillator) / charger.gamma_eg
    return {
        "uniform": (uniform, optimal_coupling(charger, uniform)),
        "spin": (spin, optimal_coupling(charger, spin, N / 2)),
        "oscillator": (oscillator, quench_schedule(charger, oscillator, tau)),
    }


def held(charger: AnyCharger, battery: Battery, g: float | Schedule) -> SteadyState:
    """The steady state, filled with nan where there is none to give, so that a table can say so."""
    try:
        if isinstance(charger, Charger) and _never_settles(charger, battery, g):
            # The battery's end is the same at any gamma_hg.
            end = steady_state(charger.replace(gamma_hg=1), battery, g)
            return replace(end, charger_populations=np.full(3, np.nan))
        return steady_state(charger, battery, g)
    except ValueError:
        return SteadyState(np.full(battery.N + 1, np.nan), np.full(3, np.nan), math.nan, math.nan)


def _never_settles(charger: AnyCharger, battery: Battery, g: float | Schedule) -> bool:
    """Whether the battery fills, and leaves the qutrit to oscillate between g and h for ever."""
    if not isinstance(charger, Charger) or charger.imperfections or battery.loss:
        return False
    climbs = charger.Omega and as_schedule(g).couplings[-1] and battery.ladder.all()
    return bool(climbs) and not charger.gamma_hg + charger.gamma_he


def saturation(
    charger: AnyCharger, battery: Battery, g: float | Schedule, fraction: float, **options: Any
) -> float:
    """`saturation_time`, or nan where there is no one steady state to approach."""
    rule = charging_time if _never_settles(charger, battery, g) else saturation_time
    try:
        return rule(charger, battery, g, fraction, **options)
    except (NotUniqueError, ToleranceError):
        return math.nan


def fullest_coupling(charger: Charger, battery: Battery) -> float:
    """The constant g that holds most, between a thirtieth of Eq. (B6) and three times it."""

    def shortfall(log_g: float) -> float:
        end = held(charger, battery, math.exp(log_g))
        # Below threshold the ergotropy is flat at zero, and the energy shows the way.
        return -float(np.nan_to_num(end.ergotropy + 1e-3 * end.energy))

    bounds = np.log(best_constant_coupling(charger, battery) * np.array([1 / 30, 3]))
    return math.exp(
        scipy.optimize.minimize_scalar(shortfall, bounds=bounds, options={"xatol": 0.02}).x
    )


def mean_arrival(charger: Charger, battery: Battery, g: float, level: int) -> float:
    """The mean time to first reach `level`, or nan where that is too rare to resolve."""
    try:
        return arrival_time(charger, battery, g, level).mean
    except ToleranceError:
        return math.nan


def current(charger: AnyCharger, g: float) -> float:
    """The steady current, or nan where the charger alone has no single steady state."""
    try:
        return steady_current(charger, g)
    except ValueError:
        return math.nan


def beyond_the_cut(charger: Charger, battery: Battery, g: float) -> str:
    """A sentence on whether the top level decides what a uniform ladder or an oscillator holds."""
    if battery.kind not in ("uniform", "oscillator"):
        return "This battery's top level is its own, and not a cut."
    make, options = getattr(Battery, battery.kind), (battery.loss, battery.anharmonicity)
    energies, size = [held(charger, battery, g).energy], battery.N
    while size < 400 or len(energies) < 3:
        size *= 2
        try:
            longer = make(size, loss=options[0], anharmonicity=options[1])
        except ValueError:  # the levels would stop rising
            break
        end = held(charger, longer, g)
        if abs(end.energy - energies[-1]) < 1e-4:
            if len(energies) == 1:
                return f"The cut at $N = {battery.N}$ does not decide what it holds."
            return (
                f"**The cut at $N = {battery.N}$ decides this result.** Without it, the energy "
                f"settles at {end.energy:.3f} and the ergotropy at {end.ergotropy:.3f}."
            )
        energies.append(end.energy)
    if len(energies) == 1 or np.isnan(energies).any():
        return "Whether the cut decides this result is not known."
    return (
        f"**The cut at $N = {battery.N}$ decides this result.** With "
        f"$N = {battery.N * 2 ** (len(energies) - 1)}$ the energy would be {energies[-1]:.1f}."
    )


def trouble(charger: AnyCharger, battery: Battery, g: float | Schedule) -> str:
    """What goes wrong in this run and why, or nothing if the scheme works."""
    if isinstance(charger, Charger):
        if not charger.Omega and not charger.imperfections:
            return "**This battery does not charge**, because there is no drive."
        if not as_schedule(g).couplings[-1]:
            return "**This battery does not charge**, because the coupling $g$ is zero."
        if _never_settles(charger, battery, g):
            return (
                "**The battery fills, but the qutrit never settles.** Its level $h$ does not "
                "decay, so beside a full battery it swings between $g$ and $h$ for ever."
            )
        if sentence := backwards(charger, battery, g):
            return sentence
    if battery.loss:
        with_loss, without = (held(charger, x, g) for x in (battery, replace(battery, loss=0)))
        if with_loss.ergotropy < without.ergotropy / 2:
            return "**This battery stays far from full**, because its own loss outruns the charger."
    return why_not_held(charger, battery, g)


def why_not_held(charger: AnyCharger, battery: Battery, g: float | Schedule) -> str:
    """A sentence on why there is no one steady state, or nothing where there is."""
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
    ways = {r"the leak $\gamma_{he}$": charger.gamma_he, "a warm bath": charger.n_eg}
    cause = " and ".join(name for name, size in ways.items() if size)
    return (
        f"**The ratchet runs backwards** on {down.sum()} of {battery.N} rungs, first above level "
        f"{down.argmax()}. The battery discharges there, because the way down through {cause} is "
        "faster than the way up. The effective rate, Eq. (15), leaves that way out."
    )


def _sinks(charger: Charger, shift: float, coupling: float) -> bool:
    try:
        current = rung_current(charger, coupling, shift)
    except NotUniqueError:
        return False
    return current < -1e-14 * coupling  # beyond rounding
