"""Chargers other than the paper's, against unreduced QuTiP."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import qutip
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx
from scipy.linalg import null_space
from systems import (
    STRONG,
    batteries,
    by_hand,
    chargers,
    exact,
    pair,
    qutrit_operators,
    random_charger,
    random_state,
    schedules,
    typed_in,
)

import qutrit_battery as qb

DOWN, LADDER = qutip.destroy(2), qb.Battery.uniform(10)
ATOM = qb.CustomCharger(0 * DOWN, [1e-3**0.5 * DOWN.dag(), 1e-4**0.5 * DOWN], DOWN)
seeds = st.integers(0, 10_000)


def with_resonator(coupling, decay):
    H, c_ops, X = qutrit_operators(STRONG.replace(gamma_eg=0))
    one, a = qutip.qeye(2), qutip.qeye(3) & DOWN
    swap = coupling * a.dag() * (qutip.projection(3, 0, 1) & one)
    H = (H & one) + STRONG.delta * a.dag() * a + swap + swap.dag()
    return qb.CustomCharger(H, [*(L & one for L in c_ops), decay**0.5 * a], X & one)


@pytest.mark.parametrize(
    ("charger", "expected"),
    [
        (pair(STRONG), [6.893394, 3.917413, 9.870886]),
        (with_resonator(0.025, 0.25), [3.600926, 1.262006, 9.875605]),
        (ATOM, [2.345971, 0.395496, 9.777778]),
    ],
)
def test_values_from_qutips_liouvillian(charger, expected):
    run, end = qb.charge(charger, LADDER, 0.035, 5000), qb.steady_state(charger, LADDER, 0.035)
    assert [run.energy[0], run.ergotropy[0], end.ergotropy] == approx(expected, abs=1e-6)


@settings(max_examples=30)
@given(seeds, batteries(imperfect=True), schedules(), st.sampled_from([0, 5]))
def test_random_chargers_follow_the_unreduced_equation(seed, battery, schedule, decades):
    battery = replace(battery, ladder=battery.ladder[:2])  # the reference is a dense exponential
    charger, state = random_charger(seed, decades), random_state(battery.N, seed // 5)
    times = [3.0, 60.0 * 10 ** (decades / 2)]
    run = qb.charge(charger, battery, schedule, times, initial=state)
    for i, t in enumerate(times):
        rho = exact(charger, battery, schedule, t, state)
        assert_allclose(run.states[i].full(), rho.ptrace(1).full(), atol=1e-8)
        assert_allclose(run.charger_populations[i], rho.ptrace(0).diag(), atol=1e-8)


@settings(max_examples=30)
@given(seeds, batteries(imperfect=True), schedules())
def test_a_charger_may_start_in_any_state(seed, battery, schedule):
    battery, charger = replace(battery, ladder=battery.ladder[:2]), random_charger(seed)
    charger = replace(charger, start=random_state(charger.H.shape[0] - 1, seed // 5))
    state = random_state(battery.N, seed // 15)
    run = qb.charge(charger, battery, schedule, 9, initial=state)
    rho = exact(charger, battery, schedule, 9, state)
    assert_allclose(run.states[0].full(), rho.ptrace(1).full(), atol=1e-8)
    assert_allclose(run.charger_populations[0], rho.ptrace(0).diag(), atol=1e-8)


@pytest.mark.parametrize("seed", range(20))
def test_random_chargers_end_in_the_kernel(seed):
    charger = random_charger(seed)
    battery = qb.Battery.spin(1.5, loss=0.02 * (seed % 2), anharmonicity=0.1 * (seed % 3))
    kernel = null_space(qutip.liouvillian(*by_hand(charger, battery, 0.4)).full(), rcond=1e-12)
    joint = kernel.reshape(4 * charger.H.shape[0], -1).diagonal().reshape(-1, 4)
    joint, found = joint / joint.sum(), qb.steady_state(charger, battery, 0.4)
    assert_allclose(found.populations, joint.sum(axis=0), atol=1e-9)
    assert_allclose(found.charger_populations, joint.sum(axis=1), atol=1e-9)


@given(chargers(imperfect=True), batteries(imperfect=True), schedules(), st.permutations(range(3)))
def test_the_qutrit_typed_in_with_any_order_and_phases(charger, battery, schedule, order):
    U = qutip.Qobj(np.eye(3)[order] * np.exp([0.3j, 1j, -2j]))
    H, c_ops, X = qutrit_operators(charger)
    H, X, *c_ops = (U * operator * U.dag() for operator in (H + 0.25, X, *c_ops))
    custom, ket = qb.CustomCharger(H, c_ops, X, order.index(0)), random_state(battery.N, 0)
    ours, theirs = (
        qb.charge(c, battery, schedule, [5, 50], initial=ket) for c in (custom, charger)
    )
    assert_allclose(ours.ergotropy, theirs.ergotropy, atol=1e-7)
    assert_allclose(ours.charger_populations, theirs.charger_populations[:, order], atol=1e-8)
    try:
        expected = qb.steady_state(charger, battery, 0.3).populations
    except qb.NotUniqueError:
        # Only the states that the start reaches count now, and QuTiP says how many ends they have.
        kept = qutip.Qobj(np.eye(3) if custom.reachable.basis is None else custom.reachable.basis)
        kept &= qutip.qeye(battery.N + 1)
        H, c_ops = by_hand(custom, battery, 0.3)
        L = qutip.liouvillian(kept.dag() * H * kept, [kept.dag() * x * kept for x in c_ops])
        kernel = null_space(L.full(), rcond=1e-12)
        if custom.reachable.basis is None or kernel.shape[1] > 1 or not battery.ladder.all():
            with pytest.raises(qb.NotUniqueError):
                qb.steady_state(custom, battery, 0.3)
        else:
            joint = kernel.reshape(kept.shape[1], -1).diagonal().reshape(-1, battery.N + 1)
            found = qb.steady_state(custom, battery, 0.3).populations
            assert_allclose(found, joint.sum(axis=0) / joint.sum(), atol=1e-8)
    else:
        assert_allclose(qb.steady_state(custom, battery, 0.3).populations, expected, atol=1e-8)


def test_the_qutrit_typed_in_answers_every_question_alike():
    battery = qb.Battery.spin(2, loss=1e-6, anharmonicity=1e-3)
    schedule = qb.Schedule([0, 3e3], [0.02, 0.01])
    questions = [
        lambda c: qb.charging_time(c, battery, schedule, 0.7, initial=np.ones((5, 1)) / 5**0.5),
        lambda c: qb.steady_current(c, 0.03),
        lambda c: qb.steady_noise(c, 0.03),
        lambda c: qb.time_axis((c, battery, schedule)),
        lambda c: qb.ergotropy_gradient(c, battery, schedule, 6e3)[1],
        lambda c: qutip.liouvillian(*qb.to_qutip(c, battery, 0.03)).full(),
        lambda c: qb.reference_states(c, battery, 0.03, [50])[0].full(),
    ]
    for question in questions:
        assert_allclose(question(typed_in(STRONG)), question(STRONG), rtol=1e-7, atol=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_rounding_errors_from_a_change_of_basis_are_ignored(seed):
    U = qutip.rand_unitary(3, seed=seed)
    H, c_ops, X = qutrit_operators(STRONG)
    H, X, *c_ops = (x.transform(U).transform(U, inverse=True) for x in (H, X, *c_ops))
    assert np.count_nonzero(X.full()) > 1
    ours, theirs = (
        qb.steady_state(c, LADDER, 0.03) for c in (qb.CustomCharger(H, c_ops, X), STRONG)
    )
    assert_allclose(ours.populations, theirs.populations, atol=1e-12)


def test_a_jump_may_move_half_a_quantum():
    a = qutip.destroy(3)
    charger = qb.CustomCharger(0.1 * a.dag() * a, [0.5 * a.dag(), 0.2 * a], a * a)
    battery, ket = qb.Battery.oscillator(3, loss=0.01), random_state(3, 0)
    assert charger.operators.quantum == 2
    run = qb.charge(charger, battery, 0.3, [20, 1e4], initial=ket)
    expected = exact(charger, battery, qb.Schedule([0], [0.3]), 20, ket).ptrace(1)
    assert_allclose(run.states[0].full(), expected.full(), atol=1e-8)
    assert_allclose(run.populations[1], qb.steady_state(charger, battery, 0.3).populations, 1e-7)


def test_tensor_structure_reaches_qutip_and_xarray():
    charger, battery = pickle.loads(pickle.dumps(pair(STRONG))), qb.Battery.uniform(2)
    assert qb.to_qutip(charger, battery, 0.03)[0].dims == [[3, 3, 3], [3, 3, 3]]
    run = qb.charge(charger, battery, 0.03, [300])
    assert qb.energy(qb.reference_states(charger, battery, 0.03, [300])[0]) == approx(run.energy[0])
    assert run.to_xarray().sizes["charger_level"] == 9


def test_twelve_levels_fit_at_fifty_rungs_and_more_is_refused_at_once():
    H, c_ops, X = qutrit_operators(STRONG)
    one, a = qutip.qeye(4), qutip.qeye(3) & qutip.destroy(4)
    charger = qb.CustomCharger(H & one, [*(L & one for L in c_ops), a, a.dag()], X & one)
    ours, theirs = (qb.charge(c, qb.Battery.uniform(50), 0.035, 1e3) for c in (charger, STRONG))
    assert ours.energy == approx(theirs.energy)
    for function, more in [(qb.charge, [1.0]), (qb.charging_time, []), (qb.steady_state, [])]:
        with pytest.raises(ValueError, match="12 levels at N = 5000.*memory"):
            function(charger, qb.Battery.uniform(5000), 0.035, *more)
    with pytest.raises(ValueError, match="number of levels = 10000"):
        qb.CustomCharger(qutip.num(10_000), [], qutip.destroy(10_000))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"H": qutip.sigmax()}, r"H breaks it.*your basis.*mesolve"),
        ({"H": qutip.sigmax() * 1e-13}, r"H breaks it, by its element \[0, 1\] of size 1e-13"),
        ({"c_ops": [DOWN, qutip.sigmax()]}, r"c_ops\[1\] breaks it.*mesolve"),
        ({"exchange": qutip.sigmax()}, r"exchange breaks it.*mesolve"),
        ({"H": DOWN}, "not Hermitian"),
        ({"H": np.eye(2)}, "(?s)H = .*QuTiP operator"),
        ({"H": [DOWN, lambda t: t]}, "(?s)H = .*constant"),
        ({"c_ops": [qutip.destroy(3)]}, r"c_ops\[0\] has dims"),
        ({"c_ops": [qutip.lindblad_dissipator(DOWN)]}, r"c_ops\[0\] = "),
        ({"exchange": DOWN * np.nan}, "exchange contains nan"),
        ({"start": 2}, "start = 2"),
        ({"start": qutip.basis(3, 0)}, r"start has dims .* the dims \[2\]"),
        ({"start": 2 * qutip.basis(2, 0)}, "start has total probability 4"),
        ({"start": qutip.Qobj([[0.5, 1], [1, 0.5]])}, "negative eigenvalue -0.5"),
        ({"start": qutip.Qobj([[0.5, 0.1], [0, 0.5]])}, "start is not Hermitian"),
    ],
)
def test_what_cannot_be_solved_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        qb.CustomCharger(**{"H": 0 * DOWN, "c_ops": [DOWN], "exchange": DOWN} | change)


@pytest.mark.parametrize(
    "name",
    """arrival_time best_constant_coupling closed_form_populations count_photons effective_operators
    effective_rates energy_balance fourth_order_rates golden_rule_terms optimal_coupling
    quench_schedule quench_time rung_bias steady_yield""".split(),
)
def test_what_rests_on_the_qutrit_refuses_by_name(name):
    with pytest.raises(ValueError, match=f"^{name} needs the paper's qutrit.*CustomCharger"):
        getattr(qb, name)(ATOM, LADDER, 0.03)


def test_so_do_the_effective_model_and_the_papers_unit_of_time():
    with pytest.raises(ValueError, match="model = 'effective' needs the paper's qutrit"):
        qb.charge(ATOM, LADDER, 0.03, [1], model="effective")
    with pytest.raises(ValueError, match="gamma_eg_t_max needs the paper's qutrit"):
        qb.time_axis((ATOM, LADDER, 0.03), gamma_eg_t_max=10)


def test_a_matrix_that_its_zeros_make_singular_never_reaches_superlu(monkeypatch):
    monkeypatch.setattr("scipy.sparse.linalg.splu", pytest.fail)  # it could crash the process
    lift = qutip.projection(3, 2, 0)
    closed = qb.CustomCharger(0.7 * (lift + lift.dag()), [], qutip.projection(3, 0, 1))
    with pytest.raises(qb.NotUniqueError):
        qb.steady_state(closed, qb.Battery.uniform(5), 0.4)
