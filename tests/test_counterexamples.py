"""Cases that refute a tempting lesson, and so limit what the book says. All in plain QuTiP."""

import numpy as np
import qutip
from pytest import approx

from qutrit_battery import Battery, Charger, rung_bias
from qutrit_battery.analysis.fluxonium import circuit, purcell_loss, with_fourth_level

EQUAL, OSCILLATOR = np.ones(50), np.sqrt(np.arange(1, 51))
FIG_6 = {"Omega": 0.01, "Delta": 0.1, "delta": 0.01, "hg": 0.1, "eg": 0.01, "he": 0.01}


def flip(to, of):
    return qutip.projection(3, "geh".index(to), "geh".index(of))


def qutrit(Omega, Delta, delta, hg, eg, he, n_hg=0):
    """H, the jumps and the exchange."""
    H = Delta * flip("h", "h") + delta * flip("e", "e") + Omega * (flip("h", "g") + flip("g", "h"))
    rates = {"gh": hg * (n_hg + 1), "hg": hg * n_hg, "ge": eg, "eh": he}
    return H, [rate**0.5 * flip(*step) for step, rate in rates.items()], flip("e", "h")


def steady(H, jumps, X, ladder, g, loss=0, offset=0, a=0):
    """The battery's steady state. `offset` is its detuning, and `a` its anharmonicity."""
    size = len(ladder) + 1
    A, one, same = qutip.qdiags([ladder], [1]), qutip.qeye(size), qutip.qeye(H.shape[0])
    hop = g * (X & A.dag())
    n = same & qutip.num(size)
    whole = (H & one) + offset * n + a * n * (n - 1) / 2 + hop + hop.dag()
    jumps = [*(L & one for L in jumps), loss**0.5 * (same & A)]
    return qutip.steadystate(whole.to("csr"), [L.to("csr") for L in jumps]).ptrace(1)


def held(*system, **options):
    """The steady ergotropy over its maximum."""
    rho = steady(*system, **options)
    levels = np.arange(rho.shape[0])
    return (rho.diag().real - rho.eigenenergies()[::-1]) @ levels / levels[-1]


def counted(H, jumps, up, down):
    """The current of the jump `up` less the jump `down`, and its Fano factor."""

    def growth(s):
        tilt = np.expm1(s) * qutip.to_super(up) + np.expm1(-s) * qutip.to_super(down)
        return np.linalg.eigvals((qutip.liouvillian(H, jumps) + tilt).full()).real.max()

    step = 1e-3
    current = (growth(step) - growth(-step)) / (2 * step)
    return current, (growth(step) + growth(-step)) / step**2 / current


def on_a_long_ladder(g, **values):
    H, jumps, X = qutrit(**FIG_6 | values)
    return counted(H + g * (X + X.dag()), jumps, up=jumps[2], down=jumps[3])


def test_introduction_a_retuned_atom_works_just_below_its_decay_rate():
    lower, sideband = qutip.destroy(2), np.hypot(0.01, 2 * 0.0095)
    atom = 0.01 * qutip.num(2) + 0.0095 * qutip.sigmax(), [0.1 * lower], lower
    assert held(*atom, np.ones(20), 0.001, offset=-sideband) == approx(0.91, abs=5e-3)


def test_effective_a_charger_works_outside_the_papers_conditions():
    charger = qutrit(0.001, 0.002, 0.002, 0.01, 0.01, 0.01)
    assert held(*charger, EQUAL, 0.00741) == approx(0.968, abs=5e-4)


def test_effective_small_admixtures_are_not_enough_if_the_drive_shifts_the_levels():
    Delta, delta, g = 0.1 - 0.05j, -0.5e-4j, 5e-5
    c_e = 0.01 * g / (Delta * delta - g**2)
    current, _ = on_a_long_ladder(g, delta=0, eg=1e-4, he=0)
    assert abs(c_e) ** 2 < 0.01 and 0 < 30 * current < 1e-4 * abs(c_e) ** 2


def test_effective_the_amplitudes_must_settle_between_scattered_photons_too():
    Omega, g, gamma_eg = 0.005, 5e-5, 1e-4
    rate = gamma_eg * (Omega * g / (0.1 * gamma_eg / 4 + g**2)) ** 2  # Eq. (15), on resonance
    current, _ = on_a_long_ladder(g, Omega=Omega, Delta=0, delta=0, eg=gamma_eg, he=0)
    assert 40 * rate < gamma_eg / 2 and rate / current == approx(11.2, abs=0.1)


def test_review_after_a_later_quench_a_cold_oscillator_meets_the_papers_bound():
    # What Eq. (26) gives for an empty start, at gamma_eg tau = 500 and 2000.
    early, late = (held(*qutrit(**FIG_6), OSCILLATOR, g) for g in (0.01138, 0.008234))
    assert early < 0.994 < late


def test_imperfections_a_bath_that_swamps_only_the_drive_leaves_the_exchange_coherent():
    H, jumps, X = qutrit(1e-4, 0, 0, 0.01, 0.01, 0.01, n_hg=0.5)
    one, g = qutip.qeye(6), 0.1
    hop = g * (X & qutip.qdiags([np.ones(5)], [-1]))
    start, times = qutip.basis([3, 6], [2, 0]), np.arange(3) * np.pi / (2 * g)
    run = qutip.mesolve((H & one) + hop + hop.dag(), start, times, [L & one for L in jumps])
    _, there, back = (qutip.expect(qutip.num(6), rho.ptrace(1)) for rho in run.states)
    assert there > 0.8 and back < 0.15


def test_imperfections_a_stronger_drive_outruns_a_warm_bath_on_h_g_too():
    weak, strong = (qutrit(**FIG_6 | {"Omega": x}, n_hg=0.5) for x in (0.01, 0.04))
    assert held(*weak, EQUAL, 0.0357) < 0.5 and held(*strong, EQUAL, 0.0357) > 0.9


def test_precision_a_leak_can_steady_the_climb():
    closed, leaking = (on_a_long_ladder(0.0334, Omega=0.02, hg=0, he=x)[1] for x in (0, 0.001))
    assert closed > 1 > leaking


def test_precision_a_maser_whose_baths_share_the_top_level_is_steadier():
    rates = {"gh": 20 * 1.027, "hg": 20 * 0.027, "eh": 6, "he": 5}
    jumps = [rate**0.5 * flip(*step) for step, rate in rates.items()]
    _, fano = counted(1.5 * (flip("g", "e") + flip("e", "g")), jumps, *jumps[:2])
    assert fano * (np.log1p(1 / 0.027) - np.log1p(1 / 5)) == approx(1.678, abs=5e-4)


def test_device_a_slower_decay_of_h_cures_the_purcell_loss_too():
    charger, fluxonium = Charger(Omega=0.01, gamma_hg=0.03, gamma_he=0.01), circuit(0.1)
    GHz = fluxonium.battery_GHz(charger)
    four = with_fourth_level(charger, fluxonium, GHz)
    loss = purcell_loss(charger, 0.0357, fluxonium, GHz, levels=4)
    through_e = purcell_loss(Charger(gamma_hg=0), 0.0357, fluxonium, GHz, levels=4)
    assert through_e < 0.011 * purcell_loss(Charger(), 0.0357, fluxonium, GHz, levels=4)
    assert held(four.H, four.c_ops, four.exchange, EQUAL, 0.0357, loss) == approx(0.992, abs=5e-4)


def test_device_half_the_coupling_gets_by_with_a_much_shorter_lifetime():
    MHz = 2 * np.pi  # and rates are per microsecond
    charger = qutrit(MHz, 10 * MHz, MHz, 1 / 0.016, 1 / 0.16, 1 / 0.16)
    ours, half = (held(*charger, OSCILLATOR, g * MHz, loss=1 / 143) for g in (1, 0.544))
    assert ours < 0.9 < half


def test_device_the_populations_need_not_peak_where_the_bias_crosses_one():
    values = 0.001, 0.1, 0.01, 0.01, 0.001, 0.001
    bias = rung_bias(Charger(*values), Battery.uniform(35, anharmonicity=0.01), 0.1)
    p = steady(*qutrit(*values), np.ones(35), 0.1, a=0.01).diag().real
    assert bias[8] > 1 > bias[10] and 5 * p[9] < min(p[6], p[12])


def test_device_equal_rungs_fill_with_the_natural_decays():
    eg, he, hg = circuit(0.1).capacitive_rates  # per second
    charger = qutrit(3000, 0, 0, hg, eg, he)
    assert held(*charger, EQUAL, 5662, loss=1 / 10e-3) == approx(0.92, abs=5e-3)


def test_precision_the_dead_time_is_the_wait_in_e_and_not_that_for_the_drive():
    def dead_time(g, **values):
        current, fano = on_a_long_ladder(g, he=0, **{"Omega": 0.005} | values)
        return (1 - fano) / (2 * current)

    usual = dead_time(0.03536)
    assert dead_time(0.03536, Omega=0.0015) == approx(usual, rel=0.1)
    assert dead_time(0.1118, eg=0.1, delta=0.1) < usual / 5
