import warnings

import numpy as np
import pytest
import qutip
from systems import DEFAULT

import qutrit_battery as qb

SPIN = qb.Battery.spin(2)


@pytest.mark.parametrize("make", [qutip.rand_ket, qutip.rand_dm])
def test_conversion_keeps_every_spin_component(make):
    state = make(5, seed=3)
    ours = qb.charge(DEFAULT, SPIN, 0.01, [0], initial=qb.from_spin(state))
    assert ours.energy[0] - 2 == pytest.approx(qutip.expect(qutip.jmat(2, "z"), state))
    for J in qutip.jmat(2):
        assert qutip.expect(J, qb.to_spin(ours.states[0])) == pytest.approx(qutip.expect(J, state))


@pytest.mark.parametrize("function", [qb.charge, qb.count_photons, qb.reference_states])
def test_a_qutip_state_on_a_spin_warns_at_the_call(function):
    with pytest.warns(UserWarning, match="from_spin") as caught:
        function(DEFAULT, SPIN, 0.01, [1], initial=qutip.spin_state(2, -2))
    assert caught[0].filename == __file__


def test_no_warning_where_the_order_is_known():
    late = qb.charge(
        qb.Charger(Omega=0), SPIN, 0.01, [1e3], initial=np.ones((5, 1)) / 5**0.5
    ).states[0]
    known = [SPIN.thermal(1), qb.from_spin(qutip.spin_state(2, -2)), late, qutip.spin_state(2, 0)]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for state in [*known, qb.steady_state(DEFAULT, SPIN, 0.01).state]:
            qb.charge(DEFAULT, SPIN, 0.01, [1], initial=state)
        qb.charge(DEFAULT, qb.Battery.uniform(4), 0.01, [1], initial=qutip.basis(5, 0))
    assert not caught
