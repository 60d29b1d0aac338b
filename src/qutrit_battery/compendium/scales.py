"""Time scales and settings that let a chapter follow its parameters."""

import math

import numpy as np

from ..effective import optimal_coupling
from ..parameters.systems import quench_time
from ..quench import quench_schedule
from ..steady import SteadyState, steady_state
from ..system import Battery, Charger, Schedule
from ..timescales import time_range, transit_time

__all__ = ["held", "quench_time", "three_batteries", "time_range", "transit_time", "why_not_held"]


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
