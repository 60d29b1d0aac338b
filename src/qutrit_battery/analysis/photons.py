"""Counting the photons that charging takes from the drive, and where they go."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import validation as check
from ..model.battery import Battery
from ..model.charger import Charger, ket_bra, qutrit_only
from ..model.schedule import Schedule, as_schedule
from ..solver.layout import Layout
from ..solver.propagator import covering, follow
from ..solver.sector import Sector
from ..validation import Array
from .initial import set_up


@dataclass(frozen=True, eq=False)
class PhotonCount:
    """Net numbers of quanta since t = 0, at each output time.

    Two balances hold, with p_e and p_h the gains in `Run.charger_populations`:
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


@qutrit_only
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
    system, start = set_up(charger, battery, initial)
    times, sector = check.increasing("times", times), Sector(system)
    y = sector.layout.pack(start)
    fluxes = _fluxes(charger, battery, sector.layout)
    counts, so_far = np.empty((times.size, 5)), np.zeros(5)
    for step, part in covering(follow(sector, y, as_schedule(g), check.TOLERANCE), times):
        ends = np.append(times[part], min(step.end, times[-1]))
        integrals = so_far + step.integral(ends, lambda y: y @ fluxes)
        counts[part], so_far = integrals[:-1], integrals[-1]
    return PhotonCount(*counts.T)


def _fluxes(charger: Charger, battery: Battery, layout: Layout) -> Array:
    """Columns that read each of the five fluxes off the state vector."""
    absorbed = 1j * charger.Omega * (ket_bra("g", "h") - ket_bra("h", "g"))  # i [H, |h><h|]
    emitted = {name: np.zeros((3, 3)) for name in ("hg", "eg", "he")}
    for source, target, rate in charger.transitions:
        if source + target in emitted:
            emitted[source + target] += rate * ket_bra(source, source)
        elif target + source in emitted:  # taken back from a warm bath
            emitted[target + source] -= rate * ket_bra(source, source)
    lost = layout.observable(np.eye(3), battery.loss * battery.lowering**2)
    return np.transpose([*map(layout.observable, [absorbed, *emitted.values()]), lost])
