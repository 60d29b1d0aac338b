import csv
import json

import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster
from hypothesis import given
from hypothesis import strategies as st

import qutrit_battery as qb
from qutrit_battery.commands.cli import main
from qutrit_battery.compendium import figure_data
from qutrit_battery.sweeps import cases, picture, point

CASES = [
    {"battery": "uniform", "N": 8, "Omega": 0.004, "gamma_he": 0},
    {"battery": "spin", "N": 6, "Omega": 0.01, "gamma_he": 0.01},
]
CLEAN = "battery,N,Omega,gamma_he\nuniform,8,0.004,0\nspin,6,0.01,0.01\n"


def sweep(tmp_path, name, text, *options):
    (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    files = [tmp_path / name, "--out", tmp_path / "t.csv"]
    return main(["sweep", *map(str, [*files, "--workers", 1, *options])])


def table(tmp_path):
    return list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))


def test_a_list_of_cases_lies_on_one_axis():
    result = qb.sweep(CASES, workers=1)
    assert result.charging_time.dims == ("case",) and result.attrs["Delta"] == 0.1
    assert result.battery.values.tolist() == ["uniform", "spin"]
    for index, case in enumerate(CASES):
        assert result.charging_time[index] == qb.sweep(case, workers=1).charging_time


def test_the_default_device_in_microseconds(tmp_path):
    assert sweep(tmp_path, "g.yml", "g_MHz: [1000 kHz, 2]") == 0
    usual, strong = table(tmp_path)
    assert float(usual["charging_time_us"]) == pytest.approx(274.2, abs=0.05)
    assert float(usual["steady_ergotropy"]) / 50 == pytest.approx(0.9731, abs=5e-5)
    assert strong["charging_time_us"] == "inf" and usual["battery"] == "oscillator"


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"g_MHz": [1, 2], "Omega": 0.01}, "g_MHz is a parameter of device and Omega .* Omega_MHz"),
        ([{"g_MHz": 1}, {"loss": 0}], "names of one of them"),
        ([{"N": 3}, {"N": [1, 2]}], "case 1: N = "),
        ([{"N": 3, "ladder": [1, 2]}], "case 0: N = 3 contradicts"),
        ([3], "must be a dict"),
        ([], "0 cases"),
        ([{}] * 200_001, "the limit for a sweep"),
        ({"f_B_GHz": [5, 0.1], "anharmonicity_MHz": -10}, "stop rising"),
    ],
)
def test_bad_cases_are_refused_before_any_work(values, message):
    with pytest.raises(ValueError, match=message):
        qb.sweep(values)


@given(
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["", "Cool-down 3,,,\n,,,\n", "Battery\n\n", "# N, then Omega\n"]),
    st.sampled_from(["\n", "\r\n", "\n\n", "\n,,,\n", ",,\r"]),
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path_factory, signs, encoding, title, end):
    text = (title + CLEAN.replace("\n", end)).replace(",", signs[0]).replace(".", signs[1])
    (path := tmp_path_factory.getbasetemp() / "cases.csv").write_bytes(text.encode(encoding))
    assert cases.from_table(path).identity() == cases.from_list(CASES).identity()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Omega\n0,004\n0,01\n", [{"Omega": 0.004}, {"Omega": 0.01}]),
        (",N,g (MHz)\n0,3,800 kHz\n1,4,\n", [{"N": 3, "g_MHz": 0.8}, {"N": 4}]),
        ('case,ladder\nfirst,1 2\n=1+1,"[1, 3]"\n', [{"ladder": [1, 2]}, {"ladder": [1, 3]}]),
    ],
)
def test_other_shapes_of_table(text, expected, tmp_path):
    (tmp_path / "c.csv").write_text(text)
    assert cases.from_table(tmp_path / "c.csv").identity() == cases.from_list(expected).identity()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Title\n\n" + CLEAN.replace("6", "six"), "row 5, column 2: N = six is not a number"),
        (CLEAN.replace("0.004", "0,004"), "row 2, column 5: 0 has no name"),
        (CLEAN.replace("Omega", "Omga"), "row 1, column 3: Omga"),
        (CLEAN.replace("Omega", "n"), "N is given twice"),
        (CLEAN.replace("Omega", ""), "column 3 has no name"),
        ("Delta,0.2\n" + CLEAN, "row 1 names a parameter above the header"),
        ("N,Omega\n#N/A,0.1\n3,0.1", "row 2, column 1: N = #N/A"),
        ("battery,N\n", "no case"),
        ("1,2\n3,4\n", "no header"),
        (b"PK\x03\x04...", "save the sheet as CSV"),
    ],
)
def test_a_bad_table_is_named_and_nothing_runs(text, message, tmp_path, capsys):
    assert sweep(tmp_path, "c.csv", text) == 2 and message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["c.csv"]


def test_a_spreadsheets_unicode_text_is_a_table(tmp_path):
    assert sweep(tmp_path, "c.txt", CLEAN.replace(",", "\t").encode("utf-16")) == 0
    assert [row["battery"] for row in table(tmp_path)] == ["uniform", "spin"]


def test_a_dataframe_stays_a_grid_and_says_so():
    with pytest.warns(UserWarning, match="to_dict"):
        result = qb.sweep(pd.DataFrame({"N": [1, 2], "Omega": [0.01, 0.02]}), workers=1)
    assert result.charging_time.shape == (2, 2)


@pytest.mark.parametrize("values", [CASES, {"N": [2, 3], "g_MHz": 1.0}])
def test_they_resume_and_run_on_dask(values, tmp_path, monkeypatch):
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster:
        first = qb.sweep(values, scheduler=cluster.scheduler_address, checkpoint=tmp_path / "kept")
    assert first.identical(qb.sweep(values, workers=1))
    monkeypatch.setattr(point, "evaluate", pytest.fail)
    assert first.identical(qb.sweep(values, workers=1, checkpoint=tmp_path / "kept"))
    with pytest.raises(ValueError, match="not a checkpoint of this sweep"):
        qb.sweep({"N": [2, 3]}, checkpoint=tmp_path / "kept")


def test_the_columns_are_fixed_and_a_resaved_table_can_be_replaced(tmp_path):
    assert sweep(tmp_path, "g.yml", "N: [1, 2]") == 0
    columns = list(table(tmp_path)[0])
    assert json.loads((tmp_path / "t.csv.provenance.json").read_text())["versions"]["qutip"]
    resaved = (tmp_path / "t.csv").read_text().replace(",", ";").replace(".", ",")
    (tmp_path / "t.csv").write_bytes(resaved.encode("utf-16"))
    assert sweep(tmp_path, "c.csv", "ladder,anharmonicity\n1 2,0.01", "--force") == 0
    assert list(table(tmp_path)[0]) == columns
    assert columns[21:] == ["error", "anharmonicity", "n_loss", "phase_diffusion"]


def test_a_sweep_draws_its_own_numbers(tmp_path, capsys):
    result = qb.sweep({"battery": ["spin", "uniform"], "N": [3, 1, 2]}, workers=1)
    drawn = list(figure_data.series(picture.draw(result)))
    expected = result.charging_time.sel(battery="uniform", N=[1, 2, 3])
    assert drawn[1].name == "battery = uniform"
    np.testing.assert_allclose(drawn[1].columns.T, [[1, 2, 3], expected])
    plot = tmp_path / "p.png"
    assert sweep(tmp_path, "g.yml", "N: 1", "--plot", plot) == 2
    assert "one or two axes" in capsys.readouterr().err
    assert sweep(tmp_path, "g.yml", "N: 1\nOmega: [0]", "--plot", plot) == 0
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_a_users_labels_stay_text_in_the_table_and_the_plot(tmp_path):
    labels = ["007", r"_chip $\frac$", "=1+1", "-5"]
    text = "Notes,N,Label\n" + "".join(f"remark {n},{n},{x}\n" for n, x in enumerate(labels, 1))
    assert sweep(tmp_path, "c.csv", text, "--plot", tmp_path / "p.png") == 0
    assert [row["Label"] for row in table(tmp_path)] == ["007", labels[1], "'=1+1", "-5"]
    assert list(table(tmp_path)[0].items())[-2] == ("Notes", "remark 1")
    result = qb.sweep([{"N": 1, "label": x} for x in labels], workers=1)
    assert result.label.values.tolist() == labels
    ticks = [x.get_text().strip() for x in picture.draw(result).axes[0].get_xticklabels()]
    assert ticks == [x.replace("$", r"\$") for x in labels]
