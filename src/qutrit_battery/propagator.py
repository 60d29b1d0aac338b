"""Carry one sector through time, with error control."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from scipy.special import eval_legendre

from . import validation as check
from .banded import Banded
from .galerkin import AT_END, AT_START, ERROR_FACTOR, STAGES, Stepper, continuous_series
from .generator import Sector
from .system import Schedule
from .validation import Array, ToleranceError

MAX_STEPS = 50_000  # for one value of the coupling
HORIZON = 1e14  # the longest time, in units of the fastest, that one solve can resolve
SETTLED = 1e-13
EMPTY = 1e-22
BLOCK = 9


@dataclass
class Stats:
    """The work behind a result: `steps` taken, steps `rejected`, and `changes` of step size."""

    steps: int = 0
    rejected: int = 0
    changes: int = 0


@dataclass(frozen=True)
class Step:
    """The solution from `start` to `end`, as a Legendre series, and its `final` value."""

    start: float
    end: float
    series: Array
    final: Array

    def basis(self, times: Array, size: int) -> Array:
        """The first `size` Legendre polynomials at each of `times`."""
        x = 2 * (times - self.start) / (self.end - self.start) - 1
        return np.asarray(eval_legendre(np.arange(size), x[:, None]))

    def weights(self, times: Array) -> Array:
        """The matrix that turns `series` into the solution at `times`."""
        return self.basis(times, len(self.series))

    def integral(self, times: Array, readout: Array) -> Array:
        """The integral of y @ readout from `start` to each of `times`."""
        if len(self.series) == 1:
            return np.outer(times - self.start, self.final @ readout)
        series = legendre.legint(self.series @ readout, lbnd=-1, scl=(self.end - self.start) / 2)
        return np.asarray(self.basis(times, len(series)) @ series)


def follow(
    sector: Sector, y: Array, schedule: Schedule, tolerance: float, stats: Stats | None = None
) -> Iterator[Step]:
    """Yield the steps from t = 0 on. They do not depend on the times that are read from them."""
    for start, end, g in schedule.segments():
        for step in advance(sector, y, g, start, end, tolerance, stats or Stats()):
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


def advance(
    sector: Sector, y: Array, g: float, start: float, end: float, tolerance: float, stats: Stats
) -> Iterator[Step]:
    """Yield steps from `start` to `end` (which may be inf) at a constant coupling."""
    check.within_limit("N", sector.battery.N, check.MAX_N_DYNAMICS, "time evolution")
    tolerance = check.number("tolerance", tolerance, *check.TOLERANCE_RANGE)
    L = sector.generator(g)
    trace = sector.diagonal(y).sum()
    span, elapsed = end - start, 0.0  # counted from the quench, so late ones keep their digits
    h, stepper, margin = 8 / (L.norm or 1.0), None, 0.4
    next_test = 1e3 * h

    for attempt in range(MAX_STEPS):
        test_limit = elapsed >= next_test
        if test_limit:
            next_test = 10 * elapsed
        resting = _resting_state(sector, L, y, tolerance, test_limit)
        if resting is not None:
            yield Step(start + elapsed, end, resting[None], resting)
            return
        last = h >= span - elapsed
        h = span - elapsed if last else h
        fresh = stepper is None or stepper.h != h
        if stepper is None or fresh:
            stepper = None  # free the old factors before making new ones
            window = _occupied(y, margin)
            stepper = Stepper(L.restricted(window), h)
            stats.changes += 1

        increments = stepper.increments(y[window])
        jump = AT_START @ increments
        # Errors add up over a long run, so later steps get a smaller share.
        allowed = tolerance / (10 * ERROR_FACTOR * math.sqrt(1 + attempt / 100))
        room = (allowed / (np.abs(jump).sum() + 1e-300)) ** (1 / STAGES)
        if not room >= 1:
            stats.rejected += 1
            h *= max(0.2, 0.85 * room)
            continue

        if h * L.norm * _at_edges(increments, window, y.size) > allowed / 100:
            stats.rejected += 1
            stepper, margin = None, 2 * margin if fresh else margin
            continue

        final = y.copy()
        final[window] += AT_END @ increments
        if sector.k == 0 and abs(sector.diagonal(final).sum() - trace) > tolerance / 2:
            raise ToleranceError(
                f"tolerance = {tolerance:g} cannot be met beyond t = {start + elapsed:.3g}: "
                "rounding errors have moved the trace; loosen the tolerance or stop earlier"
            )
        stats.steps += 1
        reached = end if last else start + (elapsed + h)
        if reached > start + elapsed:
            series = np.zeros((STAGES + 1, y.size), dtype=y.dtype)
            series[0] = y
            series[:, window] += continuous_series(increments, jump)
            yield Step(start + elapsed, reached, series, final)
        if reached >= end:
            return
        y, elapsed = final, elapsed + h
        if room > 1.6:  # a smaller gain would not pay for new factorisations
            h *= min(0.95 * room, 10)

    raise ToleranceError(
        f"tolerance = {tolerance:g} cannot be met beyond t = {start + elapsed:.3g} in "
        f"{MAX_STEPS:,} steps: the state is still oscillating; add damping or stop earlier"
    )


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


def _resting_state(
    sector: Sector, L: Banded, y: Array, tolerance: float, test_limit: bool
) -> Array | None:
    """A fixed point close to `y`, if there is one. The evolution can never leave it again."""
    if not L.norm or np.abs(y).sum() < tolerance / 100:
        return y
    if test_limit and sector.k == 0 and np.abs(L.sparse @ y).sum() < tolerance * L.norm:
        limit, converged = long_time_limit(sector, L, y)
        if converged and np.abs(y - limit).sum() < tolerance / 10:
            return limit
    return None


def long_time_limit(sector: Sector, L: Banded, y: Array) -> tuple[Array, bool]:
    """Where `y` ends up (k = 0), by inverse iteration, and whether that converged."""
    solve = L.resolvent((L.norm or 1.0) / HORIZON)
    trace = sector.diagonal(y).sum()
    for _ in range(60):
        previous, y = y, solve(y)
        y *= trace / sector.diagonal(y).sum()
        if np.abs(y - previous).sum() < SETTLED:
            return y, True
    return y, False
