import numpy as np
import pytest
import qutip
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.linalg import expm
from systems import DEFAULT, STRONG, by_hand, collective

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


DOWN, RUNG = qutip.destroy(2), qb.Battery.uniform(1)


def excited_atom(detuning=0.0, decay=0.0):
    return qb.CustomCharger(detuning * DOWN.dag() * DOWN, [decay**0.5 * DOWN], DOWN, start=1)


@pytest.mark.parametrize(
    ("charger", "g", "fraction", "expected"),
    [
        (excited_atom(), 0.1, 0.999, np.arccos(-0.999) / 0.2),  # 15.484
        (excited_atom(decay=5e-4), 0.1, 0.99, 15.37),
        (qb.Charger(0.05, 0, 0, 1e-3, 1e-5, 1e-4), 0.05, 0.982, 44.14),
    ],
)
def test_a_narrow_peak_is_not_missed(charger, g, fraction, expected):
    assert qb.charging_time(charger, RUNG, g, fraction) == pytest.approx(expected, abs=0.005)


@given(st.integers(0, 10_000), st.booleans())
def test_a_target_just_below_a_peak_is_met_at_that_peak(seed, coherent):
    random = np.random.default_rng(seed)
    rates = 10 ** random.uniform(-6, -2, 3)
    charger = qb.Charger(random.uniform(0.03, 0.1), *random.normal(0, 0.03, 2), *rates)
    battery, g = qb.Battery(random.uniform(0.7, 1.5, 1 + seed % 2)), random.uniform(0.03, 0.1)
    size = battery.N + 1
    ket = (qutip.basis(size, 0) + 0.2 * coherent * qutip.basis(size, 1)).unit()
    dt, y = 0.05, (qutip.fock_dm(3, 0) & ket.proj()).full().ravel("F")
    step, states = expm(dt * qutip.liouvillian(*by_hand(charger, battery, g)).full()), [y]
    for _ in range(8000):
        states.append(step @ states[-1])
    rho = np.einsum("tinim->tnm", np.reshape(states, (-1, 3, size, 3, size)))
    levels = np.arange(size)
    work = np.einsum("tnn->tn", rho).real @ levels - np.linalg.eigvalsh(rho) @ levels[::-1]
    target = work.max() - 1e-5
    assume(target > 0)
    time = qb.charging_time(charger, battery, g, target / battery.N, initial=ket)
    assert time == pytest.approx(dt * np.argmax(work >= target), abs=dt)


@pytest.mark.parametrize(
    ("charger", "initial"),
    [
        (excited_atom(detuning=0.1), None),
        (qb.Charger(0.05, 0.1, 0.03, 0, 0, 0), None),
        (qb.Charger(0.05, 0.1, 0.03, 0, 0, 0), qutip.coherent(2, 0.3)),
    ],
)
def test_a_closed_system_that_lacks_the_energy_never_arrives(charger, initial):
    assert qb.charging_time(charger, RUNG, 0.05, initial=initial) == np.inf


def test_endless_swings_just_short_of_the_target_are_named(monkeypatch):
    monkeypatch.setattr("qutrit_battery.solver.crossing.MAX_SEARCHES", 200)
    atom = excited_atom(detuning=0.1)  # it hands over 0.8, of which 0.6 is ergotropy
    assert qb.charging_time(atom, RUNG, 0.1, 0.5999) < np.pi / np.sqrt(0.05)
    with pytest.raises(qb.ToleranceError, match="barely damped.*too many swings"):
        qb.charging_time(atom, RUNG, 0.1, 0.6001)


def test_coherence_may_reach_a_target_that_the_populations_swing_below_for_ever(monkeypatch):
    monkeypatch.setattr("qutrit_battery.solver.crossing.MAX_SEARCHES", 200)
    atom = qb.CustomCharger(0 * DOWN, [], DOWN, (qutip.basis(2, 0) + qutip.basis(2, 1)).unit())
    run = qb.charge(atom, RUNG, 0.03, np.linspace(0, qb.charging_time(atom, RUNG, 0.03, 0.3), 99))
    assert run.ergotropy[-1] == pytest.approx(0.3) and run.ergotropy[:-1].max() < 0.3


def collective_atoms(start, decay=0.0):
    count = len(start)
    (J,) = collective([DOWN], count)
    own = [decay**0.5 * qutip.expand_operator(DOWN, [2] * count, 0)] if decay else []
    jumps = [0.3 * J.dag(), 0.05 * J, *own]
    return qb.CustomCharger(0 * J, jumps, J, start=qutip.basis([2] * count, start))


@pytest.mark.parametrize("start", [[0, 1], [0, 0, 1], [0, 1, 0, 1]])
@pytest.mark.parametrize("battery", [qb.Battery.uniform(3), qb.Battery.spin(1, loss=1e-3)])
def test_a_charger_with_dark_states_never_passes_what_it_ends_with(start, battery):
    system = collective_atoms(start), battery, 0.05
    most = qb.charge(*system, np.linspace(0, 2e4, 4001)).ergotropy.max() / battery.N
    assert qb.charging_time(*system, most + 1e-3) == np.inf
    assert qb.charging_time(*system, most - 1e-3) < 2e4


def test_two_atoms_that_are_half_dark_stay_at_half_the_energy():
    system = collective_atoms([0, 1]), qb.Battery.uniform(3), 0.05
    assert qb.charge(*system, 1e4).energy[0] == pytest.approx(1.49, abs=0.005)
    assert qb.charging_time(*system, 0.9) == np.inf


def test_a_state_that_is_only_nearly_dark_is_not_taken_for_a_trap():
    system = qb.Battery.uniform(3), 0.05, 0.9
    assert 1e5 < qb.charging_time(collective_atoms([0, 1], decay=1e-5), *system) < 1e7
    with pytest.raises(qb.ToleranceError):  # it would arrive after some 1e18
        qb.charging_time(collective_atoms([0, 1], decay=1e-18), *system)


def test_a_charger_that_decays_into_one_of_two_traps():
    def flip(to, of):
        return qutip.projection(5, to, of)

    # Level 4 decays into either of two pumped atoms, of which the second runs backwards.
    pumps = 0.3 * flip(1, 0), 0.05 * flip(0, 1), 0.1 * flip(3, 2), 0.2 * flip(2, 3)
    jumps, X = [*pumps, 0.1 * flip(0, 4), 0.13 * flip(2, 4)], flip(0, 1) + flip(2, 3)
    charger = qb.CustomCharger(0 * X, jumps, X, start=4)
    assert qb.charging_time(charger, qb.Battery.uniform(3), 0.05, 0.9) == np.inf
