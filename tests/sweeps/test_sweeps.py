import csv
import json
import os
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster

import qutrit_battery as qb
from qutrit_battery.commands.cli import main
from qutrit_battery.sweeps import point as sweeps
from qutrit_battery.sweeps.checkpoint import Checkpoint
from qutrit_battery.sweeps.grid import Grid

GRID = {"N": 4, "Omega": [0, 0.005, 0.01], "battery": ["spin", "oscillator"], "gamma_he": 1e-4}


def test_values_lie_on_named_axes_and_a_failure_costs_no_other():
    result = qb.sweep(GRID, workers=1)
    assert result.charging_time.dims == ("Omega", "battery") and result.attrs["N"] == 4
    charger, battery = qb.Charger(Omega=0.01, gamma_he=1e-4), qb.Battery.spin(2)
    system = charger, battery, qb.optimal_coupling(charger, battery)
    point, idle = (result.sel(Omega=x, battery="spin") for x in (0.01, 0))
    assert float(point.charging_time) == pytest.approx(qb.charging_time(*system))
    assert float(point.steady_energy) == pytest.approx(qb.steady_state(*system).energy)
    assert point.error == "" and "Omega = 0" in idle.error.item()
    assert np.isnan(idle.steady_ergotropy) and np.isinf(idle.charging_time)


def test_serial_local_and_dask_agree():
    serial = qb.sweep(GRID, workers=1)
    assert serial.identical(qb.sweep(GRID, workers=2))
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster:
        assert serial.identical(qb.sweep(GRID, scheduler=cluster.scheduler_address))


def test_lists_of_lists():
    values = {"ladder": [[1, 2], [1, 2, 3]], "gamma_eg_tau": [10, 20], "g": ["optimal", 0.02]}
    result = qb.sweep(values, workers=1)
    assert result.gamma_eg_tau.values.tolist() == [10, 20]
    assert result.steady_energy.sel(g="0.02", gamma_eg_tau=10).round(6).values.tolist() == [2, 3]
    assert qb.sweep({"ladder": [1, 2]}, workers=1).steady_energy.shape == ()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"Omga": [1]}, "nearest valid name is Omega"),
        ({"Omega": []}, "needs values"),
        ({"Omega": [1, 1]}, "each of them once"),
        ({"Omega": [1, -1]}, "out of range"),
        (dict.fromkeys(["Omega", "g", "Delta"], range(100)), "1000000"),
        ({"Omega": range(10**12)}, "the limit for a sweep"),
        ({"N": [5, 50], "anharmonicity": -0.1}, "stop rising at n = 10"),
    ],
)
def test_bad_grids_are_refused_before_any_work(values, message):
    with pytest.raises(ValueError, match=message):
        qb.sweep(values)


def test_an_interrupted_sweep_resumes(tmp_path, monkeypatch):
    grid, out, partial = (tmp_path / name for name in ("g.yml", "t.csv", "t.csv.partial"))
    grid.write_text("N: [1, 2, 3, 4, 5]")
    command, evaluate, seen = (
        ["sweep", str(grid), "--out", str(out), "--workers", "1"],
        sweeps.evaluate,
        [],
    )

    def interrupted_once(point):
        seen.append(point["N"])
        if len(seen) == 3:
            raise KeyboardInterrupt
        return evaluate(point)

    monkeypatch.setattr(sweeps, "evaluate", interrupted_once)
    assert main(command) == 1 and not out.exists()
    partial.write_text(partial.read_text() + "\n[2, 17")  # a line cut short
    with pytest.raises(ValueError, match="not a checkpoint of this sweep"):
        qb.sweep({"N": [1, 2]}, checkpoint=partial)
    assert main(command) == 0 and seen == [1, 2, 3, 3, 4, 5] and not partial.exists()
    rows = list(csv.DictReader(out.read_text().splitlines()))
    assert [float(row["steady_energy"]) for row in rows] == [1, 2, 3, 4, 5]

    assert main(command) == 2 and main([*command, "--force"]) == 0
    out.write_text("my,own,table")
    assert main([*command, "--force"]) == 2 and out.read_text() == "my,own,table"


def test_a_checkpoint_is_strict_json_lines(tmp_path):
    result = qb.sweep(GRID, workers=1, checkpoint=tmp_path / "kept")
    lines = (tmp_path / "kept").read_text().splitlines()
    rows = [json.loads(line, parse_constant=pytest.fail) for line in lines]
    assert len(rows) == 7 and rows[1][1:3] == ["inf", "nan"]
    assert result.identical(qb.sweep(GRID, workers=1, checkpoint=tmp_path / "kept"))


def test_a_fixed_ladder_is_stored_once(tmp_path):
    values = {"ladder": [1.0] * 5000, "Omega": np.linspace(0, 1, 500), "g": np.linspace(0, 1, 400)}
    tracemalloc.start()
    Checkpoint(tmp_path / "kept", grid := Grid(values.items()))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(grid) == 200_000 and grid[199_999]["N"] == 5000 and peak < 5e6


@pytest.mark.slow
def test_a_sweep_beside_a_users_scripts_and_on_a_plain_console(tmp_path):
    for name in ("random", "signal"):
        (tmp_path / f"{name}.py").write_text("open('ran', 'w')")
    (tmp_path / "g.yml").write_text("N: [1, 2]")
    command = [Path(sys.executable).with_name("qutrit-battery"), "sweep", "g.yml", "--workers", "2"]
    variables = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([*command, "--out", "Ω.csv"], cwd=tmp_path, env=variables)
    assert done.returncode == 0 and (tmp_path / "Ω.csv").exists()
    assert not (tmp_path / "ran").exists()


def test_a_table_is_not_given_a_workbooks_name(tmp_path, capsys):
    (tmp_path / "g.yml").write_text("N: [1, 2]")
    assert main(["sweep", str(tmp_path / "g.yml"), "--out", str(tmp_path / "t.XLSX")]) == 2
    assert "t.csv" in capsys.readouterr().err and os.listdir(tmp_path) == ["g.yml"]


@pytest.mark.parametrize(
    "ladder",
    [pd.DataFrame([1, 2, 3]), pd.DataFrame({"A": [1, 2, 3]}), pd.Series([1, 2, 3], [5, 6, 7])],
)
def test_a_labelled_column_is_one_ladder(ladder):
    result = qb.sweep({"ladder": ladder}, workers=1)
    assert result.attrs["ladder"] == [1, 2, 3] and float(result.steady_energy) == pytest.approx(3)


def test_a_bare_column_stays_an_axis_with_a_warning():
    with pytest.warns(UserWarning, match="ravel"):
        assert qb.sweep({"ladder": np.array([[1], [2]])}, workers=1).error.shape == (2,)


def test_a_sweep_starts_at_its_temperature():
    result = qb.sweep({"N": 4, "beta": ["inf", 0.1]}, workers=1)
    battery = qb.Battery.uniform(4)
    system = qb.Charger(), battery, qb.optimal_coupling(qb.Charger(), battery)
    expected = [qb.charging_time(*system, initial=battery.thermal(x)) for x in (np.inf, 0.1)]
    assert result.charging_time.values == pytest.approx(expected) and expected[1] < expected[0]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"N": [1, 2]}, {"N": [1, 3]}),
        ({"N": [1, 2]}, {"N": [2, 1]}),
        ({"N": [1, 2], "Omega": 0.01}, {"N": [1, 2], "Omega": 0.02}),
        ([{"N": 1}, {"N": 2}], [{"N": 1}, {"N": 3}]),
        ([{"N": 1}, {"N": 2}], [{"N": 2}, {"N": 1}]),
    ],
)
def test_a_checkpoint_with_the_same_names_and_other_values_is_refused(first, second, tmp_path):
    qb.sweep(first, workers=1, checkpoint=tmp_path / "kept")
    with pytest.raises(ValueError, match="not a checkpoint of this sweep"):
        qb.sweep(second, workers=1, checkpoint=tmp_path / "kept")


@pytest.mark.parametrize("workers", [1, 2])
def test_couplings_that_are_too_strong_give_one_warning(workers):
    with pytest.warns(UserWarning, match="2 of 3 .* point 2: .* too strong") as caught:
        result = qb.sweep({"N": 1, "delta": 1, "Delta": [0.1, 1, 2]}, workers=workers)
    assert len(caught) == 1 and not any(result.error.values)
