"""How long charging takes."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from .. import validation as check
from ..model.battery import Battery
from ..model.equation import AnyCharger, Operators
from ..model.ergotropy import extractable
from ..model.schedule import Schedule, as_schedule
from ..model.system import System
from ..solver.crossing import SAMPLES, first_crossing, swing, unresolved, zoom
from ..solver.joint_state import JointState
from ..solver.propagator import Propagator, Stats
from ..solver.sector import Sector
from ..solver.step import Step
from ..states import spectrum
from ..validation import Array, ToleranceError
from .charging import charge
from .initial import read_initial
from .steady_state import steady_state

LONGEST = 1e60
ROUGH = 1e-5  # a tolerance that rounding errors rarely reach


def charging_time(
    charger: AnyCharger,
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
    schedule, system = as_schedule(g), System(charger, battery, model)
    start = read_initial(initial, system)
    state = start.battery_state()
    if extractable(state[0], spectrum(state), energies) >= target:
        return 0.0
    if fraction == 1:
        return math.inf

    sector = Sector(system)
    try:
        return _search(sector, start, schedule, target, tolerance)
    except ToleranceError:
        # Seeing that the target is missed by far needs fewer digits than timing it does.
        lowered = target - 10 * ROUGH * energies[-1]
        with suppress(ToleranceError):
            if tolerance < ROUGH and _search(sector, start, schedule, lowered, ROUGH) == math.inf:
                return math.inf
        raise


def saturation_time(
    charger: AnyCharger,
    battery: Battery,
    g: float | Schedule,
    fraction: float = 0.99,
    *,
    initial: Any = None,
    model: str = "full",
) -> float:
    """The first time, in 1/E_B, at which the ergotropy reaches `fraction` of its steady value.

    Unlike `charging_time`, it is finite for a battery that settles a little short of full. It is
    nan for one that ends with no ergotropy.
    """
    share = steady_state(charger, battery, g, model=model).ergotropy / battery.energies[-1]
    if share < 1e-6:
        return math.nan
    target = check.number("fraction", fraction, 0, 1) * min(share, 1)
    if fraction == 1:
        return math.inf
    return charging_time(charger, battery, g, target, initial=initial, model=model)


def _search(
    sector: Sector, start: JointState, schedule: Schedule, target: float, tolerance: float
) -> float:
    """Follow the populations. Then look where coherences could have reached the target sooner."""
    system, energies = sector.system, sector.system.battery.energies
    sectors = len(start.sectors(system.operators))

    def measures(step: Step, times: Array) -> Array:
        populations = step.at(times, sector.layout.of_battery)
        excess = extractable(populations, populations, energies) - target
        return np.array([excess, populations @ energies])

    crossing, candidates, ringing_until = math.inf, [], 0.0
    for step in _hopeful_steps(sector, start, schedule, target, tolerance, coherent=sectors > 1):
        crossing = first_crossing(step, partial(measures, step), tolerance * energies[-1])
        if sectors > 1:
            times = step.start + (step.end - step.start) * SAMPLES
            energy = measures(step, times)[1]
            if energy.max() >= target:  # the ergotropy is at most the energy
                candidates.append(times[times <= min(crossing, check.MAX_TIME)])
                if swing(step, energy) > 100 * tolerance * target:
                    ringing_until = step.end
        if crossing < math.inf:
            break
    if not candidates:
        return crossing

    def excess(times: Array) -> Array:
        options: dict[str, Any] = {"initial": start, "model": system.model, "tolerance": tolerance}
        run = charge(system.charger, system.battery, schedule, times, **options)
        return np.asarray(run.ergotropy - target)

    times = np.unique(np.concatenate([*candidates, [crossing] * (crossing <= check.MAX_TIME)]))
    at_once = check.MAX_OUTPUT // (sectors * energies.size)
    crossing = min(crossing, zoom(excess, times, at_once))
    if crossing < ringing_until:
        raise unresolved(crossing)
    return crossing


def _hopeful_steps(
    sector: Sector,
    start: JointState,
    schedule: Schedule,
    target: float,
    tolerance: float,
    coherent: bool,
) -> Iterator[Step]:
    """The steps of the run, up to the point from which `target` is out of reach."""
    layout, energies = sector.layout, sector.system.battery.energies
    levels = np.arange(energies.size) + _greatest_gain(sector.system.charger.operators, layout.N)
    within_reach = energies[np.minimum(levels, layout.N)]
    y = layout.pack(start)
    for begin, end, g in schedule.segments():
        propagator = Propagator(sector, y, g, begin, end, tolerance, Stats())
        for step in propagator.steps():
            if step.end == math.inf:
                return
            if step.start > LONGEST:
                raise ToleranceError(f"the charging is too slow to resolve: over {LONGEST:g} / E_B")
            yield step
            y = step.final
            if layout.of_battery(y) @ within_reach < target:
                return
            # Finding the limit costs a few steps, so wait until the motion has slowed.
            if end < math.inf or propagator.attempts < 25:
                continue
            limit, certain = propagator.limit
            held = layout.of_battery(limit)
            ceiling = held @ energies if coherent else extractable(held, held, energies)
            # The trace distance to a fixed point never grows, and bounds the ergotropy to come.
            if certain and ceiling + 4 * energies[-1] * np.abs(y - limit).sum() < target:
                return


def _greatest_gain(charger: Operators, N: int) -> int:
    """By how many levels the battery can rise: only by what the charger holds, if no jump adds."""
    q = charger.charges
    if any(jump[q[:, None] > q].any() for jump in charger.jumps):
        return N
    return int(np.ptp(q)) // charger.quantum
