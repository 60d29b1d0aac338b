from dataclasses import replace

import numpy as np
import pytest
import qutip
import xarray
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import qutrit_battery as qb


@pytest.mark.parametrize("J", [0.5, 1, 3.5, 25])
def test_ladders_are_qutips_operators(J):
    N = int(2 * J)
    assert_allclose(qb.Battery.spin(J).ladder, qutip.jmat(J, "+").full().diagonal(1)[::-1])
    assert_allclose(qb.Battery.oscillator(N).ladder, qutip.create(N + 1).full().diagonal(-1))


def test_rungs_between_levels():
    assert qb.Battery.oscillator(3).rung(2.5) ** 2 == pytest.approx(3.5)
    assert qb.Battery.spin(2.5).rung(2.5) ** 2 == pytest.approx(2.5 * 3.5)
    assert qb.Battery([1, 3]).rung(0.5) ** 2 == pytest.approx(5)
    assert qb.Battery.spin(2).rung(4) == qb.Battery.spin(2).ladder[-1]


def test_thermal_states():
    battery = qb.Battery.uniform(2)
    assert_allclose(battery.thermal(np.log(2)).diag(), np.array([4, 2, 1]) / 7)
    assert_allclose(battery.thermal(np.inf).diag(), [1, 0, 0])
    assert qb.ergotropy(battery.thermal(0.3)) == 0


def test_battery_keeps_its_own_ladder():
    ladder = np.ones(3)
    battery = qb.Battery(ladder)
    ladder[0] = 5
    assert battery.ladder[0] == 1 and not battery.ladder.flags.writeable


@given(st.integers(2, 8), st.integers(0, 1000))
def test_no_unitary_extracts_more_than_the_ergotropy(size, seed):
    rho, U = qutip.rand_dm(size, seed=seed), qutip.rand_unitary(size, seed=seed + 1)
    assert qb.energy(rho) - qb.energy(U * rho * U.dag()) <= qb.ergotropy(rho) + 1e-12
    assert qb.energy(rho) - qb.energy(qb.passive_state(rho)) == pytest.approx(qb.ergotropy(rho))


def test_a_pure_state_gives_up_all_its_energy_in_any_form():
    ket = qutip.Qobj([1, 1j, 1]).unit()
    for state in (ket, ket.proj(), ket.full(), ket.proj().full()):
        assert qb.ergotropy(state) == pytest.approx(1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: qb.Charger(gamma_he=-1), "gamma_he = -1"),
        (lambda: qb.Charger(Omega="0.1"), "Omega = '0.1'"),
        (lambda: qb.Charger(Delta=np.nan), "Delta = nan"),
        (lambda: qb.Battery.uniform(2.5), "N = 2.5"),
        (lambda: qb.Battery.uniform(True), "N = True"),
        (lambda: qb.Battery.oscillator(10**9), "N = 1000000000"),
        (lambda: qb.Battery.spin(0.7), "multiple of 1/2"),
        (lambda: qb.Battery([]), "non-empty"),
        (lambda: qb.Battery([1, -1]), r"ladder\[1\]"),
        (lambda: qb.Battery([1], loss=-1), "loss = -1"),
        (lambda: qb.Battery([1]).thermal(-1), "beta = -1"),
        (lambda: qb.Schedule([1], [1]), "first start"),
        (lambda: qb.Schedule([0, 1], [1]), "2 starts but 1"),
        (lambda: qb.ergotropy([0.5, 0.2]), "normalised"),
        (lambda: qb.ergotropy([1.5, -0.5]), "negative"),
        (lambda: qb.ergotropy([[0.5, 0.9], [0.9, 0.5]]), "negative"),
        (lambda: qb.ergotropy([[0.5, 0.1], [0, 0.5]]), "Hermitian"),
        (lambda: qb.ergotropy([1j, 0]), "complex vector"),
        (lambda: qb.ergotropy(qutip.basis([3, 2], [0, 0])), "battery alone"),
        (lambda: qb.ergotropy(qutip.Qobj(np.ones(5000)).unit()), "N = 4999"),
    ],
)
def test_bad_values_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_replace_keeps_the_kind_only_with_its_ladder():
    spin = replace(qb.Battery.spin(2), loss=0.1)
    assert (spin.kind, spin.N, spin.loss) == ("spin", 4, 0.1)
    other = replace(spin, ladder=[1, 2])
    assert (other.kind, other.N, other.loss) == ("custom", 2, 0.1)


def test_a_scalar_from_xarray_is_a_number():
    g = xarray.DataArray([2, 1], {"g": [0.01, 0.03]}).idxmin("g")
    battery = qb.Battery.spin(xarray.DataArray(1.5))
    ours, plain = (qb.charging_time(qb.Charger(), battery, x) for x in (g, 0.03))
    assert ours == plain == qb.sweep({"battery": "spin", "N": 3, "g": g}).charging_time
