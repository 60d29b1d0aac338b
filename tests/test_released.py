"""Files that the released versions wrote. Only the pictures have been taken out."""

import json
import pkgutil
import shutil
from pathlib import Path

import nbformat
import numpy as np
import papermill
import pytest
from notebooks import text_of

import qutrit_battery as qb
from qutrit_battery.commands.cli import main

SWEEPS = {
    "sizes": {"N": [2, 3], "Omega": [0, 0.01], "gamma_he": 0.01, "fraction": 0.9},
    "ladder": {"ladder": [1, 2], "gamma_eg_tau": [10, 20], "beta": [1, "inf"]},
}


@pytest.fixture(params=["0.1.0", "0.2.0"])
def released(request):
    return Path(__file__).parent / "data" / "released" / request.param


@pytest.mark.parametrize("name", SWEEPS)
def test_a_checkpoint_resumes(released, name, tmp_path):
    *lines, last = (released / f"{name}.partial").read_text().splitlines()
    lines[-1] = lines[-1].replace('"]', ' kept"]')  # shows that it is read and not recomputed
    (tmp_path / "partial").write_text("\n".join(lines))
    result = qb.sweep(SWEEPS[name], workers=1, checkpoint=tmp_path / "partial")
    assert result.error.values.flat[2].endswith("kept")
    stored = [float(json.loads(line)[1]) for line in [*lines[1:], last] if line]
    np.testing.assert_allclose(result.charging_time.values.ravel(), stored, rtol=1e-7)


@pytest.mark.slow
def test_a_result_repeats_and_is_replaced(released, tmp_path):
    def curves():
        rows = (folder / "figures/dynamics.csv").read_text().splitlines()[1:]
        return [[float(x) for x in row.split(",")[-3:-1]] for row in rows]

    folder = shutil.copytree(released / "result", tmp_path / "result")
    before = curves()
    arguments = ["rerun", "custom", "-f", str(folder / "parameters.yml"), "--out", str(folder)]
    assert main(arguments) == 2 and main([*arguments, "--force"]) == 0
    np.testing.assert_allclose(curves(), before, atol=1e-7)
    kept = (folder / "custom.edited-1.ipynb").read_bytes()  # its record cannot rule edits out
    assert kept == (released / "result/custom.ipynb").read_bytes()


@pytest.mark.slow
def test_a_results_notebook_says_the_same_again(released):
    def texts(notebook):
        return [text_of(cell.get("outputs", ())) for cell in notebook.cells[:-1]]

    path = released / "result" / "custom.ipynb"
    assert texts(papermill.execute_notebook(path, None)) == texts(nbformat.read(path, 4))


@pytest.mark.parametrize(
    "name",
    [
        "by_inversion.fourth_order",
        "claims.evaluate",
        "claims.Setups",
        "claims.VERDICTS",
        "fluxonium.rate_ratios",
        "moments.ergotropy_at_takeover",
        "parameters.make_system",
        "scales.quench_time",
        "scales.time_range",
    ],
)
def test_what_the_notebooks_import_keeps_its_path(name):
    assert pkgutil.resolve_name(f"qutrit_battery.compendium.{name}")
