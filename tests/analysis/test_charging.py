import json
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import qutip
import reference_values
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import poisson
from systems import (
    DEFAULT,
    STRONG,
    batteries,
    by_hand,
    chargers,
    evolve,
    exact,
    random_state,
    schedules,
)

import qutrit_battery as qb
from qutrit_battery.analysis import charging
from qutrit_battery.solver import propagator

CASES = json.loads((Path(__file__).parents[1] / "data/reference.json").read_text())["cases"]
TIMES = [0.0, 0.01, 3.0, 10.0, 60.0]
seeds = st.integers(0, 1000)


def close(actual, expected, atol):
    assert_allclose(actual, expected, atol=atol, rtol=0)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_independent_reference_values(case):
    size = case["N"] / 2 if case["battery"] == "spin" else case["N"]
    battery = getattr(qb.Battery, case["battery"])(size)
    system = qb.Charger(**case["charger"]), battery, qb.Schedule(**case["schedule"])
    initial = battery.thermal(case["beta"] or np.inf)
    results = {"full_steady": qb.steady_state(*system)}
    for model in ("full", "effective"):
        results[model] = qb.charge(*system, case["times"], initial=initial, model=model)
    for name, result in results.items():
        close(result.energy, case[name]["energy"], 1e-6)
        close(result.ergotropy, case[name]["ergotropy"], 1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_reference_values_can_be_made_again(case):
    again = reference_values.recomputed(case)
    for name in ("full", "effective", "full_steady"):
        close(list(again[name].values()), list(case[name].values()), 1e-7)


@pytest.mark.parametrize("imperfect", [False, True])
@given(data=st.data(), schedule=schedules(), seed=seeds)
def test_full_model_is_the_unreduced_equation(imperfect, data, schedule, seed):
    charger, battery = data.draw(chargers(imperfect)), data.draw(batteries(imperfect))
    state = random_state(battery.N, seed)
    run = qb.charge(charger, battery, schedule, TIMES, initial=state)
    for i, t in enumerate(TIMES):
        rho = exact(charger, battery, schedule, t, state)
        close(run.states[i].full(), rho.ptrace(1).full(), 1e-8)
        close(run.charger_populations[i], rho.ptrace(0).diag(), 1e-8)
        close(run.ergotropy[i], qb.ergotropy(rho.ptrace(1), battery), 1e-7)
        assert run.states[i].eigenenergies().min() > -1e-8
    close(run.populations.sum(axis=1), 1, 1e-11)
    assert (run.ergotropy >= 0).all() and (run.ergotropy <= run.energy + 1e-8).all()
    close(run.coherent_ergotropy + run.incoherent_ergotropy, run.ergotropy, 1e-10)


@pytest.mark.parametrize("name", ["loss", "dephasing", "n_hg", "n_eg", "n_he"])
def test_each_imperfection_acts_and_agrees_with_mesolve(name):
    values = {"Omega": 0.2, "gamma_hg": 0.3, "gamma_eg": 0.2, "gamma_he": 0.1}
    charger = qb.Charger(**values, **({} if name == "loss" else {name: 0.3}))
    battery = qb.Battery.spin(1.5, loss=0.05 * (name == "loss"))
    rest = qb.Schedule([0, 7], [0.2, 0.1]), [0, 7, 30]
    ket = qutip.rand_ket(4, seed=1)
    run = qb.charge(charger, battery, *rest, initial=ket)
    reference = qb.reference_states(charger, battery, *rest, initial=ket)
    close([rho.full() for rho in run.states], [rho.full() for rho in reference], 1e-7)
    ideal = qb.charge(qb.Charger(**values), qb.Battery.spin(1.5), *rest, initial=ket)
    assert abs(ideal.energy - run.energy).max() > 1e-3


@given(batteries(imperfect=True), schedules(), seeds)
def test_effective_model_is_the_equation_of_its_operators(battery, schedule, seed):
    charger = qb.Charger(0.2, 0.5, -0.2, 0.4, 0.3, 0.1)

    def equation(g):
        H, *jumps = qb.effective_operators(charger, battery, g)
        return H, [*jumps, battery.loss**0.5 * qutip.qdiags([battery.ladder], [1])]

    state = random_state(battery.N, seed)
    run = qb.charge(charger, battery, schedule, [50], initial=state, model="effective")
    expected = evolve(equation, state.proj() if state.isket else state, schedule, 50)
    close(run.states[0].full(), expected.full(), 1e-8)


@given(chargers(), batteries(), schedules(), st.sets(st.floats(0, 100), max_size=20))
def test_result_does_not_depend_on_the_output_grid(charger, battery, schedule, others):
    times = sorted(others | {50.0})
    alone, among = (qb.charge(charger, battery, schedule, grid) for grid in ([50.0], times))
    close(alone.populations[0], among.populations[times.index(50.0)], 1e-12)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-8, 1e-10])
def test_tolerance_holds_on_a_logarithmic_grid(tolerance):
    battery, schedule = qb.Battery.oscillator(4), qb.Schedule([0, 1234.5], [0.04, 0.02])
    times = np.logspace(-3, 5, 17)
    run = qb.charge(STRONG, battery, schedule, times, tolerance=tolerance)
    states = [exact(STRONG, battery, schedule, t, qutip.basis(5, 0)) for t in times]
    close(run.populations, [rho.ptrace(1).diag() for rho in states], tolerance)


@pytest.mark.parametrize("t", [1e9, 1e18])
@pytest.mark.parametrize("charger", [STRONG, qb.Charger(Omega=0.5, gamma_he=0.3)])
def test_one_very_late_time_gives_the_steady_state(charger, t):
    battery = qb.Battery.spin(10)
    run = qb.charge(charger, battery, 0.01, [t], initial=qutip.rand_ket(21, seed=0))
    close(run.states[0].full(), qb.steady_state(charger, battery, 0.01).state.full(), 1e-8)


def test_long_effective_cascade_is_poissonian():
    battery, times = qb.Battery.uniform(20_000), np.array([1e5, 3e6, 6e7])
    run = qb.charge(
        DEFAULT, battery, qb.optimal_coupling(DEFAULT, battery), times, model="effective"
    )
    close(run.populations, poisson.pmf(np.arange(20_001), 2.5e-4 * times[:, None]), 1e-8)


@pytest.mark.parametrize(("level", "loss"), [(0, 0.0), (400, 2e-3)])
def test_moving_window_changes_nothing(level, loss, monkeypatch):
    system = STRONG, qb.Battery.uniform(400, loss=loss), 0.035, [1e3, 1e5, 5e5]
    windowed = qb.charge(*system, initial=qutip.basis(401, level))
    monkeypatch.setattr(propagator.Propagator, "_window", lambda self: slice(0, self.y.size))
    whole = qb.charge(*system, initial=qutip.basis(401, level))
    close(windowed.populations, whole.populations, 1e-9)


def test_diagonal_starts_need_no_dense_matrix():
    battery = qb.Battery.uniform(10_000)
    tracemalloc.start()
    for initial in (battery.thermal(1.0), qutip.basis(10_001, 3)):
        assert qb.charge(DEFAULT, battery, 0.03, [1e3], initial=initial).states[0].isherm
    assert qb.steady_state(DEFAULT, battery, 0.03).state.isherm
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 10_000**2 / 5


def test_stored_energy_counts_from_time_zero():
    run = qb.charge(DEFAULT, qb.Battery.uniform(2), 0.035, [1e7], initial=[0, 1, 0])
    close(run.stored_energy, 1, 1e-8)


def test_unreachable_tolerance_is_reported():
    undamped = qb.Charger(gamma_hg=0, gamma_eg=0)
    with pytest.raises(qb.ToleranceError, match="rounding errors add up"):
        qb.charge(undamped, qb.Battery.uniform(2), 0.03, [1e13])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"times": [2, 1]}, r"times\[1\] = 1.0.*increasing"),
        ({"times": [-1]}, ">= 0"),
        ({"times": []}, "non-empty"),
        ({"times": [np.nan]}, "finite"),
        ({"g": -1}, "g = -1"),
        ({"model": "exact"}, "model = 'exact'"),
        ({"tolerance": 1e-20}, "tolerance = 1e-20"),
        ({"initial": [1, 0]}, "2 levels"),
        ({"battery": qb.Battery.uniform(60_000)}, "N = 60000"),
        ({"battery": qb.Battery.uniform(40_000), "times": np.arange(1e4)}, "10000 times"),
        ({"charger": qb.Charger(n_eg=0.1), "model": "effective"}, "n_eg = 0.1"),
        ({"charger": qb.Charger(dephasing=0.1), "model": "fourth-order"}, "dephasing = 0.1"),
    ],
)
def test_bad_arguments_are_named(change, message):
    arguments = {"charger": DEFAULT, "battery": qb.Battery.uniform(3), "g": 0.03, "times": [1]}
    with pytest.raises(ValueError, match=message):
        qb.charge(**arguments | change)


def test_import_loads_no_heavy_tool():
    code = "import sys, qutrit_battery; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"sphinx", "papermill", "matplotlib"} & set(loaded)
    # A plain `import scipy` loads each part on first use, and a command starts sooner for it.
    assert not {"scipy.sparse", "scipy.linalg", "scipy.optimize"} & set(loaded)


@pytest.mark.parametrize(("progress", "shown"), [(True, True), (False, False), (None, False)])
def test_progress_bar_is_off_unless_asked_for_or_on_a_terminal(
    progress, shown, monkeypatch, capsys
):
    monkeypatch.setattr(charging, "PROGRESS_DELAY", 0)
    qb.charge(DEFAULT, qb.Battery.uniform(3), 0.03, [1e3], progress=progress)
    assert ("charging" in capsys.readouterr().err) == shown


def test_power_of_fig_3():
    run = qb.charge(DEFAULT, qb.Battery.uniform(50), 0.00125**0.5, [1e3, 2e5])
    assert_allclose(run.power, [2.37192e-4, 1.49981e-4], rtol=3e-6)


@given(chargers(imperfect=True), batteries(imperfect=True), schedules(), seeds)
def test_power_is_that_of_the_equation_and_follows_a_quench(charger, battery, schedule, seed):
    state = random_state(battery.N, seed)
    run = qb.charge(charger, battery, schedule, [0, 3, 10], initial=state)
    H_B = qutip.qeye(3) & qutip.qdiags([battery.energies], [0])
    for t, g, power in zip(run.times, schedule.at(run.times), run.power, strict=True):
        rho = exact(charger, battery, schedule, t, state)
        close(power, (H_B * qutip.liouvillian(*by_hand(charger, battery, g))(rho)).tr(), 1e-7)


def test_effective_power_is_the_rate():
    run = qb.charge(DEFAULT, qb.Battery.uniform(50), 0.00125**0.5, [0, 1e3], model="effective")
    assert_allclose(run.power, 2.5e-4)
