"""How long charging takes."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

from .. import validation as check
from ..model.battery import Battery
from ..model.equation import AnyCharger
from ..model.ergotropy import extractable
from ..model.schedule import Schedule, as_schedule
from ..solver.sector import Sector
from ..states import spectrum
from ..validation import ToleranceError
from .first_crossing import first_crossing
from .initial import set_up
from .race import Race
from .steady_state import steady_state

ROUGH = 1e-5  # a tolerance that rounding errors rarely reach


def charging_time(
    charger: AnyCharger,
    battery: Battery,
    g: float | Schedule,
    fraction: float = 0.99,
    *,
    initial: Any = None,
    model: str = "full",
    tolerance: float = check.TOLERANCE,
) -> float:
    """The first time, in 1/E_B, at which the ergotropy reaches `fraction` of its maximum.

    It is inf if that never happens. The other arguments are those of `charge`. A fraction of 1
    is only ever approached.

    Example:
        >>> charger, battery = qb.Charger(), qb.Battery.uniform(50)
        >>> g = qb.optimal_coupling(charger, battery)
        >>> round(charger.gamma_eg * qb.charging_time(charger, battery, g))
        2546
    """
    system, start = set_up(charger, battery, initial, model)
    energies, schedule = battery.energies, as_schedule(g)
    target = check.number("fraction", fraction, 0, 1) * energies[-1]
    tolerance = check.number("tolerance", tolerance, *check.TOLERANCE_RANGE)
    state = start.battery_state()
    if extractable(state[0], spectrum(state), energies) >= target:
        return 0.0
    if fraction == 1:
        return math.inf

    race = Race(Sector(system), start, schedule, target, tolerance)
    try:
        return first_crossing(race)
    except ToleranceError:
        # Seeing that the target is missed by far needs fewer digits than timing it does.
        rough = replace(race, target=target - 10 * ROUGH * energies[-1], tolerance=ROUGH)
        with suppress(ToleranceError):
            if tolerance < ROUGH and first_crossing(rough) == math.inf:
                return math.inf
        raise


def saturation_time(
    charger: AnyCharger,
    battery: Battery,
    g: float | Schedule,
    fraction: float = 0.99,
    *,
    initial: Any = None,
    model: str = "full",
) -> float:
    """The first time, in 1/E_B, at which the ergotropy reaches `fraction` of its steady value.

    Unlike `charging_time`, it is finite for a battery that settles a little short of full. It is
    nan for one that ends with no ergotropy.
    """
    share = steady_state(charger, battery, g, model=model).ergotropy / battery.energies[-1]
    if share < 1e-6:
        return math.nan
    target = check.number("fraction", fraction, 0, 1) * min(share, 1)
    if fraction == 1:
        return math.inf
    return charging_time(charger, battery, g, target, initial=initial, model=model)
