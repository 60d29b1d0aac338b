"""When the random climb first reaches a level."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from .. import validation as check
from ..model.system import Battery, Charger, as_schedule
from ..solver.propagator import covering, follow
from ..solver.sector import E, Sector, charger_transitions
from ..solver.step import Reader
from ..validation import Array, ToleranceError


@dataclass(frozen=True, eq=False)
class Arrival:
    """The result of `arrival_time`.

    Attributes:
        mean: The mean time, in 1/E_B; inf if the level may never be reached.
        std: Its standard deviation.
    """

    mean: float
    std: float
    _sector: Sector | None = field(repr=False)
    _g: float = field(repr=False)

    def distribution(self, times: ArrayLike) -> Array:
        """The probability of having arrived by each of `times`."""
        return self._read(times, lambda y: y[..., -9:-8] - y[..., -10:-9], 1.0)

    def density(self, times: ArrayLike) -> Array:
        """The probability per unit time of arriving at each of `times`."""
        rate = _rising_rate(self._sector.charger) if self._sector else 0.0
        return self._read(times, lambda y: rate * y[..., -10:-9], 0.0)

    def _read(self, times: ArrayLike, read: Reader, at_level_0: float) -> Array:
        times, sector = check.increasing("times", times), self._sector
        values = np.full(times.size, at_level_0)
        if sector:
            steps = follow(sector, _start(sector), as_schedule(self._g), check.TOLERANCE)
            for step, part in covering(steps, times):
                if part.stop > part.start:
                    values[part] = step.at(times[part], read)[:, 0]
        return values


def arrival_time(charger: Charger, battery: Battery, g: float, level: int | None = None) -> Arrival:
    """The time at which the charge Q first reaches `level` (by default N), from the ground state.

    ``Q = n - |e><e|`` counts the quanta that are locked in. Whatever has arrived is taken out of
    the full equation. The trace of the rest is the probability of still waiting, and its integrals
    over time are the moments. The coupling g is constant.

    Example:
        >>> arrival = qb.arrival_time(qb.Charger(), qb.Battery.uniform(50), 0.00125**0.5)
        >>> round(0.01 * arrival.mean, 1), round(0.01 * arrival.std, 1)
        (2108.0, 286.9)
    """
    c, g = charger, check.number("g", g, 0)
    level = battery.N if level is None else check.whole("level", level, 0, battery.N)
    if level == 0:
        return Arrival(0.0, 0.0, None, g)
    sector = Sector(c, replace(battery, ladder=battery.ladder[:level]), absorbing=True)
    reaches_h = c.Omega or c.gamma_hg * c.n_hg or c.gamma_eg * c.n_eg * c.gamma_he * c.n_he
    if not (reaches_h and g and _rising_rate(c) and sector.battery.ladder.all()):
        return Arrival(math.inf, math.inf, sector, g)

    waiting = slice(8, 9 * (level + 1))  # from |e,0> to the last block below the level
    L = sector.generator(g).restricted(waiting)
    solve = L.resolvent(0.0)

    def integral(y: Array) -> tuple[Array, float]:
        x = solve(y)
        x += solve(y + L.sparse @ x)
        return x, float(x[1::9].sum() + x[-1])

    with np.errstate(all="ignore"):
        once, mean = integral(_start(sector)[waiting])
        twice, half_ratio = integral(once / mean)
    # All must arrive in the end. If the solves say otherwise, they have lost their digits.
    if not np.abs(_rising_rate(c) * np.array([once[-1], twice[-1]]) - 1).max() < 1e-7:
        raise ToleranceError(f"level = {level} is reached too rarely to resolve the time")
    return Arrival(mean, mean * math.sqrt(2 * half_ratio / mean - 1), sector, g)


def _start(sector: Sector) -> Array:
    return sector.embed(np.eye(1, sector.battery.N + 1)[0])


def _rising_rate(charger: Charger) -> float:
    """The rate at which e is left, each time adding one to Q."""
    return sum(rate for i, j, rate in charger_transitions(charger) if i == E != j)
