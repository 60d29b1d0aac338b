from dataclasses import replace

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

import qutrit_battery as qb


@pytest.mark.parametrize("seed", range(30))
def test_closed_form_is_the_unreduced_steady_state(seed):
    random = np.random.default_rng(seed)
    Omega, g, *rates = 10 ** random.uniform(-1.5, 0.7, 5)
    charger = qb.Charger(Omega, *random.normal(size=2), *rates)
    battery = qb.Battery(random.uniform(0.3, 2, 3), anharmonicity=0.1 * (seed % 3 - 1))
    joint = qutip.steadystate(*qb.to_qutip(charger, battery, g)).diag().reshape(3, -1)
    assert_allclose(qb.closed_form_populations(charger, battery, g), joint.sum(axis=0), atol=1e-8)
    bias = qb.rung_bias(charger, battery, g)
    assert_allclose(bias * joint[2, :-1], joint[2, 1:], atol=1e-8)
    assert (bias[0] > 1) == (qb.steady_current(charger, g * battery.ladder[0]) > 0)


def test_the_ratchet_can_run_backwards_while_the_effective_rate_is_positive():
    charger, battery = qb.Charger(delta=0.2, gamma_he=0.01), qb.Battery.uniform(5)
    g = qb.optimal_coupling(charger, battery)
    assert f"{qb.effective_rates(charger, battery, g)[0]:.1e}" == "4.0e-05"
    assert f"{qb.steady_current(charger, g):.1e}" == "-2.6e-05"
    assert qb.closed_form_populations(replace(charger, gamma_he=0), battery, g)[-1] == 1
    with pytest.raises(ValueError, match="n_eg = 0.1"):
        qb.rung_bias(replace(charger, n_eg=0.1), battery, g)
