"""Real units and real ladders, against values from unreduced QuTiP."""

from dataclasses import replace

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from systems import STRONG

import qutrit_battery as qb
from qutrit_battery.parameters.defaults import defaults
from qutrit_battery.parameters.systems import make_device

G = qb.optimal_coupling(STRONG, qb.Battery.uniform(1))


@pytest.mark.parametrize("f_B_GHz", [3.1, 7])
@pytest.mark.parametrize(
    ("lifetime", "held", "time"),
    [(np.inf, 0.9911, 240.6), (1000, 0.9731, 274.2), (100, 0.4535, np.inf)],
)
def test_a_device_in_laboratory_units(f_B_GHz, lifetime, held, time):
    units = qb.Units(f_B_GHz)
    charger = qb.Charger(*units.frequency([1, 10, 1]), *units.rate([0.016, 0.16, 0.16]))
    system = charger, qb.Battery.oscillator(50, loss=units.rate(lifetime)), units.frequency(1)
    assert round(qb.steady_state(*system).ergotropy / 50, 4) == held
    assert round(units.microseconds(qb.charging_time(*system, 0.9)), 1) == time


def test_occupation_and_refusals():
    units = qb.Units(1)
    assert units.occupation(1, 47.99243) == pytest.approx(1 / (np.e - 1))  # h / k = 48 mK / GHz
    assert units.occupation(1, 0) == 0
    for call, name in [(lambda: units.rate(0), "lifetime_us"), (lambda: qb.Units(0), "f_B_GHz")]:
        with pytest.raises(ValueError, match=name):
            call()


@pytest.mark.parametrize(
    ("a", "expected"),
    [
        (-0.001, [48.9611, 47.7862, 46.7481]),
        (0.001, [34.5817, 35.1729, 28.2948]),
        (-0.01, [7.9218, 7.6262, 4.8998]),
    ],
)
def test_steady_states_of_anharmonic_ladders(a, expected):
    steady = qb.steady_state(STRONG, qb.Battery.uniform(50, anharmonicity=a), G)
    found = steady.populations @ np.arange(51), steady.energy, steady.ergotropy
    assert_allclose(found, expected, atol=5e-5, rtol=0)


def test_a_ratchet_that_stops_itself_does_not_depend_on_the_cut():
    short, long = (qb.Battery.uniform(N, anharmonicity=-0.01) for N in (40, 100))
    energies = [qb.steady_state(STRONG, battery, G).energy for battery in (short, long)]
    assert energies[0] == pytest.approx(energies[1], abs=1e-9)
    with pytest.raises(ValueError, match="stop rising at n = 100"):
        qb.Battery.uniform(101, anharmonicity=-0.01)


def test_every_measure_uses_the_true_levels():
    battery, E = qb.Battery.uniform(2, anharmonicity=0.01), np.array([0, 1, 2.01])
    weights = np.exp(-0.5 * E)
    assert_allclose(battery.thermal(0.5).diag(), weights / weights.sum())
    assert qb.ergotropy([0.2, 0.3, 0.5], battery) == pytest.approx(0.3 * 2.01)
    run = qb.charge(STRONG, battery, G, qb.charging_time(STRONG, battery, G, 0.5))
    assert run.ergotropy[0] == pytest.approx(0.5 * 2.01)
    assert run.energy_variance == pytest.approx(run.populations @ E**2 - run.energy**2)
    value = qb.ergotropy_gradient(STRONG, battery, qb.Schedule([0], [G]), run.times[0])[0]
    assert value == pytest.approx(0.5 * 2.01)


def test_the_effective_models_honour_anharmonicity():
    faint, battery = (
        replace(STRONG, Omega=1e-4, gamma_he=1e-3),
        qb.Battery.spin(2, anharmonicity=0.01),
    )
    full, second, fourth = (
        qb.charge(faint, battery, 0.02, [1e8], model=model).energy[0]
        for model in ("full", "effective", "fourth-order")
    )
    assert abs(fourth - full) < abs(second - full) / 20 and second == pytest.approx(full, rel=0.03)


def test_the_device_chapters_conventions():
    values = defaults("device") | {"Omega_MHz": 0, "dephasing_time_us": 3, "temperature_mK": 100}
    charger, battery, g = make_device(values)
    units, boltzmann = qb.Units(3.1), np.exp(-47.99243 * np.array([7.15, 3.1, 10.25]) / 100)
    occupations = np.array([charger.n_eg, charger.n_he, charger.n_hg])
    assert_allclose(occupations / (occupations + 1), boltzmann, rtol=1e-6)
    only_dephasing = qb.Charger(0, 0, 0, 0, 0, 0, dephasing=charger.dephasing)
    L = qutip.liouvillian(*qb.to_qutip(only_dephasing, qb.Battery.uniform(1), 0))
    coherence = qutip.projection(3, 0, 2) & qutip.fock_dm(2, 0)
    assert (units.time(3) * L).expm()(coherence)[0, 4] == pytest.approx(1 / np.e)
    assert (g, battery.loss) == (units.frequency(1), units.rate(1000))
