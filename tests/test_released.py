"""Files that the released versions wrote. Only the pictures have been taken out."""

import csv
import json
import pickle
import pkgutil
import re
import shutil
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import nbformat
import numpy as np
import papermill
import pickles
import pytest
from notebooks import code_cells, text_of
from released_names import used_names

import qutrit_battery as qb
from qutrit_battery.commands.cli import main

SWEEPS = {
    "sizes": {"N": [2, 3], "Omega": [0, 0.01], "gamma_he": 0.01, "fraction": 0.9},
    "ladder": {"ladder": [1, 2], "gamma_eg_tau": [10, 20], "beta": [1, "inf"]},
    "cases": [
        {"N": 2},
        {"N": 3, "Omega": 0},
        {"battery": "spin", "N": 2},
        {"ladder": [1, 2], "beta": 1},
    ],
}
RELEASED = Path(__file__).parent / "data" / "released"
BEFORE_RUNS_KEPT_POWER = ["0.1.0", "0.2.0"]


@pytest.fixture(params=["0.1.0", "0.2.0", "0.3.0", "0.4.0"])
def released(request):
    return RELEASED / request.param


@pytest.mark.parametrize(
    "path", sorted(RELEASED.glob("*/*.partial")), ids=lambda x: f"{x.parent.name}-{x.stem}"
)
def test_a_checkpoint_resumes(path, tmp_path, capsys):
    *lines, last = path.read_text().splitlines()
    point = json.loads(lines[-1])
    point[4] += " kept"  # shows that it is read and not recomputed
    lines[-1] = json.dumps(point)
    (tmp_path / "partial").write_text("\n".join(lines))
    result = qb.sweep(SWEEPS[path.stem], workers=1, checkpoint=tmp_path / "partial")
    assert result.error.values.flat[2].endswith("kept")
    maker = f"the code {point[5]}" if len(point) > 5 else "code that was not recorded"
    assert f"holds points from {maker}" in capsys.readouterr().err
    stored = [float(json.loads(line)[1]) for line in [*lines[1:], last] if line]
    np.testing.assert_allclose(result.charging_time.values.ravel(), stored, rtol=1e-7)


@pytest.mark.slow
def test_a_result_repeats_and_is_replaced(released, tmp_path):
    def curves():
        rows = csv.DictReader((folder / "figures/dynamics.csv").read_text().splitlines())
        return [[float(row[axis]) for axis in "xy"] for row in rows]

    folder = shutil.copytree(released / "result", tmp_path / "result")
    before = curves()
    arguments = ["rerun", "custom", "-f", str(folder / "parameters.yml"), "--out", str(folder)]
    assert main(arguments) == 2 and main([*arguments, "--force"]) == 0
    np.testing.assert_allclose(curves(), before, atol=1e-7)
    kept = (folder / "custom.edited-1.ipynb").read_bytes()  # it has lost its pictures, if no more
    assert kept == (released / "result/custom.ipynb").read_bytes()


@pytest.mark.slow
def test_a_results_notebook_says_the_same_again(released):
    def texts(notebook):
        said = (text_of(cell.get("outputs", ())) for cell in notebook.cells[:-1])
        return [re.sub(r" \[\w+\.pdf\].*\.csv\)", "", x) for x in said]  # only a rerun saves files

    path = released / "result" / "custom.ipynb"
    assert texts(papermill.execute_notebook(path, None)) == texts(nbformat.read(path, 4))


def test_pickles_load_and_work(released):
    old, new = pickle.loads((released / "objects.pickle").read_bytes()), pickles.objects()
    assert all(type(old[name]) is type(new[name]) for name in old)
    assert old["charger"] == new["charger"] and old["function"] is qb.charging_time
    times = old["run"].times
    again = qb.charge(old["charger"], replace(old["battery"]), old["schedule"], times)
    np.testing.assert_allclose(again.populations, old["run"].populations, atol=1e-9)
    assert old["battery"].thermal(1) == new["battery"].thermal(1) and "spin" in repr(old["battery"])
    for name in ("run", "coherent run"):
        run = pickle.loads(pickle.dumps(old[name]))
        for quantity in ("stored_energy", "ergotropy", "coherent_ergotropy", "energy_variance"):
            np.testing.assert_allclose(
                getattr(run, quantity), getattr(new[name], quantity), atol=1e-8
            )
        assert qb.energy(run.states[-1]) == pytest.approx(run.to_xarray().energy[-1])
        assert run.battery.N == 3 and run.stats.leaps == 0 and repr(run)
    assert qb.ergotropy(old["steady state"].state) == pytest.approx(new["steady state"].ergotropy)
    np.testing.assert_allclose(old["photons"].absorbed, new["photons"].absorbed, atol=1e-8)
    if "arrival" in old:
        np.testing.assert_allclose(old["arrival"].density(times), new["arrival"].density(times))
    if "balance" in old:
        np.testing.assert_allclose(old["balance"].efficiency, new["balance"].efficiency, atol=1e-8)
        np.testing.assert_allclose(old["watched run"].expect, new["watched run"].expect, atol=1e-8)
        assert old["watched run"].e_data[0] is old["watched run"].expect[0]
    assert old["battery"].n_loss == old["battery"].phase_diffusion == 0


@pytest.mark.parametrize("released", ["0.3.0", "0.4.0"], indirect=True)
def test_a_pickled_charger_of_ones_own_works_and_its_run_continues(released):
    old, new = pickle.loads((released / "objects.pickle").read_bytes()), pickles.objects()
    for run, g in (("run", 0.015), ("custom run", 0.002)):
        np.testing.assert_allclose(old[run].power, new[run].power, atol=1e-10)
        assert (old[run].final_state - new[run].final_state).norm("max") < 1e-8
        charger = run.replace("run", "charger")
        later = (qb.charge(x[charger], x["battery"], g, 2e3, initial=x[run]) for x in (old, new))
        np.testing.assert_allclose(*(each.populations for each in later), atol=1e-8)


@pytest.mark.parametrize("released", BEFORE_RUNS_KEPT_POWER, indirect=True)
def test_an_old_run_says_what_it_lacks(released):
    old = pickle.loads((released / "objects.pickle").read_bytes())
    with pytest.raises(ValueError, match="kept no power"):
        _ = old["run"].power
    with pytest.raises(ValueError, match="kept no joint state"):
        qb.charge(old["charger"], old["battery"], 0.02, 1, initial=old["run"])
    with pytest.raises(ValueError, match="kept no joint state"):
        _ = old["run"].final_state


def test_what_released_notebooks_import_keeps_its_path(released):
    names = (released / "names.txt").read_text().split()
    cells = code_cells(released / "result/custom.ipynb").values()
    assert {"qutrit_battery.charge"} < used_names("\n".join(x.source for x in cells)) <= set(names)
    for name in names:
        pkgutil.resolve_name(name)


def test_what_released_programs_import_keeps_its_path():
    assert pkgutil.resolve_name("qutrit_battery.states.ergotropy") is qb.ergotropy
    assert pkgutil.resolve_name("qutrit_battery.steady.steady_yield") is qb.steady_yield


def test_every_old_path_leads_somewhere_and_no_other_does():
    for old, new in qb.old_paths.MOVED.items():
        assert all(import_module(f"qutrit_battery.{name}") for name in [old, *new.split()])
    assert qb.dynamics.Run is qb.Run and not hasattr(qb.dynamics, "nothing")
    with pytest.raises(ModuleNotFoundError):
        import_module("qutrit_battery.nothing")
