import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from systems import DEFAULT, batteries, chargers, random_state, schedules

import qutrit_battery as qb


@given(chargers(imperfect=True), batteries(imperfect=True), schedules(), st.integers(0, 99))
def test_photon_balances_close(charger, battery, schedule, seed):
    system, state = (charger, battery, schedule, [0, 3, 11, 80]), random_state(battery.N, seed)
    run, count = qb.charge(*system, initial=state), qb.count_photons(*system, initial=state)
    _, p_e, p_h = run.charger_populations.T
    assert_allclose(count.absorbed, count.hg + count.eg + p_e + p_h, atol=1e-7)
    gained = (run.populations - run.populations[0]) @ np.arange(battery.N + 1)
    assert_allclose(gained, count.eg - count.he + p_e - count.lost, atol=1e-7)


def test_a_full_battery_scatters_like_a_two_level_atom():
    count = qb.count_photons(DEFAULT, qb.Battery.uniform(3), 0.035, [1e8, 1e9])
    p_h = 0.005**2 / (0.1**2 + 0.05**2 + 2 * 0.005**2)
    assert np.diff(count.absorbed)[0] / 9e8 == pytest.approx(0.1 * p_h)
