"""The results at one point of a sweep."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ..analysis.charging_time import charging_time
from ..analysis.quench import quench_schedule, quench_time
from ..analysis.steady_state import steady_state
from ..analysis.units import Units
from ..model.battery import Battery
from ..model.charger import Charger
from ..model.schedule import Schedule
from ..parameters.reading import Values
from ..parameters.systems import make_device, make_system

UNITS = {"charging_time": "1/E_B", "steady_ergotropy": "E_B", "steady_energy": "E_B"}
DEVICE_UNITS = {"charging_time_us": "us", "steady_ergotropy": "E_B", "steady_energy": "E_B"}
Row = tuple[float, float, float, str]  # those three, and the reason for any failure
Batch = list[tuple[int, Values]]


class Finished(NamedTuple):
    """By the index of a point: its results, and its first warning if it has any."""

    rows: dict[int, Row]
    warnings: dict[int, str]


def units_of(names: Values) -> dict[str, str]:
    """The results that go with these parameters, and their units."""
    return DEVICE_UNITS if "f_B_GHz" in names else UNITS


def evaluate(point: Values) -> Row:
    """The results at one point. A failure is kept as text, so that it costs no other point."""
    time = ergotropy = energy = math.nan
    errors = []
    try:
        system, start, time_unit = _set_up(point)
        try:
            steady = steady_state(*system)
            ergotropy, energy = steady.ergotropy, steady.energy
        except ValueError as error:
            errors.append(str(error))
        time = charging_time(*system, point["fraction"], initial=start) / time_unit
    except Exception as error:
        errors.append(f"{type(error).__name__}: {error}")
    return time, ergotropy, energy, "; ".join(errors)


def _set_up(point: Values) -> tuple[tuple[Charger, Battery, float | Schedule], Any, float]:
    """The system, its start, and the unit of the tabulated time in 1/E_B."""
    if units_of(point) is DEVICE_UNITS:
        return make_device(point), None, float(Units(point["f_B_GHz"]).time(1))
    charger, battery = make_system(point)
    start = None if point["beta"] == math.inf else battery.thermal(point["beta"])
    taus = point["gamma_eg_tau"]
    taus = np.array([quench_time(charger, battery)] if taus == "auto" else taus)
    g = None if point["g"] == "optimal" else point["g"]
    schedule = quench_schedule(charger, battery, taus / charger.gamma_eg, g=g, initial=start)
    return (charger, battery, schedule), start, 1.0


def evaluate_batch(batch: Batch) -> Finished:
    """A worker's own output may be on another machine, so its warnings are sent back."""
    finished = Finished({}, {})
    with threadpool_limits(1):  # the cores are busy with other points
        for index, point in batch:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                finished.rows[index] = evaluate(point)
            if caught:
                finished.warnings[index] = str(caught[0].message)
    return finished
