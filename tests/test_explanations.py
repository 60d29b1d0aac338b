"""Each "because" of the book, as an experiment that could refute it. Named by chapter."""

import numpy as np
import pytest
import qutip
from pytest import approx
from scipy.linalg import expm
from systems import collective, pair, qutrit_operators

import qutrit_battery as qb
from qutrit_battery.analysis import outcomes, rivals
from qutrit_battery.analysis.currents import lone_charger, uncertainty_product
from qutrit_battery.analysis.fluxonium import circuit, level_shifts, purcell_loss, with_fourth_level
from qutrit_battery.parameters.defaults import defaults
from qutrit_battery.parameters.systems import make_device

FIG_3, FIG_6 = qb.Charger(), qb.Charger(Omega=0.01, gamma_he=0.01)
UNIFORM, SPIN, OSCILLATOR = qb.Battery.uniform(50), qb.Battery.spin(25), qb.Battery.oscillator(50)
G_3, G_6 = (qb.optimal_coupling(charger, UNIFORM) for charger in (FIG_3, FIG_6))
MIDDLE = qb.optimal_coupling(FIG_6, SPIN, 25)


def held(charger, battery=UNIFORM, g=G_6):
    return qb.steady_state(charger, battery, g).ergotropy / battery.N


def two_levels(Omega, Delta, d, g, size=8):
    """The battery's steady state beside a driven atom that decays at 0.01."""
    A = qutip.qeye(2) & qutip.qdiags([np.ones(size)], [1])
    n, lower = qutip.qeye(2) & qutip.num(size + 1), qutip.destroy(2) & qutip.qeye(size + 1)
    hops = Omega * lower + g * A.dag() * lower
    H = Delta * lower.dag() * lower + d * n + hops + hops.dag()
    return qutip.steadystate(H.to("csr"), [0.1 * lower]).ptrace(1)


def test_introduction_the_atom_needs_a_detuning_for_its_gain():
    assert qb.ergotropy(two_levels(0.05, 0, -0.1, 0.01)) / 8 < 0.2


def test_introduction_two_levels_fail_on_resonance_and_work_on_the_sideband():
    settings = 0.01 * np.exp(np.random.default_rng(0).uniform(-4, 3, (80, 3)))
    assert 0.2 < max(qb.ergotropy(two_levels(x, y, 0, g)) for x, y, g in settings) / 8 < 0.4
    gain, loss = (two_levels(0.05, 0.1, sign * 0.02**0.5, 0.01, 20) for sign in (-1, 1))
    assert qb.ergotropy(gain) / 20 == approx(0.9941, abs=5e-5) and qb.energy(loss) < 0.1


def test_introduction_the_qutrit_takes_a_faint_drive_or_none():
    settings = np.random.default_rng(0).uniform([-0.02, -0.03, 1e-4], [0.02, 0.03, 0.02], (80, 3))
    assert max(qb.ergotropy(two_levels(0.002, *x)) for x in settings) / 8 < 0.25
    assert held(FIG_6.replace(Omega=1e-6)) == approx(held(FIG_6), abs=1e-3)
    assert qb.energy(two_levels(0, 0.1, -0.14, 0.01)) == approx(0, abs=1e-9)
    undriven = qb.charge(FIG_3.replace(Omega=0), UNIFORM, G_3, 1e9, initial=np.eye(51)[50])
    assert undriven.energy == approx(50)


def test_introduction_a_step_on_the_sideband_takes_two_photons():
    # Far from the ladder's ends, the battery is a weak classical probe at the frequency d.
    lower, d, g = qutip.destroy(2), -np.hypot(1, 0.2), 0.02
    H = [lower.dag() * lower + 0.1 * qutip.sigmax(), [g * lower, lambda t: np.exp(1j * d * t)]]
    H.append([g * lower.dag(), lambda t: np.exp(-1j * d * t)])
    t = np.append(0, 2e3 + np.arange(64) * 2 * np.pi / abs(d) / 64)
    options = {"nsteps": 10**6, "atol": 1e-11, "rtol": 1e-9}
    run = qutip.mesolve(H, qutip.basis(2), t, [0.1 * lower], e_ops=[lower], options=options)
    taken = -2 * 0.1 * run.expect[0][1:].imag.mean()
    stored = 2 * g * (run.expect[0] * np.exp(1j * d * t))[1:].imag.mean()
    assert 0 < 2 * stored < taken


def test_effective_both_ways_go_as_the_drive_squared():
    def rates(Omega):
        system = FIG_6.replace(Omega=Omega), UNIFORM, G_6
        return np.array(
            [qb.arrival_time(*system, 1).mean ** -1, qb.fourth_order_rates(*system).decay[1]]
        )

    assert rates(2e-5) / rates(1e-5) == approx([4, 4], rel=1e-4)


def test_effective_a_weak_coupling_wastes_photons_and_a_strong_one_misses_them():
    yields = np.array([qb.steady_yield(FIG_3, x * G_3) for x in (0.1, 1, 10)])
    taken = np.array([qb.steady_current(FIG_3, x * G_3) for x in (0.1, 1, 10)]) / yields
    assert yields[0] < 0.02 and taken[0] > taken[1] / 3
    assert yields[2] > 0.98 and taken[2] < taken[1] / 50


def test_effective_the_top_makes_the_kink():
    times = np.linspace(1e4, 2.5e5, 50)
    short, long = (qb.charge(FIG_3, qb.Battery.uniform(N), G_3, times) for N in (50, 200))
    assert np.diff(short.energy - short.ergotropy).min() < 0
    assert np.diff(long.energy - long.ergotropy).min() > 0


def test_effective_only_the_ends_of_a_uniform_ladder_cost_coherence():
    def kept(battery, level):
        ket = (qutip.basis(51, level) + qutip.basis(51, level + 1)).unit()
        g = qb.optimal_coupling(FIG_3, battery, level)
        return 2 * abs(qb.charge(FIG_3, battery, g, 2e4, initial=ket).states[0].full().trace(1))

    assert kept(UNIFORM, 10) == approx(1) and kept(UNIFORM, 47) < 0.5 and kept(OSCILLATOR, 0) < 0.9


def test_spin_a_warm_start_skips_the_slow_rungs():
    def saved(battery, g):
        starts = None, battery.thermal(0.3).diag().real
        cold, warm = (qb.charging_time(FIG_6, battery, g, 0.5, initial=x) for x in starts)
        return 1 - warm / cold

    assert saved(SPIN, MIDDLE) > 3 * saved(UNIFORM, G_6) > 0


def test_oscillator_an_early_quench_is_too_strong_and_a_late_one_loses_time():
    early, good, late = (qb.quench_schedule(FIG_6, OSCILLATOR, tau) for tau in (1e4, 7e4, 2e5))
    waits = np.array([qb.charging_time(FIG_6, OSCILLATOR, x, 0.9) for x in (early, good, late)])
    weaker = qb.Schedule(early.starts, good.couplings)
    assert waits.argmin() == 1 and qb.charging_time(FIG_6, OSCILLATOR, weaker, 0.9) < waits[0]
    assert waits[2] - 2e5 < waits[1] - 7e4


def test_oscillator_the_last_coupling_carries_the_memory_of_the_start():
    hot = OSCILLATOR.thermal(0.05)
    cold, warm = (qb.quench_schedule(FIG_6, OSCILLATOR, 5e4, initial=x) for x in (None, hot))
    assert warm.couplings[1] < cold.couplings[1]
    hot_with_colds = qb.charge(FIG_6, OSCILLATOR, cold, 1e8, initial=hot).ergotropy[0] / 50
    assert hot_with_colds == approx(held(FIG_6, OSCILLATOR, cold))
    assert hot_with_colds < held(FIG_6, OSCILLATOR, warm) - 0.005


def test_derivation_the_discharge_is_a_little_faster_below_the_top():
    *_, lower, top = qb.fourth_order_rates(FIG_3.replace(gamma_he=0.01), UNIFORM, G_6).decay
    assert 1.1 < lower / top < 1.2


def test_derivation_what_the_fourth_order_misses_takes_two_leaks():
    def missed(gamma_he):
        system = qb.Charger(1e-5, gamma_he=gamma_he), qb.Battery.uniform(10), G_3, 5e9
        return qb.charge(*system, model="fourth-order").energy - qb.charge(*system).energy

    assert missed(2e-3) / missed(1e-3) == approx(4, rel=0.1)


def test_best_schedule_aiming_low_works_early_and_can_hurt():
    def stored(deadline, raised):
        """The share at the deadline, with 1.3 times the rule after the quenches in `raised`."""
        plan, run = [G_6], None
        for i in range(40):
            run = qb.charge(FIG_6, OSCILLATOR, plan[-1], deadline / 40, initial=run)
            rule = qb.optimal_coupling(FIG_6, OSCILLATOR, min(run.energy[0], 49))
            plan.append(rule * (1.3 if i in raised else 1))
        return run.ergotropy[0] / 50

    never, early, late, always = (stored(1e5, x) for x in ((), range(10), range(30, 40), range(40)))
    assert (never, always) == approx((0.926, 0.988), abs=5e-3)
    assert early - never > 0.75 * (always - never) > 3 * (late - never)
    assert stored(7e4, range(40)) < stored(7e4, ()) and stored(3e4, range(40)) > stored(3e4, ())


def test_effective_the_bias_decides_a_long_ladder_and_only_roughly_one_rung():
    signs, random = set(), np.random.default_rng(0)
    for *values, g in np.exp(random.uniform(-5, 0, (100, 7))):
        charger = qb.Charger(*values)
        rises = qb.rung_bias(charger, UNIFORM, g)[0] > 1
        assert rises == (qb.steady_current(charger, g) > 0)
        signs.add(bool(rises))
    top = qb.steady_state(FIG_6, OSCILLATOR, G_6).populations[-2:]
    assert len(signs) == 2 and qb.rung_bias(FIG_6, OSCILLATOR, G_6)[-1] > 1 > top[1] / top[0]


def test_sweeps_the_fullest_coupling_is_not_a_peak_of_the_bias():
    couplings = G_6 * np.geomspace(0.25, 4, 17)
    assert (np.diff([qb.rung_bias(FIG_6, UNIFORM, g)[0] for g in couplings]) > 0).all()
    assert np.argmax([held(FIG_6, g=g) for g in couplings]) == 7


@pytest.mark.parametrize("fault", [{"dephasing": 100}, {"n_hg": 100}])
def test_imperfections_noise_leaves_a_race_between_the_two_decays(fault):
    slower, equal, faster = (held(FIG_6.replace(gamma_he=x, **fault)) for x in (0.005, 0.01, 0.02))
    assert slower > 0.9 and equal < 0.1 and faster < 1e-3


def test_imperfections_a_stronger_drive_outruns_a_warm_bath():
    warm = FIG_6.replace(n_eg=0.2)
    assert held(warm) < 0.01 and held(warm.replace(Omega=0.05)) > 0.9


def test_cost_the_decay_from_e_limits_the_current():
    def fastest(gamma_eg):
        charger = qb.Charger(Omega=1, gamma_eg=gamma_eg)
        return max(qb.steady_current(charger, g) for g in np.geomspace(0.01, 30, 60))

    assert 0.3 * 0.01 < fastest(0.01) < 0.01 and fastest(2e-4) / fastest(1e-4) == approx(
        2, rel=0.05
    )


def test_cost_a_strong_coupling_keeps_the_qutrit_out_of_h():
    best, strong = (lone_charger(FIG_3, x * G_3).state.diagonal().real for x in (1, 3))
    assert strong[2] / strong[1] < best[2] / best[1] / 5  # h over e
    assert qb.steady_yield(FIG_3.replace(Omega=1e-5), G_3) == approx(0.5, abs=1e-5)


def test_imperfections_a_long_ladder_collapses_where_loss_meets_the_current():
    current = qb.steady_current(FIG_6, G_6)
    below, above = (held(FIG_6, qb.Battery.uniform(1000, loss=x * current)) for x in (0.9, 1.1))
    assert below > 0.97 and above < 0.01


@pytest.mark.parametrize(
    ("fault", "needs_the_leak"),
    [({"dephasing": 2}, True), ({"n_hg": 0.5}, True), ({"n_eg": 0.5}, False)],
)
def test_imperfections_which_faults_act_through_the_leak(fault, needs_the_leak):
    assert held(FIG_6.replace(**fault)) < 0.5 < 0.99 < held(FIG_6.replace(gamma_hg=0.2))
    assert held(FIG_6.replace(gamma_he=0, **fault)) == approx(needs_the_leak * 1.0, abs=1e-6)


def test_device_the_dynamics_feel_the_sign_of_the_anharmonicity():
    down, up = (qb.Battery.uniform(30, anharmonicity=a) for a in (-0.01, 0.01))
    end = qb.charge(FIG_6, down, G_6, 1e9).populations[0]
    assert end == approx(qb.closed_form_populations(FIG_6, down, G_6), abs=1e-6)
    assert abs(end - qb.closed_form_populations(FIG_6, up, G_6)).max() > 0.05


def test_device_the_climb_stops_only_with_enough_leak():
    battery = qb.Battery.uniform(30, anharmonicity=-0.01)
    peak = qb.steady_state(FIG_6, battery, G_6).populations.argmax()
    assert peak == np.argmax(qb.rung_bias(FIG_6, battery, G_6) < 1) == 8
    long = qb.Battery.uniform(5000, anharmonicity=0.01)
    for gamma_he, stops in [(0.0008, False), (0.001, True)]:
        charger = FIG_6.replace(gamma_he=gamma_he)
        limit = 0.01**2 / (gamma_he * (0.11 + gamma_he))
        assert qb.rung_bias(charger, long, G_6)[-1] == approx(limit, rel=0.01)
        assert (qb.steady_state(charger, long, G_6).energy < 2500) == stops == (limit < 1)


def test_device_no_drive_fills_a_battery_that_loses_faster_than_e_decays():
    battery = qb.Battery.oscillator(20, loss=0.01 / 10)  # it matches gamma_eg on level 10
    settings = np.exp(np.random.default_rng(0).uniform(-6, 0, (200, 3)))
    ends = [qb.steady_state(qb.Charger(x, 0, 0, y), battery, g).energy for x, y, g in settings]
    assert 3 < max(ends) < 10


def test_precision_the_spins_weak_rungs_set_its_spread():
    waits = 1 / qb.effective_rates(FIG_3, SPIN, g := qb.optimal_coupling(FIG_3, SPIN, 25))
    six_of_fifty = 2 * np.sum(waits[:3] ** 2)
    assert 0.5 < six_of_fifty / qb.arrival_time(FIG_3, SPIN, g).std ** 2 < 1


def test_precision_the_dead_time_steadies_the_climb():
    def step(Omega, g=G_3):
        return qb.arrival_time(FIG_3.replace(Omega=Omega), UNIFORM, g, level=1)

    def fano(arrival):
        return (arrival.std / arrival.mean) ** 2

    run = qb.charge(FIG_3, qb.Battery.uniform(200), G_3, [1e5, 2e5])
    assert np.diff(run.energy_variance) / np.diff(run.energy) == approx(0.92633, abs=1e-5)
    early, later = step(0.005).density([1, 500])
    assert early < 1e-4 * later and fano(step(1e-5)) == approx(1, abs=1e-5)
    # A drive that outruns the coupling makes steps rare, and a coupling to match cures that.
    assert step(0.3).mean > 2 * step(0.03).mean and fano(step(0.3)) > 0.9 > 0.7 > fano(
        step(0.3, 0.14)
    )


def uncertainty(gamma_hg, n_hg, n_eg, g, Delta=0, dephasing=0):
    maser = qb.Charger(0, Delta, 0, gamma_hg, 0.05, n_hg=n_hg, n_eg=n_eg, dephasing=dephasing)
    return uncertainty_product(maser, g)


def test_precision_a_maser_beats_the_classical_bound_by_coherence():
    published = 0.001, 1 / np.expm1(0.015), 1 / np.expm1(1), 0.05
    assert uncertainty(*published) == approx(1.96697, abs=5e-6)  # from qthermo 0.7.0
    random = np.random.default_rng(0)
    trials = np.exp(random.uniform([-9, 0, -3, -5], [-2, 8, 0, -1], (300, 4)))
    assert 1.947 < min(uncertainty(*x) for x in trials) < 1.99
    assert min(uncertainty(*x, Delta=random.normal(0, 0.03)) for x in trials) > 1.947
    assert min(uncertainty(*x, dephasing=100) for x in trials) > 2 - 1e-4


def test_precision_a_lost_quantum_escapes_the_photon_count():
    system = FIG_3, qb.Battery.uniform(5, loss=1e-4), G_3, [1e5]
    count = qb.count_photons(*system)
    assert count.eg - count.he > qb.charge(*system).energy + 5


def test_chargers_two_qutrits_give_twice_the_current_at_any_drive():
    for *values, g in np.exp(np.random.default_rng(0).uniform(-4, 0, (10, 7))):
        one = qb.Charger(*values)
        assert qb.steady_current(pair(one), g) == approx(2 * qb.steady_current(one, g))


def sharing_a_bath(charger):
    H, (_, _, hg, _, eg, _, he, _), X = qutrit_operators(charger)
    one, (H, eg, X) = qutip.qeye(3), collective([H, eg, X], 2)
    return qb.CustomCharger(H, [eg, hg & one, one & hg, he & one, one & he], X)


def test_chargers_a_shared_bath_helps_a_strong_drive_by_emptying_e_faster():
    def gain(charger):
        return outcomes.best_current(sharing_a_bath(charger), G_6) / outcomes.best_current(
            charger, G_6
        )

    strong = FIG_6.replace(Omega=0.05)
    assert (gain(FIG_6), gain(strong)) == approx((2.094, 2.616), abs=1e-3)
    assert gain(strong.replace(gamma_eg=1)) < 2.05  # once the decay from e is no bottleneck
    weak = FIG_6.replace(Omega=0.001)
    assert gain(weak) < 2 < 2.8 < gain(weak.replace(delta=0.03))
    two = sharing_a_bath(strong)
    rho = qutip.Qobj(lone_charger(two, 0.062).state, dims=two.H.dims)
    (in_e,) = collective([qutip.fock_dm(3, 1)], 2)
    emitted = qutip.expect(two.c_ops[0].dag() * two.c_ops[0], rho)
    assert emitted / qutip.expect(in_e, rho) > 1.25 * strong.gamma_eg


def test_chargers_an_atoms_efficiency_counts_photons_of_its_own_drive():
    A, lower = qutip.qeye(2) & qutip.qdiags([[1, 1]], [1]), qutip.destroy(2) & qutip.qeye(3)
    hops, n = 0.05 * lower + 0.02 * A.dag() * lower, qutip.qeye(2) & qutip.num(3)
    H = 0.15 * lower.dag() * lower - 0.185 * n + hops + hops.dag()
    atom = rivals.DrivenAtom(H, 0.1 * lower)
    t = np.linspace(0, atom.wait, 20_001)
    run = qutip.mesolve(H, qutip.basis([2, 3], [0, 0]), t, [0.1 * lower], e_ops=[lower])
    work = 1.185 * np.trapezoid(-2 * 0.05 * run.expect[0].imag, t)
    assert rivals.efficiency(atom) == approx(0.9 * 2 / work, rel=2e-3)
    assert (atom.mirrored().wait, atom.mirrored().quantum) == approx((atom.wait, 0.815))


def test_chargers_a_maser_needs_an_inversion_and_the_drive_does_not():
    for hg, eg, he, n, g in np.exp(np.random.default_rng(0).uniform(-4, 2, (100, 5))):
        assert (qb.steady_current(qb.Charger(0, 0, 0, hg, eg, he, n_hg=n), g) > 0) == (eg > he)
    _, p_e, p_h = lone_charger(FIG_6, G_6).state.diagonal().real
    assert p_e > 5 * p_h and qb.steady_current(FIG_6, G_6) > 0


def test_chargers_a_still_stronger_coupling_hardly_helps_the_incoherent_ones():
    lower, battery = qutip.destroy(2), qb.Battery.uniform(5)
    atom = qb.CustomCharger(0 * lower, [0.03 * lower.dag(), 0.006 * lower], lower)
    for charger in (atom, *(qb.Charger(0, 0, 0, n_hg=n) for n in (0.009, 1))):
        waits = [qb.charging_time(charger, battery, x * G_6, 0.9) for x in (1, 10, 30)]
        assert waits[0] > waits[1] == approx(waits[2], rel=0.01)


def test_device_the_map_takes_the_coupling_that_holds_most():
    hg, he = 1e6 / circuit(0.1).capacitive_rates[[2, 1]]
    lifetimes = {"hg": hg, "he": he, "eg": 1, "battery": 300}
    *system, MHz = make_device(
        defaults("device") | {f"lifetime_{name}_us": x for name, x in lifetimes.items()}
    )
    fullest, fastest = outcomes.fullest_coupling(*system), qb.best_constant_coupling(*system)
    assert [held(*system, g) for g in (fastest, MHz / 2)] == approx([0.642, 0.981], abs=5e-4)
    scan = max(held(*system, g) for g in MHz * np.geomspace(0.1, 3, 100))
    assert held(*system, fullest) > scan - 1e-3
    slow, fast = (outcomes.mean_arrival(*system, g, 45) for g in (fullest, fastest))
    assert slow > 10 * fast


def dressed(levels, g):
    """The circuit's lowest levels beside a battery, with every term: H, and each bath."""
    fluxonium, a = circuit(0.1), qutip.qeye(levels) & qutip.destroy(4)
    n = fluxonium.elements[:levels, :levels] / abs(fluxonium.elements[1, 2])
    H = qutip.qdiags([fluxonium.levels[:levels] / fluxonium.transitions[1]], [0]) & qutip.qeye(4)
    H += a.dag() * a + g * (qutip.Qobj(n) & qutip.qeye(4)) * (a + a.dag())
    phases = n[0] / np.maximum(abs(n[0]), 1e-9)  # each bath couples to the charge too
    flips = [phases[j] * qutip.projection(levels, 0, j) & qutip.qeye(4) for j in range(1, levels)]
    return H, [x + x.dag() for x in flips]


def test_device_the_purcell_loss_is_the_batterys_share_of_the_qutrit():
    fluxonium, (H, flips) = circuit(0.1), dressed(3, 1e-4)
    E_B = fluxonium.transitions[1]
    empty, one_quantum = H.eigenstates()[1][:2]
    golden_rule = np.array([abs(x.matrix_element(empty, one_quantum)) ** 2 for x in flips])
    assert purcell_loss(FIG_6, 1e-4, fluxonium, E_B) == approx(
        golden_rule @ [0.01, 0.1], rel=1e-4, abs=0
    )
    assert purcell_loss(FIG_6, G_6, fluxonium, E_B) == approx(5.4e-4, abs=5e-6)


def test_device_the_fourth_level_adds_to_the_purcell_loss_as_h_does():
    H, flips = dressed(4, 1e-4)
    empty, one_quantum = H.eigenstates()[1][:2]
    golden_rule = np.array([abs(x.matrix_element(empty, one_quantum)) ** 2 for x in flips])
    found = purcell_loss(FIG_6, 1e-4, circuit(0.1), circuit(0.1).transitions[1], levels=4)
    assert found == approx(golden_rule @ [0.01, 0.1, 0.1], rel=1e-3, abs=0)


def test_device_the_level_shifts_are_those_of_the_whole_hamiltonian():
    fluxonium, g = circuit(0.1, kept=3), 1e-3
    E_B, A = fluxonium.transitions[1], qutip.qdiags([np.ones(8)], [1])
    n = qutip.Qobj(fluxonium.elements[:3, :3] / abs(fluxonium.elements[1, 2]))
    bare = qutip.qdiags([fluxonium.levels[:3] / E_B], [0]) & qutip.qeye(9)
    bare += qutip.qeye(3) & qutip.num(9)
    resonant = n[1, 2] * qutip.projection(3, 1, 2) & A.dag()
    energies, states = (bare + g * ((n & (A + A.dag())) - resonant - resonant.dag())).eigenstates()
    for level, shift in enumerate(level_shifts(g, fluxonium, E_B)):
        ket = qutip.basis([3, 9], [level, 4])
        nearest = np.argmax([abs(ket.overlap(state)) for state in states])
        assert energies[nearest] - qutip.expect(bare, ket) == approx(shift, rel=1e-3)
    assert np.diff(level_shifts(G_6, fluxonium, E_B))[0] == approx(0.009, abs=1e-4)
    twenty, thirty = (np.diff(level_shifts(G_6, circuit(0.1, kept=n), E_B))[0] for n in (20, 30))
    assert twenty == approx(0.0039, abs=1e-4) == thirty


def on_the_fluxonium(Delta, delta, g, battery=UNIFORM):
    return rivals.on_a_fluxonium(FIG_6.replace(Delta=Delta, delta=delta), battery, g, circuit(0.1))


def test_device_the_batterys_frequency_follows_from_the_detunings():
    e, h = circuit(0.1).levels[1:3] / circuit(0.1).battery_GHz(FIG_6)
    omega_L = on_the_fluxonium(0.1, 0.01, G_6).quantum
    assert (h - omega_L, e + 1 - omega_L) == approx((FIG_6.Delta, FIG_6.delta))


@pytest.mark.parametrize(("detuned", "lost", "holds"), [(1, 0.77, 0.317), (0, 0.16, 0.980)])
def test_device_with_the_battery_on_the_h_e_line(detuned, lost, holds):
    c, fluxonium = FIG_6.replace(Delta=0.1 * detuned, delta=0.01 * detuned), circuit(0.1)
    g, GHz = qb.optimal_coupling(c, UNIFORM), fluxonium.transitions[1]
    assert purcell_loss(c, g, fluxonium, GHz) / qb.steady_current(c, g) == approx(lost, abs=5e-3)
    lossy = qb.Battery.uniform(50, loss=purcell_loss(c, g, fluxonium, GHz, levels=4))
    assert held(with_fourth_level(c, fluxonium, GHz), lossy, g) == approx(holds, abs=5e-4)


def test_device_a_smaller_coupling_cures_the_loss_and_smaller_detunings_alone_do_not():
    assert on_the_fluxonium(0.1, 0.01, 0.026).held > 0.95 > on_the_fluxonium(0.1, 0.01, G_6).held
    assert on_the_fluxonium(0, 0, G_6).held < 0.1


def test_device_the_advice_ends_at_a_large_or_negative_detuning_and_at_stronger_rungs():
    good = on_the_fluxonium(0.1, 0.001, 0.019)
    for g in (0.02, 0.024, 0.028):
        further = on_the_fluxonium(0.2, 0.001, g)
        assert further.wait > good.wait and rivals.efficiency(further) < rivals.efficiency(good)
    mirrored = on_the_fluxonium(-0.1, -0.001, 0.019)
    three_levels = qb.steady_current(FIG_6.replace(Delta=-0.1, delta=-0.001), 0.019)
    assert qb.steady_current(mirrored.charger, 0.019) < three_levels and mirrored.held < good.held
    for battery, small in [(SPIN, 0.0003), (OSCILLATOR, 0.002)]:
        ends = [on_the_fluxonium(0.03, 0.0017, g, battery).held for g in (0.0155, small)]
        assert ends[0] < 0.1 and ends[1] > 0.9


@pytest.mark.parametrize(
    ("setting", "cost"),
    [
        ((0.03, 0.0017, 0.0155), lambda x: x.wait),
        ((0.1, 0.001, 0.019), lambda x: 1 / rivals.efficiency(x)),
    ],
)
def test_device_no_neighbour_does_much_better_than_the_tuned_settings(setting, cost):
    nudges = np.vstack([np.eye(3), -np.eye(3)]) * [0.015, 0.001, 0.0015]
    tuned = on_the_fluxonium(*setting)
    assert min(cost(on_the_fluxonium(*setting + x)) for x in nudges) > 0.99 * cost(tuned)
    jumps = qb.count_jumps(tuned.charger, tuned.battery, tuned.g, tuned.wait)[0]
    back_to_g = jumps[[0, 1, 3]].sum()
    assert rivals.efficiency(tuned) == approx(45 / (tuned.quantum * back_to_g), rel=2e-3)


def test_device_the_fourth_level_interferes():
    fluxonium = circuit(0.1)
    flipped = fluxonium.elements.copy()
    flipped[1, 3] *= -1
    plain = qb.steady_current(FIG_6, G_6)
    helped, hindered, distant = (
        qb.steady_current(with_fourth_level(FIG_6, x, 3.1), G_6) / plain
        for x in (
            fluxonium,
            fluxonium._replace(elements=flipped),
            fluxonium._replace(levels=fluxonium.levels + [0, 0, 0, 1e5]),
        )
    )
    assert helped > 1.2 > 0.8 > hindered and distant == approx(1, abs=1e-4)


def test_device_scaling_everything_down_cures_the_purcell_loss():
    def holds(scale, detunings):
        c = qb.Charger(*np.multiply([0.01, 0.1, 0.01], [scale, detunings, detunings]))
        c = c.replace(gamma_hg=0.1 * scale, gamma_eg=0.01 * scale, gamma_he=0.01 * scale)
        k = purcell_loss(c, scale * G_6, circuit(0.1), 3.102)
        return held(c, qb.Battery.uniform(50, loss=k), scale * G_6)

    assert holds(0.1, 0.1) > 0.99 > 0.9 > holds(1, 1) > 0.01 > holds(0.1, 1)


@pytest.mark.parametrize(("us", "cheaper"), [(100, True), (1000, False)])
def test_cost_a_setting_for_holding_beats_a_short_pause_and_not_a_long_one(us, cheaper):
    def device(*MHz):
        names = "Delta_MHz", "delta_MHz", "g_MHz"
        return make_device(defaults("device") | dict(zip(names, MHz, strict=True)))

    (charger, *rest), holder = device(15, 0.3, 0.8), device(61, 0.1, 0.81)
    pause, full = qb.Units(3.1).time(us), qb.charge(charger, *rest, 1e10)
    idle = qb.charge(charger.replace(Omega=0), *rest, pause, initial=full)
    wait = qb.charging_time(charger, *rest, 0.97, initial=idle)
    off = qb.count_photons(charger, *rest, wait, initial=idle).absorbed
    on = qb.count_photons(*holder, pause + wait, initial=full).absorbed
    assert on < 0.9 * off if cheaper else on > off


def test_chargers_a_larger_detuning_is_hardly_faster_but_holds_more():
    battery = qb.Battery.uniform(5)
    far = FIG_6.replace(Delta=1, delta=0.07), battery
    wait = min(qb.charging_time(*far, g, 0.9) for g in np.linspace(0.26, 0.28, 11))
    assert wait / 9850 == approx(0.98, abs=0.01) and held(*far, 0.27) > 0.999
    lower = qutip.destroy(2)
    assert (
        held(qb.CustomCharger(0 * lower, [0.043 * lower.dag(), 0.1 * lower], lower), battery) == 0
    )


def test_explore_the_three_experiments_come_out_as_the_page_says():
    assert qb.charging_time(FIG_3, UNIFORM, 0.1) > 5 * qb.charging_time(FIG_3, UNIFORM, G_3)
    for gamma_he, signs in [(0.01, [-1, 1]), (0, [1, 1])]:
        charger, warm = FIG_3.replace(delta=0.2, gamma_he=gamma_he), UNIFORM.thermal(0.05)
        job = charger, UNIFORM, qb.optimal_coupling(charger, UNIFORM), [2e6]
        runs = (qb.charge(*job, initial=warm, model=model) for model in ("full", "effective"))
        assert [np.sign(run.stored_energy[0]) for run in runs] == signs
    above, below = (held(FIG_3, qb.Battery.uniform(50, loss=k), G_3) for k in (2.5e-4, 2e-4))
    assert above < 0.01 and below > 0.7


def test_effective_the_steps_towards_the_bias():
    Omega, Delta, delta, Gamma, gamma, x = np.random.default_rng(0).uniform(0.2, 1, 6)
    hops = Omega * qutip.projection(3, 2, 0) + x * qutip.projection(3, 1, 2)
    H = qutip.qdiags([[0, delta, Delta]], [0]) + hops + hops.dag()
    jumps = [Gamma**0.5 * qutip.projection(3, 0, 2), gamma**0.5 * qutip.fock_dm(3, 1)]
    rho = qutip.steadystate(H, jumps).full()
    rho, S = rho / rho[2, 2], Gamma + gamma
    M = Gamma * S * (delta**2 + gamma**2 / 4) + Gamma * gamma * Omega**2 + gamma * S * x**2
    c = -x * Gamma * (Gamma * delta + gamma * Delta) / M
    assert rho[2, 1] == approx(c)
    assert Omega * rho[2, 0] == approx(-Delta - x * S * c / Gamma - 0.5j * Gamma)
    assert Omega * rho[1, 0] == approx(-(delta * S * c + x * Gamma) / gamma - 0.5j * S * c)
    assert rho[1, 1] == approx(S / gamma - c * (gamma * (Delta - delta) - delta * S) / (gamma * x))


def test_effective_being_busy_is_half_of_the_shortfall():
    for charger in (FIG_3.replace(Omega=drive) for drive in (0.0025, 0.01)):
        busy = 1 - qb.charge(charger, UNIFORM, G_3, 5e3).charger_populations[0, 0]
        shortfall = 1 - qb.steady_current(charger, G_3) / qb.effective_rates(charger, UNIFORM, G_3)
        assert busy / shortfall[0] == approx(0.5, abs=0.03)


def test_effective_at_the_optimum_e_is_much_fuller_than_h_and_far_below_it_the_leak_wins():
    weak = FIG_3.replace(Omega=1e-4)
    _, p_e, p_h = qb.charge(weak, UNIFORM, G_3, 5e3).charger_populations[0]
    assert p_e / p_h == approx(abs(weak.Delta_tilde / weak.delta_tilde), rel=1e-2)
    leaky = qb.Charger(Omega=2e-4, gamma_eg=5e-4, gamma_he=5e-4)
    g = qb.optimal_coupling(leaky, UNIFORM)
    assert qb.steady_current(leaky, g / 10) < 0 < qb.steady_current(leaky, g)


def test_spin_a_weak_drive_removes_two_thirds_of_the_gap_and_the_leak_makes_the_rest():
    def gap(charger):
        job = charger, SPIN, MIDDLE, np.linspace(0, 15 / charger.Omega**2, 101)
        return max(qb.charge(*job, model="effective").ergotropy - qb.charge(*job).ergotropy)

    weak = FIG_6.replace(Omega=5e-4)
    assert gap(weak) / gap(FIG_6) == approx(1 / 3, abs=0.02) and gap(weak.replace(gamma_he=0)) < 0.1


def test_spin_both_the_occupation_and_the_level_shift_make_the_gap():
    times, x = np.linspace(0, 1.5e5, 101), (MIDDLE * SPIN.ladder) ** 2
    full = qb.charge(FIG_6, SPIN, MIDDLE, times).ergotropy

    def amplitudes(shift):
        Delta, delta = FIG_6.Delta_tilde - shift, FIG_6.delta_tilde - shift
        return np.array([-delta + 0 * x, np.sqrt(x)]) * FIG_6.Omega / (Delta * delta - x)

    def gap(in_e):
        rates = FIG_6.gamma_eg * in_e
        climb = np.diag(rates, -1) - np.diag([*rates, 0])
        return max([qb.ergotropy(expm(t * climb)[:, 0]) for t in times] - full)

    c_h, c_e = amplitudes(0)
    busy = gap(abs(c_e) ** 2 / (1 + abs(c_e) ** 2 + abs(c_h) ** 2))
    shifted = gap(abs(amplitudes(FIG_6.Omega * c_h.real)[1]) ** 2)
    assert gap(abs(c_e) ** 2) == approx(16.9, abs=0.1) and 10 < shifted < busy < 13


def test_oscillator_a_weaker_last_coupling_climbs_back_faster():
    cold, hot = 0.01138, 0.00802
    up = [qb.effective_rates(FIG_6, OSCILLATOR, g)[-1] for g in (cold, hot)]
    down = [qb.fourth_order_rates(FIG_6, OSCILLATOR, g).decay[-1] for g in (cold, hot)]
    assert up[1] > 2 * up[0] and down[1] == approx(down[0], rel=0.2)


def test_conclusion_a_strong_coupling_beats_any_leak():
    for leak in (0.14, 1, 100):
        limit = (0.11 + leak) / leak
        assert qb.rung_bias(FIG_6.replace(gamma_he=leak), UNIFORM, 1e4)[0] == approx(
            limit, rel=1e-4
        )


def test_best_schedule_no_neighbour_beats_the_tuned_quench():
    ladder, deadline = qb.Battery.oscillator(8), 1.2e4

    def merit(tau, *couplings):
        return qb.charge(FIG_6, ladder, qb.Schedule([0, tau], couplings), deadline).ergotropy[0]

    tuned = qb.tuned_quench(FIG_6, ladder, deadline)
    best = np.array([tuned.starts[1], *tuned.couplings])
    nudges = 1 + 0.1 * np.vstack([np.eye(3), -np.eye(3)])
    assert max(merit(*best * nudge) for nudge in nudges) < merit(*best)


def test_imperfections_dephasing_costs_speed_and_the_top_rungs_coupling_bears_more_loss():
    slowed = qb.steady_current(FIG_6, G_6) / qb.steady_current(FIG_6.replace(dephasing=0.29), G_6)
    lossy = qb.Battery.oscillator(50, loss=3 * 3e-6)
    assert 55 < slowed < 65 and held(FIG_6, lossy, qb.optimal_coupling(FIG_6, lossy, 49)) > 0.9


def test_imperfections_the_effective_equation_misses_what_phase_diffusion_does():
    def energy(r, model):
        battery = qb.Battery.uniform(10, phase_diffusion=r)
        return qb.charge(FIG_6, battery, 0.0357, 5e3, model=model).energy[0]

    assert energy(0.1, "effective") == pytest.approx(energy(0, "effective"))
    assert energy(0.1, "full") < energy(0, "full") / 3


def test_cost_a_pulse_only_adds_energy_to_an_oscillator_with_no_top():
    held = qb.steady_state(FIG_6, qb.Battery.oscillator(50), 0.01138)
    rho = qutip.qdiags([np.pad(held.populations, (0, 300))], [0])
    for t in (0.5, 2, 6):
        moved = rho.transform(qutip.displace(351, -1j * t))
        assert qutip.expect(qutip.num(351), moved) == pytest.approx(held.energy + t**2)
