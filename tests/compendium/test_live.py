"""Chapters as they are used in Jupyter: edited, and run out of order."""

import pytest
from notebooks import code_cells, live_kernel

from qutrit_battery.parameters.defaults import defaults, parameters_cell

pytestmark = pytest.mark.slow
CUSTOM = {name: cell.source for name, cell in code_cells("custom").items()}
START = [CUSTOM[name] for name in ("set-up", "system", "run", "result")]


def first_cell(more="", name="custom", **values):
    return f"{parameters_cell(defaults(name) | values)}\n{more}"


@pytest.fixture(scope="module")
def kernel():
    with live_kernel() as run:
        yield run


@pytest.fixture
def run(kernel):
    kernel("%reset -f")
    return kernel


def test_the_first_cell_takes_expressions_helpers_and_magics(run):
    more = "%matplotlib inline\nratio = 5\ngamma_eg = gamma_hg / ratio"
    text = run(first_cell(more, N=4), *START)
    assert "`gamma_eg = 0.02`" in text and "Steady energy | 4 |" in text and "ratio" not in text


@pytest.mark.parametrize(("line", "meant"), [("Omga = 0.02", "Omega"), ("gama_he = 1", "gamma_he")])
def test_a_near_miss_is_caught(line, meant, run):
    text = run(first_cell(line), *START)
    assert f"nearest valid name is {meant}" in text and "Steady" not in text


def test_a_users_array_stays_an_array(run):
    run(first_cell(name="spin"), code_cells("spin")["set-up"].source)
    assert run("betas = np.array([0.1, 0.2])", "print(2 * betas)") == "[0.2 0.4]"


def test_an_old_run_may_be_kept_for_comparison(run):
    run(first_cell(N=4), *START, "old = charged", "Omega = 0.01", *START)
    assert run("print(charged < old)") == "True"


def test_a_battery_object_is_used_as_typed(run):
    run(first_cell(), START[0], "battery = qb.Battery.uniform(5)")
    assert "Steady energy | 5 |" in run(*START[1:])
    assert "Steady energy | 5 |" in run(*START)  # and after the set-up has run again


def test_a_custom_charger_gets_all_that_needs_no_qutrit(run):
    own = "up = qutip.create(2)\ncharger = qb.CustomCharger(0 * up, [0.1 * up], exchange=up.dag())"
    later = list(CUSTOM.values())[list(CUSTOM).index("run") :]
    text = run(first_cell(N=4), *START[:2], own, *later)
    assert "not the paper's qutrit" in text and "Steady energy | 4 |" in text
    assert "Left out" in text and "agrees with QuTiP" in text
