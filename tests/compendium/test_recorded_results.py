"""The numbers that a chapter records by name."""

import json
import math
import re
import shutil

import nbformat
import pytest
from notebooks import run_here

import qutrit_battery as qb
from qutrit_battery.commands import chapters
from qutrit_battery.commands.cli import main
from qutrit_battery.commands.rerun import recorded
from qutrit_battery.compendium import SCRAP
from qutrit_battery.parameters.defaults import defaults

pytestmark = pytest.mark.slow
RECORDING = "introduction model effective spin oscillator conclusion derivation custom device"
CHARGER = {"Omega": 0.004, "Delta": -0.2, "gamma_hg": 0.3, "gamma_eg": 0.02, "gamma_he": 0.004}


def assert_as_in_a_sweep(results, point):
    swept = qb.sweep([point], workers=1).drop_vars("error")
    assert len(swept) == 3
    for name, column in swept.items():
        assert float(results[name]) == pytest.approx(column.item(), rel=1e-9, nan_ok=True), name


@pytest.mark.parametrize(
    ("name", "point"),
    [
        ("custom", {"N": 4}),
        ("custom", CHARGER | {"battery": "oscillator", "N": 6, "gamma_eg_tau": [40], "beta": 1}),
        ("custom", {"ladder": [1, 2], "loss": 1e-4, "dephasing": 0.01, "fraction": 0.5}),
        ("custom", {"N": 3, "Omega": 0}),
        ("device", {"N": 5, "temperature_mK": 60, "g_MHz": "optimal"}),
        ("device", {"N": 12, "lifetime_battery_us": 10}),
    ],
)
def test_a_chapter_records_what_a_sweep_finds_at_the_same_point(name, point):
    assert_as_in_a_sweep(run_here(name, point).results, point)


@pytest.mark.parametrize(
    ("name", "battery"), [("effective", "uniform"), ("spin", "spin"), ("oscillator", "oscillator")]
)
def test_a_name_means_the_same_in_the_papers_chapters(name, battery):
    point = CHARGER | {"N": 4, "fraction": 0.8}
    results = run_here(name, point | {"J": 2, "gamma_eg_tau": [30]}).results
    quenches = [30] if name == "oscillator" else []
    own = {"battery": battery, "g": results["g"], "gamma_eg_tau": quenches}
    assert_as_in_a_sweep(results, point | own)


def test_at_the_saturation_time_the_battery_has_its_share_of_what_it_holds():
    results = run_here("custom", {"N": 4, "loss": 5e-5, "fraction": 0.9}).results
    system = qb.Charger(), qb.Battery.uniform(4, loss=5e-5), results["g"]
    reached = qb.charge(*system, results["saturation_time"]).ergotropy[0]
    assert reached == pytest.approx(0.9 * results["steady_ergotropy"], rel=1e-6)


@pytest.mark.parametrize("name", RECORDING.split())
def test_the_stored_results_are_current(name):
    """nbval leaves them out, since it would compare every digit."""
    stored = recorded(nbformat.read(chapters.notebooks()[name], 4))
    assert len(stored) >= 4 and run_here(name, defaults(name)).results == pytest.approx(stored)


def test_a_rerun_saves_and_prints_them_as_strict_json(tmp_path, capsys):
    assert (
        main(["rerun", "custom", "-p", "N", "3", "-p", "Omega", "0", "--out", str(tmp_path)]) == 0
    )
    saved = json.loads((tmp_path / "results.json").read_text(), parse_constant=pytest.fail)
    assert (saved["charging_time"], saved["steady_energy"]) == ("inf", "nan")
    assert re.search(r"(?m)^g +0.035355$", capsys.readouterr().out)
    cells = nbformat.read(tmp_path / "custom.ipynb", 4).cells
    (output,) = next(cell for cell in cells if cell.id == "results").outputs
    assert output.data[SCRAP] == {"name": "results", "data": saved, "encoder": "json", "version": 1}
    assert "results.json" in json.loads((tmp_path / "provenance.json").read_text())["files"]


def test_the_manuals_recipe_makes_a_table(tmp_path, monkeypatch):
    manual = (chapters.SOURCE / "book/reference/using.md").read_text(encoding="utf-8")
    recipe = re.search(r"(?s)## Results as numbers.*?```python\n(.*?)```", manual)[1]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "book").mkdir()
    shutil.copy(chapters.notebooks()["custom"], "book")
    exec(recipe, namespace := {})
    table = namespace["table"]
    swept = qb.sweep({"Omega": list(table.Omega), "N": 20}, workers=1)
    assert len(table) == 3 and math.isfinite(table.charging_time.sum())
    assert list(table.charging_time) == pytest.approx(swept.charging_time.values)
