"""The coupling g, which a quench changes at once."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import validation as check
from ..validation import Array


@dataclass(frozen=True, init=False)
class Schedule:
    """A piecewise constant coupling: `couplings[i]` holds from `starts[i]` to the next start.

    Args:
        starts: Increasing times in 1/E_B, the first of them 0.
        couplings: One g >= 0 for each start, in E_B. The last holds for ever.

    Example:
        >>> qb.Schedule(starts=[0, 5e4], couplings=[0.03, 0.01]).at([0, 5e4])
        array([0.03, 0.01])
    """

    starts: tuple[float, ...]
    couplings: tuple[float, ...]

    def __init__(self, starts: ArrayLike, couplings: ArrayLike) -> None:
        times, values = (
            check.increasing("starts", starts),
            check.nonnegative("couplings", couplings),
        )
        if times[0] != 0:
            raise ValueError(f"starts[0] = {times[0]}: the first start must be 0")
        if times.size != values.size:
            raise ValueError(
                f"{times.size} starts but {values.size} couplings: give one coupling per start"
            )
        vars(self).update(starts=tuple(times.tolist()), couplings=tuple(values.tolist()))

    def at(self, times: ArrayLike) -> Array:
        """The coupling in force at each of `times`."""
        index = np.searchsorted(self.starts, check.nonnegative("times", times), side="right")
        return np.array(self.couplings)[index - 1]

    def segments(self) -> Iterator[tuple[float, float, float]]:
        """Yield (start, end, g) for each piece; the last ends at inf."""
        return zip(self.starts, (*self.starts[1:], math.inf), self.couplings, strict=True)


def as_schedule(g: float | Schedule) -> Schedule:
    """A constant coupling is a schedule of one piece."""
    return g if isinstance(g, Schedule) else Schedule([0.0], [check.number("g", g, 0)])
