"""Chapters with other parameters or edited cells, and their visible code on its own."""

import ast
import re

import nbformat
import numpy as np
import pytest
from notebooks import code_cells, is_visible, run_here, said, text_of, variables

import qutrit_battery as qb
from qutrit_battery import plotting
from qutrit_battery.analysis.quench import auto_quench_time
from qutrit_battery.commands import chapters
from qutrit_battery.compendium import diagnosis, prose
from qutrit_battery.compendium.notebook import Chapter, num
from qutrit_battery.compendium.typesetting import MENTION
from qutrit_battery.parameters.defaults import defaults, parameters_cell

NAMES = list(chapters.notebooks())
BUILDS_THE_CHARGER = "qb.Charger(Omega, Delta, delta, gamma_hg, gamma_eg, gamma_he"
# What the hidden cells `auto-...` hand to the visible ones.
AUTOMATIC = "taus, tau, duration, times = [20], 2e3, 4e3, np.linspace(0, 1e4, 5)"
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def visible(name):
    return [cell.source for cell in code_cells(name).values() if is_visible(cell)]


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in NAMES if visible(name)])
def test_visible_cells_run_in_a_blank_notebook(name):
    small = {n: x for n, x in {"N": 3, "J": 1.5}.items() if n in defaults(name)}
    namespace = {}
    start = ["import numpy as np, qutip, qutrit_battery as qb"]
    start += [AUTOMATIC] * any(each.startswith("auto-") for each in code_cells(name))
    exec(parameters_cell(defaults(name) | small), namespace)
    for source in [*start, *visible(name)]:
        assert max(map(len, source.splitlines())) <= 80
        assert not [x for x in ast.walk(ast.parse(source)) if isinstance(x, ast.ImportFrom)]
        exec(source, namespace)


def test_a_comprehensions_variables_are_not_the_cells():
    cell = nbformat.v4.new_code_cell("a = [x for x in b], {k: [y for y in c] for k in d}, x")
    assert variables(cell) == ({"a"}, {"b", "c", "d", "x"})


@pytest.mark.parametrize("name", NAMES)
def test_hidden_cells_use_what_the_visible_ones_built(name):
    users, built = set(defaults(name)), False
    for cell in list(code_cells(name).values())[2:]:  # after the parameters and the set-up
        assigned, taken = variables(cell)
        if is_visible(cell):
            users, built = users | assigned, built or BUILDS_THE_CHARGER in cell.source
        else:
            assert not assigned & users, f"{cell.id} assigns a variable of the visible cells"
            bypassed = taken & {*vars(qb.Charger()), "N", "J"}
            assert not (built and bypassed), f"{cell.id} must read {bypassed} from what was built"


@pytest.mark.parametrize("name", NAMES)
def test_a_cell_can_be_run_again_because_no_later_one_changes_its_inputs(name):
    needed = set()
    for cell in code_cells(name).values():
        assigned, taken = variables(cell)
        assert not assigned & needed, cell.id
        needed |= taken


@pytest.mark.slow
@pytest.mark.parametrize("name", ["spin", "imperfections"])
def test_an_edited_charger_gives_what_its_parameters_would(name):
    small = {"N": 2, "J": 1, "points": 21}
    edit = BUILDS_THE_CHARGER, BUILDS_THE_CHARGER.replace("gamma_hg", "0.3")
    edited, given = run_here(name, small, edit), run_here(name, small | {"gamma_hg": 0.3})
    np.testing.assert_equal(edited.figures, given.figures)
    assert not re.search(r"The paper (says|gives)|of the paper|has no series", edited.text)


@pytest.mark.parametrize("name", NAMES)
def test_alt_texts_describe_and_leave_results_to_the_findings(name):
    for cell in code_cells(name).values():
        if any("image/png" in output.get("data", ()) for output in cell.outputs):
            alt = cell.metadata.mystnb.image.alt
            assert not re.search(r"\d\.\d|%|\b(ends?|reach\w*|stays?|faster|sooner)\b", alt), alt


@pytest.mark.parametrize("name", NAMES)
def test_a_solution_holds_no_computed_prose_and_every_table_has_a_caption(name):
    for cell in nbformat.read(chapters.notebooks()[name], 4).cells:
        assert cell.cell_type == "markdown" or not cell.id.startswith("solution")
        for output in cell.get("outputs", ()):
            text = output.get("data", {}).get("text/markdown", "")
            assert "| --- |" not in text or "qb-table-caption" in text


@pytest.mark.slow
@pytest.mark.parametrize("name", [n for n in NAMES if {"Omega", "Omega_MHz"} & defaults(n).keys()])
def test_no_drive_is_a_result(name):
    text = said(name, Omega=0, Omega_MHz=0, N=2, J=1)
    assert "passed:" in text and not re.search(r"\bnan\b", text)
    assert not re.search(r"(holds|is|at|by|of) \**undefined", text), text
    assert name != "custom" or "does not charge**, because there is no drive" in text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("introduction", {"gamma_eg": 1e-4}, "runs backwards"),
        ("conclusion", {"gamma_eg": 1e-4, "N": 10}, "runs backwards"),
        ("effective", {"gamma_he": 0.3}, "discharges there, because the way down"),
        ("effective", {"gamma_hg": 0}, r"never settles(?!.*unknown).*\| 0 \| 1.0000 \|"),
        ("imperfections", {"gamma_eg": 1e-4}, "holds less even without it"),
        (
            "imperfections",
            {"Omega": 1e-4, "N": 10},
            r"n_\{eg\}\$ \| \$4.33\\times10\^\{-6\}\$ \| \$1.1\\times10\^\{-5\}",
        ),
        ("derivation", {"gamma_hg": 0, "gamma_he": 0}, "a level \\$h\\$ that decays"),
        ("derivation", {"Omega": 0.1}, "series diverges"),
        ("chargers", {"Omega": 1, "N": 1}, "results of the race"),
        ("cost", {"gamma_hg": 0}, r"Yield while charging \| 1 \|"),
        ("custom", {"battery": "oscillator", "N": 500, "Omega": 1e-6}, r"Steady energy \| 500 "),
        ("custom", {"delta": 0.2, "gamma_he": 0.01}, r"runs backwards\*\* on 3 of 3"),
        ("custom", {"n_eg": 0.5}, r"runs backwards\*\* on 3 of 3.*through a warm bath is"),
        ("custom", {"N": 50, "Omega": 0.01, "gamma_he": 0.01, "anharmonicity": -0.01}, "4.9 "),
        ("custom", {"gamma_hg": 1e-5, "gamma_eg": 1e-6, "Omega": 1e-3}, r"Steady energy \| 3 "),
        ("device", {"N": 50, "lifetime_battery_us": 100, "flux": 0.5}, r"\| 22.67 \| 235.4 "),
        ("device", {"temperature_mK": 500, "dephasing_time_us": 1}, "runs backwards"),
        ("device", {"flux": 0.5}, "parity forbids(?!.*(Purcell loss \\$k|natural decays))"),
        ("precision", {"gamma_he": 0.2}, "discharges there"),
        ("precision", {"gamma_he": 3, "N": 50}, "too rare to resolve"),
    ],
)
def test_a_page_says_what_went_wrong(name, values, words):
    text = said(name, **{"N": 3} | values)
    assert "passed:" in text and re.search(words, text), text


def test_a_charger_without_an_effective_theory_is_refused_in_the_chapters_own_terms():
    with pytest.raises(ValueError, match="Delta = 0 and gamma_hg = 0.*Change one of the two"):
        said("effective", Delta=0, delta=0, gamma_hg=0)


def test_an_automatic_deadline_and_quench_suit_a_short_ladder():
    cells, namespace = code_cells("best_schedule"), defaults("best_schedule") | {"N": 10}
    for cell in ("set-up", "system", "auto-deadline"):
        exec(cells[cell].source, namespace)
    charger, ladder, duration = (namespace[x] for x in ("charger", "oscillator", "duration"))
    quenched = qb.quench_schedule(charger, ladder, duration / 2)
    assert qb.charge(charger, ladder, quenched, duration).ergotropy[0] > ladder.N / 2
    assert 60 < auto_quench_time(charger, ladder) < 130  # the best is about 80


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


def test_a_released_notebooks_figure_with_other_values_is_not_called_the_papers(monkeypatch):
    shown = []
    monkeypatch.setattr(prose, "display", lambda text: shown.append(text.data))
    figure, (ax,) = plotting.panels(1)
    ax.plot([0, 1])
    Chapter("spin", {"J": 2}).figure(figure, "fig05", "**Fig. 5 of the paper.**")
    assert "**Your version of Fig. 5.**" in shown[-1]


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


def test_what_the_default_device_costs():
    text = text_of(x for cell in code_cells("cost").values() for x in cell.outputs)
    assert re.search(r"Efficiency\*\* \| [\d.]+% \| 9.8% \| 15.1%", text) and "every 60 µs" in text
    rows = re.findall(r"(?<=\| )\| 10+ \| [\d.]+ \| [\d.]+ \| ([\d.]+) \| ([\d.]+) \|", text)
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
    assert words in diagnosis.beyond_the_cut(charger, battery, 0.035)


@pytest.mark.parametrize("name", NAMES)
def test_what_a_check_prints_is_folded_away(name):
    for cell in code_cells(name).values():
        if any("passed:" in output.get("text", "") for output in cell.outputs):
            assert "hide-cell" in cell.metadata.tags, cell.id
