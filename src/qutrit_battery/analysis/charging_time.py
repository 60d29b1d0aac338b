"""How long charging takes."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import scipy  # loads its parts on first use, so commands start sooner

from .. import validation as check
from ..model.system import Battery, Charger, Schedule, as_schedule
from ..solver.exponential import Leap
from ..solver.propagator import Stats, Stretch
from ..solver.sector import Sector
from ..solver.step import Step
from ..states import Diagonals, extractable, read_initial, spectrum, to_matrix
from ..validation import Array, ToleranceError
from .charging import charge

# Two for each degree of a step's polynomial, and uneven, so that no oscillation can hide.
SAMPLES = (1 - np.cos(np.linspace(0, np.pi, 33))) / 2
MAX_SEARCHES = 2000  # among the swings of one leap
LONGEST = 1e60
ROUGH = 1e-5  # a tolerance that rounding errors rarely reach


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
    """The first time, in 1/E_B, at which the ergotropy reaches `fraction` of its maximum.

    It is inf if that never happens. The other arguments are those of `charge`. A fraction of 1
    is only ever approached.

    Example:
        >>> charger, battery = qb.Charger(), qb.Battery.uniform(50)
        >>> g = qb.optimal_coupling(charger, battery)
        >>> round(charger.gamma_eg * qb.charging_time(charger, battery, g))
        2546
    """
    energies = battery.energies
    target = check.number("fraction", fraction, 0, 1) * energies[-1]
    schedule, start = as_schedule(g), read_initial(initial, battery)
    sector = Sector(charger, battery, model)
    if extractable(start[0], spectrum(start), energies) >= target:
        return 0.0
    if fraction == 1:
        return math.inf

    try:
        return _search(sector, start, schedule, target, tolerance)
    except ToleranceError:
        # Seeing that the target is missed by far needs fewer digits than timing it does.
        lowered = target - 10 * ROUGH * energies[-1]
        with suppress(ToleranceError):
            if tolerance < ROUGH and _search(sector, start, schedule, lowered, ROUGH) == math.inf:
                return math.inf
        raise


def _search(
    sector: Sector, start: Diagonals, schedule: Schedule, target: float, tolerance: float
) -> float:
    energies, coherent = sector.battery.energies, len(start) > 1
    crossing, visited, ringing = math.inf, [], 0.0
    for step in _hopeful_steps(sector, start[0], schedule, target, tolerance, coherent):
        crossing = _first_crossing(step, sector, target, tolerance)
        times = step.start + (step.end - step.start) * SAMPLES
        # Ergotropy <= energy, so coherences can matter only at these times.
        if coherent and (energy := step.at(times, sector.diagonal) @ energies).max() >= target:
            visited.append(times[times <= min(crossing, check.MAX_TIME)])
            ringing = step.end if _swing(step, energy) > 100 * tolerance * target else ringing
        if crossing < math.inf:
            break
    if not visited:
        return crossing

    def excess(times: Array) -> Array:
        options: dict[str, Any] = {"model": sector.model, "tolerance": tolerance}
        run = charge(sector.charger, sector.battery, schedule, times, initial=rho, **options)
        return np.asarray(run.ergotropy - target)

    rho = to_matrix(start)
    times = np.unique(np.concatenate([*visited, [crossing] * (crossing <= check.MAX_TIME)]))
    at_once = check.MAX_OUTPUT // (2 * sum(values.size for values in start.values()))
    crossing = min(crossing, _zoom(excess, times, at_once))
    if crossing < ringing:
        raise _unresolved(crossing)
    return crossing


def _zoom(excess: Callable[[Array], Array], times: Array, at_once: int) -> float:
    """The first zero of a function that is dear to call, but cheap for many `times` at once."""
    for first in range(0, max(times.size - 1, 1), at_once - 1):
        some = times[first : first + at_once]
        if ((values := excess(some)) >= 0).any():
            break
    else:
        return math.inf
    for zooms_left in (2, 1, 0):
        after = int(np.argmax(values >= 0))
        pair = slice(max(after - 1, 0), after + 1)
        found = float(np.interp(0, values[pair], some[pair]))
        if not after or not zooms_left:
            break
        some = np.unique(np.linspace(some[after - 1], some[after], 33))
        values = excess(some)
        values[-1] = max(values[-1], 0)
    return found


def _first_crossing(step: Step, sector: Sector, target: float, tolerance: float) -> float:
    """When, within the step, reordering the populations first yields `target`."""
    energies = sector.battery.energies

    def measures(t: Any) -> tuple[Array, Array]:
        populations = step.at(np.atleast_1d(t), sector.diagonal)
        return extractable(populations, populations, energies) - target, populations @ energies

    spans = [(step.start, step.end)]
    for _ in range(MAX_SEARCHES):
        if not spans:
            return math.inf
        start, end = spans.pop()
        times = start + (end - start) * SAMPLES
        excess, energy = measures(times)
        resolved = not isinstance(step, Leap) or end - start < 16 * step.powers.h
        swing = 0.0 if resolved else 2 * max(_swing(step, excess), _swing(step, energy))
        if swing > tolerance * energies[-1]:  # a peak may lie between the samples
            near = np.flatnonzero(np.maximum(excess[:-1], excess[1:]) + swing >= 0)
            spans += [(times[i], times[i + 1]) for i in near[::-1]]
        elif (excess >= 0).any():
            after = int(np.argmax(excess >= 0))
            pair = times[max(after - 1, 0)], times[after]
            if measures(pair[0])[0] * measures(pair[1])[0] >= 0:
                return float(pair[1])
            return float(scipy.optimize.brentq(lambda t: measures(t)[0][0], *pair, rtol=1e-13))
    raise _unresolved(start)


def _swing(step: Step, values: Array) -> float:
    """How far values at the `SAMPLES` of a leap stray from a smooth curve."""
    if not isinstance(step, Leap):
        return 0.0
    return float(np.abs(np.polynomial.Legendre.fit(SAMPLES, values, 6)(SAMPLES) - values).max())


def _unresolved(time: float) -> ToleranceError:
    return ToleranceError(
        f"the ergotropy nears the target at t = {time:.3g} / E_B while it still oscillates, too "
        "fast to tell which swing reaches it first. A looser tolerance would overlook the swings"
    )


def _hopeful_steps(
    sector: Sector,
    start: Array,
    schedule: Schedule,
    target: float,
    tolerance: float,
    coherent: bool,
) -> Iterator[Step]:
    """The steps of the run, up to the point from which `target` is out of reach."""
    c, energies = sector.charger, sector.battery.energies
    charge_can_rise = c.gamma_eg or c.gamma_he * c.n_he
    one_higher, y = np.append(energies[1:], energies[-1]), sector.embed(start)
    for begin, end, g in schedule.segments():
        stretch = Stretch(sector, y, g, begin, end, tolerance, Stats())
        for step in stretch:
            if step.end == math.inf:
                return
            if step.start > LONGEST:
                raise ToleranceError(f"the charging is too slow to resolve: over {LONGEST:g} / E_B")
            yield step
            y = step.final
            if not charge_can_rise and sector.diagonal(y) @ one_higher < target:
                return
            # Finding the limit costs a few steps, so wait until the motion has slowed.
            if end < math.inf or stretch.attempts < 25:
                continue
            limit, certain = stretch.limit
            held = sector.diagonal(limit)
            ceiling = held @ energies if coherent else extractable(held, held, energies)
            # The trace distance to a fixed point never grows, and bounds the ergotropy to come.
            if certain and ceiling + 4 * energies[-1] * np.abs(y - limit).sum() < target:
                return
