"""The battery's warm bath and phase diffusion, against QuTiP on the whole density matrix."""

from dataclasses import replace

import numpy as np
import pytest
import qutip
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import null_space
from systems import (
    STRONG,
    batteries,
    by_hand,
    chargers,
    exact,
    integrated,
    qutrit_operators,
    random_charger,
    random_state,
    schedules,
)

import qutrit_battery as qb
from qutrit_battery.analysis import outcomes

seeds = st.integers(0, 1000)
qutrits, bathed = chargers(imperfect=True), batteries(imperfect=True, with_bath=True)
any_charger = st.one_of(qutrits, seeds.map(random_charger))
BATH = {"loss": 0.02, "n_loss": 0.7, "phase_diffusion": 0.1}


@given(any_charger, bathed, schedules(), seeds)
def test_the_dynamics_with_coherences(charger, battery, schedule, seed):
    state = random_state(battery.N, seed)
    run = qb.charge(charger, battery, schedule, 25, initial=state)
    expected = exact(charger, battery, schedule, 25, state)
    assert_allclose(run.final_state.full(), expected.full(), atol=1e-8)


@given(any_charger, bathed, st.sampled_from([0.3, 0.7, 0.0]))
def test_the_steady_state_is_the_kernel_or_is_not_unique(charger, battery, g):
    H, c_ops = by_hand(charger, battery, g)
    kernel = null_space(qutip.liouvillian(H, c_ops).full(), rcond=1e-14, lapack_driver="gesvd")
    if kernel.shape[1] == 1:
        joint = kernel.reshape(H.shape).diagonal().reshape(-1, battery.N + 1)
        expected = (joint.sum(axis=0) / joint.sum()).real
        assert_allclose(qb.steady_state(charger, battery, g).populations, expected, atol=1e-6)
    elif isinstance(charger, qb.Charger):  # another may never reach the states that are to blame
        with pytest.raises(qb.NotUniqueError):
            qb.steady_state(charger, battery, g)


@given(qutrits, bathed, schedules(), seeds)
def test_the_counts_and_the_first_law(charger, battery, schedule, seed):
    job, state = (charger, battery, schedule, 25), random_state(battery.N, seed)
    down, up, diffusing = [*by_hand(*job[:2], 0)[1][8:], 0, 0][:3]
    rates = [L.dag() * L if L else 0 * down for L in (down, up, diffusing)]
    start = qutip.fock_dm(3) & (state.proj() if state.isket else state)
    expected = integrated(lambda g: by_hand(*job[:2], g), start, schedule, 25, lambda _: rates)
    lost = qb.count_photons(*job, initial=state).lost
    assert_allclose(lost, expected[0] - expected[1], atol=1e-7)
    own = qb.count_jumps(*job, initial=state)[0, len(charger.transitions) :]
    assert_allclose(own.sum(), expected.sum(), atol=1e-6)
    b = qb.energy_balance(*job, initial=state)
    assert_allclose(sum(b.heats.values()) + b.in_charger + b.stored, b.work, atol=1e-6)
    assert ("phase_diffusion" in b.heats) == (battery.phase_diffusion > 0)


@pytest.mark.parametrize("level", [1, 2, 4])
@pytest.mark.parametrize("Omega", [0, 0.2])
def test_the_arrival_may_be_the_baths_doing(level, Omega):
    system = qb.Charger(Omega, 0.1, 0, 0.3, 0.2, 0.05), qb.Battery.spin(2, **BATH), 0.1
    Q = np.add.outer([0, -1, 0], np.arange(5)).ravel()
    waiting = np.flatnonzero(np.outer(Q < level, Q < level))
    L = qutip.liouvillian(*by_hand(*system)).full()[np.ix_(waiting, waiting)]
    trace, arrival = np.eye(15).ravel()[waiting], qb.arrival_time(*system, level)
    assert arrival.mean == pytest.approx(-(trace @ np.linalg.inv(L)[:, 0]).real, rel=1e-9)
    still = (trace @ qutip.Qobj(30 * L).expm().full()[:, 0]).real
    assert arrival.distribution(30)[0] == pytest.approx(1 - still, abs=1e-8)


def test_a_schedules_gradient():
    job = qb.Charger(0.2, 0.1, 0, 0.3, 0.2), qb.Battery.oscillator(3, **BATH | {"loss": 1e-3})
    ket, g = qutip.coherent(4, 0.8), np.array([0.1, 0.07])

    def final(couplings):
        return qb.ergotropy(exact(*job, qb.Schedule([0, 30], couplings), 80, ket).ptrace(1))

    slope = qb.ergotropy_gradient(*job, qb.Schedule([0, 30], g), 80, initial=ket)[1]
    assert_allclose(slope, [(final(g + d) - final(g - d)) / 2e-6 for d in 1e-6 * np.eye(2)], 1e-5)


@pytest.mark.parametrize("model", ["full", "effective"])
@pytest.mark.parametrize("battery", [qb.Battery.oscillator(30), qb.Battery([1, 5, 0.2])])
def test_an_uncoupled_battery_takes_its_baths_temperature(battery, model):
    end = qb.steady_state(STRONG, replace(battery, **BATH), 0, model=model)
    assert_allclose(end.populations, battery.thermal(np.log1p(1 / 0.7)).diag(), atol=1e-12)


def test_a_coherence_decays_at_half_the_rate_times_its_distance_squared():
    ket = (qutip.basis(1001, 998) + qutip.basis(1001, 1000)).unit()
    run = qb.charge(STRONG, qb.Battery.uniform(1000, phase_diffusion=0.1), 0, 3, initial=ket)
    assert run.states[0][998, 1000] == pytest.approx(np.exp(-0.1 / 2 * 2**2 * 3) / 2, abs=1e-12)


@pytest.mark.parametrize("r", [1e-3, 0.3])
def test_for_the_populations_phase_diffusion_is_dephasing_of_e(r):
    H, c_ops, X = qutrit_operators(STRONG)
    twin = qb.CustomCharger(H, [*c_ops, r**0.5 * qutip.projection(3, 1, 1)], X)
    battery = qb.Battery.spin(1000)
    expected = qb.steady_state(twin, battery, 1e-4).populations  # by the path for three levels
    found = qb.steady_state(STRONG, replace(battery, phase_diffusion=r), 1e-4).populations
    assert_allclose(found, expected, atol=1e-12)


@pytest.mark.parametrize(("r", "sinks"), [(1e-3, True), (1, False)])
def test_the_diagnosis_knows_that_phase_diffusion_can_turn_the_ratchet_round(r, sinks):
    charger = qb.Charger(delta=0.2, gamma_eg=0.012, gamma_he=0.01)
    system = charger, qb.Battery.uniform(20, phase_diffusion=r), 0.15
    assert outcomes.backward_rungs(*system).all() == sinks == (qb.steady_state(*system).energy < 10)


def test_what_does_not_cover_the_bath_names_it():
    with pytest.raises(ValueError, match="phase_diffusion = 0.1"):
        qb.rung_bias(STRONG, qb.Battery.uniform(2, phase_diffusion=0.1), 0.03)
    with pytest.raises(ValueError, match="N = 60000: the limit .* warm battery"):
        qb.steady_state(STRONG, qb.Battery.uniform(60_000, **BATH), 0.03)
    for name in ("n_loss", "phase_diffusion"):
        with pytest.raises(ValueError, match=f"{name} = -1"):
            qb.Battery.spin(1, **{name: -1})


def test_sweeps_take_the_bath_in_either_units():
    scaled = qb.sweep({"N": 5, "g": 0.03, "n_loss": [0.7]} | {"loss": 1e-4, "phase_diffusion": 0.1})
    battery = qb.Battery.uniform(5, **BATH | {"loss": 1e-4})
    assert scaled.steady_energy.item() == qb.steady_state(qb.Charger(), battery, 0.03).energy

    # With no coupling, 3.1 GHz at 150 mK holds 1 / (exp(0.99184) - 1) quanta.
    warm = qb.sweep({"temperature_battery_mK": [150], "g_MHz": 0}, workers=1)
    assert warm.steady_energy.item() == pytest.approx(1 / np.expm1(0.99184), rel=1e-4)
