"""How long charging takes."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.optimize import brentq

from . import validation as check
from .dynamics import charge
from .generator import Sector
from .propagator import Step, follow, long_time_limit
from .states import extractable, mean_level, read_initial, spectrum
from .system import Battery, Charger, Schedule, as_schedule
from .validation import Array

SAMPLES = np.linspace(0, 1, 33)  # per step: two for each degree of its polynomial


def charging_time(
    charger: Charger,
    battery: Battery,
    g: float | Schedule,
    fraction: float = 0.99,
    *,
    initial: Any = None,
    model: str = "full",
    tolerance: float = check.TOLERANCE,
) -> float:
    """The first time, in 1/E_B, at which the ergotropy reaches `fraction` * N; inf if never.

    The other arguments are those of `charge`. A fraction of 1 is only ever approached.

    Example:
        >>> charger, battery = qb.Charger(), qb.Battery.uniform(50)
        >>> g = qb.optimal_coupling(charger, battery)
        >>> round(charger.gamma_eg * qb.charging_time(charger, battery, g))
        2546
    """
    target = check.number("fraction", fraction, 0, 1) * battery.energies[-1]
    schedule, start = as_schedule(g), read_initial(initial, battery)
    sector = Sector(charger, battery, model)
    if extractable(start[0], spectrum(start), battery.energies) >= target:
        return 0.0
    if fraction == 1:
        return math.inf

    coherent = len(start) > 1
    crossing, visited = math.inf, []
    for step in _hopeful_steps(sector, start[0], schedule, target, tolerance, coherent):
        times = step.start + (step.end - step.start) * SAMPLES
        series = sector.diagonal(step.series)
        crossing = _first_crossing(step, series, times, target, battery.energies)
        if coherent:  # ergotropy <= energy, so only these times can matter
            visited += [times] if mean_level(step.weights(times) @ series).max() >= target else []
        if crossing < math.inf:
            break
    if not visited:
        return crossing

    # Coherences add ergotropy, so the populations only gave an upper bound. Zoom in below it.
    times = np.unique(np.concatenate(visited))
    for _ in range(3):
        run = charge(charger, battery, g, times, initial=initial, model=model, tolerance=tolerance)
        above = np.flatnonzero(run.ergotropy >= target)
        if not above.size:
            break
        crossing = min(crossing, float(times[above[0]]))
        times = np.unique(np.linspace(times[max(above[0] - 1, 0)], times[above[0]], 101))
    return crossing


def _first_crossing(
    step: Step, series: Array, times: Array, target: float, energies: Array
) -> float:
    def excess(t: Any) -> Array:
        populations = step.weights(np.atleast_1d(t)) @ series
        return extractable(populations, populations, energies) - target

    above = np.flatnonzero(excess(times) >= 0)
    if not above.size:
        return math.inf
    before, after = times[max(above[0] - 1, 0)], times[above[0]]
    if excess(before)[0] * excess(after)[0] >= 0:
        return float(after)
    return float(brentq(lambda t: excess(t)[0], before, after, rtol=1e-12))


def _hopeful_steps(
    sector: Sector,
    start: Array,
    schedule: Schedule,
    target: float,
    tolerance: float,
    coherent: bool,
) -> Iterator[Step]:
    """The steps of the run, up to the point from which `target` is out of reach."""
    c, N = sector.charger, sector.battery.N
    charge_can_rise = c.gamma_eg or c.gamma_he * c.n_he
    limit = None
    for step in follow(sector, sector.embed(start), schedule, tolerance):
        if step.end == math.inf or step.start > check.MAX_TIME:
            return
        yield step
        if not charge_can_rise and mean_level(sector.diagonal(step.final)) + 1 < target:
            return
        if step.end < schedule.starts[-1]:
            continue
        if limit is None:
            L = sector.generator(schedule.couplings[-1])
            limit, converged = long_time_limit(sector, L, step.final)
            held = sector.diagonal(limit)
            ceiling = (
                mean_level(held) if coherent else extractable(held, held, sector.battery.energies)
            )
            # On a cut ladder only rounding stops convergence. On a whole one, it is slow charging.
            if not converged and schedule.couplings[-1] and sector.battery.ladder.all():
                ceiling = np.array(math.inf)
        # The trace distance to a fixed point never grows, and bounds the ergotropy to come.
        if ceiling + 2 * N * np.abs(step.final - limit).sum() < target:
            return
