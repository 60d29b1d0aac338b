import numpy as np
import pytest
import qutip
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import null_space
from systems import STRONG, batteries, by_hand, chargers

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


@given(st.integers(0, 10_000))
def test_a_system_with_every_rate_is_never_refused(seed):
    random = np.random.default_rng(seed)
    charger = qb.Charger(*random.uniform(0.05, 1, 6), dephasing=seed % 2, n_eg=seed % 3)
    system = charger, qb.Battery(random.uniform(0.2, 2, 3), loss=seed % 5 / 100), 0.4
    expected = qutip.steadystate(*by_hand(*system)).ptrace(1).diag()
    assert_allclose(qb.steady_state(*system).populations, expected, atol=1e-9)
