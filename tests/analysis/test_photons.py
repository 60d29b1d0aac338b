import numpy as np
import pytest
import qutip
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from systems import (
    DEFAULT,
    batteries,
    by_hand,
    chargers,
    exact,
    integrated,
    random_charger,
    random_state,
    schedules,
    sharing,
)

import qutrit_battery as qb

SHARING = sharing(qb.Charger(0.3))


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


@given(
    st.one_of(chargers(imperfect=True), st.integers(0, 99).map(random_charger), st.just(SHARING)),
    st.sampled_from([0, 0.03]),
    schedules(),
    st.integers(0, 99),
)
def test_jumps_are_those_of_the_unreduced_equation(charger, loss, schedule, seed):
    battery, state = qb.Battery.oscillator(1, loss=loss), random_state(1, seed)
    rates = [L.dag() * L for L in qb.to_qutip(charger, battery, 0)[1]]
    rho = exact(charger, battery, schedule, 0, state)
    expected = integrated(
        lambda g: by_hand(charger, battery, g), rho, schedule, 30, lambda g: rates
    )
    counts = qb.count_jumps(charger, battery, schedule, [0, 30], initial=state)
    assert_allclose(counts, [0 * expected, expected], atol=1e-7)


def test_a_closed_system_has_no_jumps_to_count():
    closed = qb.CustomCharger(qutip.qzero(2), [], qutip.destroy(2), start=1)
    assert qb.count_jumps(closed, qb.Battery.uniform(1), 0.1, [1, 2]).shape == (2, 0)
