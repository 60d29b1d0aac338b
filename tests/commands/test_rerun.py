import csv
import json
import subprocess
import sys
from collections import defaultdict

import nbformat
import numpy as np
import papermill
import pytest
import yaml

import qutrit_battery as qb
from qutrit_battery.commands import chapters
from qutrit_battery.commands.cli import main
from qutrit_battery.compendium.fluxonium import rate_ratios
from qutrit_battery.compendium.notebook import Chapter, num
from qutrit_battery.parameters.defaults import defaults

N = 6
CHARGER = qb.Charger(0.003, -0.2, 0.03, gamma_hg=0.3, gamma_eg=0.02, gamma_he=0.004)
OTHER = vars(CHARGER) | {"N": N, "J": N / 2, "E_J": 5.0, "gamma_he_fig4": 0.004}
UNIFORM, SPIN, OSCILLATOR = qb.Battery.uniform(N), qb.Battery.spin(N / 2), qb.Battery.oscillator(N)


def ergotropy(battery, level=0):
    g = qb.optimal_coupling(CHARGER, battery, level)
    return lambda x: qb.charge(CHARGER, battery, g, x / CHARGER.gamma_eg).ergotropy


def each(function):
    return lambda xs: [function(x) for x in xs]


G = qb.optimal_coupling(CHARGER, UNIFORM)
# For each chapter: a figure, the index of a curve in it, and what that curve must now be.
EXPECTED = {
    "index": ("result", 0, ergotropy(UNIFORM)),
    "introduction": ("unitary_against_dissipative", 0, ergotropy(SPIN, 3)),
    "model": (
        "frames",
        0,
        lambda x: qb.charge(CHARGER, qb.Battery.oscillator(3), G, x / 0.02).energy,
    ),
    "effective": ("fig03", 8, ergotropy(UNIFORM)),
    "spin": ("fig06", 4, ergotropy(SPIN)),
    "oscillator": ("fig10", 6, ergotropy(OSCILLATOR)),
    "conclusion": ("three_batteries", 2, ergotropy(SPIN, 3)),
    "derivation": (
        "settling",
        3,
        each(lambda _: (qb.effective_rates(CHARGER, UNIFORM, G)[0] / 0.02) ** 0.5),
    ),
    "review": ("fluxonium", 1, lambda x: rate_ratios(x, E_J=5.0)[0]),
    "custom": ("dynamics", 2, ergotropy(UNIFORM)),
    "best_schedule": ("schedules", 8, ergotropy(OSCILLATOR)),
    "cost": ("photons", 0, lambda x: qb.count_photons(CHARGER, UNIFORM, G, x / 0.02).absorbed),
    "imperfections": (
        "loss",
        0,
        each(lambda k: qb.steady_state(CHARGER, qb.Battery.uniform(N, loss=k), G).ergotropy / N),
    ),
    "sweeps": ("sweep", 5, each(lambda x: qb.steady_state(CHARGER, UNIFORM, x * G).ergotropy / N)),
}


def rerun(name, out, values, *flags):
    typed = [w for n in defaults(name) if n in values for w in ("-p", n, str(values[n]))]
    return main(["rerun", name, "--out", str(out), *typed, *flags])


def curves(path):
    found = defaultdict(list)
    with path.open() as file:
        for row in csv.DictReader(file):
            found[row["panel"], row["series"], row["model"]].append((row["x"], row["y"]))
    return [np.array(points, dtype=float).T for points in found.values()]


def shown(out, name):
    cells = nbformat.read(out / f"{name}.ipynb", 4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    return "".join(o.get("text", "") + o.get("data", {}).get("text/markdown", "") for o in outputs)


@pytest.mark.parametrize("name", chapters.notebooks())
def test_every_chapter_follows_its_parameters(name, tmp_path):
    source = chapters.notebooks()[name].read_bytes()
    assert rerun(name, tmp_path, OTHER) == 0
    figure, index, expected = EXPECTED[name]
    x, y = curves(tmp_path / "figures" / f"{figure}.csv")[index]
    np.testing.assert_allclose(y, expected(x), atol=1e-7)
    text = shown(tmp_path, name)
    assert "passed:" in text and "changes the defaults" in text
    if name in ("effective", "spin", "oscillator"):
        assert "do not apply" in text and not any(
            n in text for n in ("gives 30.8", "exceeds 0.994")
        )
    if name in ("effective", "spin", "custom"):
        assert y[-1] > 0.95 * N > y[len(y) // 4]  # the time axis still fits the run
    assert chapters.notebooks()[name].read_bytes() == source


@pytest.mark.parametrize("name", [n for n in chapters.notebooks() if n != "review"])
def test_no_drive_is_a_result(name, tmp_path):
    assert rerun(name, tmp_path, {"Omega": 0, "N": 2, "J": 1}) == 0
    text = shown(tmp_path, name)
    assert "passed:" in text and "nan" not in text.split()
    assert name != "custom" or "does not charge" in text


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("introduction", {"gamma_eg": 1e-4}),  # the leak outruns the ratchet
        ("imperfections", {"gamma_eg": 1e-4}),
        ("derivation", {"gamma_hg": 0, "gamma_he": 0}),  # the top level is undamped
        ("cost", {"gamma_hg": 0}),
    ],
)
def test_unusual_chargers_are_results_too(name, values, tmp_path):
    assert rerun(name, tmp_path, values | {"N": 3}) == 0
    assert "passed:" in shown(tmp_path, name)


def test_a_result_describes_and_repeats_itself(tmp_path):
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


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("import os; os._exit(1)", "kernel died"),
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


def test_plain_papermill_refuses_a_misspelled_name():
    with pytest.raises(papermill.PapermillExecutionError, match="nearest valid name is gamma_he"):
        papermill.execute_notebook(chapters.notebooks()["custom"], None, {"gama_he": 0.01})


def test_plain_papermill_reads_text_and_other_spellings():
    typed = {"omega": "1e-2", "ladder": "[1, 2]"}
    notebook = papermill.execute_notebook(chapters.notebooks()["custom"], None, typed)
    note = next(cell for cell in notebook.cells if cell.id == "set-up").outputs[0]
    assert all(x in note.data["text/markdown"] for x in ("`Omega = 0.01`", "`N = 2`"))


def test_an_edited_cell_is_checked_even_after_a_whole_run():
    source = "# Parameters: edit them\nJ = 3\n"
    namespace = {"In": [source], "J": 3, "Omega": "2e-2", "left_over": 1}
    assert Chapter("spin", namespace).changed == {"J": 3, "Omega": 0.02}
    namespace["In"].append(source + "Omga = 1")
    with pytest.raises(ValueError, match="Omga = 1.*Omega"):
        Chapter("spin", namespace)


@pytest.mark.parametrize(
    ("value", "text"),
    [(2.345e-11, "2.345e-11"), (-3e-15, "0"), (25467.0, "25470"), (np.inf, "never")],
)
def test_prose_keeps_a_faint_rate_and_drops_noise(value, text):
    assert num(value) == text


@pytest.mark.parametrize("value", [1.1, np.nan])
def test_a_chapters_check_can_fail(value):
    with pytest.raises(AssertionError, match="off by"):
        Chapter("spin", {}).check("it is one", [1, value], 1, 0.05)


@pytest.mark.parametrize(
    ("old", "new", "failures"),
    [("", "", 0), ("| 2546 |", "| 2547 |", 1), ("0.00025, 0.00025, 0.00025", "1, 1, 1", 1)],
    ids=["unaltered", "number in a table", "number behind a figure"],
)
def test_nbval_notices_an_altered_number(old, new, failures, tmp_path):
    text = chapters.notebooks()["custom"].read_text(encoding="utf-8")
    assert old in text
    (tmp_path / "custom.ipynb").write_text(text.replace(old, new), encoding="utf-8")
    command = [sys.executable, "-m", "pytest", "-q", "--nbval", "--nbval-current-env"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout.count("FAILED")) == (failures, failures), done.stdout
