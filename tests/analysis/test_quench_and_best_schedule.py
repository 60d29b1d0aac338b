import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from systems import STRONG, random_charger, typed_in

import qutrit_battery as qb


@pytest.mark.parametrize("model", ["full", "effective"])
def test_each_quench_follows_the_mean_level(model):
    battery, taus = qb.Battery.oscillator(10), [2e3, 5e3, 1e6]
    options = {"initial": battery.thermal(0.5), "model": model}
    schedule = qb.quench_schedule(STRONG, battery, taus, **options)
    levels = qb.charge(STRONG, battery, schedule, taus, **options).energy
    product = abs(STRONG.Delta_tilde * STRONG.delta_tilde)
    assert_allclose(schedule.couplings, np.sqrt(product / np.append(1, levels + 1)))


def test_no_quench_and_a_quench_at_once():
    battery = qb.Battery.oscillator(3)
    assert qb.quench_schedule(STRONG, battery, [], g=0.1) == qb.Schedule([0], [0.1])
    at_once = qb.quench_schedule(STRONG, battery, 0, initial=[0, 0, 1, 0])
    assert at_once.couplings == (qb.optimal_coupling(STRONG, battery, 2),)


@pytest.mark.parametrize("initial", [None, qutip.rand_ket(6, seed=2)])
def test_gradient_matches_finite_differences(initial):
    battery = qb.Battery.oscillator(5, loss=1e-5)
    starts, g = [0, 2000, 5000], np.array([0.03, 0.02, 0.015])

    def final(couplings):
        schedule = qb.Schedule(starts, couplings)
        return qb.charge(STRONG, battery, schedule, 9000, initial=initial).ergotropy[0]

    value, slope = qb.ergotropy_gradient(
        STRONG, battery, qb.Schedule(starts, g), 9000, initial=initial
    )
    assert value == pytest.approx(final(g))
    assert_allclose(slope, [(final(g + d) - final(g - d)) / 2e-6 for d in 1e-6 * np.eye(3)], 1e-5)


def test_optimised_oscillator_is_full_by_1000():
    battery = qb.Battery.oscillator(50)
    schedule = qb.optimal_schedule(STRONG, battery, 1e5)
    assert len(schedule.couplings) == 8
    assert qb.charge(STRONG, battery, schedule, [1e5]).ergotropy[0] >= 0.994 * 50


def test_bounds_bind():
    schedule = qb.optimal_schedule(STRONG, qb.Battery.oscillator(10), 2e4, 4, bounds=(0.015, 0.02))
    assert (min(schedule.couplings), max(schedule.couplings)) == pytest.approx((0.015, 0.02))


@pytest.mark.parametrize(
    ("change", "message"),
    [({"duration": 0}, "duration"), ({"segments": 0}, "segments"), ({"bounds": (2, 1)}, "bounds")],
)
def test_bad_requests_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        qb.optimal_schedule(STRONG, qb.Battery.uniform(2), **{"duration": 1e3} | change)


def test_too_long_a_history_is_refused_before_any_run(monkeypatch):
    monkeypatch.setattr(qb.analysis.best_schedule, "charge", None)
    with pytest.raises(ValueError, match="stored history size .1000 segments"):
        qb.optimal_schedule(STRONG, qb.Battery.uniform(5000), 1e6, 1000)
    with pytest.raises(ValueError, match="N = 5000: the limit for unreduced QuTiP"):
        qb.reference_states(STRONG, qb.Battery.uniform(5000), 0.03, [1])


def test_the_search_shows_its_progress(monkeypatch, capsys):
    monkeypatch.setattr(qb.analysis.charging, "PROGRESS_DELAY", 0)
    qb.optimal_schedule(STRONG, qb.Battery.uniform(2), 1e3, 2, progress=True)
    assert "optimising" in capsys.readouterr().err


@pytest.mark.parametrize("anharmonicity", [0, -0.004])
def test_the_best_constant_has_the_shortest_mean_climb(anharmonicity):
    battery = qb.Battery.oscillator(20, anharmonicity=anharmonicity)
    g = qb.best_constant_coupling(STRONG, battery)
    climbs = [np.sum(1 / qb.effective_rates(STRONG, battery, x * g)) for x in (0.999, 1, 1.001)]
    assert np.argmin(climbs) == 1


def test_good_constants_beat_the_papers_choices():
    spin, oscillator = qb.Battery.spin(25), qb.Battery.oscillator(50)
    couplings = qb.best_constant_coupling(STRONG, spin), qb.optimal_coupling(STRONG, spin, 25)
    assert [round(qb.charging_time(STRONG, spin, g) / 100) for g in couplings] == [1338, 2007]
    assert round(qb.charging_time(STRONG, oscillator, 0.0099, 0.98) / 100) == 1933
    assert round(qb.steady_state(STRONG, oscillator, 0.0099).ergotropy / 50, 4) == 0.9913


@pytest.mark.parametrize("segments", [1, 3])
def test_the_qutrit_typed_in_gets_the_qutrits_schedule(segments):
    ours, theirs = (
        qb.optimal_schedule(c, qb.Battery.oscillator(8), 1.2e4, segments).couplings
        for c in (typed_in(STRONG), STRONG)
    )
    assert ours == pytest.approx(theirs, rel=1e-4)


@pytest.mark.filterwarnings("ignore:the chosen coupling is too strong")
@pytest.mark.parametrize("seed", [0, 2, 3, 5])
def test_one_segment_is_the_tuned_constant_of_any_charger(seed):
    charger, battery = random_charger(seed), qb.Battery.spin(1)
    tuned = qb.optimal_schedule(charger, battery, 30, segments=1, bounds=(0, 2))
    best, *others = (
        qb.charge(charger, battery, g, 30).ergotropy[0] for g in [tuned, *np.geomspace(0.01, 2, 12)]
    )
    assert best > max(others) - 1e-7 and best > 0.1


def test_a_closed_charger_is_tuned_to_one_full_swing():
    atom = qb.CustomCharger(qutip.qzero(2), [], qutip.destroy(2), start=1)
    (g,) = qb.optimal_schedule(atom, qb.Battery.uniform(1), 30, segments=1).couplings
    assert np.sin(30 * g) ** 2 == pytest.approx(1)


def test_a_narrow_peak_of_the_ergotropy_is_found():
    down, battery = qutip.destroy(2), qb.Battery.uniform(4)
    atom = qb.CustomCharger(0 * down, [0.1 * down.dag(), 0.03 * down], down)
    tuned = qb.optimal_schedule(atom, battery, 150, segments=1)
    assert qb.charge(atom, battery, tuned, 150).ergotropy[0] > 0.0533  # it is 0 for most g


def test_a_strong_drive_is_not_left_with_the_papers_useless_couplings():
    system = qb.Charger(0.2, 0, 0, gamma_he=0.01), qb.Battery.spin(2)
    constant = qb.charge(*system, 0.044, 2000).ergotropy[0]
    assert constant == pytest.approx(3.66, abs=0.005)
    for segments in (1, 8):
        schedule = qb.optimal_schedule(*system, 2000, segments)
        assert qb.charge(*system, schedule, 2000).ergotropy[0] >= constant
    assert qb.charge(*system, qb.tuned_quench(*system, 2000), 2000).ergotropy[0] >= constant


FAR = qb.Charger(0.5, 2, 1, 0.3, 0.2), qb.Battery.uniform(2)


@pytest.mark.parametrize(
    "choose",
    [
        lambda: qb.quench_schedule(qb.Charger(), qb.Battery([1, 1, 0, 1, 1]), 1e5),
        lambda: qb.quench_schedule(STRONG, qb.Battery.uniform(2), [], factor=30),
        lambda: qb.optimal_coupling(*FAR),
        lambda: qb.optimal_coupling(STRONG, qb.Battery([1e-3, 1])),
        lambda: qb.best_constant_coupling(*FAR),
        lambda: qb.optimal_schedule(*FAR, 100, 2),
        lambda: qb.tuned_quench(*FAR, 100),
    ],
)
def test_a_coupling_near_the_batterys_quantum_is_not_chosen_in_silence(choose):
    with pytest.warns(UserWarning, match="too strong for the model: g = ") as caught:
        choose()
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
def test_a_coupling_that_is_weak_or_the_users_own_or_a_mere_guess_gives_no_warning():
    qb.quench_schedule(STRONG, qb.Battery.oscillator(50), 5e4)
    assert qb.optimal_coupling(STRONG, qb.Battery([1e-3, 1e-3])) > 35  # only g A_n counts
    qb.quench_schedule(*FAR, [], g=2)
    qb.quench_time(*FAR)
    qb.optimal_schedule(*FAR, 100, 2, bounds=(0, 0.2))


@pytest.mark.parametrize("g", [None, 0.03])
def test_a_quench_on_a_zero_rung_blames_the_quench(g):
    with pytest.raises(ValueError, match="quench at t = 1e.06.*level 1") as error:
        qb.quench_schedule(qb.Charger(), qb.Battery([1, 0, 1]), 1e6, g=g)
    assert "give g" not in str(error.value)
