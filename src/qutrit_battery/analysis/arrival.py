"""When the random climb first reaches a level."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import validation as check
from ..model.battery import Battery
from ..model.charger import Charger, qutrit_only
from ..model.form import Form, papers_form
from ..model.schedule import as_schedule
from ..model.system import System
from ..solver.propagator import covering, follow
from ..solver.sector import Sector
from ..validation import Array, ToleranceError
from .initial import set_up


@dataclass(frozen=True, eq=False)
class Arrival:
    """The result of `arrival_time`.

    Attributes:
        mean: The mean time, in 1/E_B; inf if the level may never be reached.
        std: Its standard deviation.
    """

    mean: float
    std: float
    _system: System | None = field(repr=False)  # None for the level 0
    _g: float = field(repr=False)
    _level: int = field(default=0, repr=False)  # older pickles lack it, and are cut at the level

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Version 0.2 had another name for the system."""
        vars(self).update({n.replace("_sector", "_system"): x for n, x in state.items()})

    def distribution(self, times: ArrayLike) -> Array:
        """The probability of having arrived by each of `times`."""
        return self._distribution_and_density(times)[0]

    def density(self, times: ArrayLike) -> Array:
        """The probability per unit time of arriving at each of `times`."""
        return self._distribution_and_density(times)[1]

    def _distribution_and_density(self, times: ArrayLike) -> tuple[Array, Array]:
        times = check.increasing("times", times)
        values = np.tile([1.0, 0.0], (times.size, 1))
        if self._system:
            sector = Sector(self._system, absorbing=self._level or self._system.battery.N)
            y = sector.layout.pack(set_up(self._system.charger, self._system.battery)[1])
            columns = np.transpose(_arrived_and_arriving(sector, self._g))
            steps = follow(sector, y, as_schedule(self._g), check.TOLERANCE)
            for step, part in covering(steps, times):
                if part.stop > part.start:
                    values[part] = step.at(times[part], lambda y: y @ columns)
        return values[:, 0], values[:, 1]


@qutrit_only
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
    form = papers_form(c, battery, "the arrival time")
    # Unless a jump lifts the battery, the levels above are never visited.
    system = System(
        c, replace(battery, ladder=battery.ladder[:level]) if form.is_plain else battery
    )
    sector = Sector(system, absorbing=level)
    if not _can_be_climbed(c, battery, g, form)[:level].all():
        return Arrival(math.inf, math.inf, system, g, level)

    waiting = slice(0, int(sector.waiting.sum()))  # the vector is sorted by charge
    arrived, arriving = _arrived_and_arriving(sector, g)
    still_waiting = sector.layout.observable(np.eye(3)) - arrived
    L = sector.generator(g).restricted(waiting)
    solve = L.resolvent(0.0)

    def integral(y: Array) -> Array:
        """The integral of exp(t L) y over all times, which is -L^-1 y, refined once."""
        x = solve(y)
        return np.asarray(x + solve(y + L.sparse @ x))

    # <T> is the integral of the chance to be waiting, and <T^2> twice its double integral.
    with np.errstate(all="ignore"):
        once = integral(sector.layout.pack(set_up(c, system.battery)[1])[waiting])
        mean = float(still_waiting[waiting] @ once)
        twice = integral(once / mean)
        ratio = 2 * float(still_waiting[waiting] @ twice) / mean  # <T^2> / <T>^2
        totals = np.array([once, twice]) @ arriving[waiting]
    # All must arrive in the end. If the solves say otherwise, they have lost their digits.
    if not np.abs(totals - 1).max() < 1e-7:
        raise ToleranceError(f"level = {level} is reached too rarely to resolve the time")
    return Arrival(mean, mean * math.sqrt(ratio - 1), system, g, level)


def _can_be_climbed(c: Charger, battery: Battery, g: float, form: Form) -> Array:
    """For each level, whether the charger or a jump of the battery crosses the rung above it."""
    reaches_h = c.Omega or c.gamma_hg * c.n_hg or c.gamma_eg * c.n_eg * c.gamma_he * c.n_he
    leaves_e = c.gamma_eg or c.gamma_he * c.n_he
    crossed = (battery.raising > 0) & bool(reaches_h and g and leaves_e)
    for jump in form.battery_jumps:
        for rung in range(jump.shift):
            crossed |= np.roll(np.asarray(jump.battery) != 0, rung)
    return crossed


def _arrived_and_arriving(sector: Sector, g: float) -> tuple[Array, Array]:
    """The vectors that read off the probability of having arrived, and its rate of change."""
    layout = sector.layout
    populations = layout.i == layout.j
    arrived = ((populations & ~sector.waiting) @ layout.to_elements).real
    return arrived, arrived @ sector.matrix(g)
