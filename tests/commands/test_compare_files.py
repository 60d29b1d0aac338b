"""Points whose columns the user names, and our own tables as other programs save them."""

import csv
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qutrit_battery import plotting
from qutrit_battery.commands.cli import main
from qutrit_battery.compendium import figure_data
from qutrit_battery.parameters.point_columns import Columns
from qutrit_battery.parameters.points import read_points

RESULT = Path(__file__).parents[1] / "data/released/0.3.0/result"
OWN = RESULT / "figures/dynamics.csv"
FULL = next(x for x in figure_data.read_csv(OWN) if (x.panel, x.model) == ("b", "full"))
ON_CURVE = pd.DataFrame(FULL.points[1:5], columns=["t", "W"])


@pytest.fixture
def compare(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("qutrit_battery.commands.compare_page.picture", lambda *_: b"")

    def run(text, *options):
        (tmp_path / "p.csv").write_bytes(text.encode())
        files = [RESULT, tmp_path / "p.csv", "--out", tmp_path / "out", "--force"]
        status = main(["compare", *map(str, files), "--panel", "b", *options])
        return status, "".join(capsys.readouterr())

    return run


Y_FIRST = ON_CURVE[["W", "t"]].to_csv(index=False)
SAVED_TWICE_BY_R = ON_CURVE.rename(lambda i: i + 1).to_csv(index_label="X")
UNNAMED = pd.DataFrame(ON_CURVE.values).to_csv(index=False)
BARE = ON_CURVE[["W", "W", "t"]].to_csv(index=False, header=False)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (Y_FIRST, "--x t --y W"),
        (Y_FIRST, "--x t"),
        (Y_FIRST, "--x 2 --y 1"),
        (SAVED_TWICE_BY_R, "--x t --y W"),
        (UNNAMED, "--x 0 --y 1"),
        (BARE, "--x 3 --y 1"),
    ],
)
def test_named_columns_lie_on_their_curve_and_unnamed_ones_point_to_the_options(
    compare, text, options
):
    status, said = compare(text, *options.split())
    assert status == 0 and said.count("(4 points)") == 1 and "full', at 0.00%" in said
    assert "--x" in compare(text)[1]


def test_an_overlay_is_not_left_open(compare):
    before = plt.get_fignums()
    assert compare(Y_FIRST)[0] == 0 and plt.get_fignums() == before


def test_pandas_default_header_is_refused_with_both_readings(compare):
    status, said = compare(UNNAMED)
    assert status == 2 and "may be a point, or the header" in said and "--x 0 --y 1" in said
    assert "(5 points)" in compare(UNNAMED.replace("0,1", "0.0,1", 1))[1]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (Y_FIRST, "--x time --y W", "1 (W), 2 (t)"),
        (Y_FIRST, "--x t --y 3", "--y 3"),
        (Y_FIRST, "--y W", "needs --x"),
        (Y_FIRST, "--x t --y 2", "both name column 2"),
        ("X,Y,X,Y\n1,2,3,4", "--x X --y 2", "column 1 or 3"),
        ("t,W,note\n1,2,good", "--x t --y note", "good is not a number"),
        (UNNAMED, "--x 1 --y 2", "may be a point"),
        ("0,1", "--x 0 --y 1", "no points"),
        (OWN.read_text(encoding="utf-8"), "--x y --y x", "own table"),
    ],
    ids=range(9),
)
def test_a_column_that_cannot_be_used_is_named(compare, text, options, words, tmp_path):
    status, said = compare(text, *options.split())
    assert status == 2 and words in said and not (tmp_path / "out").exists()


def test_a_folder_has_no_columns(tmp_path, capsys):
    assert main(["compare", str(RESULT), str(RESULT), "--x", "t", "--out", str(tmp_path)]) == 2
    assert "is a folder" in capsys.readouterr().err


def test_a_block_gives_the_named_sets_that_it_has(tmp_path, capsys):
    (tmp_path / "p.csv").write_text("# t,a\n1,2\n\n# t,b\n3,4\n\n# t,c\n5,6")
    found = read_points(tmp_path / "p.csv", Columns("t", ["c", "a"]))
    assert {name: x.tolist() for name, x in found.items()} == {"a": [[1, 2]], "c": [[5, 6]]}
    assert "2 (b)" in capsys.readouterr().err.partition("skipped")[2]


@given(st.permutations(["t", "a", "b", "X", "y"]), st.sampled_from(",;\t"), st.booleans())
def test_named_columns_come_back_in_any_order(tmp_path_factory, names, separator, index):
    frame = pd.DataFrame(np.arange(15).reshape(3, 5) + 0.5, columns=names)
    frame.to_csv(path := tmp_path_factory.getbasetemp() / "named.csv", sep=separator, index=index)
    found = read_points(path, Columns("t", ["b", "a"]))
    np.testing.assert_equal(found, {y: frame[["t", y]].to_numpy() for y in "ba"})


def as_r_saves_it(frame):
    text = frame.rename(lambda i: str(i + 1)).to_csv(quoting=csv.QUOTE_NONNUMERIC, na_rep="NA")
    return text.replace('"NA"', "NA")


SAVED_AGAIN = {
    "blank last line": lambda frame: frame.to_csv(index=False) + "\r\n",
    "decimal commas": lambda frame: "\ufeff" + frame.to_csv(index=False, sep=";", decimal=","),
    "tabs": lambda frame: frame.to_csv(index=False, sep="\t"),
    "quoted": lambda frame: frame.to_csv(index=False, quoting=csv.QUOTE_ALL),
    "title": lambda frame: "My figure,,,\n\n" + frame.to_csv(index=False),
    "reordered": lambda frame: frame[frame.columns[::-1]].to_csv(index=False),
    "pandas": lambda frame: frame.to_csv(),
    "R": as_r_saves_it,
}


@pytest.mark.parametrize("how", SAVED_AGAIN)
def test_our_own_table_saved_again_lies_on_its_own_curves(how, compare):
    status, said = compare(SAVED_AGAIN[how](pd.read_csv(OWN)))
    assert status == 0 and said.count("points)") == said.count("at most 0.00%") == 2
    assert "skipped panel a" in said


@pytest.mark.parametrize("how", SAVED_AGAIN)
def test_maps_gaps_and_scales_survive_another_program(how, tmp_path):
    figure, (left, right) = plotting.panels(2)
    left.plot([0.5, 1.25, 3], [np.nan, 1e-7, np.inf], label="0.5")
    left.plot([1, 2], [3, 4], label="#2, or b", gid="full")
    left.set(xlabel="$t$", yscale="log")
    plotting.colour_map(right, np.arange(3), np.arange(2), [[1, np.nan, 2.5]] * 2, "z", (0, 3))
    figure_data.write_csv(figure, path := tmp_path / "plot.csv")
    before = figure_data.read_csv(path)
    assert [curve.points.shape for curve in before] == [(3, 2), (2, 2), (6, 3)]
    path.write_bytes(SAVED_AGAIN[how](pd.read_csv(path)).encode())
    np.testing.assert_equal(figure_data.read_csv(path), before)
