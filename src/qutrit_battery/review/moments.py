"""Moments of a run that the paper singles out, found between the output times."""

import math

import numpy as np

from ..analysis.run import Run
from ..validation import Array


def at_crossing(signal: Array, values: Array) -> float:
    """`values` where `signal` first rises through zero, by linear interpolation; nan if never."""
    index = int(np.argmax(signal > 0))
    if index == 0:
        return math.nan
    pair = slice(index - 1, index + 1)
    return float(np.interp(0, signal[pair], values[pair]))


def ergotropy_at_takeover(run: Run) -> float:
    """The ergotropy when the top level becomes the most populated one."""
    return at_crossing(run.populations[:, -1] - run.populations[:, :-1].max(axis=1), run.ergotropy)
