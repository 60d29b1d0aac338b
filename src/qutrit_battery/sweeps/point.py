"""The results at one point of a sweep."""

import math

import numpy as np
from threadpoolctl import threadpool_limits

from ..analysis.charging_time import charging_time
from ..analysis.quench import quench_schedule
from ..analysis.steady_state import steady_state
from ..parameters.reading import Values
from ..parameters.systems import make_system, quench_time

UNITS = {"charging_time": "1/E_B", "steady_ergotropy": "E_B", "steady_energy": "E_B"}
Row = tuple[float, float, float, str]  # those three, and the reason for any failure
Batch = list[tuple[int, Values]]


def evaluate(point: Values) -> Row:
    """The results at one point. A failure is kept as text, so that it costs no other point."""
    time = ergotropy = energy = math.nan
    errors = []
    try:
        charger, battery = make_system(point)
        start = None if point["beta"] == math.inf else battery.thermal(point["beta"])
        taus = point["gamma_eg_tau"]
        taus = np.array([quench_time(charger, battery)] if taus == "auto" else taus)
        g = None if point["g"] == "optimal" else point["g"]
        schedule = quench_schedule(charger, battery, taus / charger.gamma_eg, g=g, initial=start)
        try:
            steady = steady_state(charger, battery, schedule)
            ergotropy, energy = steady.ergotropy, steady.energy
        except ValueError as error:
            errors.append(str(error))
        time = charging_time(charger, battery, schedule, point["fraction"], initial=start)
    except Exception as error:
        errors.append(f"{type(error).__name__}: {error}")
    return time, ergotropy, energy, "; ".join(errors)


def evaluate_batch(batch: Batch) -> dict[int, Row]:
    """The results by index."""
    with threadpool_limits(1):  # the cores are busy with other points
        return {index: evaluate(point) for index, point in batch}
