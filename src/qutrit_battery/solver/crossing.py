"""The first time at which a function of the state reaches zero."""

import math
from collections.abc import Callable

import numpy as np
import scipy

from ..validation import Array, ToleranceError
from .exponential import Leap
from .step import Step

# Two for each degree of a step's polynomial, and uneven, so that no oscillation can hide.
SAMPLES = (1 - np.cos(np.linspace(0, np.pi, 33))) / 2
MAX_SEARCHES = 2000  # among the swings of one leap


def first_crossing(step: Step, measures: Callable[[Array], Array], resolution: float) -> float:
    """When, within the step, the first row of measures(times) reaches 0; inf if it does not.

    Further rows help to see oscillations, of which those below `resolution` are overlooked.
    """

    def excess(t: float) -> float:
        return float(measures(np.array([t]))[0, 0])

    spans = [(step.start, step.end)]
    for _ in range(MAX_SEARCHES):
        if not spans:
            return math.inf
        start, end = spans.pop()
        times = start + (end - start) * SAMPLES
        rows = measures(times)
        values = rows[0]
        resolved = not isinstance(step, Leap) or end - start < 16 * step.exponentials.h
        hidden = 0.0 if resolved else 2 * max(swing(step, row) for row in rows)
        if hidden > resolution:  # a peak may lie between the samples
            near = np.flatnonzero(np.maximum(values[:-1], values[1:]) + hidden >= 0)
            spans += [(times[i], times[i + 1]) for i in near[::-1]]
        elif (values >= 0).any():
            after = int(np.argmax(values >= 0))
            early, late = times[max(after - 1, 0)], times[after]
            if excess(early) * excess(late) >= 0:
                return float(late)
            return float(scipy.optimize.brentq(excess, early, late, rtol=1e-13))
    raise unresolved(start)


def zoom(excess: Callable[[Array], Array], times: Array, at_once: int) -> float:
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


def swing(step: Step, values: Array) -> float:
    """How far values at the `SAMPLES` of a leap stray from a smooth curve."""
    if not isinstance(step, Leap):
        return 0.0
    return float(np.abs(np.polynomial.Legendre.fit(SAMPLES, values, 6)(SAMPLES) - values).max())


def unresolved(time: float) -> ToleranceError:
    return ToleranceError(
        f"the ergotropy nears the target at t = {time:.3g} / E_B while it still oscillates, too "
        "fast to tell which swing reaches it first. A looser tolerance would overlook the swings"
    )
