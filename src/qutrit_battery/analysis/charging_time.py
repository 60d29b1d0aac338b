"""How long charging takes."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from .. import validation as check
from ..model.battery import Battery
from ..model.equation import AnyCharger
from ..model.ergotropy import extractable
from ..model.schedule import Schedule, as_schedule
from ..model.system import System
from ..solver.crossing import SAMPLES, Search, bulges, first_zero, swing, unresolved
from ..solver.exponential import Leap
from ..solver.joint_state import JointState
from ..solver.propagator import Propagator, Stats
from ..solver.sector import Sector
from ..solver.step import Step
from ..states import spectrum
from ..validation import Array, ToleranceError
from .charging import charge
from .initial import set_up
from .steady_state import steady_state

LONGEST = 1e60
MAX_FOLLOWED = 4000  # radians of fast swings that we sample one by one in a coherent state
MAX_CLOSED = 600  # states of a closed system that we diagonalise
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
    schedule = as_schedule(g)
    system, start = set_up(charger, battery, initial, model)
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

    def with_coherences(times: Array) -> Array:
        options: dict[str, Any] = {"initial": start, "model": system.model, "tolerance": tolerance}
        run = charge(system.charger, system.battery, schedule, times, **options)
        return np.array([run.ergotropy - target, run.energy])

    search = Search(resolution=tolerance * energies[-1])
    crossing, candidates, failure = math.inf, [], None
    followed_until = ringing_until = 0.0
    try:
        for step in _hopeful_steps(sector, start, schedule, target, tolerance, sectors > 1):
            crossing = search.within(step, partial(measures, step))
            if sectors > 1:
                inside = step.start + (step.end - step.start) * SAMPLES[:-1]
                times = np.unique(np.append(inside, step.end))
                energy = measures(step, times)[1:]
                # The ergotropy is at most the energy.
                if energy.max() + bulges(times, energy).max() >= target:
                    if (
                        isinstance(step, Leap)
                        and times.size == SAMPLES.size
                        and swing(step, energy[0]) > 100 * tolerance * target
                    ):
                        fine = step.exponentials.h * np.arange(MAX_FOLLOWED)
                        times = np.append(times, fine[(step.start < fine) & (fine < step.end)])
                        followed_until, ringing_until = fine[-1], step.end
                    candidates.append(times[times <= min(crossing, check.MAX_TIME)])
            if crossing < math.inf:
                break
    except ToleranceError as error:  # coherences may have reached the target long before
        failure = error

    times = np.concatenate([*candidates, [crossing] * (crossing <= check.MAX_TIME)])
    if candidates and times.size:
        at_once = check.MAX_OUTPUT // (sectors * energies.size)
        crossing = min(crossing, first_zero(with_coherences, times, search.resolution, at_once))
    if failure and crossing == math.inf:
        raise failure
    if followed_until < crossing < ringing_until:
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
    levels = np.arange(energies.size) + _greatest_gain(sector.system, schedule)
    within_reach = energies[np.minimum(levels, layout.N)]
    y = layout.pack(start)
    for begin, end, g in schedule.segments():
        if end == math.inf and _highest_energy(sector, y, g) < target:
            return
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


def _highest_energy(sector: Sector, y: Array, g: float) -> float:
    """A bound on all later energies of a small closed system, which never settles; else inf.

    In the eigenbasis of H, <E> = sum of rho_ab E_ba exp(-i w_ab t): let every term peak at once.
    """
    layout, (hamiltonian, jumps) = sector.layout, sector.system.equation(g)
    damped = any(L.charger.any() and (L.battery is None or L.battery.any()) for L in jumps)
    if damped or layout.d * (layout.N + 1) > MAX_CLOSED:
        return math.inf
    H = sum(term.matrix(layout.N).toarray() for term in hamiltonian)
    states = np.linalg.eigh(H)[1]
    rho = states.conj().T @ layout.unpack(y).matrix().toarray() @ states
    energy = (states.conj().T * np.tile(sector.system.battery.energies, layout.d)) @ states
    return float(np.abs(rho * energy.T).sum()) * (1 + 1e-12)


def _greatest_gain(system: System, schedule: Schedule) -> int:
    """By how many levels the battery can rise: only by what the charger holds, if no jump adds."""
    charger = system.operators
    jumps = (jump for g in schedule.couplings for jump in system.equation(g).jumps)
    if any((jump.charge_changes(charger) > 0).any() for jump in jumps):
        return system.battery.N
    return int(np.ptp(charger.charges)) // charger.quantum
