"""What the chapters say stays true for other parameters, and their visible code stands alone."""

import ast
import re

import pytest
from notebooks import code_cells, said, text_of

import qutrit_battery as qb
from qutrit_battery.commands import chapters
from qutrit_battery.compendium import outcomes
from qutrit_battery.compendium.notebook import Chapter, num
from qutrit_battery.compendium.typesetting import MENTION
from qutrit_battery.parameters.defaults import defaults, parameters_cell

NAMES = list(chapters.notebooks())
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def visible(name):
    hidden = {"hide-input", "hide-cell", "remove-input"}
    cells = code_cells(name).values()
    return [cell.source for cell in cells if not hidden & set(cell.metadata.get("tags", ()))]


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in NAMES if visible(name)])
def test_visible_cells_run_in_a_blank_notebook(name):
    small = {n: x for n, x in {"N": 6, "J": 3}.items() if n in defaults(name)}
    namespace = {}
    imports = "import numpy as np, qutip, qutrit_battery as qb"
    for source in [parameters_cell(defaults(name) | small), imports, *visible(name)]:
        assert max(map(len, source.splitlines())) <= 80
        assert not [x for x in ast.walk(ast.parse(source)) if isinstance(x, ast.ImportFrom)]
        exec(source, namespace)


@pytest.mark.slow
@pytest.mark.parametrize("name", [n for n in NAMES if {"Omega", "Omega_MHz"} & defaults(n).keys()])
def test_no_drive_is_a_result(name):
    text = said(name, Omega=0, Omega_MHz=0, N=2, J=1)
    assert "passed:" in text and not re.search(r"\bnan\b", text)
    assert not re.search(r"(holds|is|at|by|of) \**undefined", text), text
    assert name != "custom" or "does not charge" in text and "not unique" in text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("introduction", {"gamma_eg": 1e-4}, "the share is 0.0000"),
        ("conclusion", {"gamma_eg": 1e-4, "N": 10}, "The ratchet fails here"),
        ("conclusion", {"gamma_he": 0.05}, "works only in part"),
        ("imperfections", {"gamma_eg": 1e-4}, "holds less even without it"),
        ("imperfections", {"Omega": 1e-4, "N": 10}, r"`n_eg` \| 4.33e-06 \| 1.1e-05"),
        ("derivation", {"gamma_hg": 0, "gamma_he": 0}, "Your charger has no series"),
        ("derivation", {"Omega": 0.1}, "no sign of convergence"),
        ("chargers", {"Omega": 1, "N": 1}, "do not apply"),
        ("cost", {"gamma_hg": 0}, "yield is \\*\\*1\\*"),
        ("custom", {"battery": "oscillator", "N": 500, "Omega": 1e-6}, r"Steady energy \| 500 "),
        ("custom", {"delta": 0.2, "gamma_he": 0.01}, r"runs backwards\*\* on 3 of 3"),
        ("custom", {"n_eg": 0.5}, r"runs backwards\*\* on 3 of 3"),
        ("custom", {"N": 50, "Omega": 0.01, "gamma_he": 0.01, "anharmonicity": -0.01}, "4.9 "),
        ("custom", {"gamma_hg": 1e-5, "gamma_eg": 1e-6, "Omega": 1e-3}, r"Steady energy \| 3 "),
        ("device", {"N": 50, "lifetime_battery_us": 100}, r"\| 0.4535 \| never"),
        ("device", {"temperature_mK": 500, "dephasing_time_us": 1}, "runs backwards"),
        ("precision", {"gamma_he": 3, "N": 50}, "too rare to resolve"),
    ],
)
def test_sentences_follow_the_result(name, values, words):
    text = said(name, **{"N": 3} | values)
    assert "passed:" in text and re.search(words, text), text


def test_an_edited_cell_is_checked_even_after_a_whole_run():
    source = "# Parameters: edit them\nJ = 3\n"
    namespace = {"In": [source], "J": 3, "Omega": "2e-2", "left_over": 1}
    assert Chapter("spin", namespace).changed == {"J": 3, "Omega": 0.02}
    namespace["In"].append(source + "Omga = 1")
    with pytest.raises(ValueError, match="Omga = 1.*Omega"):
        Chapter("spin", namespace | {"Omga": 1})


@pytest.mark.parametrize(
    ("value", "text"),
    [(2.345e-11, "2.345e-11"), (-3e-15, "0"), (25467.0, "25470"), (float("inf"), "never")],
)
def test_prose_keeps_a_faint_rate_and_drops_noise(value, text):
    assert num(value) == text


@pytest.mark.parametrize("value", [1.1, float("nan")])
def test_a_chapters_check_can_fail(value):
    with pytest.raises(AssertionError, match="off by"):
        Chapter("spin", {}).check("it is one", [1, value], 1, 0.05)


@pytest.mark.slow
def test_a_figure_with_other_values_is_not_called_the_papers():
    text = said("spin", J=2)
    assert "**Your version of Fig. 5.**" in text and not re.search(r"\*\*Fig\. \d+ of", text)


@pytest.mark.parametrize(
    ("text", "mention"),
    [
        ("0.5 in Figs. 3c and 4, and 1 in others", "Figs. 3c and 4"),
        ("Figs. 3, 6, and 9 to 11, 2 of them", "Figs. 3, 6, and 9 to 11"),
        ("Eqs. (5)-(10), (A19) and (B1), (2) times", "Eqs. (5)-(10), (A19) and (B1)"),
    ],
)
def test_a_value_after_a_list_of_figures_is_no_link(text, mention):
    assert MENTION.search(text)[0] == mention


@pytest.mark.slow
def test_what_the_default_device_costs():
    text = said("cost", N=3)
    assert re.search(r"Efficiency\*\* \| [\d.]+% \| 9.8%", text) and "every 40 µs" in text
    rows = re.findall(r"\| 10+ \| [\d.]+ \| [\d.]+ \| ([\d.]+) \| ([\d.]+) \|", text)
    assert len(rows) == 3 and all(float(off) < float(on) for off, on in rows)


def test_the_committed_device_shows_its_cut_and_its_resonator():
    text = text_of(x for cell in code_cells("device").values() for x in cell.outputs)
    assert "settles at 84.217 and the ergotropy at 74.560" in text
    assert re.search(r"3.568 .* 3.601 .* 1.748 .* 3.227", text)  # nbval keeps these current


@pytest.mark.parametrize(
    ("battery", "words"),
    [
        (qb.Battery.uniform(30, anharmonicity=-0.003), "does not decide"),
        (qb.Battery.uniform(30), "N = 480$ the energy would be 479.9"),
        (qb.Battery.uniform(30, anharmonicity=-0.03), "not known"),
        (qb.Battery.spin(3), "not a cut"),
    ],
)
def test_a_user_is_told_whether_the_cut_decides(battery, words):
    charger = qb.Charger(Omega=0.01, gamma_he=0.03 if battery.anharmonicity else 0.01)
    assert words in outcomes.beyond_the_cut(charger, battery, 0.035)


@pytest.mark.parametrize("name", [n for n in NAMES if n != "index" and "N" in defaults(n)])
def test_a_chapter_opens_with_its_values(name):
    assert "Values on this page" in text_of(code_cells(name)["set-up"].outputs)
