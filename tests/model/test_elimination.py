from contextlib import suppress

import numpy as np
import pytest
import qutip
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import expm, null_space

import qutrit_battery as qb

pytestmark = pytest.mark.filterwarnings("error")
FIG_4 = qb.Charger(gamma_he=0.01)
seeds = st.integers(0, 10_000)


def random_system(seed, drive, cascade=False):
    """Two or three ground states, in any order, among five."""
    random = np.random.default_rng(seed)
    ground = random.permutation(5)[: random.integers(2, 4)].tolist()
    P = np.diag(np.isin(range(5), ground) * 1.0)
    Q = np.eye(5) - P
    a, *jumps = random.normal(size=(5, 5, 5)) + 1j * random.normal(size=(5, 5, 5))
    H = Q @ a @ Q + drive * Q @ a @ P + 0.7 * np.eye(5)
    c_ops = [P @ L @ Q for L in jumps[:3]] + [0.2 * Q @ jumps[3] @ Q] * cascade
    return qutip.Qobj(H + H.conj().T), [qutip.Qobj(L) for L in c_ops], ground


def schur_complement(H, c_ops, ground):
    L, size = qutip.liouvillian(H, c_ops).full(), H.shape[0]
    P = [column * size + row for column in ground for row in ground]
    Q = np.setdiff1d(range(size**2), P)
    return L[np.ix_(P, P)] - L[np.ix_(P, Q)] @ np.linalg.solve(L[np.ix_(Q, Q)], L[np.ix_(Q, P)])


@given(seeds)
def test_the_sum_is_exact_and_holds_the_steady_state(seed):
    H, c_ops, ground = system = random_system(seed, 0.02, cascade=True)
    total = sum(qb.dyson_series(*system, 60).values()).full()
    assert_allclose(total, schur_complement(*system), atol=1e-13)
    kernel = null_space(total, rcond=1e-9).reshape(len(ground), -1).T
    steady = qutip.steadystate(H, c_ops).full()[np.ix_(ground, ground)]
    assert_allclose(kernel / kernel.trace(), steady / steady.trace(), atol=1e-8)


@given(seeds)
def test_orders_two_and_three_are_the_effective_equation(seed):
    system = random_system(seed, 0.01)
    series = qb.dyson_series(*system, 3)
    expected = qutip.liouvillian(*qb.eliminate(*system))
    assert_allclose((series[2] + series[3]).full(), expected.full(), atol=1e-14)


@pytest.mark.parametrize("seed", range(3))
def test_the_error_of_elimination_falls_with_the_drive_squared(seed):
    def error(drive):
        H, c_ops, ground = system = random_system(seed, drive)
        start, t = qutip.fock_dm(5, ground[0]), 0.3 / drive**2
        full = (t * qutip.liouvillian(H, c_ops)).expm()(start).full()[np.ix_(ground, ground)]
        L = qutip.liouvillian(*qb.eliminate(*system))
        return np.abs((t * L).expm()(qutip.fock_dm(len(ground), 0)).full() - full).max()

    assert error(0.01) / error(0.001) == pytest.approx(100, rel=0.05)


def test_the_series_gives_the_papers_operators_and_rates():
    battery, g = qb.Battery([1, 1.7, 0.6]), 0.03
    H, L_hg, L_eg = qb.effective_operators(qb.Charger(), battery, g)
    H_eff, jumps = qb.eliminate(*qb.to_qutip(qb.Charger(), battery, g), range(4))
    for ours, closed in zip([H_eff, *jumps], [H, L_hg, L_eg, 0 * H], strict=True):
        assert_allclose(ours.full(), closed.full(), rtol=1e-10, atol=1e-18)

    one, two = (
        qb.dyson_series(*qb.to_qutip(qb.Charger(Omega, gamma_he=0.01), battery, g), range(4), 4)
        for Omega in (0.005, 0.01)
    )
    _, L_hg, L_eg = qb.effective_operators(FIG_4, battery, g)
    assert_allclose(
        one[3].full(), (qutip.to_super(L_hg) + qutip.to_super(L_eg)).full(), 1e-10, 1e-20
    )
    quadratic = ((16 * one[4] - two[4]) / 12).full()[::5, ::5].real  # without the part in Omega^4
    dephasing, decay = qb.fourth_order_rates(FIG_4, battery, g)
    assert_allclose(quadratic, np.diag(dephasing) + np.diag(decay[1:], 1), 1e-10, 1e-18)


def test_convergence_order_by_order():
    battery = qb.Battery.uniform(6)
    system = *qb.to_qutip(FIG_4, battery, qb.optimal_coupling(FIG_4, battery)), list(range(7))
    exact = schur_complement(*system)
    sums = np.cumsum([term.full() for term in qb.dyson_series(*system, 10).values()], axis=0)
    errors = np.abs(sums - exact).max(axis=(1, 2))[[1, 2, 4, 8]] / np.abs(exact).max()
    assert_allclose(errors, [0.12, 0.022, 5.4e-4, 3.4e-7], rtol=0.04)


DRIVE = qutip.Qobj([[0, 0, 1], [0, 0, 1], [1, 1, 0]])
DECAY = qutip.projection(3, 0, 2)


@pytest.mark.parametrize("method", [qb.eliminate, lambda *system: qb.dyson_series(*system, 3)])
@pytest.mark.parametrize(
    ("H", "c_ops", "ground", "message"),
    [
        (DRIVE, [], [0, 1], "undamped resonance"),
        (DRIVE, [DECAY], {1: 0}, "subsystem in ground = 1"),
        (DRIVE, [DECAY], {0: 3}, "level of subsystem 0 = 3"),
        (DRIVE, [DECAY], {}, "leave some out"),
        (DRIVE, [DECAY, DECAY.dag()], [0, 1], r"c_ops\[1\] acts on a ground state"),
        (DRIVE, [DECAY], [0, 0], "each state once"),
        (DRIVE, [DECAY], [0, 3], "ground index = 3"),
        ([DRIVE, [DRIVE, "t"]], [DECAY], [0], "constant"),
        (qutip.num(5000), [], [0], "limit"),
    ],
)
def test_what_the_method_cannot_take_is_named(method, H, c_ops, ground, message):
    with pytest.raises(ValueError, match=message):
        method(H, c_ops, ground)


def test_each_method_has_a_refusal_of_its_own():
    system = *qb.to_qutip(FIG_4, qb.Battery.uniform(50), 0.03), range(51)
    with pytest.raises(ValueError, match=r"c_ops\[2\] jumps between excited states"):
        qb.eliminate(*system)
    with pytest.raises(ValueError, match="limit for the Dyson series"):
        qb.dyson_series(*system, 2)
    with pytest.raises(ValueError, match="splits or couples"):
        qb.dyson_series(DRIVE + qutip.num(3), [DECAY], [0, 1], 3)
    with pytest.raises(ValueError, match=r"c_ops\[1\] .* not small"):
        qb.eliminate(0.01 * DRIVE, [DECAY, qutip.projection(3, 0, 1)], [0, 1])
    with pytest.raises(ValueError, match="undamped"):
        qb.dyson_series(DRIVE + qutip.fock_dm(3, 2), [], [0, 1], 3)


def test_raman_pumping_between_split_ground_states():
    H = qutip.qdiags([[0, 0.2, 1]], [0]) + 0.05 * DRIVE
    c_ops = [0.05**0.5 * qutip.projection(3, level, 2) for level in (0, 1)]
    reduced, exact = qutip.steadystate(*qb.eliminate(H, c_ops, [0, 1])), qutip.steadystate(H, c_ops)
    assert (reduced[0, 0], exact[0, 0]) == pytest.approx((0.5956, 0.5939), abs=5e-5)


def test_sideband_cooling():
    a, down = qutip.destroy(8) & qutip.qeye(2), qutip.qeye(8) & qutip.destroy(2)
    H = a.dag() * a + down.dag() * down + 5e-4 * (down + down.dag()) * (a + a.dag())
    cooled = qutip.steadystate(*qb.eliminate(H, [0.1**0.5 * down], {1: 0}))
    assert qutip.expect(qutip.num(8), cooled) == pytest.approx(6.2513e-4, rel=1e-5)


@pytest.mark.parametrize("frame", [0, 5])
@pytest.mark.parametrize("cut", [2, 3, 8])
def test_purcell_decay_beside_a_qubits_own(cut, frame):
    down = qutip.destroy(2) & qutip.qeye(3) & qutip.qeye(cut)  # the middle one only looks on
    a = qutip.qeye([2, 3]) & qutip.destroy(cut)
    H = frame * down.dag() * down + (frame + 0.5) * a.dag() * a
    H += 0.02 * (a.dag() * down + a * down.dag())
    H_eff, (purcell, own) = qb.eliminate(H, [a, 0.01 * down], {2: 0})
    assert H_eff.dims == purcell.dims == [[2, 3], [2, 3]]
    assert abs(purcell[0, 3]) ** 2 == pytest.approx(8e-4)
    assert own == 0.01 * (qutip.destroy(2) & qutip.qeye(3))


def test_our_own_battery_with_loss_and_uneven_levels():
    battery = qb.Battery.oscillator(4, loss=1e-6, anharmonicity=-0.01)
    system = qb.Charger(5e-4), battery, 0.02
    reduced = qutip.steadystate(*qb.eliminate(*qb.to_qutip(*system), {0: 0})).diag()
    assert reduced.max() < 0.5  # loss and charging compete
    assert_allclose(reduced, qb.steady_state(*system).populations, atol=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_the_error_still_falls_with_ground_state_dynamics(seed):
    def error(drive):
        H, c_ops, ground = random_system(seed, drive)
        P = qutip.qdiags([np.isin(range(5), ground) * 1.0], [0])
        H += P * qutip.rand_herm(5, 1, seed=seed) * P
        c_ops.append(drive * P * qutip.rand_unitary(5, seed=seed) * P)
        exact = qutip.steadystate(H, c_ops).full()[np.ix_(ground, ground)]
        return np.abs(qutip.steadystate(*qb.eliminate(H, c_ops, ground)).full() - exact).max()

    assert error(0.01) / error(0.001) == pytest.approx(100, rel=0.1)


def test_a_jump_that_follows_a_strong_excited_coupling_is_refused():
    hops = 0.01 * qutip.projection(4, 1, 0) + qutip.projection(4, 2, 1)
    c_ops = [qutip.projection(4, *levels) for levels in [(0, 1), (3, 2), (0, 3)]]
    with pytest.raises(ValueError, match=r"c_ops\[1\] jumps between excited states"):
        qb.eliminate(hops + hops.dag(), c_ops, [0])


def test_a_strong_drive_is_warned_of():
    down = qutip.destroy(2)
    with pytest.warns(UserWarning, match="not weak.* 16"):
        qb.eliminate(2 * qutip.sigmax(), [down], [0])
    with pytest.warns(UserWarning, match="not weak.* 0.12"):
        qb.eliminate(0.17 * qutip.sigmax(), [down], [0])
    qb.eliminate(0.15 * qutip.sigmax(), [down], [0])  # a weight of 0.09, and no warning


def test_the_summed_series_is_not_the_generator():
    lift, jump = 0.1 * qutip.projection(3, 2, 0), qutip.projection(3, 1, 2)
    summed = sum(qb.dyson_series(lift + lift.dag(), [jump], [0, 1], 60).values())
    rates = -qutip.liouvillian(lift + lift.dag(), [jump]).eigenenergies().real
    slowest = rates[rates > 0.03].min()  # half of it belongs to a coherence
    assert (summed[3, 0].real, slowest) == pytest.approx((0.03846, 0.04174), abs=5e-6)


def flip(to, of):
    return qutip.projection(4, to, of)


def populations(H, c_ops, times):
    """From the first state."""
    L = qutip.liouvillian(H, c_ops).full()
    return np.array([expm(L * t)[:, 0].reshape(H.shape).diagonal().real for t in times])


def test_a_ground_jump_must_be_slow_beside_the_linewidth_and_not_the_detuning():
    H = 100 * flip(2, 2) + flip(2, 0) + flip(0, 2) + 1e3 * flip(3, 3)
    pumped = populations(H, [flip(1, 2), 3 * flip(0, 0)], [100])[0, 1]
    assert pumped / 100 == pytest.approx(10 * 1e-4, rel=0.06)  # ten times the second-order rate
    for dephasing in ([3 * flip(0, 0)], [0.2 * flip(0, 0)] * 30):
        with pytest.raises(ValueError, match=r"c_ops\[1\] .* linewidth"):
            qb.eliminate(H, [flip(1, 2), *dephasing], [0, 1])
    assert qb.eliminate(H, [flip(1, 2), 0.2 * flip(0, 0)], [0, 1])


@pytest.mark.parametrize("decay", [0, 1])
def test_a_fast_jump_that_leaves_the_excited_part_intact_is_taken(decay):
    down, a = qutip.destroy(2) & qutip.qeye(5), qutip.qeye(2) & qutip.destroy(5)
    H = 100 * down.dag() * down + 2 * (a.dag() * down + down.dag() * a) + 0.3 * (a + a.dag())
    c_ops = [a, decay * down]
    reduced, exact = qutip.steadystate(*qb.eliminate(H, c_ops, {0: 0})), qutip.steadystate(H, c_ops)
    assert_allclose(reduced.diag(), exact.ptrace(1).diag(), atol=1e-3)


def test_a_long_lived_level_that_fills_up_is_refused():
    hops = 0.01 * flip(1, 0) + 0.01 * flip(2, 1)
    H, c_ops = hops + hops.dag(), [flip(0, 1), flip(0, 2), 0.1 * flip(3, 2)]
    shelf = [*c_ops, 1.6e-10**0.5 * flip(0, 3)]
    assert qutip.steadystate(H, shelf)[3, 3].real == pytest.approx(0.91, abs=0.005)
    with pytest.raises(ValueError, match="long-lived"):
        qb.eliminate(H, shelf, [0])
    assert qb.eliminate(H, [*c_ops[:2], 1e-6 * flip(3, 2), flip(0, 3)], [0])


def test_a_decay_that_only_higher_orders_feed_is_warned_of():
    hops = 0.18 * flip(2, 0) + 0.7 * flip(3, 2)  # the level 3 keeps the level 2 dark
    with pytest.warns(UserWarning, match=r"c_ops\[0\] is so rare"):
        qb.eliminate(hops + hops.dag(), [flip(1, 2), 0.003 * flip(0, 3)], [0, 1])


def uneven_system(seed):
    """Two ground and two excited states, with rates that span seven decades. Only 0 is driven."""
    random = np.random.default_rng(seed)

    def size(low, high, chance=1):
        return 10 ** random.uniform(low, high) * (random.random() < chance)

    hops = size(-2.5, 0) * flip(2, 0) + size(-2.5, 0, 0.5) * flip(3, 0)
    hops += size(-2.5, 0, 0.5) * flip(3, 2)
    H = hops + hops.dag() + size(-1, 2, 0.7) * flip(2, 2) - size(-1, 2, 0.7) * flip(3, 3)
    c_ops = [flip(1, 2), size(-3, 0) * flip(random.integers(2), 3), size(-3, 0, 0.2) * flip(3, 2)]
    return H, [*c_ops, size(-3, 0.5, 0.6) * flip(0, 0), size(-3, 0.5, 0.3) * flip(0, 1)]


def test_the_elimination_follows_the_exact_dynamics_or_says_that_it_cannot():
    times, errors = np.geomspace(1, 1e8, 9), []
    for seed in range(400):
        system = uneven_system(seed)
        with suppress(ValueError, UserWarning):
            reduced = populations(*qb.eliminate(*system, [0, 1]), times)
            error = np.abs(populations(*system, times)[:, :2] - reduced).max()
            damped = (system[0] - 0.5j * sum(L.dag() * L for L in system[1])).full()
            weight = np.linalg.norm(np.linalg.solve(damped[2:, 2:], damped[2:, 0])) ** 2
            errors.append(error - 4 * weight)  # a sudden start swings to four times the weight
    assert len(errors) > 100 and max(errors) < 0.04  # what a tenth too little in a rate gives


def test_a_light_shift_that_detunes_a_narrow_line_is_warned_of():
    hops = 0.5 * flip(2, 0) + 1e-4 * flip(3, 0)
    H, c_ops = 10 * flip(2, 2) + hops + hops.dag(), [0.3 * flip(0, 2), 0.1 * flip(1, 3)]
    assert populations(H, c_ops, [1e6])[0, 1] == pytest.approx(0.146, abs=1e-3)  # and not 0.98
    with pytest.warns(UserWarning, match=r"light shifts .* c_ops\[1\]"):
        qb.eliminate(H, c_ops, [0, 1])


def test_an_undamped_level_that_fills_only_very_late_is_taken_with_a_warning():
    hops = 0.2 * (flip(2, 0) + flip(2, 1))
    H = 10 * flip(2, 2) + 50 * flip(3, 3) + hops + hops.dag()
    c_ops = [1e-3 * (flip(0, 0) - flip(1, 1))]
    with pytest.warns(UserWarning, match="after very many jumps"):
        reduced = populations(*qb.eliminate(H, c_ops, [0, 1]), [1e3])
    early, late = populations(H, c_ops, [1e3, 1e11])
    assert reduced[0] == pytest.approx(early[:2], abs=5e-3) and late[2] > 0.3
