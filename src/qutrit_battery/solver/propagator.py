"""Carry one sector through time, with error control."""

import math
import sys
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import validation as check
from ..model.schedule import Schedule
from ..validation import Array, NotUniqueError, ToleranceError
from .banded import Banded
from .checked_solve import ROUNDING
from .exponential import Exponentials, Leap
from .fixed_point import fixed_point
from .radau import AT_END, AT_START, ERROR_FACTOR, STAGES, RadauStep, RadauStepper
from .sector import Sector
from .step import Step

# The error budget. Each share is of the tolerance, unless it says otherwise.
STEP_SHARE = 0.1  # for one step: the end of a step is far more accurate than this bound
FULL_SHARE_STEPS = 100  # beyond these the share falls as the root of their number, as errors add
NEGLIGIBLE_SHARE = 0.01  # what may be dropped outright: at the window's edge, or a dying sector
TWIN_SHARE = 0.25  # for the leaps' rounding, of which the twin gives only one sample
ROUNDING_SHARE = 0.5  # for the drift of the trace, or the last move onto a fixed point
NOISE = 1e-15  # rounding, in a vector of norm 1
LAST_DIGIT = 1e-16  # rounding, in one element of L

# The step length. These affect the speed, and never the accuracy.
FIRST_STEP = 14  # over the fastest rate: about what a polynomial of degree 15 can follow
SAFETY = 0.95  # aim below the longest step allowed, so that the next one is not rejected
RETRY_SAFETY = 0.85  # further below, after a rejection
MIN_FACTOR, MAX_FACTOR = 0.2, 10  # the error's power law cannot be trusted over a larger change
MIN_GROWTH = 1.8  # a smaller gain would not pay for new factorisations
BLIND_GROWTH = 4.0  # when the error is only rounding noise, and says nothing about the step
MAX_STEPS = 50_000  # for one value of the coupling: minutes, on a long ladder

# Leaps, for ringing that keeps the steps short
STALLED_STEPS = 150  # at about one length, before leaps are tried; a smooth run needs fewer
STALLED_GROWTH = 3  # steps that have grown by less than this count as of one length
BACK_OFF = 4  # so that leaps which gain nothing take an ever smaller part of the time
MIN_LEAP = 4  # in stalled steps: a shorter leap would not repay the exponential
DOUBLING_COST = 1 / 30  # in leaps, for each number in a row of the exponential
MAX_LEAP_SIZE = 450_000  # elements of the window, times those of one level: the first exponential
MAX_LEAP_WIDTH = 100  # levels in a row of the exponential; squaring costs the square of this
MAX_LEAP_NUMBERS = check.MAX_OUTPUT / 4  # in all exponentials, so that their twins fit as well

# The window: the part of the vector that is computed
EMPTY = 1e-22  # an element that counts as zero: far below the tightest tolerance
MARGIN = 0.4  # free space on each side, as a share of the width; it doubles if that is too little
MIN_WIDTH = 1350  # elements: a window this much wider costs about as much as moving it
MIN_LEVELS = 30  # the same floor in levels, for a charger with many elements on each

# Coming to rest. Finding the fixed point costs as much as several steps, so it is put off.
FIRST_REST_TEST = 1000  # in first steps
REST_TEST_SPACING = 10  # the ratio of the times of two tests; steps grow as fast near the end
HORIZON = 1e14  # the longest time, in units of the fastest, that inverse iteration resolves
SETTLED = 1e-13  # a change at which inverse iteration stops
MAX_ITERATIONS = 60  # enough to settle if each one halves the change


@dataclass
class Stats:
    """The work behind a result.

    `steps` taken, steps `rejected`, `changes` of step size, and `leaps` by exact exponentials.
    """

    steps: int = 0
    rejected: int = 0
    changes: int = 0
    leaps: int = 0


def follow(
    sector: Sector,
    y: Array,
    schedule: Schedule,
    tolerance: float,
    stats: Stats | None = None,
) -> Iterator[Step]:
    """Yield the steps from t = 0 on. They do not depend on the times that are read from them."""
    for start, end, g in schedule.segments():
        for step in Propagator(sector, y, g, start, end, tolerance, stats or Stats()).steps():
            yield step
        y = step.final


def covering(steps: Iterator[Step], times: Array) -> Iterator[tuple[Step, slice]]:
    """Pair each step with the part of `times` that it covers, until all are covered."""
    done = 0
    for step in steps:
        reached = int(np.searchsorted(times, step.end, side="right"))
        yield step, slice(done, reached)
        if reached == times.size:
            return
        done = reached


class Propagator:
    """Moves the vector `y` from the time `start` to `end` (which may be inf) at one coupling g.

    It adds its work to `stats`.
    """

    def __init__(
        self,
        sector: Sector,
        y: Array,
        g: float,
        start: float,
        end: float,
        tolerance: float,
        stats: Stats,
    ) -> None:
        check.within_limit("N", sector.layout.N, check.MAX_N_DYNAMICS, "time evolution")
        self.tolerance = check.number("tolerance", tolerance, *check.TOLERANCE_RANGE)
        self.sector, self.layout, self.y, self.g, self.stats = sector, sector.layout, y, g, stats
        self.start, self.end, self.L = start, end, sector.generator(g)
        self.elapsed = 0.0  # counted from the quench, so that late ones keep their digits
        self.trace = self.layout.of_battery(y).sum()
        self.block = max(self.layout.d, 3) ** 2  # about the numbers for one level of the battery
        self._may_be_dark = self.layout.real and self.layout.d > 1 and not self.layout.roles
        self.attempts = 0
        self.margin = MARGIN
        self.rounding = 0.0  # what the leaps have gathered

    def steps(self) -> Iterator[Step]:
        """Take polynomial steps while they grow. When ringing stalls them, leap over it."""
        h = FIRST_STEP / (self.L.norm or 1.0)
        stall_limit = STALLED_STEPS + math.sqrt(
            self.y.size
        )  # a long ladder needs many steps anyway
        while True:
            stalled_at = yield from self._radau_steps(h, stall_limit)
            if stalled_at is None:
                return
            resume_at = yield from self._leaps(stalled_at)
            if resume_at is None:
                return
            if resume_at <= stalled_at:  # the leaps gained nothing, so try them less often
                stall_limit *= BACK_OFF
            h = resume_at

    @property
    def now(self) -> float:
        """The time reached."""
        return self.start + self.elapsed

    @property
    def remaining(self) -> float:
        """The time to go."""
        return self.end - self.start - self.elapsed

    @property
    def allowed(self) -> float:
        """The largest jump of a step. Errors add up, so later steps get a smaller share."""
        share = STEP_SHARE / math.sqrt(1 + self.attempts / FULL_SHARE_STEPS)
        return share * self.tolerance / ERROR_FACTOR

    def _radau_steps(self, h: float, stall_limit: float) -> Generator[Step, None, float | None]:
        """Return None at the end, or the step length once it has stopped growing."""
        L, stepper = self.L, None
        next_test = FIRST_REST_TEST * h
        record, since_record = h, 0
        while since_record < stall_limit:
            test_limit = self.elapsed >= next_test
            if test_limit:
                next_test = REST_TEST_SPACING * self.elapsed
            resting = self._resting_state(test_limit)
            if resting is not None:
                yield Step(self.now, self.end, resting, resting)
                return None

            h = min(h, self.remaining)
            fresh = stepper is None or stepper.h != h
            if stepper is None or fresh:
                stepper = None  # free the old factors before making new ones
                window = self._window()
                stepper = RadauStepper(L.restricted(window), h)
                self.stats.changes += 1
            since_record += 1
            if h > STALLED_GROWTH * record:
                record, since_record = h, 0

            increments, factor = self._attempt(stepper, window)
            if not factor >= 1:  # too long a step, or nan
                self.stats.rejected += 1
                h *= max(MIN_FACTOR, RETRY_SAFETY * factor)
                continue
            if h * L.norm * self._at_edges(increments, window) > NEGLIGIBLE_SHARE * self.allowed:
                self.stats.rejected += 1
                stepper = None  # move the window
                if fresh:  # even a new one was too narrow
                    self.margin *= 2
                continue

            self.stats.steps += 1
            start, end, y, final = self._move(h, window, AT_END @ increments)
            if end > start:
                yield RadauStep(start, end, y, final, window, increments)
            if end >= self.end:
                return None
            if factor > MIN_GROWTH:
                h *= min(SAFETY * factor, MAX_FACTOR)
        return h

    def _attempt(self, stepper: RadauStepper, window: slice) -> tuple[Array, float]:
        """A step's increments, and the factor by which the step could have been longer."""
        self.attempts += 1
        if self.attempts > MAX_STEPS:
            raise self._failure(f"oscillation or rounding noise has used up {MAX_STEPS:,} steps")
        increments, jump = stepper.increments(self.y[window]), np.zeros_like(self.y)
        jump[window] = AT_START @ increments
        error = self.layout.norm(jump)
        factor = (self.allowed / (error + sys.float_info.min)) ** (1 / STAGES)
        return increments, max(factor, BLIND_GROWTH) if error < NOISE else factor

    def _leaps(self, h: float) -> Generator[Step, None, float | None]:
        """Return None at the end, or a step length with which the polynomials can go on."""
        window = self._window()
        L = self.L.restricted(window)
        too_large = (window.stop - window.start) * self.block > MAX_LEAP_SIZE
        if too_large or h * L.norm * NOISE > self.tolerance:
            return h
        # A twin with other rounding errors shows how large they have grown.
        noise = np.random.default_rng(0).choice([-ROUNDING, 0, ROUNDING], L.bands.shape)
        tile = self.layout.d**2
        exact = Exponentials(L, 1 / L.norm, tile)
        twin = Exponentials(Banded(L.bands * (1 + noise), L.lower, L.upper), 1 / L.norm, tile)
        twin_y, earlier_rounding, since_doubling = self.y[window], self.rounding, 0
        while True:
            if exact.length < MIN_LEAP * h or since_doubling > DOUBLING_COST * exact.bandwidth:
                if exact.size > MAX_LEAP_NUMBERS or exact.bandwidth > MAX_LEAP_WIDTH * tile:
                    return h
                if since_doubling and self._attempt(RadauStepper(L, exact.length), window)[1] > 1:
                    return exact.length  # the ringing has died away
                exact.double()
                twin.double()
                since_doubling = 0
                continue
            y, length = self.y[window], min(exact.length, self.remaining)
            change, twin_y = exact.change(y, length), twin_y + twin.change(twin_y, length)
            if self._at_edges(change[None], window) > NEGLIGIBLE_SHARE * self.allowed:
                self.margin *= 2
                return h
            self.rounding = max(self.rounding, earlier_rounding + np.abs(y + change - twin_y).max())
            if self.rounding > TWIN_SHARE * self.tolerance:
                swings = self.L.norm * (self.elapsed + length) / (2 * math.pi)
                raise self._failure(f"rounding errors add up over some {swings:.0e} oscillations")
            self.stats.leaps, since_doubling = self.stats.leaps + 1, since_doubling + 1
            start, end, y, final = self._move(length, window, change)
            if end > start:
                yield Leap(start, end, y, final, window, exact)
            if end >= self.end:
                return None

    def _move(self, h: float, window: slice, change: Array) -> tuple[float, float, Array, Array]:
        """Go on by h. Return the times and the vectors before and after."""
        start, y, final = self.now, self.y, self.y.copy()
        final[window] += change
        drift = abs(self.layout.of_battery(final).sum() - self.trace)
        if self.layout.real and drift > ROUNDING_SHARE * self.tolerance:
            raise self._failure("rounding errors have moved the trace")
        # A dark state, or a near one, keeps what rounding leaks into it. Unlike the trace, that
        # cannot be watched, so go on only if the end is sure to be insensitive to rounding.
        leaked = LAST_DIGIT * self.L.norm * (self.elapsed + h)
        if self._may_be_dark and leaked > self.tolerance and not self.limit[1]:
            raise self._failure("the charger has a dark state, into which rounding errors leak")
        last = h >= self.remaining
        self.y, self.elapsed = final, self.elapsed + h
        return start, self.end if last else self.now, y, final

    def _window(self) -> slice:
        """The part of y that holds anything, with room to move. The rest needs no work."""
        first, last = np.flatnonzero(np.abs(self.y) > EMPTY)[[0, -1]]
        free = int(self.margin * (last - first + max(MIN_WIDTH, MIN_LEVELS * self.block)))
        return slice(max(first - free, 0), min(last + free, self.y.size))

    def _at_edges(self, increments: Array, window: slice) -> float:
        """How much a step changed the elements from which L leads out of the window."""
        reach = max(self.block, self.L.lower, self.L.upper)
        low = np.abs(increments[:, :reach]).sum() if window.start > 0 else 0.0
        high = np.abs(increments[:, -reach:]).sum() if window.stop < self.y.size else 0.0
        return float(low + high)

    def _failure(self, cause: str) -> ToleranceError:
        return ToleranceError(
            f"an accuracy of {self.tolerance:g} cannot be kept beyond t = {self.now:.3g} / E_B: "
            f"{cause}. It needs an earlier end, faster decay or a looser tolerance"
        )

    def _resting_state(self, test_limit: bool) -> Array | None:
        """A fixed point close to y, if there is one. The evolution can never leave it again."""
        L, y, tolerance = self.L, self.y, self.tolerance
        if not L.norm or self.layout.norm(y) < NEGLIGIBLE_SHARE * tolerance:
            return y
        if test_limit and self.layout.real and np.abs(L.sparse @ y).sum() < tolerance * L.norm:
            limit, certain = self.limit
            if certain and np.abs(y - limit).sum() < ROUNDING_SHARE * tolerance:
                return limit
        return None

    @cached_property
    def limit(self) -> tuple[Array, bool]:
        """Where y ends up (k = 0), and whether that is certain."""
        if not self.sector.absorbing:
            try:
                return self.trace * self.layout.pack(fixed_point(self.sector.system, self.g)), True
            except ToleranceError:
                return self.y, False
            except NotUniqueError:
                pass
        # The end depends on y. Inverse iteration finds it: each round is one very long step.
        y, solve = self.y, self.L.resolvent((self.L.norm or 1.0) / HORIZON)
        for _ in range(MAX_ITERATIONS):
            previous, y = y, solve(y)
            y *= self.trace / self.layout.of_battery(y).sum()
            if np.abs(y - previous).sum() < SETTLED:
                return y, True
        return y, False
