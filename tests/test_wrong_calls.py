"""Whatever stands in an argument's place, a public function answers or raises a ValueError."""

import inspect
import warnings

import numpy as np
import pytest
import qutip
import scipy
from numpy.testing import assert_allclose
from systems import STRONG

import qutrit_battery as qb

BATTERY, DOWN = qb.Battery.uniform(2), qutip.destroy(2)
H, C_OPS = qb.to_qutip(qb.Charger(), qb.Battery.uniform(1), 0.03)
GOOD = {
    "charger": STRONG,
    "battery": BATTERY,
    "g": 0.03,
    "g_A": 0.03,
    "schedule": qb.Schedule([0], [0.03]),
    "times": [10.0],
    "duration": 10.0,
    "segments": 1,
    "state": [0.5, 0.25, 0.25],
    "orders": 3,
    "order": 3,
    "H": H,
    "c_ops": C_OPS,
    "exchange": C_OPS[2],
    "ground": [0, 1],
    "ladder": [1, 2],
    "N": 2,
    "J": 1,
    "level": 1,
    "beta": 1,
    "starts": [0],
    "couplings": [0.03],
    "f_B_GHz": 3,
    "f_GHz": 3,
    **dict.fromkeys(["MHz", "lifetime_us", "us", "t", "mK"], 1),
}
WRONG = [
    None,
    "optimal",
    2,
    -1,
    1j,
    np.nan,
    [],
    [1, 2],
    [[1], [2, 3]],
    {"a": 1},
    np.array([0.01, 0.02]),
    scipy.sparse.coo_array(np.array([0.5, 0.5, 0])),
    qutip.basis(3, 0),
    qutip.basis([3, 3], [0, 0]).dag(),
    qutip.QobjEvo([DOWN, lambda t: t]),
    qb.Charger,
    STRONG,
    qb.CustomCharger(0 * DOWN, [0.1 * DOWN.dag()], DOWN),
    BATTERY,
    qb.Schedule([0, 1], [0.03, 0.02]),
    qb.charge(STRONG, BATTERY, 0.03, 1),
    qb.steady_state(STRONG, BATTERY, 0.03),
]


def time_axis(charger, battery, g, gamma_eg_t_max="auto", points=3, initial=None):
    options = {"gamma_eg_t_max": gamma_eg_t_max, "points": points, "initial": initial}
    return qb.time_axis((charger, battery, g), **options)


UNITS, ARRIVAL = qb.Units(3), qb.arrival_time(STRONG, BATTERY, 0.03)
CALLS = [
    *(getattr(qb, name) for name in qb.__all__ if name.islower() and name != "time_axis"),
    time_axis,
    *(qb.Charger, qb.CustomCharger, qb.Battery, qb.Schedule, qb.Units),
    *(qb.Battery.uniform, qb.Battery.spin, qb.Battery.oscillator, BATTERY.rung, BATTERY.thermal),
    *(UNITS.frequency, UNITS.rate, UNITS.time, UNITS.microseconds, UNITS.occupation),
    *(GOOD["schedule"].at, ARRIVAL.density, ARRIVAL.distribution),
]


@pytest.mark.parametrize("call", [x for x in CALLS if x is not qb.sweep], ids=lambda x: x.__name__)
def test_no_argument_leads_to_a_raw_exception(call):
    parameters = inspect.signature(call).parameters
    good = {name: GOOD[name] for name in parameters if name in GOOD}
    if call is qb.CustomCharger:
        good = {"H": 0 * DOWN, "c_ops": [DOWN], "exchange": DOWN}
    call(**good)
    raw = []
    for name in parameters.keys() - {"progress", "options"}:
        for value in WRONG:
            try:
                with warnings.catch_warnings(action="ignore"):
                    call(**good | {name: value})
            except Exception as error:
                raised_by = error.__traceback__
                while raised_by.tb_next:
                    raised_by = raised_by.tb_next
                is_ours = "qutrit_battery" in raised_by.tb_frame.f_code.co_filename
                by_numpy = any(x in str(error) for x in ("truth value", "inhomogeneous"))
                if not isinstance(error, ValueError) or not is_ours or by_numpy:
                    raw.append(f"{name} = {value!r:.30}: {error!r:.80}")
    assert not raw, "\n".join(raw)


def test_a_single_system_needs_no_brackets():
    system = STRONG, BATTERY, 0.03
    assert_allclose(qb.time_axis(*system), qb.time_axis(system))
    with pytest.raises(ValueError, match=r"\(charger, battery, g\)"):
        qb.time_axis(STRONG, BATTERY)


def test_a_constant_coupling_has_a_gradient():
    constant, as_schedule = (
        qb.ergotropy_gradient(STRONG, BATTERY, g, 5e3) for g in (0.03, qb.Schedule([0], [0.03]))
    )
    assert constant == as_schedule and constant[1][0] != 0


def test_sparse_populations_are_populations():
    assert qb.ergotropy(scipy.sparse.coo_array(np.array([0.25, 0, 0.75]))) == 1.25


def test_none_is_no_jumps():
    atom = qb.CustomCharger(0 * DOWN, None, DOWN, start=1)
    assert qb.charge(atom, BATTERY, 0.1, 5).energy[0] == pytest.approx(np.sin(0.5) ** 2)
    with pytest.warns(UserWarning, match="not weak"):
        assert qb.eliminate(H, None, [0, 1])[1] == []


def test_swapped_arguments_are_named():
    with pytest.raises(ValueError, match="charger = Battery"):
        qb.charge(BATTERY, STRONG, 0.03, 1)
    with pytest.raises(ValueError, match="battery = 50"):
        qb.optimal_coupling(STRONG, 50)
