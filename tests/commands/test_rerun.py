import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import papermill
import pytest
import yaml
from notebooks import code_cells, live_kernel, run_here, text_of

import qutrit_battery as qb
from qutrit_battery.analysis.fluxonium import rate_ratios
from qutrit_battery.commands import chapters
from qutrit_battery.commands.cli import main
from qutrit_battery.commands.execute import execute
from qutrit_battery.compendium import figure_data
from qutrit_battery.parameters.defaults import defaults

pytestmark = pytest.mark.slow
N = 6
CHARGER = qb.Charger(0.003, -0.2, 0.03, gamma_hg=0.3, gamma_eg=0.02, gamma_he=0.004)
OTHER = vars(CHARGER) | {"N": N, "J": N / 2, "E_J": 5.0, "gamma_he_fig4": 0.004}
OTHER |= {"points": 101, "Omega_MHz": 2, "lifetime_battery_us": "inf"}
UNIFORM, SPIN, OSCILLATOR = qb.Battery.uniform(N), qb.Battery.spin(N / 2), qb.Battery.oscillator(N)


def ergotropy(battery, level=0):
    g = qb.optimal_coupling(CHARGER, battery, level)
    return lambda x: qb.charge(CHARGER, battery, g, x / CHARGER.gamma_eg).ergotropy


def each(function):
    return lambda xs: [function(x) for x in xs]


def own_ladder(times):
    pair = qb.Charger(0.01, gamma_he=0.01), qb.Battery([1, 1.4, 1.7, 0.4, 1.7, 1.4, 1])
    return qb.charge(*pair, qb.best_constant_coupling(*pair), times).ergotropy


def device(microseconds):
    """Any one unit will do for all rates, such as one per microsecond."""
    charger = qb.Charger(*2 * np.pi * np.array([2, 10, 1]), 1 / 0.016, 1 / 0.16, 1 / 0.16)
    return qb.charge(charger, OSCILLATOR, 2 * np.pi, microseconds).ergotropy


G = qb.optimal_coupling(CHARGER, UNIFORM)
# For each chapter: a figure, the index of a curve in it, and what that curve must now be.
EXPECTED = {
    "index": ("result", 0, ergotropy(UNIFORM)),
    "primer": ("rotating_wave", 1, lambda t: 0.8 * np.sin(1.25**0.5 * t) ** 2),
    "introduction": ("unitary_against_dissipative", 0, ergotropy(SPIN, 3)),
    "model": (
        "frames",
        0,
        lambda x: qb.charge(CHARGER, qb.Battery.oscillator(3), G, x / 0.02).energy,
    ),
    "effective": ("fig03", 8, ergotropy(UNIFORM)),
    "spin": ("fig06", 5, ergotropy(SPIN)),
    "oscillator": ("fig10", 7, ergotropy(OSCILLATOR)),
    "conclusion": ("three_batteries", 2, ergotropy(SPIN, 3)),
    "derivation": (
        "settling",
        3,
        each(lambda _: (qb.effective_rates(CHARGER, UNIFORM, G)[0] / 0.02) ** 0.5),
    ),
    "review": ("fluxonium", 1, lambda x: rate_ratios(x, E_J=5.0)[0]),
    "custom": ("dynamics", 2, ergotropy(UNIFORM)),
    "best_schedule": ("schedules", 12, ergotropy(OSCILLATOR)),
    "cost": ("photons", 0, lambda x: qb.count_photons(CHARGER, UNIFORM, G, x / 0.02).absorbed),
    "chargers": ("race", 0, lambda x: ergotropy(UNIFORM)(x) / N),
    "imperfections": (
        "loss",
        0,
        each(lambda k: qb.steady_state(CHARGER, qb.Battery.uniform(N, loss=k), G).ergotropy / N),
    ),
    "tutorial": ("ladder", 1, own_ladder),
    "device": ("charging", 1, device),
    "precision": (
        "arrival",
        0,
        lambda x: qb.arrival_time(CHARGER, UNIFORM, G).density(x / 0.02) / 0.02,
    ),
    "sweeps": ("sweep", 5, each(lambda x: qb.steady_state(CHARGER, UNIFORM, x * G).ergotropy / N)),
}


def rerun(name, out, values, *flags):
    typed = [w for n in defaults(name) if n in values for w in ("-p", n, str(values[n]))]
    return main(["rerun", name, "--out", str(out), *typed, *flags])


def shown(out, name):
    cells = nbformat.read(out / f"{name}.ipynb", 4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    return text_of(outputs)


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize("name", chapters.notebooks())
def test_every_chapter_follows_its_parameters(name, capfd):
    page = run_here(name, OTHER, draw=True)
    assert not capfd.readouterr().err
    figure, index, expected = EXPECTED[name]
    x, y = page.figures[figure][index]
    np.testing.assert_allclose(y, expected(x), atol=1e-7)
    assert "passed:" in page.text and "changes the defaults" in page.text
    assert not re.search(r"The paper (says|gives)|With the \w+.s values,", page.text)
    if name in ("effective", "spin", "custom"):
        assert y[-1] > 0.95 * N > y[len(y) // 4]  # the time axis still fits the run


def test_a_rerun_folds_the_findings_away_and_saves_every_figure(tmp_path):
    source = chapters.notebooks()["spin"].read_bytes()
    assert rerun("spin", tmp_path, OTHER) == 0 and "passed:" in shown(tmp_path, "spin")
    page = (tmp_path / "spin.html").read_text(encoding="utf-8")
    unfolded = re.sub(r'(?s)<details class="qb-folded">.*?</details>', "", page)
    assert "0.9953" in page and "0.9953" not in unfolded and "<blockquote" not in unfolded
    saved = {path.name: path.read_bytes() for path in (tmp_path / "figures").iterdir()}
    assert set(saved) == {f"fig0{n}.{x}" for n in "567" for x in ("csv", "png", "pdf")}
    assert b"/FontFile2" in saved["fig07.pdf"] and b"/Type3" not in saved["fig07.pdf"]
    x, y = figure_data.read_csv(tmp_path / "figures/fig06.csv")[5].points.T
    np.testing.assert_allclose(y, ergotropy(SPIN)(x), atol=1e-7)
    assert chapters.notebooks()["spin"].read_bytes() == source


def test_a_result_describes_and_repeats_itself_and_follows_an_edit(tmp_path):
    first, second = tmp_path / "un été {x}", tmp_path / "again"
    values = {"ladder": [1, 2, 1.5], "dephasing": 0.01, "loss": 1e-6, "gamma_eg_tau": 40, "beta": 1}
    assert rerun("custom", first, values) == 0
    record = json.loads((first / "provenance.json").read_text())
    assert record["format_version"] == 1 and set(record["derived"]) == {"g", "gamma_eg_t_max"}
    assert {"custom.html", "figures/rates.pdf", "figures/rates.png"} < set(record["files"])
    assert yaml.safe_load((first / "parameters.yml").read_text())["N"] == 3
    assert "| dephasing, loss | **broken** |" in shown(first, "custom")
    assert rerun("custom", second, {}, "-f", str(first / "parameters.yml")) == 0
    for name in ("parameters.yml", "figures/dynamics.csv"):
        assert (first / name).read_text() == (second / name).read_text()
    assert rerun("custom", first, {}) == 2

    cells = code_cells(second / "custom.ipynb").values()
    (parameters,) = [cell for cell in cells if "\nN = " in cell.source]
    parameters.source = parameters.source.replace("\nloss = 1e-06 ", "\nloss = 1.0 ")
    with live_kernel() as run:
        assert "its own loss outruns the charger" in run(*(cell.source for cell in cells))


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("import os; os._exit(1)", "kernel died"),
        ("raise SystemExit", "SystemExit"),
        ("import sys; sys.exit(0)", "SystemExit"),
        ("import sys; sys.exit(3)", "SystemExit"),
    ],
)
def test_a_failing_cell_is_named_and_nothing_is_written(code, words, tmp_path, monkeypatch, capsys):
    notebook = nbformat.read(chapters.notebooks()["custom"], 4)
    notebook.cells[2:] = [nbformat.v4.new_code_cell(code, id="doomed")]
    nbformat.write(notebook, tmp_path / "custom.ipynb")
    monkeypatch.setitem(chapters.notebooks(), "custom", tmp_path / "custom.ipynb")
    assert rerun("custom", tmp_path / "out", {}) == 1
    message = capsys.readouterr().err
    assert "doomed" in message and words in message and "Traceback" not in message
    assert [path.name for path in tmp_path.iterdir()] == ["custom.ipynb"]


def test_an_early_exit_leaves_the_earlier_result_alone(tmp_path, monkeypatch, capsys):
    def files():
        return {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}

    assert rerun("tutorial", out := tmp_path / "out", {}) == 0
    before, notebook = files(), nbformat.read(chapters.notebooks()["tutorial"], 4)
    notebook.cells.insert(4, nbformat.v4.new_code_cell("raise SystemExit", id="doomed"))
    nbformat.write(notebook, tmp_path / "tutorial.ipynb")
    monkeypatch.setitem(chapters.notebooks(), "tutorial", tmp_path / "tutorial.ipynb")
    assert rerun("tutorial", out, {}, "--force") == 1
    assert "doomed" in capsys.readouterr().err and files() == before


def test_plain_papermill_refuses_a_misspelled_name():
    with pytest.raises(papermill.PapermillExecutionError, match="nearest valid name is gamma_he"):
        papermill.execute_notebook(chapters.notebooks()["custom"], None, {"gama_he": 0.01})


def test_plain_papermill_reads_text_and_other_spellings():
    typed = {"omega": "1e-2", "ladder": "[1, 2]"}
    opening = nbformat.read(chapters.notebooks()["custom"], 4)
    del opening.cells[3:]
    notebook = papermill.execute_notebook(opening, None, typed)
    note = next(cell for cell in notebook.cells if cell.id == "set-up").outputs[0]
    assert all(x in note.data["text/markdown"] for x in ("`Omega = 0.01`", "`N = 2`"))
    assert "*With the default values* does not describe it" in note.data["text/markdown"]


def test_nbval_notices_altered_numbers(tmp_path):
    text = chapters.notebooks()["custom"].read_text(encoding="utf-8")
    changes = {
        "| 2546 |": "| 2547 |",  # in a table
        "0.00025 0.00025 0.00025": "1 1 1",  # behind a figure
        "unit * times,\\n": "100 * unit * times,\\n",  # a figure's time axis
    }
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "custom.ipynb").write_text(text, encoding="utf-8")
    command = [sys.executable, "-m", "pytest", "-q", "--nbval", "--nbval-current-env"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.count("FAILED") == len(changes), done.stdout


def test_a_rerun_takes_a_users_code_but_not_their_settings(tmp_path):
    mine = tmp_path / "mine"
    for folder in ("src", "book"):
        shutil.copytree(chapters.SOURCE / folder, mine / folder)
    shutil.copy(chapters.SOURCE / "_toc.yml", mine)
    with (mine / "src/qutrit_battery/__init__.py").open("a") as file:
        file.write("print('my own copy')")
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\ntext.latex.preamble: \\nonsense")
    settings = {"PYTHONPATH": "mine/src", "MATPLOTLIBRC": str(tmp_path)}
    for name in ("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "MPLCONFIGDIR"):
        settings[name] = str(tmp_path / "matplotlibrc" / "home")  # not even root's to make
    command = [Path(sys.executable).with_name("qutrit-battery"), "rerun", "tutorial"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | settings, check=True)
    text = shown(tmp_path / "results/tutorial", "tutorial")
    assert "my own copy" in text and "passed:" in text
    record = json.loads((tmp_path / "results/tutorial/provenance.json").read_text())
    assert qb.fingerprint.SOURCES not in text and record["code"]["fingerprint"] in text
    assert record["notebooks"] == chapters.fingerprints(["tutorial"])


def test_printed_text_is_stored_in_one_piece(tmp_path, monkeypatch):
    code = "import time\nfor i in 'ab': print(i, flush=True); time.sleep(0.3)"
    nbformat.write(
        nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]), tmp_path / "a"
    )
    monkeypatch.setitem(chapters.notebooks(), "custom", tmp_path / "a")
    assert [x.text for x in execute("custom", progress=False).cells[0].outputs] == ["a\nb\n"]


@pytest.mark.parametrize("name", ["custom", "tutorial"])
def test_an_untouched_result_passes_nbval_and_its_page_links_its_files(name, tmp_path):
    assert rerun(name, tmp_path, OTHER) == 0
    assert 'href="figures/' in (tmp_path / f"{name}.html").read_text(encoding="utf-8")
    command = [sys.executable, "-m", "pytest", "-q", "--nbval", "--nbval-current-env"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
