from dataclasses import replace

import numpy as np
import pytest
import qutip
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import null_space
from scipy.optimize import minimize_scalar
from systems import DEFAULT, STRONG, batteries, by_hand, chargers, random_state, schedules

import qutrit_battery as qb


@pytest.mark.parametrize("imperfect", [False, True])
@settings(max_examples=150)
@given(data=st.data(), g=st.sampled_from([0.3, 0.7, 0.0]))
def test_steady_state_is_the_kernel_or_refused(imperfect, data, g):
    charger, battery = data.draw(chargers(imperfect)), data.draw(batteries(imperfect))
    L = qutip.liouvillian(*by_hand(charger, battery, g)).full()
    kernel = null_space(L, rcond=1e-14, lapack_driver="gesvd")  # the default can fail to converge
    if kernel.shape[1] > 1:
        with pytest.raises(ValueError, match="not unique"):
            qb.steady_state(charger, battery, g)
    else:
        joint = kernel.reshape(3 * battery.N + 3, -1).diagonal().reshape(3, -1)
        expected = (joint.sum(axis=0) / joint.sum()).real
        assert_allclose(qb.steady_state(charger, battery, g).populations, expected, atol=1e-6)


def test_steady_state_of_a_very_long_ladder_is_that_of_its_top():
    long, short = (qb.steady_state(STRONG, qb.Battery.uniform(N), 0.035) for N in (100_000, 50))
    assert_allclose(long.populations[-51:], short.populations, atol=1e-12)


def test_held_ergotropy_of_the_spin_and_the_quenched_oscillator():
    spin, oscillator = qb.Battery.spin(25), qb.Battery.oscillator(50)
    held = qb.steady_state(STRONG, spin, qb.optimal_coupling(STRONG, spin, 25))
    assert round(held.ergotropy / 50, 4) == 0.9953
    held = qb.steady_state(STRONG, oscillator, qb.quench_schedule(STRONG, oscillator, 5e4))
    assert round(held.ergotropy / 50, 4) == 0.9885


def test_current_and_best_coupling_at_strong_drive():
    ladder, hard = qb.Battery.uniform(1), replace(STRONG, Omega=0.03)
    for charger, current, rate in [(DEFAULT, 2.3719e-4, 2.5e-4), (hard, 2.6017e-3, 8.167e-3)]:
        g = qb.optimal_coupling(charger, ladder)
        assert qb.steady_current(charger, g) == pytest.approx(current, rel=3e-5)
        assert qb.effective_rates(charger, ladder, g)[0] == pytest.approx(rate, rel=1e-4)
    best = minimize_scalar(lambda x: -qb.steady_current(hard, x * g), bounds=(0.5, 3))
    assert round(best.x, 2) == 1.20


@pytest.mark.parametrize("charger", [DEFAULT, replace(STRONG, dephasing=0.01, n_eg=0.01, n_he=0.2)])
def test_current_and_yield_are_those_of_a_long_run(charger):
    system, start = (charger, qb.Battery.uniform(150), 0.035, [1e4, 2e4]), qutip.basis(151, 50)
    gained = np.diff(qb.charge(*system, initial=start).energy)[0]
    absorbed = np.diff(qb.count_photons(*system, initial=start).absorbed)[0]
    assert gained / 1e4 == pytest.approx(qb.steady_current(charger, 0.035), rel=1e-6)
    assert gained / absorbed == pytest.approx(qb.steady_yield(charger, 0.035), rel=1e-6)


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
