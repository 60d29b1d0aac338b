"""How long to look: time axes that follow the system."""

import math
import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from .. import validation as check
from ..model.battery import Battery
from ..model.charger import Charger, require_qutrit
from ..model.equation import AnyCharger
from ..model.schedule import Schedule, as_schedule
from ..model.system import System
from ..solver.crossing import SAMPLES
from ..solver.joint_state import JointState
from ..solver.lone_charger import LoneCharger
from ..solver.propagator import follow
from ..solver.sector import Sector
from ..validation import Array, ToleranceError
from .initial import set_up

IDLE_RANGE = 3000.0  # the time axis of Fig. 3, kept when nothing happens
SETTLED = 0.005  # the share of its whole range within which the energy counts as settled
UNSEEN = 1e-6  # a change of energy that counts as none
LONGEST = check.MAX_TIME / 10


def time_axis(
    *systems: Any,
    gamma_eg_t_max: float | str = "auto",
    points: int = 401,
    initial: Any = None,
) -> Array:
    r"""Even times in 1/E_B, from 0 to `gamma_eg_t_max` / gamma_eg of the first system.

    With "auto" they end at a round value by which the energy of each system, given as
    (charger, battery, g), has settled to half a percent of its range. If the energy never changes,
    they end at :math:`\gamma_{eg}t = 3000`, as in Fig. 3. If it never settles, they do so with a
    warning.
    The three parts of a single system may also be given one by one.
    A `CustomCharger` has no gamma_eg, so as the first system it needs "auto", and 1 stands in.

    Example:
        >>> qb.time_axis((qb.Charger(), qb.Battery.uniform(50), 0.035), points=3)
        array([     0., 150000., 300000.])
    """
    if systems and not isinstance(systems[0], tuple | list):
        systems = (systems,)
    for system in systems:
        if not isinstance(system, tuple | list) or len(system) != 3:
            raise ValueError(f"{system!r:.60}: each system must be (charger, battery, g)")
        System(*system[:2])  # this checks their types
    if not systems or not all(_unit(charger) for charger, _, _ in systems):
        raise ValueError("time_axis needs a system, with gamma_eg > 0 as its unit of time")
    if isinstance(gamma_eg_t_max, str) and gamma_eg_t_max == "auto":
        with warnings.catch_warnings(record=True) as caught:  # each system would repeat them
            end = max(time_range(c, b, g, initial) / _unit(c) for c, b, g in systems)
        for message in dict.fromkeys(str(warning.message) for warning in caught):
            check.warn(message)
    else:
        gamma_eg = require_qutrit(systems[0][0], "gamma_eg_t_max").gamma_eg
        end = check.number("gamma_eg_t_max", gamma_eg_t_max, 1e-300) / gamma_eg
    return np.linspace(0, end, check.whole("points", points, 2, check.MAX_OUTPUT))


def _unit(charger: AnyCharger) -> float:
    """The rate in whose inverse a time is round."""
    return charger.gamma_eg if isinstance(charger, Charger) else 1.0


def rung_current(
    charger: AnyCharger, coupling: float, shift: float, phase_diffusion: float = 0
) -> float:
    """`steady_current` on a ladder whose rungs are all g A = `coupling`, and E_B + `shift` high."""
    c = charger.reachable
    n = -np.diag(c.charges / c.quantum)  # at a given Q, the charger's level tells the battery's
    jumps = [*c.jumps, math.sqrt(phase_diffusion) * n] if phase_diffusion else c.jumps
    return LoneCharger(c._replace(H=c.H + shift * n, jumps=jumps), coupling).current


def transit_time(charger: AnyCharger, battery: Battery, g: float) -> float:
    """Roughly how long the climb takes: one over the exact current, summed over open rungs."""
    levels = np.arange(0, battery.N, -(-battery.N // 50))
    rungs = [(g * battery.ladder[n], battery.anharmonicity * n) for n in levels]
    rungs = [(coupling, shift) for coupling, shift in rungs if coupling]
    try:
        known = {rung: rung_current(charger, *rung) for rung in set(rungs)}
    except ValueError:
        return 0.0
    currents = np.array([known[rung] for rung in rungs])
    if battery.anharmonicity and currents.size and currents[0] > 0:
        currents = currents[np.minimum.accumulate(currents) > 0]  # the climb stops part way up
    currents = np.abs(currents)
    return float(np.sum(1 / currents[currents > 1e-17]) * battery.N / levels.size)


def time_range(
    charger: AnyCharger, battery: Battery, g: float | Schedule, initial: Any = None
) -> float:
    """A round value of gamma_eg t by which the energy has settled."""
    schedule = as_schedule(g)
    times, energy = _whole_history(*set_up(charger, battery, initial), schedule)
    moving = times[np.abs(energy - energy[-1]) > SETTLED * np.ptp(energy) + UNSEEN]
    if not moving.size:
        return IDLE_RANGE
    if moving[-1] > times[-1] / 10:  # it was not seen at rest for long
        check.warn(
            f"the energy has not settled by t = {times[-1]:.3g} / E_B, which is as far as it can "
            "be followed. The time axis is therefore arbitrary: give your own times"
        )
        return IDLE_RANGE
    end = 1.1 * _unit(charger) * max(moving[-1], schedule.starts[-1])
    decade = 10.0 ** math.floor(math.log10(end))
    return next(s * decade for s in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if s * decade >= end)


def _whole_history(system: System, start: JointState, schedule: Schedule) -> tuple[Array, Array]:
    """Times and energies until the state is at rest (t = inf), or the solver can go no further."""
    sector, levels = Sector(system), system.battery.energies
    times, energy = [np.zeros(1)], [np.array([start.populations() @ levels])]
    with suppress(ToleranceError):  # as when the charger rings for ever
        for step in follow(sector, sector.layout.pack(start), schedule, check.TOLERANCE):
            if step.start > LONGEST:
                break
            times.append(step.start + (step.end - step.start) * SAMPLES[1:])
            energy.append(step.at(times[-1], sector.layout.of_battery) @ levels)
    return np.concatenate(times), np.concatenate(energy)
