"""Systems far from the paper's values: long lifetimes, and rates many decades apart."""

import numpy as np
import pytest
import qutip
from long_arithmetic import Exact, judge, random_custom_system, random_system, with_a_bath
from numpy.testing import assert_allclose
from systems import STRONG, exact, with_bystander

import qutrit_battery as qb
from qutrit_battery import validation
from qutrit_battery.solver import blocks, propagator

LONG_LIVED = qb.Charger(Omega=1e-3, gamma_hg=1e-5, gamma_eg=1e-6)
BUSY = qb.Charger(1, 0.1, 0, 0.12, 0.15, 0.1)
# A solver that refused everything must not pass. This one rings for very long.
MAY_REFUSE = {(random_custom_system, 17): ["charge", "charging_time"]}


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("system", [random_system, random_custom_system])
def test_each_result_is_within_its_tolerance(system, seed, monkeypatch):
    monkeypatch.setattr(propagator, "MAX_STEPS", 3000)  # to be refused sooner
    may_refuse = MAY_REFUSE.get((system, seed), ())
    for name, error in judge(system(seed), seed).items():
        assert name in may_refuse if error is None else error < 1e-8, (name, error)


@pytest.mark.parametrize("seed", range(60))
def test_the_general_steady_state_is_the_one_without_subtraction(seed):
    charger, small, g = random_system(seed)
    battery = qb.Battery.spin([1, 25, 100][seed % 3], loss=small.loss)
    general = qb.steady_state(with_bystander(charger), battery, g).populations
    assert_allclose(general, qb.steady_state(charger, battery, g).populations, atol=1e-9)


def test_two_wells_with_a_deep_valley_between_keep_their_weights():
    charger, battery = STRONG.replace(delta=0.2, gamma_he=0.02), qb.Battery([0.1] * 10 + [10] * 20)
    exact = qb.steady_state(charger, battery, 0.15).populations
    assert exact[0] > 0.5 and exact[-1] > 1e-4 and exact.min() < 1e-15
    assert_allclose(qb.steady_state(with_bystander(charger), battery, 0.15).populations, exact)


def test_a_steady_state_that_rounding_would_spoil_is_refused():
    with pytest.raises(qb.ToleranceError, match="rounding has spoilt"):
        qb.steady_state(*random_custom_system(53))


def test_a_long_lived_qutrit():
    battery = qb.Battery.uniform(50)
    run = qb.charge(LONG_LIVED, battery, qb.optimal_coupling(LONG_LIVED, battery), [1e6, 1e8])
    assert_allclose(run.energy, [0.793787, 44.74837], rtol=1e-6)
    assert run.stats.leaps and run.stats.steps < 1000


@pytest.mark.parametrize("model", ["full", "effective"])
def test_leaps_carry_coherences_through_a_quench(model, monkeypatch):
    battery, ket = qb.Battery.oscillator(3, anharmonicity=0.02), qutip.rand_ket(4, seed=2)
    job = LONG_LIVED, battery, qb.Schedule([0, 1.1e5], [0.03, 0.02]), [9e4 + 0.3, 3e5]
    run = qb.charge(*job, initial=ket, model=model)
    if model == "full":
        expected = [exact(*job[:3], t, ket).ptrace(1) for t in job[3]]
    else:
        monkeypatch.setattr(propagator, "STALLED_STEPS", np.inf)
        expected = qb.charge(*job, initial=ket, model=model).states
    assert run.stats.leaps
    assert_allclose([x.full() for x in run.states], [x.full() for x in expected], atol=1e-8)


def test_photons_are_counted_across_leaps():
    job = LONG_LIVED, qb.Battery.uniform(3), 0.03, [1e5 + 0.7, 3e6]
    run, count = qb.charge(*job), qb.count_photons(*job)
    _, p_e, p_h = run.charger_populations.T
    assert_allclose(count.absorbed, count.hg + count.eg + p_e + p_h, atol=1e-8)
    assert_allclose(run.energy, count.eg + p_e, atol=1e-8)


def test_the_first_swing_to_reach_the_target_counts():
    system = qb.Charger(0.02, 0.1, 0.01, 1e-6, 1e-6), qb.Battery.uniform(1), 0.02
    time = qb.charging_time(*system, 0.5)
    run = qb.charge(*system, np.linspace(0.9 * time, time, 40_001))
    assert run.stats.leaps and run.ergotropy[:-1].max() < 0.5
    assert Exact(*system).populations(time)[1] == pytest.approx(0.75, abs=1e-8)


@pytest.mark.parametrize("g", [1e-6, 3e-7, 1e-30])
def test_a_stiff_steady_state_keeps_its_digits(g):
    populations = qb.steady_state(BUSY, qb.Battery.oscillator(2), g).populations
    assert_allclose(populations, [0.05401173642, 0.20064251343, 0.74534575015], atol=1e-10)


def test_long_arithmetic_gives_the_same_steady_state(monkeypatch):
    system = STRONG, qb.Battery.spin(2, loss=1e-5), 0.01
    short = qb.steady_state(*system).populations
    monkeypatch.setattr(blocks, "ACCURACY", 0)
    assert_allclose(qb.steady_state(*system).populations, short, rtol=1e-10)


def test_slow_is_neither_never_nor_not_unique():
    battery = qb.Battery.oscillator(500)
    assert qb.steady_state(qb.Charger(Omega=1e-6), battery, 0.035).ergotropy == pytest.approx(500)
    assert 1e18 < qb.charging_time(qb.Charger(Omega=1e-11), qb.Battery.uniform(2), 0.035) < np.inf
    with pytest.raises(qb.ToleranceError, match="too slow to resolve"):
        qb.steady_state(qb.Charger(Omega=1e-200), qb.Battery.uniform(2), 0.035)


@pytest.mark.parametrize("g", [1e-6, 1e-8, 1e-12])
def test_a_target_above_a_stiff_steady_state_is_never_reached(g):
    assert qb.charging_time(BUSY, qb.Battery.oscillator(2), g) == np.inf


def test_a_coherent_start_is_not_refused_for_times_of_our_own(monkeypatch):
    system, ket = (STRONG, qb.Battery.uniform(6), 0.03, 0.9), qutip.coherent(7, 1.0)
    expected = qb.charging_time(*system, initial=ket)
    monkeypatch.setattr(validation, "MAX_OUTPUT", 100 * 28)  # as at N = 1000
    assert qb.charging_time(*system, initial=ket) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("seed", [648, 916])
def test_never_is_found_even_where_rounding_spoils_the_timing(seed):
    assert qb.charging_time(*random_system(seed), 0.5) == np.inf


@pytest.mark.parametrize("seed", range(18))
@pytest.mark.parametrize("system", [random_system, random_custom_system])
def test_so_is_each_result_for_a_battery_with_a_bath(system, seed):
    errors = judge(with_a_bath(system(seed), seed), seed)
    assert all(error is not None and error < 1e-8 for error in errors.values()), errors
