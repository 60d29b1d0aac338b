"""A term that is planted in `equation.py` is in every answer, or that answer is refused."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from systems import by_hand, evolve, integrated, typed_in

import qutrit_battery as qb
from qutrit_battery.analysis import outcomes
from qutrit_battery.commands import chapters
from qutrit_battery.compendium import explorer
from qutrit_battery.model import equation
from qutrit_battery.model.charger import ket_bra
from qutrit_battery.model.equation import Equation, Term

CHARGER, BATTERY, G = qb.Charger(0.2, 0.1, 0.05, 0.3, 0.2, 0.02), qb.Battery.oscillator(3), 0.1
SYSTEM, T = (CHARGER, BATTERY, G), 60.0
A, n, ONE = qutip.destroy(4), qutip.num(4), np.eye(3)
START = qutip.fock_dm(3, 0) & qutip.fock_dm(4, 0)
E, FLIP = qutip.projection(3, 1, 1), qutip.projection(3, 0, 1)


def levels(b):
    return np.arange(b.N + 1.0)


# Each as we would write it, and again for QuTiP: (terms of H, jumps).
PLANTED = {
    "pump": (
        lambda b: ([], [Term(ONE, 0.1 * b.raising, +1, "pump")]),
        ([], [qutip.qeye(3) & 0.1 * A.dag()]),
    ),
    "pair loss": (
        lambda b: ([], [Term(ONE, 0.05 * b.lowering * np.roll(b.lowering, 1), -2)]),
        ([], [qutip.qeye(3) & 0.05 * A**2]),
    ),
    "pair gain": (
        lambda b: ([], [Term(ONE, 0.05 * b.raising * np.roll(b.raising, -1), +2)]),
        ([], [qutip.qeye(3) & 0.05 * A.dag() ** 2]),
    ),
    "cross Kerr": (
        lambda b: ([Term(ket_bra("e", "e"), 0.2 * levels(b))], []),
        ([E & 0.2 * n], []),
    ),
    "joint jump": (
        lambda b: ([], [Term(ket_bra("g", "e"), 0.2 * b.lowering, -1)]),
        ([], [FLIP & 0.2 * A]),
    ),
}
pytestmark = pytest.mark.filterwarnings("ignore:the chosen coupling is too strong")
ON_THE_BATTERY_ALONE = ("pump", "pair loss", "pair gain")


def plant(monkeypatch, terms):
    """As an edit of `full_equation` would. `terms` takes the battery and g."""
    original = equation.full_equation

    def edited(charger, battery, g):
        (H, jumps), (more_H, more_jumps) = original(charger, battery, g), terms(battery, g)
        return Equation(H + more_H, jumps + more_jumps)

    for name, module in list(sys.modules.items()):
        if name.startswith("qutrit_battery.") and vars(module).get("full_equation") is original:
            monkeypatch.setattr(module, "full_equation", edited)


class Truth:
    """What QuTiP makes of the same equation."""

    def __init__(self, name):
        self.more_H, self.more_jumps = PLANTED[name][1] if name else ([], [])

    def equation(self, g):
        H, c_ops = by_hand(CHARGER, BATTERY, g)
        return sum(self.more_H, H), c_ops + self.more_jumps

    def battery(self, g=G, t=T):
        schedule = g if isinstance(g, qb.Schedule) else qb.Schedule([0], [g])
        return evolve(self.equation, START, schedule, t).ptrace(1)

    def ergotropy(self, g=G, t=T):
        return qb.ergotropy(self.battery(g, t))

    def integrals(self, operators):
        return integrated(self.equation, START, qb.Schedule([0], [G]), T, lambda _: operators)


def charge(truth):
    return qb.charge(*SYSTEM, T).populations[0], truth.battery().diag()


def reference_states(truth):
    return qb.reference_states(*SYSTEM, T)[0].diag(), truth.battery().diag()


def to_qutip(truth):
    return [qutip.liouvillian(*x).full() for x in (qb.to_qutip(*SYSTEM), truth.equation(G))]


def steady_state(truth):
    expected = qutip.steadystate(*truth.equation(G)).ptrace(1).diag()
    return qb.steady_state(*SYSTEM).populations, expected


def charging_time(truth):
    return truth.ergotropy(t=qb.charging_time(*SYSTEM, 0.1)), 0.3


def time_axis(truth):
    """The energy has settled at the axis's end, and had not done so at half of it."""
    end = qb.time_axis(CHARGER, BATTERY, G / 10)[-1]
    half, whole, late = (qb.energy(truth.battery(G / 10, x * end)) for x in (0.5, 1, 50))
    return [abs(half / late - 1) > 0.005, abs(whole / late - 1) < 0.006], [True, True]


def arrival_time(truth):
    """Take whatever lands on Q >= 2 out of the equation."""
    H, c_ops = truth.equation(G)
    Q = ((qutip.qeye(3) & n) - (E & qutip.qeye(4))).diag()
    waiting = np.flatnonzero(np.outer(Q < 2, Q < 2))
    L = qutip.liouvillian(H, c_ops).full()[np.ix_(waiting, waiting)]
    mean = -np.eye(12).ravel()[waiting] @ np.linalg.solve(L, START.full().ravel()[waiting])
    return qb.arrival_time(*SYSTEM, level=2).mean, mean.real


def count_jumps(truth):
    rates = [L.dag() * L for L in truth.equation(G)[1] if L.norm("max")]
    return np.sort(qb.count_jumps(*SYSTEM, T)[0]), np.sort(truth.integrals(rates))


def count_photons(truth):
    count, run = qb.count_photons(*SYSTEM, T), qb.charge(*SYSTEM, T)
    gained = count.eg - count.he + run.charger_populations[:, 1] - count.lost
    return gained[0], qb.energy(truth.battery())


def energy_balance(truth):
    b = qb.energy_balance(*SYSTEM, T)
    return (b.work - sum(b.heats.values()) - b.in_charger)[0], qb.energy(truth.battery())


def ergotropy_gradient(truth):
    slope = (truth.ergotropy(G + 1e-6) - truth.ergotropy(G - 1e-6)) / 2e-6
    return qb.ergotropy_gradient(*SYSTEM, T)[1][0], slope


def optimal_schedule(truth):
    (g,) = qb.optimal_schedule(CHARGER, BATTERY, T, segments=1).couplings
    return np.argmax([truth.ergotropy(x * g) for x in (0.999, 1, 1.001)]), 1


def tuned_quench(truth):
    best = qb.tuned_quench(CHARGER, BATTERY, T)
    trials = [qb.Schedule(best.starts, np.multiply(best.couplings, x)) for x in (0.997, 1, 1.003)]
    return np.argmax([truth.ergotropy(g) for g in trials]), 1


def quench_schedule(truth):
    expected = qb.optimal_coupling(CHARGER, BATTERY, qb.energy(truth.battery()))
    return qb.quench_schedule(CHARGER, BATTERY, T, g=G).couplings[1], expected


def sweep(truth):
    values = vars(CHARGER) | {"battery": "oscillator", "N": 3, "g": [G]}
    expected = qb.energy(qutip.steadystate(*truth.equation(G)).ptrace(1))
    return qb.sweep(values, workers=1).steady_energy.item(), expected


FOR_ANY_TERM = [
    *(charge, reference_states, to_qutip, steady_state, charging_time, time_axis, count_jumps),
    *(ergotropy_gradient, optimal_schedule, tuned_quench, quench_schedule, sweep),
]
FOR_THE_BATTERYS_JUMPS = [arrival_time, count_photons, energy_balance]
# The qutrit's share of the effective equation, to which the battery's jumps are added.
THE_QUTRITS_SHARE = [qb.effective_operators, qb.effective_rates, qb.fourth_order_rates]
CLOSED_FORMS = [qb.rung_bias, qb.closed_form_populations]
OF_THE_LONE_CHARGER = [qb.steady_current, qb.steady_noise, qb.steady_yield]
WITHOUT_THE_EQUATION = [
    *(qb.optimal_coupling, qb.best_constant_coupling, qb.quench_time, qb.golden_rule_terms),
    *(qb.energy, qb.ergotropy, qb.passive_state, qb.from_spin, qb.to_spin),
    *(qb.eliminate, qb.dyson_series),
]


def test_every_public_function_is_accounted_for():
    groups = FOR_ANY_TERM, FOR_THE_BATTERYS_JUMPS, THE_QUTRITS_SHARE, CLOSED_FORMS
    listed = sum([*groups, OF_THE_LONE_CHARGER, WITHOUT_THE_EQUATION], [])
    assert sorted(x.__name__ for x in listed) == [name for name in qb.__all__ if name.islower()]


@pytest.fixture(params=PLANTED)
def planted(request, monkeypatch):
    plant(monkeypatch, lambda battery, _: PLANTED[request.param][0](battery))
    return request.param


@pytest.mark.parametrize("answer", FOR_ANY_TERM + FOR_THE_BATTERYS_JUMPS)
def test_an_answer_includes_the_term_or_is_refused(answer, planted):
    if answer in FOR_ANY_TERM or planted in ON_THE_BATTERY_ALONE:
        assert_allclose(*answer(Truth(planted)), atol=2e-6)
    else:
        with pytest.raises(ValueError, match="has a term that .* does not cover"):
            answer(Truth(planted))


@pytest.mark.parametrize("answer", FOR_ANY_TERM + FOR_THE_BATTERYS_JUMPS)
def test_an_answer_that_ignored_the_term_would_be_seen(answer):
    with pytest.raises(AssertionError):
        assert_allclose(*answer(Truth("pair gain")), atol=2e-6)


def test_the_closed_forms_and_the_explorer_refuse(planted):
    for formula, arguments in [
        *((formula, SYSTEM) for formula in CLOSED_FORMS),
        *((formula, (CHARGER, G)) for formula in OF_THE_LONE_CHARGER),
    ]:
        with pytest.raises(ValueError, match="has a term that .* does not cover"):
            formula(*arguments)
    assert explorer.explorer() == explorer.OUTGROWN


@pytest.mark.parametrize("model", ["effective", "fourth-order"])
def test_the_effective_equation_takes_the_batterys_jumps_and_refuses_the_rest(planted, model):
    if planted not in ON_THE_BATTERY_ALONE:
        for formula in [*THE_QUTRITS_SHARE, lambda *x: qb.steady_state(*x, model=model)]:
            with pytest.raises(ValueError, match="effective theory does not cover"):
                formula(*SYSTEM)
        return
    system = CHARGER.replace(gamma_he=0), BATTERY, G
    H, *c_ops = qb.effective_operators(*system)
    c_ops += [L.ptrace(1) / 3 for L in PLANTED[planted][1][1]]
    expected = evolve(lambda _: (H, c_ops), qutip.fock_dm(4), qb.Schedule([0], [G]), 10)
    assert_allclose(qb.charge(*system, 10, model=model).populations[0], expected.diag(), atol=1e-8)
    held = qb.steady_state(*system, model=model).populations
    assert_allclose(held, qutip.steadystate(H, c_ops).diag(), atol=1e-8)


def test_a_pump_charges_with_no_drive_and_across_a_zero_rung(monkeypatch):
    plant(monkeypatch, lambda b, _: ([], [Term(ONE, 0.1 * (levels(b) < b.N), +1)]))
    system = CHARGER.replace(Omega=0), qb.Battery([1, 0, 1]), 0
    assert qb.steady_state(*system).energy == pytest.approx(3)
    assert qb.arrival_time(*system).mean == pytest.approx(300)
    assert qb.charging_time(*system) < np.inf and not outcomes.never_settles(*system)


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        (lambda b, g: ([Term(ONE, b.raising, +1), Term(ONE, b.lowering, -1)], []), "charge Q"),
        (lambda b, g: ([], [Term(ket_bra("g", "e") + ket_bra("e", "g"))]), "charge Q"),
        (lambda b, g: ([Term(ket_bra("e", "h"), g * b.raising, +1)], []), "not Hermitian"),
        (lambda b, g: ([], [Term(ONE, np.ones(b.N + 1), +1)]), "off the ladder"),
        (lambda b, g: ([], [Term(ONE, b.ladder, +1)]), "N . 1 weights"),
        (lambda b, g: ([], [Term(ONE, np.nan * b.lowering, -1)]), "negative rate"),
        (lambda b, g: ([], [Term(np.eye(2))]), "a charger of 3 levels"),
        (lambda b, g: ([], [Term(ONE, shift=-1)]), "a weight for each level"),
        (lambda b, g: ([], [Term(ONE, g * b.lowering, -1)]), "not depend on g"),
        (lambda b, g: ([Term(ket_bra("e", "e"), g**2 * levels(b))], []), "linear in g"),
    ],
)
def test_a_term_that_the_solver_would_get_wrong_is_refused(terms, cause, monkeypatch):
    plant(monkeypatch, terms)
    for answer in (qb.steady_state, qb.charging_time, lambda *x: qb.charge(*x, T)):
        with pytest.raises(ValueError, match=cause):
            answer(*SYSTEM)


def test_a_term_may_lead_to_states_that_the_charger_alone_never_reaches(monkeypatch):
    system = typed_in(CHARGER.replace(Omega=0)), BATTERY, G
    assert len(system[0].reachable.H) == 1
    plant(monkeypatch, lambda *_: ([], [Term(0.2 * ket_bra("h", "g"))]))
    H, c_ops = by_hand(*system)
    c_ops.append(0.2 * qutip.projection(3, 2, 0) & qutip.qeye(4))
    expected = evolve(lambda _: (H, c_ops), START, qb.Schedule([0], [G]), T).ptrace(1).diag()
    assert_allclose(qb.charge(*system, T).populations[0], expected, atol=1e-8)
    expected = qutip.steadystate(H, c_ops).ptrace(1).diag()
    assert_allclose(qb.steady_state(*system).populations, expected, atol=1e-8)


def test_a_new_transition_of_the_qutrit_is_included_or_refused(monkeypatch):
    warm = qb.steady_state(CHARGER.replace(gamma_eg=0.21 - 0.01, n_eg=0.05), BATTERY, G).energy
    decays = [("h", "g", 0.3), ("e", "g", 0.21), ("h", "e", 0.02), ("g", "e", 0.01)]
    monkeypatch.setattr(qb.Charger, "transitions", decays)
    assert qb.steady_state(*SYSTEM).energy == pytest.approx(warm)
    for formula in [*THE_QUTRITS_SHARE, *CLOSED_FORMS]:
        with pytest.raises(ValueError, match="does not cover"):
            formula(*SYSTEM)


AFTER_THE_EDIT = """
import qutrit_battery as qb, qutip
system = qb.Charger(Omega=0.01, gamma_he=0.01), qb.Battery.uniform(8, loss=3e-4), 0.0357
b = qb.energy_balance(*system, 1e5)
print(qutip.expect(qutip.num(9), qutip.steadystate(*qb.to_qutip(*system)).ptrace(1)))
print(qb.charge(*system, 1e7).energy[0], qb.steady_state(*system).energy)
print((b.work - sum(b.heats.values()) - b.in_charger - b.stored)[0], b.heats["pair_loss"][0])
"""


def test_the_manuals_edit_works_as_printed(tmp_path):
    manual = (chapters.SOURCE / "book/reference/developing.md").read_text(encoding="utf-8")
    row = re.search(r"(?s)## Adding a term.*?```text\n(.*?)```", manual)[1]
    copy = shutil.copytree(Path(qb.__file__).parent, tmp_path / "qutrit_battery")
    file, comment = copy / "model/equation.py", "# rate, weight of each level, step, bath\n"
    file.write_text(file.read_text("utf-8").replace(comment, comment + row), "utf-8")
    printed = subprocess.check_output([sys.executable, "-c", AFTER_THE_EDIT], cwd=tmp_path)
    by_qutip, late, steady, first_law, heat = map(float, printed.split())
    assert [late, steady, first_law] == pytest.approx([by_qutip, by_qutip, 0], abs=1e-6)
    assert heat > 0.1
