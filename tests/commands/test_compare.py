import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qutrit_battery.commands import overlay
from qutrit_battery.commands.cli import main
from qutrit_battery.compendium import figure_data
from qutrit_battery.parameters.points import read_points

RELEASED = Path(__file__).parents[1] / "data/released"
OLD, NEW = (RELEASED / version / "result" for version in ("0.1.0", "0.2.0"))
A, B = [[300.5, 3.25], [100.0, 1.5], [1498.75, 26.0]], [[151.5, 7.0]]


def compare(tmp_path, capsys, *arguments):
    status = main(["compare", *map(str, arguments), "--out", str(tmp_path / "out")])
    return status, "".join(capsys.readouterr())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("300.5, 3.25\n100, 1.5\n1498.75, 26\n", {"p": A}),
        ("300,5; 3,25\r\n100; 1,500\r\n\r\n1498,75; 26\r\n", {"p": A}),
        ("  300.5   3.25\n 100 1.5\n1.49875e3 26", {"p": A}),
        ("300,5 3,25\n100 1,5\n1498,75 26,0", {"p": A}),
        ("Fig. 3b\n\n\ttime\twork\n\t300.5\t3.25\n\t100\t1.5\n\t1498.75\t26", {"work": A}),
        ("a,,b,\nX,Y,X,Y\n300.5,3.25,151.5,7\n100,1.5,,\n1498.75,26,,", {"a": A, "b": B}),
        ("1,,2,\nX,Y,X,Y\n151.5,7,300.5,3.25\n,,100,1.5\n,,1498.75,26", {"1": B, "2": A}),
        ("a,,\nY,X,note\n3.25,300.5,good\n1.5,100,\n26,1498.75,", {"a": A}),
        ("x,a,b\n300.5,3.25\n151.5,,7\n100,1.5,\n1498.75,26,", {"a": A, "b": B}),
    ],
)
def test_points_as_digitisers_and_spreadsheets_write_them(text, expected, tmp_path):
    (tmp_path / "p.csv").write_bytes(text.encode("utf-16"))
    assert {k: x.tolist() for k, x in read_points(tmp_path / "p.csv").items()} == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2\n3,x", "row 2, column 2: x is not a number"),
        ("1,x\n3,4", "row 1, column 2"),
        (",2\n3,4", "row 1, column 1: the cell is empty"),
        ("#DIV/0!,2\n3,4", "row 1, column 1: #DIV/0! is not a number"),
        ("a,,b\nX,Y,X\n1,2,3", "no header that pairs"),
        ("1,2\n3,", "row 2, column 2: the cell is empty"),
        ("300,5, 3,25\n100,1, 1,5", "no header"),
        ("1\n2\n3", "no points"),
    ],
)
def test_faulty_points_are_named(text, message, tmp_path):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        read_points(tmp_path / "p.csv")


@given(st.floats(1e-3, 1e3), st.floats(1e-3, 1e3), st.floats(0.2, 0.8), st.floats(0, 0.1))
def test_a_distance_is_a_share_of_the_axes(width, height, along, above):
    diagonal = figure_data.Curve("a", "", "", "", "", np.outer([0, 0.4, 1], [width, height]))
    point = np.array([[along * width, (along + above) * height]])
    distance = overlay.Panel([diagonal]).distances(point, diagonal)
    assert distance == pytest.approx(above / 2**0.5, abs=1e-12)


def test_the_nearest_curve_is_named_and_a_users_label_stays_text(tmp_path, capsys):
    label, lines = r"_<b>$\frac$", []
    for curve in figure_data.read_csv(NEW / "figures/dynamics.csv"):
        if (curve.panel, curve.model) == ("b", "effective"):
            lines = [f"{x},{y}" for x, y in curve.points[::-2]]
    (tmp_path / "p.csv").write_text("\n".join([f"t,{label}", *lines]))
    options = "--figure", "dynamics", "--panel", "B"
    status, text = compare(tmp_path, capsys, NEW, tmp_path / "p.csv", *options)
    assert status == 0 and "effective', at 0.00% of the axes" in text and label in text
    page = (tmp_path / "out/compare.html").read_text()
    assert "&lt;b&gt;" in page and "<b>" not in page and (tmp_path / "out/dynamics_b.pdf").exists()


def test_a_missing_choice_lists_the_choices(tmp_path, capsys):
    (tmp_path / "p.csv").write_text("1,2")
    status, text = compare(tmp_path, capsys, NEW, tmp_path / "p.csv")
    assert status == 2 and "--panel is needed; choose from a, b" in text
    assert not (tmp_path / "out").exists()


def test_results_of_both_releases(tmp_path, capsys):
    status, text = compare(tmp_path, capsys, OLD, NEW)
    assert status == 0 and "anharmonicity in custom: not a parameter against 0.0" in text


def test_a_changed_parameter_and_a_changed_curve_are_listed(tmp_path, capsys):
    copy = shutil.copytree(NEW, tmp_path / "copy")
    assert compare(tmp_path, capsys, NEW, copy)[1].count("the same") == 2
    parameters, data = copy / "parameters.yml", copy / "figures/dynamics.csv"
    parameters.write_text(parameters.read_text().replace("Delta: 0.1", "Delta: 0.2"))
    *rows, last = data.read_text().splitlines()
    *start, y, z = last.split(",")
    data.write_text("\n".join([*rows, ",".join([*start, str(1.01 * float(y)), z])]))
    text = compare(tmp_path, capsys, NEW, copy, "--force")[1]
    assert "Delta in custom: 0.1 against 0.2" in text and text.count("apart by up to") == 1
    assert main(["compare", str(NEW), str(copy), "--out", str(copy), "--force"]) == 2
