from dataclasses import replace

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar
from systems import (
    DEFAULT,
    STRONG,
    random_charger,
)

import qutrit_battery as qb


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


@pytest.mark.parametrize(
    ("charger", "fano"),
    [(qb.Charger(gamma_he=0.05), 2.1653), (qb.Charger(gamma_he=0.01), 1.0652), (STRONG, 0.9444)],
)
def test_fano_factors(charger, fano):
    g = qb.optimal_coupling(charger, qb.Battery.uniform(1))
    assert round(qb.steady_noise(charger, g) / qb.steady_current(charger, g), 4) == fano


@pytest.mark.parametrize("seed", range(5))
def test_current_and_noise_of_any_charger_are_those_of_a_long_run(seed):
    charger, start = random_charger(seed), np.eye(201)[100]
    run = qb.charge(charger, qb.Battery.uniform(200), 0.3, [200, 250], initial=start)
    assert np.diff(run.energy) / 50 == pytest.approx(qb.steady_current(charger, 0.3), rel=1e-4)
    assert np.diff(run.energy_variance) / 50 == pytest.approx(
        qb.steady_noise(charger, 0.3), rel=1e-4
    )


def test_a_faint_drive_or_coupling_keeps_its_digits():
    faint = qb.Charger(Omega=1e-11)
    rate = qb.effective_rates(faint, qb.Battery.uniform(1), 0.03)[0]
    assert_allclose([qb.steady_current(faint, 0.03), qb.steady_noise(faint, 0.03)], rate)
    assert_allclose(qb.steady_noise(STRONG, 1e-12), 1e-10 * qb.steady_noise(STRONG, 1e-7))


@pytest.mark.parametrize("seed", range(30))
def test_two_traps_are_seen_whatever_the_phases_of_their_jumps(seed):
    random, size = np.random.default_rng(seed), 1 + seed % 3
    d = 2 + 2 * size
    jumps = [qutip.projection(d, *levels).full() for levels in [(1, 0), (2, 1), (2 + size, 0)]]
    for trap in (slice(2, 2 + size), slice(2 + size, d)):
        jumps.append(np.zeros((d, d), dtype=complex))
        jumps[-1][trap, trap] = np.eye(size) + 10.0 ** -(seed % 5) * random.normal(
            size=(size, size)
        )
    c_ops = [qutip.Qobj(np.exp(random.normal() + 7j * random.random()) * L) for L in jumps]
    charger = qb.CustomCharger(qutip.qzero(d), c_ops, qutip.projection(d, 0, 1))
    with pytest.raises(qb.NotUniqueError):
        qb.steady_current(charger, 0.3)
    with pytest.raises(qb.NotUniqueError):
        qb.steady_state(charger, qb.Battery.uniform(3, loss=0.01), 0.3)
