"""Counting jumps: the photons that charging takes from the drive, and where they go."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import validation as check
from ..model.battery import Battery
from ..model.charger import Charger, ket_bra, qutrit_only
from ..model.equation import AnyCharger, Term
from ..model.form import papers_form
from ..model.schedule import Schedule, as_schedule
from ..solver.joint_state import JointState
from ..solver.propagator import covering, follow
from ..solver.sector import Sector
from ..validation import Array
from .initial import set_up


@dataclass(frozen=True, eq=False)
class PhotonCount:
    """Net numbers of quanta since t = 0, at each output time.

    Two balances hold, with ``p_e`` and ``p_h`` the gains in `Run.charger_populations`:
    ``absorbed = hg + eg + p_e + p_h``, and ``levels gained = eg - he + p_e - lost``.

    Attributes:
        absorbed: Taken from the drive, counted from the g-h coherence.
        hg: Emitted on h-g.
        eg: Emitted on e-g.
        he: Emitted on h-e.
        lost: Lost by the battery, less what its own bath has given it.
    """

    absorbed: Array
    hg: Array
    eg: Array
    he: Array
    lost: Array


def count_jumps(
    charger: AnyCharger,
    battery: Battery,
    g: float | Schedule,
    times: ArrayLike,
    *,
    initial: Any = None,
) -> Array:
    """The mean number of each jump since t = 0, with shape (time, jump).

    The jumps are in the order of the `c_ops` of `to_qutip`, so the battery's own come last if it
    has any. The arguments are those of `charge`.

    Example:
        >>> qb.count_jumps(qb.Charger(), qb.Battery.uniform(5), 0.035, [1e6])[:, 1].round(6)
        array([5.])
    """
    system, start = set_up(charger, battery, initial)
    sector = Sector(system)
    rates = [_rate(sector, jump) for jump in system.equation(0).jumps]
    return integrate(sector, start, as_schedule(g), times, lambda _: rates)


@qutrit_only
def count_photons(
    charger: Charger,
    battery: Battery,
    g: float | Schedule,
    times: ArrayLike,
    *,
    initial: Any = None,
) -> PhotonCount:
    """The qutrit's jumps by bath, and the drive's photons. The arguments are those of `charge`.

    Example:
        >>> qb.count_photons(qb.Charger(), qb.Battery.uniform(5), 0.035, [1e6]).eg.round(6)
        array([5.])
    """
    system, start = set_up(charger, battery, initial)
    sector = Sector(system)
    of_battery = papers_form(charger, battery, "the count of photons").battery_jumps
    rates = {name: np.zeros(sector.layout.size) for name in ("absorbed", "hg", "eg", "he", "lost")}
    rates["absorbed"] += sector.layout.observable(absorption(charger))
    for jump in system.equation(0).jumps:
        if jump.battery is None and jump.bath in rates:
            # A decay lies above the diagonal. A warm bath also gives some photons back.
            emitted = 1 if np.triu(jump.charger).any() else -1
            rates[jump.bath] += emitted * _rate(sector, jump)
    for jump in of_battery:
        rates["lost"] -= jump.shift * _rate(sector, jump)
    counts = integrate(sector, start, as_schedule(g), times, lambda _: list(rates.values()))
    return PhotonCount(**dict(zip(rates, counts.T, strict=True)))


def absorption(charger: Charger) -> Array:
    """The operator for the rate at which the drive gives photons, i [H_drive, |h><h|]."""
    return np.asarray(1j * charger.Omega * (ket_bra("g", "h") - ket_bra("h", "g")))


def integrate(
    sector: Sector,
    start: JointState,
    schedule: Schedule,
    times: ArrayLike,
    rates: Callable[[float], list[Array]],
) -> Array:
    """The integral of y @ w since t = 0, for each w in rates(g). The shape is (time, rate)."""
    times, y = check.increasing("times", times), sector.layout.pack(start)
    columns = {g: np.reshape(rates(g), (-1, y.size)).T for g in set(schedule.couplings)}
    so_far = np.zeros(columns[schedule.couplings[0]].shape[1])
    totals = np.empty((times.size, so_far.size))
    for step, part in covering(follow(sector, y, schedule, check.TOLERANCE), times):
        ends = np.append(times[part], min(step.end, times[-1]))
        read = partial(np.dot, b=columns[schedule.at(step.start)[0]])
        integrals = so_far + step.integral(ends, read)
        totals[part], so_far = integrals[:-1], integrals[-1]
    totals[times == 0] = 0  # and not a rounding error
    return totals


def _rate(sector: Sector, L: Term) -> Array:
    """The w that reads the mean of L^+ L."""
    of_battery = None if L.battery is None else np.abs(L.battery) ** 2
    return sector.layout.observable(L.charger.conj().T @ L.charger, of_battery)
