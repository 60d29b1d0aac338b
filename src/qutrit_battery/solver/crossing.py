"""The first time at which a function of the state reaches zero.

A `Measure` gives an array of shape (rows, times). Its first row is that function. The others only
help to see motion, where the first is flat.
"""

import math
from collections.abc import Callable

import numpy as np

from ..validation import Array, ToleranceError
from .exponential import Leap
from .step import Step

Measure = Callable[[Array], Array]

# Two for each degree of a step's polynomial, and uneven, so that no oscillation can hide.
SAMPLES = (1 - np.cos(np.linspace(0, np.pi, 33))) / 2
PIECES = 32  # into which a doubtful interval is cut; that makes it a thousand times straighter
MAX_ROUNDS = 10  # of such cutting, after which the times would differ in their last digits only
MAX_SEARCHES = 4000  # among the swings of all leaps together: a few seconds


def first_zero(measure: Measure, times: Array, resolution: float, at_once: int = 1000) -> float:
    """The first zero from times[0] to times[-1], or inf. `times` must resolve the oscillations.

    More samples are taken wherever a peak could reach zero between two of them. A peak that
    passes zero by less than `resolution` may be overlooked. `measure` gets `at_once` times at most.
    """
    times, rows = _until_reached(measure, np.unique(times), at_once)
    for done in range(MAX_ROUNDS):
        values, hidden = rows[0], bulges(times, rows)
        doubtful = (np.maximum(values[:-1], values[1:]) + hidden >= 0) & (hidden > resolution)
        if done < 2:  # the crossing itself is worth more digits
            doubtful |= values[1:] >= 0
        if not doubtful.any():
            break
        cuts = np.linspace(times[:-1][doubtful], times[1:][doubtful], PIECES + 1)[1:-1]
        new_times, new_rows = _until_reached(measure, np.unique(cuts), at_once)
        times, order = np.unique(np.append(times, new_times), return_index=True)
        times, rows = _cut_at_zero(times, np.hstack([rows, new_rows])[:, order])
    return float(np.interp(0, rows[0, -2:], times[-2:])) if rows[0, -1] >= 0 else math.inf


def bulges(times: Array, rows: Array) -> Array:
    """For each interval, how far any row may stray from the straight line between its samples.

    A parabola strays by f'' dt^2 / 8. We allow four times as much, with f'' from the neighbours.
    """
    if times.size < 3:
        return np.zeros(times.size - 1)
    dt = np.diff(times)
    bends = np.abs(np.diff(np.diff(rows) / dt)).max(axis=0) / ((dt[:-1] + dt[1:]) / 2)
    return np.asarray(np.maximum(np.append(bends, 0), np.append(0, bends)) * dt**2 / 2)


def _until_reached(measure: Measure, times: Array, at_once: int) -> tuple[Array, Array]:
    parts = []
    for first in range(0, times.size, at_once):
        parts.append(measure(times[first : first + at_once]))
        if (parts[-1][0] >= 0).any():
            break
    return _cut_at_zero(times, np.hstack(parts))


def _cut_at_zero(times: Array, rows: Array) -> tuple[Array, Array]:
    """Drop what follows the first sample that has reached zero."""
    reached = np.flatnonzero(rows[0] >= 0)
    count = reached[0] + 1 if reached.size else rows.shape[1]
    return times[:count], rows[:, :count]


class Search:
    """Looks through the steps of one run. A leap may hold any number of swings."""

    def __init__(self, resolution: float) -> None:
        self.resolution, self.searches = resolution, 0

    def within(self, step: Step, measure: Measure) -> float:
        """The first zero within the step, or inf."""
        spans = [(step.start, step.end)]
        while spans:
            start, end = spans.pop()
            times = start + (end - start) * SAMPLES
            # exponentials.h is about a radian of the fastest motion, and 33 samples follow 16.
            if isinstance(step, Leap) and end - start >= 16 * step.exponentials.h:
                rows = measure(times)
                hidden = 2 * max(swing(step, row) for row in rows)
                if hidden > self.resolution:
                    near = np.flatnonzero(np.maximum(rows[0, :-1], rows[0, 1:]) + hidden >= 0)
                    spans += [(times[i], times[i + 1]) for i in near[::-1]]
                    self.searches += near.size
                    if self.searches > MAX_SEARCHES:
                        raise unresolved(start)
                    continue
            if (found := first_zero(measure, times, self.resolution)) < math.inf:
                return found
        return math.inf


def swing(step: Step, values: Array) -> float:
    """How far values at the `SAMPLES` of a leap stray from a smooth curve."""
    if not isinstance(step, Leap):
        return 0.0
    return float(np.abs(np.polynomial.Legendre.fit(SAMPLES, values, 6)(SAMPLES) - values).max())


def unresolved(time: float) -> ToleranceError:
    return ToleranceError(
        f"the system is barely damped, and still oscillates at t = {time:.3g} / E_B. Its ergotropy "
        "comes near the target, but there are too many swings to tell which reaches it first, if "
        "any does. Ask for another fraction, or add some decay"
    )
