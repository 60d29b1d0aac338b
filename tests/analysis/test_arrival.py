import numpy as np
import pytest
import qutip
from hypothesis import given
from numpy.testing import assert_allclose
from scipy.linalg import expm
from scipy.stats import kstest
from systems import DEFAULT, STRONG, batteries, by_hand, chargers

import qutrit_battery as qb


def test_the_papers_batteries():
    spin = qb.Battery.spin(25)
    arrival = qb.arrival_time(STRONG, spin, qb.optimal_coupling(STRONG, spin, 25))
    assert (round(arrival.mean / 100, 1), round(arrival.std / 100, 1)) == (1465.8, 338.2)
    a, b = (qb.arrival_time(DEFAULT, qb.Battery.uniform(N), 0.00125**0.5) for N in (50, 150))
    assert (round(a.mean / 100, 1), round(a.std / 100, 1)) == (2108.0, 286.9)
    assert round((b.std**2 - a.std**2) * 100 / (b.mean - a.mean) ** 2, 5) == 0.92633
    run = qb.charge(DEFAULT, qb.Battery.uniform(150), 0.00125**0.5, [5e4, 1e5])
    assert round((np.diff(run.energy_variance) / np.diff(run.energy))[0], 5) == 0.92633


@given(chargers(imperfect=True), batteries(imperfect=True))
def test_moments_and_distribution_are_the_unreduced_ones(charger, battery):
    size = battery.N + 1
    Q = np.arange(3 * size) % size - (np.arange(3 * size) // size == 1)
    column, row = np.nonzero((Q[:, None] == Q) & (Q < battery.N))
    keep, trace = column * 3 * size + row, row == column
    L = qutip.liouvillian(*by_hand(charger, battery, 0.4)).full()[np.ix_(keep, keep)]
    arrival, later = qb.arrival_time(charger, battery, 0.4), expm(30 * L)[:, 0]
    assert_allclose(arrival.distribution([30]), 1 - (trace @ later).real, atol=1e-8)
    assert_allclose(arrival.density([30]), -(trace @ L @ later).real, atol=1e-8)
    assert arrival.mean > 0  # and so not nan
    if np.isinf(arrival.mean):
        assert (trace @ expm(1e6 * L)[:, 0]).real > 0.5
    elif arrival.mean < 1e8:
        once = np.linalg.solve(-L, np.eye(keep.size)[0])
        moments = [trace @ once, 2 * trace @ np.linalg.solve(-L, once)]
        assert_allclose([arrival.mean, arrival.mean**2 + arrival.std**2], moments, rtol=1e-6)


def test_arrivals_agree_with_quantum_jumps():
    system = qb.Charger(0.5, 0.3, 0.1, 0.4, 0.6, 0.2), qb.Battery.oscillator(3), 0.5
    H, c_ops = qb.to_qutip(*system)
    start, options = qutip.basis([3, 4], [0, 0]), {"progress_bar": ""}
    runs = qutip.mcsolve(H, start, [0, 120], c_ops, ntraj=150, seeds=1, options=options)
    charges = [np.cumsum(np.array([0, 1, -1])[list(which)]).tolist() for which in runs.col_which]
    times = np.sort([t[Q.index(3)] for t, Q in zip(runs.col_times, charges, strict=True)])
    arrival = qb.arrival_time(*system)
    assert abs(times.mean() - arrival.mean) < 3 * arrival.std / np.sqrt(times.size)
    assert kstest(times, arrival.distribution).pvalue > 0.01


def test_against_the_ratchet_the_wait_grows_by_the_bias_on_every_rung():
    charger, battery = qb.Charger(delta=0.2, gamma_he=0.01), qb.Battery.uniform(100)
    a, b = (qb.arrival_time(charger, battery, 0.15, level).mean for level in (99, 100))
    assert a > 1e20 and a / b == pytest.approx(qb.rung_bias(charger, battery, 0.15)[0])


def test_never_is_inf_and_the_start_is_zero():
    cut = qb.Battery([1, 0, 1])
    means = [qb.arrival_time(DEFAULT, cut, 0.03, level).mean for level in range(4)]
    assert means[0] == 0 < means[1] < means[2] == means[3] == np.inf
