"""Each "because" of the book, as an experiment that could refute it. Named by chapter."""

import numpy as np
import pytest
import qutip
from pytest import approx

import qutrit_battery as qb
from qutrit_battery.analysis.currents import lone_charger

FIG_3, FIG_6 = qb.Charger(), qb.Charger(Omega=0.01, gamma_he=0.01)
UNIFORM, SPIN, OSCILLATOR = qb.Battery.uniform(50), qb.Battery.spin(25), qb.Battery.oscillator(50)
G_3, G_6 = (qb.optimal_coupling(charger, UNIFORM) for charger in (FIG_3, FIG_6))
MIDDLE = qb.optimal_coupling(FIG_6, SPIN, 25)


def held(charger, battery=UNIFORM, g=G_6):
    return qb.steady_state(charger, battery, g).ergotropy / battery.N


def test_introduction_a_two_level_chargers_loss_is_the_batterys_leak():
    A, lower = qutip.qeye(2) & qutip.qdiags([np.ones(8)], [1]), qutip.destroy(2) & qutip.qeye(9)

    def steady(drive, decay, detuning=0):
        hops = drive * lower + A.dag() * lower + detuning / 2 * lower.dag() * lower
        return qutip.steadystate((hops + hops.dag()).to("csr"), [decay**0.5 * lower]).ptrace(1)

    assert qb.energy(steady(0, 1)) == approx(0, abs=1e-9)
    settings = np.exp(np.random.default_rng(0).uniform([-1, -2, -2], [2, 5, 4], (60, 3)))
    assert 0.25 < max(qb.ergotropy(steady(*x)) for x in settings) / 8 < 0.4
    undriven = qb.charge(FIG_3.replace(Omega=0), UNIFORM, G_3, 1e9, initial=np.eye(51)[50])
    assert undriven.energy == approx(50)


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
    assert stored(7e4, range(40)) < stored(7e4, ())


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
