import numpy as np
import pytest
import qutip
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx
from systems import (
    DEFAULT,
    batteries,
    by_hand,
    chargers,
    exact,
    integrated,
    random_state,
    schedules,
)

import qutrit_battery as qb

systems = chargers(imperfect=True), batteries(imperfect=True), schedules(), st.integers(0, 99)


@given(*systems)
def test_the_first_law_holds(charger, battery, schedule, seed):
    state = random_state(battery.N, seed)
    b = qb.energy_balance(charger, battery, schedule, [0, 3, 7, 80], 2.5, initial=state)
    assert_allclose(b.work, sum(b.heats.values()) + b.in_charger + b.stored, atol=1e-6)
    assert b.work[0] == approx(0, abs=1e-12)


@given(*systems)
def test_the_heats_are_those_of_the_unreduced_equation(charger, battery, schedule, seed):
    def equation(g):
        return by_hand(charger, battery, g)

    def currents(g):
        H, c_ops = equation(g)
        H += qutip.qdiags([[0, 1.5, 2.5]], [0]) & qutip.qeye(battery.N + 1)
        H += qutip.qeye(3) & qutip.num(battery.N + 1)
        return [-qutip.lindblad_dissipator(L).dag()(H) for L in c_ops]

    state = random_state(battery.N, seed)
    rho = exact(charger, battery, schedule, 0, state)
    expected = np.add.reduceat(integrated(equation, rho, schedule, 30, currents), [0, 2, 4, 6, 8])
    heats = qb.energy_balance(charger, battery, schedule, 30, 2.5, initial=state).heats
    found = [heats[bath][0] for bath in ("dephasing", "hg", "eg", "he", "loss")]
    assert_allclose(found, expected, atol=1e-6)


def test_the_work_is_that_of_the_oscillating_drive_in_the_laboratory_frame():
    c, battery, omega_L, g = qb.Charger(0.1, gamma_he=0.02), qb.Battery.uniform(2), 3, 0.1
    H, c_ops = by_hand(c.replace(Omega=0), battery, g)
    H += qutip.qdiags([[0, omega_L - 1, omega_L]], [0]) & qutip.qeye(3)
    H += qutip.qeye(3) & qutip.num(3)
    lift, t = c.Omega * qutip.projection(3, 2, 0) & qutip.qeye(3), np.linspace(0, 40, 4001)
    drive = qutip.QobjEvo([lift, lambda t: np.exp(-1j * omega_L * t)])
    start, options = qutip.basis([3, 3], [0, 0]), {"atol": 1e-11, "rtol": 1e-9}
    run = qutip.mesolve(H + drive + drive.dag(), start, t, c_ops, e_ops=[drive], options=options)
    power = 2 * (-1j * omega_L * run.expect[0]).real  # the mean of dH/dt
    assert qb.energy_balance(c, battery, g, 40).work[0] == approx(np.trapezoid(power, t), rel=1e-5)


def test_the_efficiency_counts_only_the_ergotropy_that_is_gained():
    system, half = (DEFAULT, qb.Battery.uniform(50), 0.00125**0.5), np.eye(51)[25]
    b = qb.energy_balance(*system, [0, qb.charging_time(*system, 0.9)])
    assert np.isnan(b.efficiency[0]) and (b.work[1], b.efficiency[1]) == approx((295, 0.1525), 1e-3)
    assert qb.energy_balance(*system, 1e5, initial=half).efficiency[0] < 1 / 6


def test_a_drive_below_the_batterys_quantum_is_refused():
    with pytest.raises(ValueError, match="omega_L = 0.5"):
        qb.energy_balance(DEFAULT, qb.Battery.uniform(2), 0.03, 1, omega_L=0.5)
