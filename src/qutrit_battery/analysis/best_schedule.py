"""The schedule that leaves the most ergotropy at a given time."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy

from .. import validation as check
from ..model.battery import Battery
from ..model.charger import Charger
from ..model.effective import best_constant_coupling, optimal_coupling
from ..model.equation import AnyCharger
from ..model.schedule import Schedule, as_schedule
from ..model.strong_coupling import only_a_guess, warn_if_strong
from ..model.system import System
from ..solver.adjoint import Adjoint
from ..solver.joint_state import JointState
from ..validation import Array, ToleranceError
from .charging import charge, progress_bar
from .initial import set_up
from .quench import quench_schedule

AGREEMENT = 1e-7  # between the fixed steps used here and `charge`, as a share of N
STEP_COUNTS = [2**power for power in range(2, 13)]  # per segment
ROUGH = 1e-3  # the tolerance of the scan, which only picks a start


class Merit(NamedTuple):
    """Where no trial has any ergotropy, the energy decides."""

    ergotropy: float
    energy: float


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

    L-BFGS-B with adjoint gradients climbs from the best constant of a coarse scan and, for the
    paper's qutrit, from its rules. The result is a local optimum, no worse than those. With one
    segment it is the tuned constant, against which a schedule or another charger should be judged.

    A gradient keeps the whole run in memory: for a charger of d levels, 16 d² numbers for each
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
    search = _Search(*set_up(charger, battery, initial), duration, segments, low, high)

    guesses = [search.best_constant()]
    if isinstance(charger, Charger) and battery.ladder.any():
        papers = search.best_of(_papers_couplings(charger, battery, search.starts, search.start))
        # The worse start may climb higher, so the scan's best does not replace the paper's.
        guesses = [papers, *(x for x in guesses if search.merit(x) > search.merit(papers))]
    with progress_bar(progress, "optimising: {n} trials, {elapsed}{postfix}") as bar:
        couplings = search.best_of([search.climb(guess, bar) for guess in guesses])
    warn_if_strong(couplings.max(), battery)
    return Schedule(search.starts, couplings)


class _Search:
    """Trials of one coupling for each segment, each from `low` to `high`."""

    def __init__(
        self,
        system: System,
        start: JointState,
        duration: float,
        segments: int,
        low: float,
        high: float,
    ) -> None:
        self.system, self.start, self.duration = system, start, duration
        self.starts, self.low, self.high = np.arange(segments) * duration / segments, low, high
        self.adjoint = Adjoint(system, start)
        self.adjoint.check_size(segments, STEP_COUNTS[0])
        self._merits: dict[tuple[Schedule, float], Merit] = {}

    def merit(self, couplings: Array, tolerance: float = check.TOLERANCE) -> Merit:
        """What the adaptive solver finds at the end. A constant is quicker as one piece."""
        changes = np.flatnonzero(np.diff(couplings, prepend=-1))
        schedule = Schedule(self.starts[changes], couplings[changes])
        if (schedule, tolerance) not in self._merits:
            job = self.system.charger, self.system.battery, schedule, self.duration
            run = charge(*job, initial=self.start, tolerance=tolerance, progress=False)
            self._merits[schedule, tolerance] = Merit(round(run.ergotropy[0], 9), run.energy[0])
        return self._merits[schedule, tolerance]

    def best_of(self, trials: list[Array]) -> Array:
        """Each is first brought within the bounds."""
        return np.asarray(max(np.clip(trials, self.low, self.high), key=self.merit))

    def best_constant(self) -> Array:
        """Of a coarse scan."""
        scan = np.clip(_plausible_couplings(self.system, self.duration), self.low, self.high)
        constants = (np.full(self.starts.size, g) for g in scan)
        return max(constants, key=partial(self.merit, tolerance=ROUGH))

    def climb(self, guess: Array, bar: Any) -> Array:
        """To a local optimum, with the fewest fixed steps that agree with the adaptive solver."""
        N, scale = self.system.battery.N, np.where(guess > 0, guess, 1.0)

        def loss(x: Array, steps: int) -> tuple[float, Array]:
            schedule = Schedule(self.starts, x * scale)
            value, slope = self.adjoint.gradient(schedule, self.duration, steps)
            bar.set_postfix_str(f"ergotropy {value:.6g}", refresh=False)
            bar.update()
            return -value / N, -slope * scale / N

        def accurate(couplings: Array, steps: int) -> bool:
            exact = self.merit(couplings).ergotropy / N
            return bool(abs(loss(couplings / scale, steps)[0] + exact) < AGREEMENT)

        for steps in STEP_COUNTS:
            if not accurate(guess, steps):
                continue
            result = scipy.optimize.minimize(
                loss,
                guess / scale,
                args=(steps,),
                jac=True,
                method="L-BFGS-B",
                bounds=list(zip(self.low / scale, self.high / scale, strict=True)),
                options={"ftol": 1e-12, "gtol": 1e-8, "maxiter": 1000, "maxcor": 30},
            )
            found = np.clip(result.x * scale, self.low, self.high)
            if accurate(found, steps):
                if result.status == 1:
                    check.warn("optimal_schedule stopped at its iteration limit")
                return np.asarray(found)
        raise _unresolved(self.duration)


def tuned_quench(charger: AnyCharger, battery: Battery, duration: float) -> Schedule:
    """One quench, with its time and both couplings tuned for the ergotropy at t = `duration`.

    L-BFGS-B moves the time, from the best schedule of two equal halves. The optimum is local.
    """
    with only_a_guess():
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
    best = schedule(found.x)
    warn_if_strong(max(best.couplings), battery)
    return best


def ergotropy_gradient(
    charger: AnyCharger,
    battery: Battery,
    schedule: float | Schedule,
    duration: float,
    *,
    initial: Any = None,
) -> tuple[float, Array]:
    """The ergotropy at t = `duration` (full equation) and its derivative by each coupling.

    A constant g counts as a schedule of one piece.

    Example:
        >>> schedule = qb.Schedule([0, 1e4], [0.01, 0.01])
        >>> qb.ergotropy_gradient(qb.Charger(), qb.Battery.uniform(2), schedule, 1e5)[1] > 0
        array([ True,  True])
    """
    schedule = as_schedule(schedule)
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
    if check.as_array(bounds).shape != (2,):
        raise ValueError(f"bounds = {bounds!r}: must be (lowest g, highest g)")
    low = check.number("bounds[0]", bounds[0], 0)
    return low, math.inf if bounds[1] == math.inf else check.number("bounds[1]", bounds[1], low)


def _plausible_couplings(system: System, duration: float) -> Array:
    """From a part of one swing in the time allowed to past the charger's fastest rate."""
    c = system.operators
    if not system.battery.ladder.any():
        return np.zeros(1)
    rates = [np.ptp(np.linalg.eigvalsh(c.H)), *(np.linalg.norm(L, 2) ** 2 for L in c.jumps)]
    few_swings = np.geomspace(0.5, 20, 20) / duration  # the ergotropy has narrow peaks here
    fastest = 10 * max(*rates, few_swings[-1])
    beyond = np.geomspace(
        few_swings[-1], fastest, math.ceil(3 * math.log10(fastest / few_swings[-1])) + 1
    )
    strongest = system.battery.ladder.max() * (np.abs(c.exchange).max() or 1)
    scan = np.append(few_swings, beyond[1:])
    if isinstance(qutrit := system.charger, Charger):
        # Its exchange is damped, and by the golden rule a weaker one would not move one quantum.
        linewidth = qutrit.gamma_hg + qutrit.gamma_he + qutrit.gamma_eg
        scan = scan[4 * scan**2 * duration >= linewidth]
    return np.asarray(scan / strongest)


@only_a_guess()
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
