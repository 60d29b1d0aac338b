"""Counting the photons that charging takes from the drive, and where they go."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import validation as check
from ..model.system import Battery, Charger, Schedule, as_schedule
from ..solver.propagator import covering, follow
from ..solver.sector import FROM_REAL, E, G, H, Sector, charger_transitions
from ..states import read_initial
from ..validation import Array


@dataclass(frozen=True, eq=False)
class PhotonCount:
    """Net numbers of quanta since t = 0, at each output time.

    Two balances hold, with p_e and p_h from `Run.charger_populations`:
    absorbed = hg + eg + p_e + p_h, and levels gained = eg - he + p_e - lost.

    Attributes:
        absorbed: Taken from the drive, counted from the g-h coherence.
        hg: Emitted on h-g.
        eg: Emitted on e-g.
        he: Emitted on h-e.
        lost: Lost by the battery.
    """

    absorbed: Array
    hg: Array
    eg: Array
    he: Array
    lost: Array


def count_photons(
    charger: Charger,
    battery: Battery,
    g: float | Schedule,
    times: ArrayLike,
    *,
    initial: Any = None,
) -> PhotonCount:
    """Integrate every photon flux of the full equation. The arguments are those of `charge`.

    Example:
        >>> qb.count_photons(qb.Charger(), qb.Battery.uniform(5), 0.035, [1e6]).eg.round(6)
        array([5.])
    """
    times, sector = check.increasing("times", times), Sector(charger, battery)
    y = sector.embed(read_initial(initial, battery)[0])
    fluxes = _fluxes(sector, y.size)
    counts, so_far = np.empty((times.size, 5)), np.zeros(5)
    for step, part in covering(follow(sector, y, as_schedule(g), check.TOLERANCE), times):
        ends = np.append(times[part], min(step.end, times[-1]))
        integrals = so_far + step.integral(ends, lambda y: y @ fluxes)
        counts[part], so_far = integrals[:-1], integrals[-1]
    return PhotonCount(*counts.T)


def _fluxes(sector: Sector, size: int) -> Array:
    """Columns that read each of the five fluxes off the state vector."""
    fluxes = np.zeros((size, 5))
    fluxes[:, 0] = np.resize(2 * sector.charger.Omega * FROM_REAL[3 * G + H].imag, size)
    for column, down in enumerate([(H, G), (E, G), (H, E)], start=1):
        for source, target, rate in charger_transitions(sector.charger):
            sign = ((source, target) == down) - ((target, source) == down)
            fluxes[sector.slots[source], column] += sign * rate
    for excited in sector.slots[1:]:  # the first slot holds g, h and e together
        fluxes[excited] -= fluxes[sector.slots[G]]
    fluxes[sector.slots[G], 4] = sector.battery.loss * np.append(0.0, sector.battery.ladder) ** 2
    return fluxes
