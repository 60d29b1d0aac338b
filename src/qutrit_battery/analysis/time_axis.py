"""How long to look: time axes that follow the system."""

import math
import warnings
from typing import Any

import numpy as np

from .. import validation as check
from ..model.battery import Battery
from ..model.charger import Charger, require_qutrit
from ..model.equation import AnyCharger
from ..model.schedule import Schedule, as_schedule
from ..solver.lone_charger import LoneCharger
from ..validation import Array
from .charging import charge
from .initial import set_up

IDLE_RANGE = 3000.0  # the time axis of Fig. 3, kept when nothing happens


def time_axis(
    *systems: tuple[AnyCharger, Battery, float | Schedule],
    gamma_eg_t_max: float | str = "auto",
    points: int = 401,
    initial: Any = None,
) -> Array:
    """Even times in 1/E_B, from 0 to `gamma_eg_t_max` / gamma_eg of the first system.

    With "auto" they end at a round value by which the energy of each system, given as
    (charger, battery, g), has settled. That is an estimate from the charging current.
    A `CustomCharger` has no gamma_eg, so as the first system it needs "auto".

    Example:
        >>> qb.time_axis((qb.Charger(), qb.Battery.uniform(50), 0.035), points=3)
        array([     0., 150000., 300000.])
    """
    if not systems or not all(_unit(charger) for charger, _, _ in systems):
        raise ValueError("time_axis needs a system, with gamma_eg > 0 as its unit of time")
    if gamma_eg_t_max == "auto":
        with warnings.catch_warnings(record=True) as caught:  # each system would repeat them
            end = max(time_range(*system, initial) / _unit(system[0]) for system in systems)
        for message in dict.fromkeys(str(warning.message) for warning in caught):
            check.warn(message)
    else:
        gamma_eg = require_qutrit(systems[0][0], "gamma_eg_t_max").gamma_eg
        end = check.number("gamma_eg_t_max", gamma_eg_t_max, 1e-300) / gamma_eg
    return np.linspace(0, end, check.whole("points", points, 2, check.MAX_OUTPUT))


def _unit(charger: AnyCharger) -> float:
    """The rate in whose inverse a time is round."""
    return charger.gamma_eg if isinstance(charger, Charger) else 1.0


def rung_current(charger: AnyCharger, coupling: float, shift: float) -> float:
    """`steady_current` on a ladder whose rungs are all g A = `coupling`, and E_B + `shift` high."""
    c = charger.reachable
    detuned = c._replace(H=c.H - shift * np.diag(c.charges / c.quantum))
    return LoneCharger(detuned, coupling).current


def transit_time(charger: AnyCharger, battery: Battery, g: float) -> float:
    """Roughly how long the climb takes: one over the exact current, summed over open rungs."""
    levels = np.arange(0, battery.N, -(-battery.N // 50))
    rungs = [(g * battery.ladder[n], battery.anharmonicity * n) for n in levels]
    rungs = [(coupling, shift) for coupling, shift in rungs if coupling]
    try:
        known = {rung: rung_current(charger, *rung) for rung in set(rungs)}
    except ValueError:
        return 0.0
    currents = np.array([known[rung] for rung in rungs])
    if battery.anharmonicity and currents.size and currents[0] > 0:
        currents = currents[np.minimum.accumulate(currents) > 0]  # the climb stops part way up
    currents = np.abs(currents)
    return float(np.sum(1 / currents[currents > 1e-17]) * battery.N / levels.size)


def time_range(
    charger: AnyCharger, battery: Battery, g: float | Schedule, initial: Any = None
) -> float:
    """A round value of gamma_eg t by which the energy has settled."""
    schedule, initial = as_schedule(g), set_up(charger, battery, initial)[1]
    transit = transit_time(charger, battery, schedule.couplings[-1])
    if not transit:
        return IDLE_RANGE
    longest = min(schedule.starts[-1] + (3 + 20 / battery.N) * transit, check.MAX_TIME / 100)
    times = longest * np.geomspace(1e-4, 1, 400)
    energy = charge(charger, battery, schedule, times, initial=initial, progress=False).energy
    moving = np.flatnonzero(np.abs(energy - energy[-1]) > 0.005 * np.ptp(energy) + 1e-6)
    if not moving.size:
        return IDLE_RANGE
    end = 1.1 * _unit(charger) * max(times[moving[-1]], schedule.starts[-1])
    decade = 10.0 ** math.floor(math.log10(end))
    return next(s * decade for s in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if s * decade >= end)
