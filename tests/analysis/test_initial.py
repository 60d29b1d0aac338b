"""Going on from a run."""

import pickle
import warnings

import numpy as np
import pytest
import qutip
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx
from systems import (
    DEFAULT,
    STRONG,
    batteries,
    by_hand,
    chargers,
    evolve,
    exact,
    pair,
    random_charger,
    random_state,
    schedules,
    sharing,
)

import qutrit_battery as qb

LADDER, G_3 = qb.Battery.uniform(10), 0.00125**0.5
seeds = st.integers(0, 1000)


@given(
    st.one_of(chargers(imperfect=True), seeds.map(random_charger)),
    batteries(imperfect=True),
    st.lists(st.floats(0, 20), min_size=1, max_size=4),
    seeds,
)
def test_a_run_cut_into_any_pieces_equals_the_whole(charger, battery, lengths, seed):
    run = start = random_state(battery.N, seed)
    for length in lengths:
        run = qb.charge(charger, battery, 0.4, length, initial=run)
    whole = qb.charge(charger, battery, 0.4, sum(lengths), initial=start)
    assert_allclose(run.states[0].full(), whole.states[0].full(), atol=1e-8)
    assert_allclose(run.charger_populations, whole.charger_populations, atol=1e-8)


@pytest.mark.parametrize("seed", range(10))
def test_the_next_charger_may_conserve_another_charge(seed):
    first, second, ket = random_charger(seed), random_charger(seed + 5), random_state(2, seed)
    battery, g = qb.Battery.spin(1, loss=0.02), qb.Schedule([0], [0.4])
    run = qb.charge(second, battery, g, 3, initial=qb.charge(first, battery, g, 2, initial=ket))
    rho = evolve(lambda x: by_hand(second, battery, x), exact(first, battery, g, 2, ket), g, 3)
    assert_allclose(run.states[0].full(), rho.ptrace(1).full(), atol=1e-8)


def test_a_ramp_of_the_drive():
    run = None
    for Omega in 0.01 * (np.arange(200) + 0.5) / 200:
        run = qb.charge(qb.Charger(Omega), LADDER, G_3, 200, initial=run)
    assert run.ergotropy[0] == approx(8.953525, abs=1e-6)


@pytest.mark.parametrize("start", [None, qutip.coherent(5, 0.7)])
def test_every_function_that_takes_initial_goes_on(start):
    system, t = (STRONG, qb.Battery.oscillator(4), 0.02), 300.0
    run = qb.charge(*system, t, initial=start)
    wait = qb.charging_time(*system, 0.6, initial=start)
    assert qb.charging_time(*system, 0.6, initial=run) == approx(wait - t)
    photons = np.diff(qb.count_photons(*system, [t, 2 * t], initial=start).absorbed)
    assert qb.count_photons(*system, t, initial=run).absorbed == approx(photons)
    later = qb.charge(*system, 2 * t, initial=start)
    assert qb.energy(qb.reference_states(*system, t, initial=run)[0]) == approx(later.energy[0])
    quenched = qb.quench_schedule(*system[:2], t, g=0.02, initial=run).couplings[1]
    assert quenched == approx(qb.optimal_coupling(*system[:2], later.energy[0]))
    constant = qb.Schedule([0], [0.02])
    value, _ = qb.ergotropy_gradient(*system[:2], constant, 5e3, initial=run)
    assert value == approx(qb.charge(*system, 5e3 + t, initial=start).ergotropy[0])
    best = qb.optimal_schedule(*system[:2], 5e3, 2, initial=run)
    assert qb.charge(*system[:2], best, 5e3, initial=run).ergotropy[0] > value
    most = qb.charge(*system, 1e5, initial=start)
    assert qb.time_axis(system, initial=most)[-1] == 3e5  # nothing is left to happen


@pytest.mark.parametrize("model", ["full", "effective"])
def test_an_effective_run_goes_on_with_the_qutrit_in_g(model):
    run = qb.charge(STRONG, LADDER, 0.03, 1e3, initial=qutip.coherent(11, 1), model="effective")
    ours, theirs = (
        qb.charge(STRONG, LADDER, 0.03, 500, initial=x, model=model) for x in (run, run.states[0])
    )
    assert_allclose(ours.states[0].full(), theirs.states[0].full(), atol=1e-12)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"battery": qb.Battery.uniform(9)}, "run has N = 10, but the battery N = 9"),
        ({"charger": pair(STRONG)}, r"dims \[3\], but this one \[3, 3\]"),
        ({"model": "effective"}, "no place for the charger's state"),
    ],
)
def test_a_run_that_does_not_fit_is_refused(change, message):
    arguments = {"charger": STRONG, "battery": LADDER, "g": 0.03, "times": 10}
    with pytest.raises(ValueError, match=message):
        qb.charge(**arguments | change, initial=qb.charge(**arguments))


@pytest.mark.parametrize(
    "use",
    [
        lambda x: qb.charge(DEFAULT, LADDER, G_3, 10, initial=x),
        lambda x: qb.charging_time(DEFAULT, LADDER, G_3, initial=x),
        lambda x: qb.optimal_schedule(DEFAULT, LADDER, 1e4, 2, initial=x),
        lambda x: qb.time_axis((DEFAULT, LADDER, G_3), (STRONG, LADDER, G_3), initial=x),
    ],
)
def test_dropping_an_excited_charger_warns_once(use):
    at_start, excited = qb.charge(DEFAULT, LADDER, G_3, [0, 1e3]).states
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        use(at_start), qb.ergotropy(excited, LADDER), use(excited)
    (warning,) = caught
    assert "initial=run" in str(warning.message) and warning.filename == __file__


@given(st.one_of(chargers(imperfect=True), seeds.map(random_charger)), schedules(), seeds)
def test_any_joint_state_goes_in_and_the_joint_state_comes_out(charger, schedule, seed):
    battery = qb.Battery.oscillator(2, loss=0.03, anharmonicity=0.1)
    dims = [*charger.operators.dims, 3]
    start = [qutip.rand_ket, qutip.rand_dm][seed % 2](dims, seed=seed)
    run = qb.charge(charger, battery, schedule, [1, 8], initial=start)
    rho = start.proj() if start.isket else start
    rho = evolve(lambda g: by_hand(charger, battery, g), rho, schedule, 8)
    assert run.final_state.dims == rho.dims
    assert_allclose(run.final_state.full(), rho.full(), atol=1e-8)


@pytest.mark.parametrize("charger", [STRONG, sharing(STRONG)])
def test_a_final_state_goes_on_as_its_run_does(charger):
    system = charger, qb.Battery.uniform(3), 0.03
    run = qb.charge(*system, 300, initial=qutip.coherent(4, 0.5))
    ours, theirs = (qb.charge(*system, [200, 1e15], initial=x) for x in (run.final_state, run))
    assert_allclose(ours.ergotropy, theirs.ergotropy, atol=1e-8)
    assert_allclose(
        run.final_state.ptrace(len(charger.operators.dims)).full(), run.states[0].full()
    )


def test_the_final_state_of_an_effective_run_has_the_qutrit_in_g():
    run = qb.charge(STRONG, LADDER, 0.03, 1e3, model="effective")
    assert run.final_state == qutip.fock_dm(3, 0) & run.states[0]
    with pytest.raises(ValueError, match="no place for the charger's state"):
        qb.charge(STRONG, LADDER, 0.03, 1, initial=run.final_state, model="effective")


@pytest.mark.parametrize(
    ("state", "message"),
    [
        (qutip.basis([11, 3], [0, 0]), r"the dims \[3, 11\]"),
        (qutip.qeye([3, 11]), "total probability 33"),
        (qutip.qdiags([[2, -1, 0]], [0]) & qutip.fock_dm(11, 0), "negative eigenvalue -1"),
    ],
)
def test_a_joint_state_that_does_not_fit_is_refused(state, message):
    with pytest.raises(ValueError, match=message):
        qb.charge(STRONG, LADDER, 0.03, 1, initial=state)


def test_a_joint_state_with_qutips_spin_order_is_warned_of_and_can_be_converted():
    system, empty = (qb.Charger(), qb.Battery.spin(2), 0.01, 0), qutip.spin_state(2, -2)
    for state in (qutip.basis(3, 0) & empty, qutip.fock_dm(3, 0) & empty.proj()):
        with pytest.warns(UserWarning, match="from_spin"):
            assert qb.charge(*system, initial=state).energy[0] == 4
        with warnings.catch_warnings(action="error"):
            assert qb.charge(*system, initial=qb.from_spin(state)).energy[0] == 0
            assert qb.to_spin(qb.from_spin(state)) == state
    ours = qb.charge(*system[:3], 1e4).final_state
    with warnings.catch_warnings(action="error"):
        qb.charge(*system, initial=ours)
        qb.charge(*system, initial=pickle.loads(pickle.dumps(ours)))


def test_a_joint_start_with_coherences_has_the_batterys_limit():
    system = qb.Charger(), qb.Battery.uniform(4000), 0.03, 10
    few = qutip.basis(3, 0) & (qutip.basis(4001, 0) + qutip.basis(4001, 1)).unit()
    for state in (few, few.to("csr").proj(), qutip.basis(3, 0) & qutip.Qobj(np.ones(4001)).unit()):
        with pytest.raises(ValueError, match="N = 4000: the limit for a state with coherences"):
            qb.charge(*system, initial=state)
    assert qb.charge(*system, initial=qb.charge(*system).final_state).energy[0] > 0


def test_a_coherent_charger_cannot_lead_to_a_matrix_beyond_the_memory():
    down = qutip.destroy(2)
    atom = qb.CustomCharger(0 * down, [0.1 * down], down, qutip.Qobj([[0.6], [0.8]]))
    with pytest.raises(ValueError, match="limit for a battery with coherences"):
        _ = qb.charge(atom, qb.Battery.uniform(20_000), 0.03, 10).ergotropy
