"""Carry one sector through time, with error control."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import validation as check
from ..model.system import Schedule
from ..validation import Array, ToleranceError
from .banded import Banded
from .exponential import Leap, Powers
from .fixed_point import NotUniqueError, fixed_point
from .radau import AT_END, AT_START, ERROR_FACTOR, STAGES, Stepper
from .sector import Sector, Stack
from .step import Polynomial, Step

MAX_STEPS = 50_000  # for one value of the coupling
PATIENCE = 150  # steps of about one length, before leaps are tried
GROWTH = 1.8  # a smaller gain in step length would not pay for new factorisations
MAX_LEAP_SIZE = 50_000  # elements of the vector
HORIZON = 1e14  # the longest time, in units of the fastest, that inverse iteration resolves
SETTLED = 1e-13
NOISE = 1e-15
EMPTY = 1e-22
BLOCK = 9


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
    sector: Sector | Stack,
    y: Array,
    schedule: Schedule,
    tolerance: float,
    stats: Stats | None = None,
) -> Iterator[Step]:
    """Yield the steps from t = 0 on. They do not depend on the times that are read from them."""
    for start, end, g in schedule.segments():
        for step in Stretch(sector, y, g, start, end, tolerance, stats or Stats()):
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


class Stretch:
    """The steps from `start` to `end` (which may be inf) at a constant coupling."""

    def __init__(
        self,
        sector: Sector | Stack,
        y: Array,
        g: float,
        start: float,
        end: float,
        tolerance: float,
        stats: Stats,
    ) -> None:
        check.within_limit("N", sector.battery.N, check.MAX_N_DYNAMICS, "time evolution")
        self.tolerance = check.number("tolerance", tolerance, *check.TOLERANCE_RANGE)
        self.sector, self.y, self.g, self.stats = sector, y, g, stats
        self.start, self.end, self.L = start, end, sector.generator(g)
        self.elapsed = 0.0  # counted from the quench, so that late ones keep their digits
        self.trace = sector.diagonal(y).sum()
        self.attempts, self.margin, self.rounding = 0, 0.4, 0.0

    def __iter__(self) -> Iterator[Step]:
        h = 14 / (self.L.norm or 1.0)
        patience = PATIENCE + math.sqrt(self.y.size)  # a long ladder needs many steps anyway
        while (h := (yield from self._polynomials(h, patience))) and (
            longer := (yield from self._leaps(h))
        ):
            h, patience = longer, patience * (1 if longer > h else 4)

    @property
    def now(self) -> float:
        """The time reached."""
        return self.start + self.elapsed

    @property
    def allowed(self) -> float:
        """The largest jump of a step. Errors add up, so later steps get a smaller share."""
        return self.tolerance / (10 * ERROR_FACTOR * math.sqrt(1 + self.attempts / 100))

    def _polynomials(self, h: float, patience: float) -> Generator[Step, None, float]:
        """Galerkin steps. Return 0 at the end, or their length once it has stopped growing."""
        L, stepper, next_test = self.L, None, 1e3 * h
        record, since_record = h, 0
        while since_record < patience:
            test_limit = self.elapsed >= next_test
            next_test = 10 * self.elapsed if test_limit else next_test
            if (resting := self._resting_state(test_limit)) is not None:
                yield Step(self.now, self.end, resting, resting)
                return 0.0
            h = min(h, self.end - self.start - self.elapsed)
            fresh = stepper is None or stepper.h != h
            if stepper is None or fresh:
                stepper = None  # free the old factors before making new ones
                window = _occupied(self.y, self.margin)
                stepper = Stepper(L.restricted(window), h)
                self.stats.changes += 1
            record, since_record = (h, 0) if h > 3 * record else (record, since_record + 1)

            increments, room = self._attempt(stepper, window)
            if not room >= 1:
                self.stats.rejected += 1
                h *= max(0.2, 0.85 * room)
                continue
            if h * L.norm * _at_edges(increments, window, self.y.size) > self.allowed / 100:
                self.stats.rejected += 1
                stepper, self.margin = None, self.margin * (2 if fresh else 1)
                continue

            self.stats.steps += 1
            start, end, y, final = self._move(h, window, AT_END @ increments)
            if end > start:
                yield Polynomial(start, end, y, final, window, increments)
            if end >= self.end:
                return 0.0
            if room > GROWTH:
                h *= min(0.95 * room, 10)
        return h

    def _attempt(self, stepper: Stepper, window: slice) -> tuple[Array, float]:
        """A step's increments, and the factor by which the step could have been longer."""
        self.attempts += 1
        if self.attempts > MAX_STEPS:
            raise self._failure(f"oscillation or rounding noise has used up {MAX_STEPS:,} steps")
        increments, jump = stepper.increments(self.y[window]), np.zeros_like(self.y)
        jump[window] = AT_START @ increments
        error = self.sector.norm(jump)
        room = (self.allowed / (error + 1e-300)) ** (1 / STAGES)
        # Rounding noise would hide how much room there is.
        return increments, max(room, 4.0) if error < NOISE else room

    def _leaps(self, h: float) -> Generator[Step, None, float]:
        """Exact exponentials. Return 0 at the end, or a step length with which to go on."""
        window = _occupied(self.y, self.margin)
        L, size = self.L.restricted(window), window.stop - window.start
        if size > MAX_LEAP_SIZE or h * L.norm * NOISE > self.tolerance:
            return h
        # A twin with other rounding errors shows how large they have grown.
        noise = np.random.default_rng(0).choice([-4e-16, 0, 4e-16], L.bands.shape)
        block = 1 if size % BLOCK else BLOCK
        powers, twin = (
            Powers(Banded(L.bands * (1 + x), L.lower, L.upper), 1 / L.norm, block)
            for x in (0, noise)
        )
        shadow, before, since_doubling = self.y[window], self.rounding, 0
        while True:
            width = powers.changes[-1].nnz / size
            if powers.length < 4 * h or since_doubling > width / 30:
                if powers.size > check.MAX_OUTPUT / 4 or width > 100 * block:
                    return h
                if since_doubling and self._attempt(Stepper(L, powers.length), window)[1] > 1:
                    return powers.length  # the ringing has died away
                powers.double()
                twin.double()
                since_doubling = 0
                continue
            y, length = self.y[window], min(powers.length, self.end - self.start - self.elapsed)
            if length == powers.length:
                change, shadow = powers.changes[-1] @ y, shadow + twin.changes[-1] @ shadow
            else:
                change = powers.evolve(y, np.array([length]))[0] - y
                shadow = twin.evolve(shadow, np.array([length]))[0]
            if _at_edges(change[None], window, self.y.size) > self.allowed / 100:
                self.margin *= 2
                return h
            self.rounding = max(self.rounding, before + np.abs(y + change - shadow).max())
            if self.rounding > self.tolerance / 4:
                swings = self.L.norm * (self.elapsed + length) / (2 * math.pi)
                raise self._failure(f"rounding errors add up over some {swings:.0e} oscillations")
            self.stats.leaps, since_doubling = self.stats.leaps + 1, since_doubling + 1
            start, end, y, final = self._move(length, window, change)
            if end > start:
                yield Leap(start, end, y, final, window, powers)
            if end >= self.end:
                return 0.0

    def _move(self, h: float, window: slice, change: Array) -> tuple[float, float, Array, Array]:
        """Go on by h. Return the times and the vectors before and after."""
        start, y, final = self.now, self.y, self.y.copy()
        final[window] += change
        drift = abs(self.sector.diagonal(final).sum() - self.trace)
        if self.sector.k == 0 and drift > self.tolerance / 2:
            raise self._failure("rounding errors have moved the trace")
        last = h >= self.end - self.start - self.elapsed
        self.y, self.elapsed = final, self.elapsed + h
        return start, self.end if last else self.now, y, final

    def _failure(self, cause: str) -> ToleranceError:
        return ToleranceError(
            f"an accuracy of {self.tolerance:g} cannot be kept beyond t = {self.now:.3g} / E_B: "
            f"{cause}. It needs an earlier end, faster decay or a looser tolerance"
        )

    def _resting_state(self, test_limit: bool) -> Array | None:
        """A fixed point close to y, if there is one. The evolution can never leave it again."""
        L, y, tolerance = self.L, self.y, self.tolerance
        if not L.norm or self.sector.norm(y) < tolerance / 100:
            return y
        if test_limit and self.sector.k == 0 and np.abs(L.sparse @ y).sum() < tolerance * L.norm:
            limit, converged = self.limit
            if converged and np.abs(y - limit).sum() < tolerance / 2:
                return limit
        return None

    @cached_property
    def limit(self) -> tuple[Array, bool]:
        """Where y ends up (k = 0), and whether that is certain."""
        assert isinstance(self.sector, Sector)
        if not self.sector.absorbing:
            try:
                return self.trace * fixed_point(self.sector, self.g), True
            except NotUniqueError:
                pass
        y, solve = self.y, self.L.resolvent((self.L.norm or 1.0) / HORIZON)
        for _ in range(60):  # inverse iteration
            previous, y = y, solve(y)
            y *= self.trace / self.sector.diagonal(y).sum()
            if np.abs(y - previous).sum() < SETTLED:
                return y, True
        return y, False


def _occupied(y: Array, margin: float) -> slice:
    """The whole blocks that hold anything, with room to move. The rest need no work."""
    first, last = np.flatnonzero(np.abs(y) > EMPTY)[[0, -1]] // BLOCK
    room = int(margin * (last - first + 150))
    return slice(BLOCK * max(first - room, 0), min(BLOCK * (last + room), y.size))


def _at_edges(increments: Array, window: slice, size: int) -> float:
    """How much a step changed the blocks at which the window cuts the ladder."""
    low = np.abs(increments[:, :BLOCK]).sum() if window.start > 0 else 0.0
    high = np.abs(increments[:, -BLOCK:]).sum() if window.stop < size else 0.0
    return float(low + high)
