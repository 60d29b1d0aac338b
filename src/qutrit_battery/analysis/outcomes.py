"""Results for a table or a scan, whatever the parameters: nan where there is none to give."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from .. import validation as check
from ..model.battery import Battery
from ..model.charger import Charger
from ..model.effective import best_constant_coupling, optimal_coupling
from ..model.equation import AnyCharger
from ..model.form import form_of
from ..model.schedule import Schedule, as_schedule
from ..model.strong_coupling import only_a_guess, warn_if_strong
from ..validation import Array, NotUniqueError, ToleranceError
from .arrival import arrival_time
from .charging_time import charging_time, saturation_time
from .closed_form import rung_bias
from .currents import steady_current
from .energy_balance import energy_balance
from .quench import auto_quench_time, quench_schedule
from .steady_state import SteadyState, steady_state
from .time_axis import rung_current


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
        if isinstance(charger, Charger) and never_settles(charger, battery, g):
            # The battery's end is the same at any gamma_hg.
            end = steady_state(charger.replace(gamma_hg=1), battery, g)
            return replace(end, charger_populations=np.full(3, np.nan))
        return steady_state(charger, battery, g)
    except ValueError:
        return SteadyState(np.full(battery.N + 1, np.nan), np.full(3, np.nan), math.nan, math.nan)


def never_settles(charger: AnyCharger, battery: Battery, g: float | Schedule) -> bool:
    """Whether the battery fills, and leaves the qutrit to oscillate between g and h for ever."""
    if not isinstance(charger, Charger) or charger.imperfections:
        return False
    form = form_of(charger.operators, battery)
    # At the top, a jump that does not move the battery does nothing.
    if form.other_terms or any(jump.shift for jump in form.battery_jumps):
        return False
    climbs = charger.Omega and as_schedule(g).couplings[-1] and battery.ladder.all()
    return bool(climbs) and not charger.gamma_hg + charger.gamma_he


def saturation(
    charger: AnyCharger, battery: Battery, g: float | Schedule, fraction: float, **options: Any
) -> float:
    """`saturation_time`, or nan where there is no one steady state to approach."""
    rule = charging_time if never_settles(charger, battery, g) else saturation_time
    try:
        return rule(charger, battery, g, fraction, **options)
    except (NotUniqueError, ToleranceError):
        return math.nan


@only_a_guess()
def searched_couplings(charger: Charger, battery: Battery) -> Array:
    """Where `fullest_coupling` looks: from a thirtieth of Eq. (B6) to three times it."""
    return np.multiply(best_constant_coupling(charger, battery), [1 / 30, 3])


def fullest_coupling(charger: Charger, battery: Battery) -> float:
    """The constant g that holds most, among the `searched_couplings`."""

    def shortfall(log_g: float) -> float:
        end = held(charger, battery, math.exp(log_g))
        # Below threshold the ergotropy is flat at zero, and the energy shows the way.
        return -float(np.nan_to_num(end.ergotropy + 1e-3 * end.energy))

    bounds = np.log(searched_couplings(charger, battery))
    log_g = scipy.optimize.minimize_scalar(shortfall, bounds=bounds, options={"xatol": 0.02}).x
    warn_if_strong(math.exp(log_g), battery)
    return math.exp(log_g)


def efficiency(charger: Charger, battery: Battery, g: float, time: float, omega_L: float) -> float:
    """The efficiency up to `time`, or nan if that is not finite, or the drive is below E_B."""
    if not time <= check.MAX_TIME or omega_L < 1:
        return math.nan
    return float(energy_balance(charger, battery, g, time, omega_L).efficiency[0])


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


def best_current(charger: AnyCharger, guess: float) -> float:
    """The largest steady current for a g within a factor 30 of `guess`; nan unless it charges."""
    search = scipy.optimize.minimize_scalar(
        lambda log_g: -np.nan_to_num(current(charger, math.exp(log_g))),
        bounds=np.log(guess * np.array([1 / 30, 30])),
        options={"xatol": 1e-3},
    )
    return -float(search.fun) if search.fun < 0 else math.nan


def backward_rungs(charger: Charger, battery: Battery, g: float | Schedule) -> Array:
    """For each rung, whether the charger itself drives the battery downwards there."""
    g, levels = as_schedule(g).couplings[-1], np.arange(battery.N)
    try:
        return rung_bias(charger, replace(battery, loss=0), g) < 1
    except ValueError:  # no closed form; the exact current has the same sign
        if not form_of(charger.operators, replace(battery, loss=0, phase_diffusion=0)).is_plain:
            return np.zeros(battery.N, dtype=bool)  # nor does the lone charger cover this equation
        r = battery.phase_diffusion
        rungs = list(zip(battery.anharmonicity * levels, g * battery.ladder, strict=True))
        sinking = {(a, x) for a, x in set(rungs) if x and _sinks(charger, a, x, r)}
        return np.array([rung in sinking for rung in rungs])


def _sinks(charger: Charger, shift: float, coupling: float, phase_diffusion: float) -> bool:
    try:
        current = rung_current(charger, coupling, shift, phase_diffusion)
    except NotUniqueError:
        return False
    return current < -1e-14 * coupling  # beyond rounding


def with_higher_cuts(
    charger: Charger, battery: Battery, g: float
) -> tuple[dict[int, SteadyState], bool]:
    """The steady states of a uniform ladder or an oscillator, for its own N and its doublings.

    The list ends where a further doubling no longer moves the energy, and says whether it did so.
    """
    make, size = getattr(Battery, battery.kind), battery.N
    ends = {size: held(charger, battery, g)}
    while size < 400 or len(ends) < 3:
        try:
            longer = replace(battery, ladder=make(2 * size).ladder)
        except ValueError:  # the levels would stop rising
            break
        end = held(charger, longer, g)
        if abs(end.energy - ends[size].energy) < 1e-4:
            return ends, True
        size, ends[longer.N] = longer.N, end
    return ends, False
