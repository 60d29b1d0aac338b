"""States that a charger's start cannot reach are left out, and nothing else changes."""

from dataclasses import replace

import numpy as np
import pytest
import qutip
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx
from systems import STRONG, by_hand, collective, evolve, exact, pair, random_state, sharing

import qutrit_battery as qb

LADDER, SHORT, G = qb.Battery.uniform(10), qb.Battery.uniform(2), qb.Schedule([0], [0.03])


def pumped(lower, number):
    jumps = [1e-3**0.5 * lower.dag(), 1e-4**0.5 * lower]
    return qb.CustomCharger(0.003 * number, jumps, lower)


@pytest.mark.parametrize("atoms", [2, 5, 8])
def test_atoms_with_collective_jumps_are_one_spin(atoms):
    many = pumped(*collective([qutip.destroy(2), qutip.num(2)], atoms))
    spin = pumped(qutip.jmat(atoms / 2, "+"), qutip.num(atoms + 1))  # its index 0 is all down
    assert len(many.reachable.H) == atoms + 1
    questions = [
        lambda c: qb.steady_state(c, LADDER, 0.01).energy,
        lambda c: qb.steady_current(c, 0.01),
        lambda c: qb.charging_time(c, LADDER, 0.01, 0.5),
        lambda c: qb.time_axis((c, LADDER, 0.01))[-1],
        lambda c: qb.charge(c, LADDER, 0.01, 1e15).energy,
    ]
    for question in questions:
        assert question(many) == approx(question(spin), rel=1e-7)
    ends = [qb.steady_state(c, LADDER, 0.01).charger_populations for c in (many, spin)]
    excited = [index.bit_count() for index in range(2**atoms)]
    assert_allclose(np.bincount(excited, ends[0]), ends[1], atol=1e-10)


@given(st.integers(0, 1000), st.sampled_from([0, 1, 2, 4, "ket"]))
def test_a_reduced_charger_follows_the_unreduced_equation(seed, start):
    values = np.exp(np.random.default_rng(seed).uniform(-4, 0, 6))
    if start == "ket":
        ket = qutip.rand_ket(3, seed=seed)
        start = ket & ket
    charger, battery = sharing(qb.Charger(*values), start=start), qb.Battery([1], loss=0.01)
    state = random_state(1, seed)
    run = qb.charge(charger, battery, G, 30, initial=state)
    rho = exact(charger, battery, G, 30, state)
    assert len(charger.reachable.H) == (9 if start in (1, 2) else 6)
    assert_allclose(run.states[0].full(), rho.ptrace(2).full(), atol=1e-8)
    assert_allclose(run.charger_populations[0], rho.ptrace([0, 1]).diag(), atol=1e-8)


@pytest.mark.parametrize("first", [sharing, pair])
@pytest.mark.parametrize("second", [sharing, pair])
def test_a_run_may_bring_states_that_the_start_would_not_reach(first, second):
    first, second = first(STRONG), second(STRONG.replace(Omega=0.02))
    run = qb.charge(second, SHORT, G, 200, initial=qb.charge(first, SHORT, G, 300))
    rho = exact(first, SHORT, G, 300, qutip.basis(3, 0))
    rho = evolve(lambda g: by_hand(second, SHORT, g), rho, G, 200)
    assert_allclose(run.populations[0], rho.ptrace(2).diag(), atol=1e-8)
    assert_allclose(run.charger_populations[0], rho.ptrace([0, 1]).diag(), atol=1e-8)


def test_a_dark_state_that_is_reached_still_counts():
    system = sharing(STRONG, start=1), SHORT, 0.03  # |g, e> is half antisymmetric
    with pytest.raises(qb.NotUniqueError, match="dark state"):
        qb.steady_state(*system)
    with pytest.raises(qb.ToleranceError, match="dark state"):
        qb.charge(*system, 1e15)


def test_a_slight_asymmetry_is_not_taken_for_rounding():
    charger = sharing(STRONG)
    uneven = charger.H + 1e-12 * (qutip.fock_dm(3, 1) & qutip.qeye(3))
    assert len(replace(charger, H=uneven).reachable.H) == 9


def test_a_charger_that_reaches_too_many_states_is_refused():
    a = qutip.destroy(60)
    with pytest.raises(ValueError, match="more than 47 of its 60 states"):
        qb.steady_current(qb.CustomCharger(0 * a, [a, a.dag()], a), 0.1)


@pytest.mark.parametrize("atoms", [3, 4, 6])
def test_dark_states_stay_out_in_a_basis_of_numerical_eigenvectors(atoms):
    lower, number = collective([qutip.destroy(2), qutip.num(2)], atoms)
    states = (0.01 * lower.dag() * lower + number).eigenstates()[1]
    assert len(pumped(lower.transform(states), number.transform(states)).reachable.H) == atoms + 1


def test_a_jump_that_does_not_happen_can_reach_a_level_too():
    from_either = qutip.projection(4, 0, 1) + qutip.projection(4, 0, 2)
    charger = qb.CustomCharger(qutip.qzero(4), [from_either], qutip.qzero(4), start=1)
    assert qb.charge(charger, SHORT, G, 50).charger_populations[0] == approx([0.5, 0.25, 0.25, 0])
