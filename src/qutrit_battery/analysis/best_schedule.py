"""The schedule that leaves the most ergotropy at a given time."""

import math
from typing import Any

import numpy as np
import scipy

from .. import validation as check
from ..model.battery import Battery
from ..model.charger import Charger
from ..model.effective import best_constant_coupling, optimal_coupling
from ..model.equation import AnyCharger
from ..model.schedule import Schedule
from ..model.system import System
from ..solver.adjoint import Adjoint
from ..validation import Array, ToleranceError
from .charging import charge, progress_bar
from .initial import set_up
from .quench import quench_schedule

AGREEMENT = 1e-7  # between the fixed steps used here and `charge`, as a share of N
STEP_COUNTS = [2**power for power in range(2, 13)]  # per segment


def optimal_schedule(
    charger: AnyCharger,
    battery: Battery,
    duration: float,
    segments: int = 8,
    *,
    bounds: tuple[float, float] | None = None,
    initial: Any = None,
    progress: bool | None = None,
) -> Schedule:
    """Maximise the ergotropy at t = `duration` under the full equation.

    L-BFGS-B with adjoint gradients climbs from the best of a few constant couplings and, for the
    paper's qutrit, its quench rule. The result is a local optimum, no worse than those. With one
    segment it is the tuned constant, against which a schedule or another charger should be judged.

    A gradient keeps the whole run in memory: for a charger of d levels, 16 d^2 numbers for each
    step and each element of the battery's state, with at least four steps a segment. The limit
    is 1e8.

    Args:
        charger: The qutrit, or a `CustomCharger`.
        battery: The ladder.
        duration: The time allowed, in 1/E_B.
        segments: The number of equal pieces.
        bounds: Lowest and highest g, in E_B. The default is any g >= 0.
        initial: The state at t = 0, as in `charge`.
        progress: Whether a search of over two seconds shows its count. By default, on a terminal.

    Example:
        >>> qb.optimal_schedule(qb.Charger(), qb.Battery.oscillator(5), 4e4, segments=2).starts
        (0.0, 20000.0)
    """
    if check.number("duration", duration, 0, check.MAX_TIME) == 0:
        raise ValueError("duration = 0: must be positive")
    segments = check.whole("segments", segments, 1, 1000)
    low, high = _read_bounds(bounds)
    starts = np.arange(segments) * duration / segments
    system, start = set_up(charger, battery, initial)
    adjoint = Adjoint(system, start)
    adjoint.check_size(segments, STEP_COUNTS[0])

    def replay(couplings: Array) -> Any:
        schedule = Schedule(starts, couplings)
        return charge(charger, battery, schedule, duration, initial=start, progress=False)

    def merit(couplings: Array) -> tuple[float, float]:
        run = replay(couplings)
        return round(run.ergotropy[0], 9), run.energy[0]

    if not battery.ladder.any():
        guesses = [np.zeros(segments)]
    elif isinstance(charger, Charger):
        guesses = _papers_couplings(charger, battery, starts, start)
    else:
        guesses = [np.full(segments, g) for g in _plausible_couplings(system, duration)]
    best = max((np.clip(guess, low, high) for guess in guesses), key=merit)
    scale = np.where(best > 0, best, 1.0)

    def loss(x: Array, steps: int) -> tuple[float, Array]:
        value, slope = adjoint.gradient(Schedule(starts, x * scale), duration, steps)
        bar.set_postfix_str(f"ergotropy {value:.6g}", refresh=False)
        bar.update()
        return -value / battery.N, -slope * scale / battery.N

    def accurate(couplings: Array, steps: int) -> bool:
        exact = replay(couplings).ergotropy[0] / battery.N
        return bool(abs(loss(couplings / scale, steps)[0] + exact) < AGREEMENT)

    with progress_bar(progress, "optimising: {n} trials, {elapsed}{postfix}") as bar:
        for steps in STEP_COUNTS:
            if not accurate(best, steps):
                continue
            result = scipy.optimize.minimize(
                loss,
                best / scale,
                args=(steps,),
                jac=True,
                method="L-BFGS-B",
                bounds=list(zip(low / scale, high / scale, strict=True)),
                options={"ftol": 1e-12, "gtol": 1e-8, "maxiter": 1000, "maxcor": 30},
            )
            found = np.clip(result.x * scale, low, high)
            if accurate(found, steps):
                if result.status == 1:
                    check.warn("optimal_schedule stopped at its iteration limit")
                return Schedule(starts, found)
    raise _unresolved(duration)


def tuned_quench(charger: AnyCharger, battery: Battery, duration: float) -> Schedule:
    """One quench, with its time and both couplings tuned for the ergotropy at t = `duration`.

    L-BFGS-B moves the time, from the best schedule of two equal halves. The optimum is local.
    """
    halves = optimal_schedule(charger, battery, duration, segments=2, progress=False)

    def schedule(x: Array) -> Schedule:
        """x holds the quench time over `duration`, and the couplings over those of `halves`."""
        return Schedule([0, x[0] * duration], x[1:] * halves.couplings)

    def loss(x: Array) -> float:
        run = charge(charger, battery, schedule(x), duration, progress=False)
        return -float(run.ergotropy[0]) / battery.N

    limits = [(0.01, 0.99), (0, None), (0, None)]
    options = {"eps": 1e-5, "ftol": 1e-6}  # steps well above the solver's error
    found = scipy.optimize.minimize(loss, [0.5, 1, 1], bounds=limits, options=options)
    return schedule(found.x)


def ergotropy_gradient(
    charger: AnyCharger,
    battery: Battery,
    schedule: Schedule,
    duration: float,
    *,
    initial: Any = None,
) -> tuple[float, Array]:
    """The ergotropy at t = `duration` (full equation) and its derivative by each coupling.

    Example:
        >>> schedule = qb.Schedule([0, 1e4], [0.01, 0.01])
        >>> qb.ergotropy_gradient(qb.Charger(), qb.Battery.uniform(2), schedule, 1e5)[1] > 0
        array([ True,  True])
    """
    if check.number("duration", duration) <= schedule.starts[-1]:
        raise ValueError(f"duration = {duration}: must be after the schedule's last start")
    system, start = set_up(charger, battery, initial)
    adjoint = Adjoint(system, start)
    adjoint.check_size(len(schedule.starts), STEP_COUNTS[1])
    exact = charge(charger, battery, schedule, duration, initial=start).ergotropy[0]
    previous = np.inf
    for steps in STEP_COUNTS:
        value, slope = adjoint.gradient(schedule, duration, steps)
        change = np.abs((slope - previous) * np.maximum(schedule.couplings, 1e-300)).max()
        if max(abs(value - exact), change) < AGREEMENT * battery.N:
            return value, slope
        previous = slope  # type: ignore[assignment]
    raise _unresolved(duration)


def _unresolved(duration: float) -> ToleranceError:
    return ToleranceError(
        f"duration = {duration:g} needs over {STEP_COUNTS[-1]} steps a segment: shorten it"
    )


def _read_bounds(bounds: Any) -> tuple[float, float]:
    if bounds is None:
        return 0.0, math.inf
    if np.shape(bounds) != (2,):
        raise ValueError(f"bounds = {bounds!r}: must be (lowest g, highest g)")
    low = check.number("bounds[0]", bounds[0], 0)
    return low, math.inf if bounds[1] == math.inf else check.number("bounds[1]", bounds[1], low)


def _plausible_couplings(system: System, duration: float) -> Array:
    """From a part of one swing in the time allowed to past the charger's fastest rate."""
    c = system.operators
    rates = [np.ptp(np.linalg.eigvalsh(c.H)), *(np.linalg.norm(L, 2) ** 2 for L in c.jumps)]
    few_swings = np.geomspace(0.5, 20, 20) / duration  # the ergotropy has narrow peaks here
    fastest = 10 * max(*rates, few_swings[-1])
    beyond = np.geomspace(
        few_swings[-1], fastest, math.ceil(3 * math.log10(fastest / few_swings[-1])) + 1
    )
    strongest = system.battery.ladder.max() * (np.abs(c.exchange).max() or 1)
    return np.asarray(np.append(few_swings, beyond[1:]) / strongest)


def _papers_couplings(
    charger: Charger, battery: Battery, starts: Array, initial: Any
) -> list[Array]:
    open_rungs = np.flatnonzero(battery.ladder)
    levels = np.unique(open_rungs[[0, open_rungs.size // 8, open_rungs.size // 2]])
    guesses = [np.full(starts.size, optimal_coupling(charger, battery, n)) for n in levels]
    if open_rungs.size == battery.N:
        guesses.append(np.full(starts.size, best_constant_coupling(charger, battery)))
        guesses.append(
            np.array(quench_schedule(charger, battery, starts[1:], initial=initial).couplings)
        )
    return guesses
