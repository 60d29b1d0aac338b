import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from systems import DEFAULT, STRONG, chargers

import qutrit_battery as qb
from qutrit_battery.analysis.currents import speed_limit
from qutrit_battery.compendium import by_inversion


@given(chargers(), st.floats(0.01, 1))
def test_closed_forms_match_matrix_inversion(charger, g):
    assume(charger.gamma_hg and charger.gamma_eg)
    battery = qb.Battery([1, 0, 0.5, 2])
    closed = qb.effective_operators(charger, battery, g)
    for operator, matrix in zip(closed, by_inversion.operators(charger, battery, g), strict=True):
        assert_allclose(operator.full(), matrix, atol=1e-10)
    rates = by_inversion.fourth_order(charger, battery, g)
    assert_allclose(qb.fourth_order_rates(charger, battery, g), rates, atol=1e-10)


@given(chargers(), st.integers(0, 4), st.floats(0.2, 5))
@pytest.mark.filterwarnings("ignore:the chosen coupling is too strong")
def test_optimum_is_the_maximum_and_obeys_the_bound(charger, level, factor):
    assume(charger.Omega and charger.gamma_hg and charger.gamma_eg)
    battery = qb.Battery.spin(2.5)
    g = qb.optimal_coupling(charger, battery, level)
    best, other = (qb.effective_rates(charger, battery, x)[level] for x in (g, factor * g))
    assert 0 < other <= best * (1 + 1e-12)
    assert best <= speed_limit(charger) * (1 + 1e-12)
    matched = charger.replace(Delta=charger.gamma_hg + charger.gamma_he, delta=charger.gamma_eg)
    g = qb.optimal_coupling(matched, battery, level)
    assert qb.effective_rates(matched, battery, g)[level] == pytest.approx(speed_limit(charger))


def test_golden_rule_series_sums_to_the_closed_form_below_the_optimum():
    terms = qb.golden_rule_terms(DEFAULT, 0.02, 80)
    operators = qb.effective_operators(DEFAULT, qb.Battery.uniform(1), 0.02)
    assert 0.1**0.5 / DEFAULT.Delta_tilde * terms[::2].sum() == pytest.approx(operators.L_hg[0, 0])
    assert 0.1 / DEFAULT.delta_tilde * terms[1::2].sum() == pytest.approx(operators.L_eg[1, 0])


def test_fourth_order_rates_remove_most_of_the_weak_drive_error():
    charger, battery = qb.Charger(Omega=2e-4, gamma_he=0.01), qb.Battery.uniform(10)
    full, second, fourth = (
        qb.charge(charger, battery, 0.035, [1e7], model=model).energy[0]
        for model in ("full", "effective", "fourth-order")
    )
    assert abs(fourth - full) < abs(second - full) / 5


def test_what_the_fourth_order_leaves_is_quadratic_in_gamma_he():
    def error(gamma_he):
        system = qb.Charger(Omega=2e-5, gamma_he=gamma_he), qb.Battery.uniform(30), 0.035, [2e9]
        return (qb.charge(*system).energy - qb.charge(*system, model="fourth-order").energy)[0]

    assert error(0.002) / error(0.001) == pytest.approx(4, rel=0.05)


def test_undefined_cases_are_refused():
    with pytest.raises(ValueError, match="undamped resonance"):
        qb.effective_rates(qb.Charger(0.1, 1, 1, 0, 0, 0), qb.Battery.uniform(2), 1)
    with pytest.raises(ValueError, match="rung is 0"):
        qb.optimal_coupling(STRONG, qb.Battery([0, 1]))
    with pytest.raises(ValueError, match="level = 7"):
        qb.optimal_coupling(STRONG, qb.Battery([1, 1]), 7)
