import numpy as np
import pytest
import qutip
from systems import DEFAULT, STRONG

import qutrit_battery as qb
from qutrit_battery.analysis.charging_time import saturation_time

LADDER = qb.Battery.uniform(6)


def test_two_levels_by_hand():
    rate = qb.effective_rates(DEFAULT, qb.Battery.uniform(1), 0.03)[0]
    time = qb.charging_time(DEFAULT, qb.Battery.uniform(1), 0.03, 0.9, model="effective")
    assert time == pytest.approx(np.log(20) / rate)  # ergotropy = 1 - 2 exp(-rate t)


@pytest.mark.parametrize("model", ["full", "effective"])
@pytest.mark.parametrize("initial", [None, LADDER.thermal(0.2), qutip.coherent(7, 1.0)])
@pytest.mark.parametrize("g", [0.03, qb.Schedule([0, 1e3, 1e6], [0.03, 0, 0.02])])
def test_it_is_the_first_crossing(model, initial, g):
    options = {"initial": initial, "model": model}
    time = qb.charging_time(STRONG, LADDER, g, 0.3, **options)
    ergotropy = qb.charge(STRONG, LADDER, g, np.linspace(0, time, 200), **options).ergotropy
    assert ergotropy[-1] == pytest.approx(1.8, abs=1e-4) and (ergotropy[:-1] < 1.8).all()


def test_a_level_that_is_reached_and_lost_again_counts():
    battery, schedule = qb.Battery.uniform(6, loss=2e-5), qb.Schedule([0, 1e5], [0.035, 0])
    assert qb.charging_time(STRONG, battery, schedule, 0.8) < 1e5


@pytest.mark.parametrize("initial", [None, LADDER.thermal(0.5), qutip.coherent(7, 1.0)])
@pytest.mark.parametrize(
    ("charger", "battery", "g", "fraction"),
    [
        (qb.Charger(Omega=0), LADDER, 0.03, 0.99),
        (DEFAULT, LADDER, 0, 0.99),
        (DEFAULT, qb.Battery([1, 1, 0, 1, 1, 1]), 0.03, 0.99),
        (qb.Charger(gamma_hg=0, gamma_eg=0), LADDER, 0.03, 0.99),
        (STRONG, LADDER, 0.03, 0.999),
        (DEFAULT, LADDER, 0.03, 1),
    ],
)
def test_never_is_inf(charger, battery, g, fraction, initial):
    assert qb.charging_time(charger, battery, g, fraction, initial=initial) == np.inf


def test_a_full_battery_needs_no_time():
    assert qb.charging_time(DEFAULT, LADDER, 0.03, initial=qutip.basis(7, 6)) == 0


def test_a_percentage_is_refused():
    with pytest.raises(ValueError, match="fraction = 99"):
        qb.charging_time(DEFAULT, LADDER, 0.03, 99)


def test_very_slow_is_not_never():
    slow, slower = (qb.charging_time(qb.Charger(Omega=x), LADDER, 0.035) for x in (1e-6, 2e-9))
    assert slower / slow == pytest.approx(500**2, rel=1e-5)


def test_the_papers_quench_saturates_though_it_never_charges_to_99_per_cent():
    charger, battery = qb.Charger(Omega=0.01, gamma_he=0.01), qb.Battery.oscillator(50)
    system = charger, battery, qb.quench_schedule(charger, battery, 5e4)
    time = saturation_time(*system)
    assert qb.charging_time(*system) == np.inf and time == pytest.approx(207500, abs=50)
    assert qb.charge(*system, time).ergotropy[0] / 50 == pytest.approx(0.99 * 0.9885, abs=1e-4)


def test_a_battery_that_ends_empty_has_no_saturation_time():
    backwards = qb.Charger(delta=0.2, gamma_he=0.01), qb.Battery.uniform(50)
    assert np.isnan(saturation_time(*backwards, qb.optimal_coupling(*backwards)))
