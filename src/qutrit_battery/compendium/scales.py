"""Time scales and settings that let a chapter follow its parameters."""

import math
from typing import Any

import numpy as np

from ..dynamics import charge
from ..effective import optimal_coupling
from ..parameters.systems import quench_time, transit_time
from ..quench import quench_schedule
from ..steady import SteadyState, steady_state
from ..system import Battery, Charger, Schedule, as_schedule

IDLE_RANGE = 3000.0  # the time axis of Fig. 3, kept when nothing happens


def time_range(
    charger: Charger, battery: Battery, g: float | Schedule, initial: Any = None
) -> float:
    """A round value of gamma_eg t by which the energy has settled."""
    schedule = as_schedule(g)
    transit = transit_time(charger, battery, schedule.couplings[-1])
    if not transit:
        return IDLE_RANGE
    times = (schedule.starts[-1] + (3 + 20 / battery.N) * transit) * np.geomspace(1e-4, 1, 400)
    energy = charge(charger, battery, schedule, times, initial=initial, progress=False).energy
    moving = np.flatnonzero(np.abs(energy - energy[-1]) > 0.005 * np.ptp(energy) + 1e-6)
    if not moving.size:
        return IDLE_RANGE
    end = 1.1 * charger.gamma_eg * max(times[moving[-1]], schedule.starts[-1])
    decade = 10.0 ** math.floor(math.log10(end))
    return next(s * decade for s in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if s * decade >= end)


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
    """The steady state, filled with nan where it is not unique, so that a table can say so."""
    try:
        return steady_state(charger, battery, g)
    except ValueError:
        return SteadyState(np.full(battery.N + 1, np.nan), np.full(3, np.nan), math.nan, math.nan)
