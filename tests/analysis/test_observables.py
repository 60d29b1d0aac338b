import numpy as np
import pytest
import qutip
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from systems import STRONG, chargers, exact, random_charger, random_state, schedules, sharing

import qutrit_battery as qb

BATTERY = qb.Battery.oscillator(2, loss=0.03, anharmonicity=0.1)
seeds = st.integers(0, 1000)
any_charger = st.one_of(
    chargers(imperfect=True), seeds.map(random_charger), st.just(sharing(qb.Charger(0.3)))
)


@given(any_charger, schedules(), seeds)
def test_means_are_those_of_the_unreduced_equation(charger, schedule, seed):
    dims, state = list(charger.operators.dims), random_state(2, seed)
    on_charger = [qutip.rand_herm(dims, 1, seed=seed), qutip.rand_unitary(dims, seed=seed)]
    on_both = [qutip.rand_herm([*dims, 3], 1, seed=seed), qutip.qeye(dims) & qutip.destroy(3)]
    run = qb.charge(charger, BATTERY, schedule, [0, 7], initial=state, e_ops=on_charger + on_both)
    joint = [exact(charger, BATTERY, schedule, t, state) for t in run.times]
    operators = [x & qutip.qeye(3) for x in on_charger] + on_both
    assert_allclose(run.expect, [qutip.expect(x, joint) for x in operators], atol=1e-7)
    assert [x.dtype for x in run.expect] == [float, complex, float, complex]


def test_the_effective_model_has_the_qutrit_in_g():
    a, job = qutip.destroy(3), (STRONG, BATTERY, 0.03, [0, 10])
    e_ops = {"g": qutip.fock_dm(3, 0), "a": qutip.qeye(3) & a}
    run = qb.charge(*job, initial=qutip.coherent(3, 0.5), e_ops=e_ops, model="effective")
    assert_allclose(run.expect, [[1, 1], qutip.expect(a, run.states)], atol=1e-12)
    assert qb.charge(*job).expect == [] and len(qb.charge(*job, e_ops=a).expect) == 1


@pytest.mark.parametrize(
    ("operator", "message"),
    [
        (qutip.num(11), r"e_ops\[1\] has dims .* qutip.qeye\(\[3\]\) & operator"),
        (np.eye(3), r"e_ops\[1\] = .*"),
        (lambda t, state: 0, "constant QuTiP operator"),
        (qutip.qeye(3) * np.nan, "contains nan"),
    ],
)
def test_what_is_no_observable_is_named(operator, message):
    with pytest.raises(ValueError, match=message):
        qb.charge(STRONG, qb.Battery.uniform(10), 0.03, 1, e_ops=[qutip.num(3), operator])


def test_named_operators_keep_their_names():
    h, n = qutip.projection(3, 2, 2), qutip.qeye(3) & qutip.num(3)
    run = qb.charge(STRONG, BATTERY, 0.03, [1, 500], e_ops={"n": n, "h": h})
    assert list(run.e_data) == ["n", "h"] and run.e_data["h"] is run.expect[1]
    assert_allclose(run.e_data["n"], run.populations @ [0, 1, 2])
    assert list(qb.charge(STRONG, BATTERY, 0.03, 1, e_ops=[n, h]).e_data) == [0, 1]
    with pytest.raises(ValueError, match=r"e_ops\['bad'\]"):
        qb.charge(STRONG, BATTERY, 0.03, 1, e_ops={"bad": 1})
