import numpy as np
import pytest
import qutip
from systems import DEFAULT, STRONG, random_charger, typed_in

import qutrit_battery as qb

pytestmark = pytest.mark.filterwarnings("error")
DOWN, FIVE = qutip.destroy(2), qb.Battery.uniform(5)
MASER = qb.Charger(0, 0, 0, gamma_he=0.01, n_hg=2.5e-3)  # its current is zero
AT_THRESHOLD = qb.CustomCharger(0 * DOWN, [0.03 * DOWN.dag(), 0.03 * DOWN], DOWN)


@pytest.mark.parametrize(
    "system",
    [
        (typed_in(MASER), FIVE, 0.3),
        (MASER, FIVE, 0.3),
        (AT_THRESHOLD, qb.Battery.uniform(30), 0.03),
        (STRONG, qb.Battery.uniform(90, anharmonicity=0.01), 0.0357),
        *((random_charger(seed, 3), qb.Battery.spin(2, loss=1e-4), 0.2) for seed in range(8)),
    ],
)
def test_the_axis_ends_soon_after_the_energy_has_settled(system):
    energy = qb.charge(*system, qb.time_axis(system)).energy
    distance = np.abs(energy - qb.steady_state(*system).energy) / np.ptp(energy)
    assert distance[-1] < 0.005 < distance[200:].max()


def test_a_maser_with_no_current_is_followed_until_it_is_half_full():
    system = typed_in(MASER), FIVE, 0.3
    assert qb.charge(*system, qb.time_axis(system)).energy[-1] == pytest.approx(2.5, abs=0.02)


def test_an_end_that_depends_on_the_start_is_reached_too():
    system = STRONG, qb.Battery([1, 0, 1]), 0.03
    at_end, much_later = qb.charge(*system, [qb.time_axis(system)[-1], 1e12]).energy
    assert at_end == pytest.approx(much_later, abs=0.005)


@pytest.mark.parametrize(
    "charger", [qb.CustomCharger(0 * DOWN, [], DOWN, start=1), qb.Charger(Omega=1e-10)]
)
def test_an_energy_that_never_settles_is_warned_of(charger):
    with pytest.warns(UserWarning, match="has not settled .* give your own times"):
        qb.time_axis((charger, FIVE, 0.03))


def test_where_nothing_happens_the_axis_is_that_of_figure_3():
    assert qb.time_axis((DEFAULT.replace(Omega=0), FIVE, 0.03))[-1] == 3e5
