import html
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qutrit_battery import plotting
from qutrit_battery.commands.cli import main
from qutrit_battery.commands.distances import Panel
from qutrit_battery.commands.labels import as_html, as_text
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
    distance = Panel([diagonal]).distances(point, diagonal)
    assert distance == pytest.approx(above / 2**0.5, abs=1e-12)


def test_the_nearest_curve_is_named_and_a_users_label_stays_text(tmp_path, capsys):
    label, lines = r"_<b>$\frac$", []
    for curve in figure_data.read_csv(NEW / "figures/dynamics.csv"):
        if (curve.panel, curve.model) == ("b", "effective"):
            lines = [f"{x},{y}" for x, y in curve.points[::-2]]
    (tmp_path / "p.csv").write_text("\n".join([f"t,{label}", *lines]))
    options = "--figure", "dynamics", "--panel", "B"
    status, text = compare(tmp_path, capsys, NEW, tmp_path / "p.csv", *options)
    assert status == 0 and "effective', at 0.00% of the plot's size" in text and label in text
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
    assert "Delta in custom: 0.1 against 0.2" in text and text.count("differ most") == 1
    assert main(["compare", str(NEW), str(copy), "--out", str(copy), "--force"]) == 2


X = np.linspace(0, 1, 41)


def result(folder, y, name="curve", scale="linear", **parameters):
    """A result folder with the one figure `plot`."""
    (folder / "figures").mkdir(parents=True)
    (folder / "provenance.json").write_text('{"chapter": "custom"}')
    (folder / "parameters.yml").write_text(json.dumps({"N": 5, "Omega": 0.005} | parameters))
    ax = plotting.style.Figure().add_subplot(yscale=scale)
    ax.plot(X, y, label=name)
    figure_data.write_csv(ax.figure, folder / "figures/plot.csv")
    return folder


@pytest.fixture
def drawn(monkeypatch):
    figures = []
    monkeypatch.setattr("qutrit_battery.commands.compare_page.stack", lambda _: None)
    monkeypatch.setattr(
        "qutrit_battery.commands.compare_page.picture", lambda x, _: figures.append(x) or b""
    )
    return figures


def test_several_results_are_named_by_what_differs(tmp_path, capsys, drawn):
    drives = 0.005, 0.01, 0.02
    folders = [result(tmp_path / f"&{x}", x * X, f"drive {x}", Omega=x) for x in drives]
    status, text = compare(tmp_path, capsys, *folders)
    assert status == 0 and text.count("differ most") == 2
    assert [x.get_text() for x in drawn[0].legends[0].texts] == [rf"$\Omega = {x}$" for x in drives]
    assert [line.get_ydata()[-1] for line in drawn[0].axes[0].lines] == list(drives)
    page = (tmp_path / "out/compare.html").read_text()
    assert (
        page.count("<table>") == 1 and "<td>Omega: drive strength" in page and "<td>N" not in page
    )
    assert "&amp;0.02</th>" in page and "<td>0.01</td><td>0.02</td>" in page


def test_results_with_the_same_parameters_are_named_by_their_folders(tmp_path, capsys, drawn):
    folders = [result(tmp_path / name, X) for name in "ab"]
    compare(tmp_path, capsys, *folders)
    assert [Path("".join(x.get_text().split())).name for x in drawn[0].legends[0].texts] == [*"ab"]


@pytest.mark.parametrize("as_points", [False, True])
def test_a_factor_of_ten_shows_on_a_logarithmic_axis(as_points, tmp_path, capsys, drawn):
    y = 10 ** np.where(X == 0, 0.0, -4)  # on a linear axis, ten times the floor is no distance
    wrong = result(tmp_path / "b", np.where(X > 0.5, 10 * y, y), scale="log")
    other = wrong / "figures/plot.csv" if as_points else wrong
    text = compare(tmp_path, capsys, result(tmp_path / "a", y, scale="log"), other)[1]
    assert ("at most 25.00%" if as_points else "with 0.0001 for") in text
    assert drawn[0].axes[0].get_yscale() == "log"


def test_the_largest_distance_is_reported_and_not_the_mean(tmp_path, capsys, drawn):
    flat = np.where(X == 0, 1.0, 0)
    bump = np.where(X == 0.75, 0.1, flat)
    text = compare(tmp_path, capsys, result(tmp_path / "a", flat), result(tmp_path / "b", bump))[1]
    assert "differ most at x = 0.75, with 0 for" in text and "and 0.1 for" in text


@pytest.mark.parametrize("gap", [X > 0.5, abs(X - 0.5) < 0.24, X > -1])
def test_missing_values_are_a_difference(gap, tmp_path, capsys, drawn):
    half = result(tmp_path / "b", np.where(gap, np.nan, X))
    text = compare(tmp_path, capsys, result(tmp_path / "a", X), half)[1]
    assert f"b, {gap.sum()} of 41 points have no value" in text and "differ most" not in text


def test_points_that_a_logarithmic_axis_cannot_show_are_counted(tmp_path, capsys, drawn):
    (tmp_path / "p.csv").write_text("0.0,1\n0.5,0\n")
    text = compare(tmp_path, capsys, result(tmp_path / "a", 10**X, scale="log"), tmp_path / "p.csv")
    assert "at 0.00% of the plot's size" in text[1] and "Left out: 1 " in text[1]


def test_a_released_figures_data_are_read_as_points(tmp_path, capsys, drawn):
    text = compare(tmp_path, capsys, NEW, NEW / "figures/dynamics.csv", "--panel", "b")[1]
    assert text.count("at most 0.00%") == 2 and "too old to record its scales" in text


def test_folders_and_files_do_not_mix(tmp_path, capsys):
    status, text = compare(tmp_path, capsys, NEW, OLD, NEW / "figures/dynamics.csv")
    assert status == 2 and "not both" in text


def test_two_curves_with_one_label_are_both_compared(tmp_path, capsys, drawn):
    folders = [result(tmp_path / name, X) for name in "ab"]
    for folder, slope in zip(folders, (1, 0.5), strict=True):
        ax = plotting.style.Figure().add_subplot()
        for y, label in ((slope * X, "twin"), (X**2, "between"), (X, "twin")):
            ax.plot(X, y, label=label)
        figure_data.write_csv(ax.figure, folder / "figures/plot.csv")
    assert compare(tmp_path, capsys, *folders)[1].count("differ most") == 1


def test_a_figures_file_says_which_of_its_panels_was_read(tmp_path, capsys):
    own = result(tmp_path / "own", X) / "figures/plot.csv"
    status, text = compare(tmp_path, capsys, NEW, own, "--figure", "dynamics", "--panel", "b")
    assert status == 0 and f"read 1 curve(s) of panel a from {own}" in text


def test_the_hidden_files_of_a_mac_are_no_figures(tmp_path, capsys, drawn):
    folders = [result(tmp_path / name, X) for name in "ab"]
    for folder in folders:
        (folder / "figures/._plot.csv").write_bytes(b"\0\5\26\7\0\2\0\0Mac OS X\xff")
    status, text = compare(tmp_path, capsys, *folders)
    assert status == 0 and "plot: the same" in text and "._" not in text


def with_guides(folder, power, **parameters):
    """Two curves in one panel, with a line across it, as in the chapter device."""
    result(folder, X, **parameters)
    (folder / "custom.html").write_text("")
    ax = plotting.style.Figure().add_subplot(xlabel=r"time $\gamma t$", ylabel="quanta")
    ax.plot(X, X**power, label="energy")
    ax.plot(X, X ** (2 * power), label="ergotropy")
    ax.axhline(1, label="_a full battery")
    figure_data.write_csv(ax.figure, folder / "figures/plot.csv")
    return folder


def test_the_picture_is_fit_for_a_slide(tmp_path, capsys, drawn):
    folders = [with_guides(tmp_path / str(x), x, Omega_MHz=x / 2) for x in (1, 2)]
    text = compare(tmp_path, capsys, *folders)[1]
    (figure,) = drawn[:1]
    assert [ax.get_title("left") for ax in figure.axes] == ["(a1) energy", "(a2) ergotropy"]
    keys = [r"$\Omega/2\pi = 0.5$ MHz", r"$\Omega/2\pi = 1$ MHz", "a full battery"]
    assert [x.get_text() for x in figure.legends[0].texts] == keys
    for first, second, guide in (ax.lines for ax in figure.axes):
        assert first.get_linewidth() == second.get_linewidth() and guide.get_ydata() == [1, 1]
        assert first.get_markevery() != second.get_markevery()  # neither hides the other
    assert "at time γt = 0.5, with 0.5 for Ω/2π = 0.5 MHz and 0.25 for Ω/2π = 1 MHz" in text


def test_the_page_says_what_it_compares_and_leads_there(tmp_path, capsys):
    compare(tmp_path, capsys, *(with_guides(tmp_path / f"a #{x}", x, N=x) for x in (1, 2)))
    page = (tmp_path / "out/compare.html").read_text(encoding="utf-8")
    assert "<h1>Comparing runs of “Your own battery” (custom)" in page
    assert 'href="../a%20%231/custom.html"' in page and 'href="plot.pdf"' in page
    assert 'alt="Plots of quanta against time γt, showing N = 1; N = 2' in page


def test_a_curve_that_doubles_back_is_compared_by_its_distance(tmp_path, capsys, drawn):
    folders = [result(tmp_path / name, X) for name in "ab"]
    for folder, radius in zip(folders, (1, 0.8), strict=True):
        ax = plotting.style.Figure().add_subplot()
        ax.plot(radius * np.cos(2 * np.pi * X), radius * np.sin(2 * np.pi * X))
        figure_data.write_csv(ax.figure, folder / "figures/plot.csv")
    assert "up to 10% of the plot's size apart" in compare(tmp_path, capsys, *folders)[1]


@pytest.mark.parametrize(("factor", "words"), [(1, "agree, as far as"), (1.05, "differ most")])
def test_another_grid_alone_is_no_difference(factor, words, tmp_path, capsys, drawn):
    folders = [result(tmp_path / name, X) for name in "ab"]
    for folder, x, height in zip(folders, (3 * X, 4.3 * X), (1, factor), strict=True):
        ax = plotting.style.Figure().add_subplot()
        ax.plot(x, height * np.tanh(3 * x))
        figure_data.write_csv(ax.figure, folder / "figures/plot.csv")
    assert words in compare(tmp_path, capsys, *folders)[1]


@given(st.text(r"$\{}_^<>&-a "))
def test_a_users_text_stays_text_between_formulas(text):
    label = rf"$\gamma_{{eg}}$ '{plotting.style.literal(f'x{text}')}' $N$"
    assert as_text(label) == f"γ_eg 'x{text}' N"
    assert as_html(label) == "γ<sub>eg</sub> " + html.escape(f"'x{text}' N")


def saved(folder, draw, name="plot", **parameters):
    """A result with one panel, which `draw` fills."""
    (result(folder, X, **parameters) / "figures/plot.csv").unlink()
    draw(ax := plotting.style.Figure().add_subplot())
    figure_data.write_csv(ax.figure, folder / f"figures/{name}.csv")
    return folder


def test_the_page_is_typeset(tmp_path, capsys):
    def draw(height):
        return lambda ax: (ax.plot(X, height * X), ax.set(xlabel="time / µs", ylabel="$p_e$"))

    folders = [saved(tmp_path / str(x), draw(x * 1e-6), "fig03", lifetime_eg_us=x) for x in (2, 3)]
    compare(tmp_path, capsys, *folders)
    page = (tmp_path / "out/compare.html").read_text(encoding="utf-8").replace("\xa0", " ")
    assert "<h2>Fig. 3</h2>" in page and "1 / &gamma;<sub>eg</sub>, in µs" in page
    assert "at time = 1 µs, with 2×10<sup>−6</sup> for 1/γ<sub>eg</sub> = 2 µs" in page


@pytest.mark.parametrize("count", range(2, 13))
def test_many_curves_keep_the_shape_of_a_slide(count, tmp_path, capsys, drawn):
    def draw(ax):
        for power in range(count):
            ax.plot(X, X**power, label=f"power {power}")

    compare(tmp_path, capsys, *(saved(tmp_path / str(x), draw, N=x) for x in (1, 2)))
    width, height = drawn[0].get_size_inches()
    assert len(drawn[0].axes) == count and 1.1 < width / height < 2.5


def test_a_guide_that_differs_has_the_colour_of_its_result(tmp_path, capsys, drawn):
    def draw(top):
        return lambda ax: (ax.plot(X, top * X), ax.axhline(top), ax.axvline(0.5))

    compare(tmp_path, capsys, *(saved(tmp_path / str(x), draw(x), N=x) for x in (1, 2)))
    first, first_top, second, second_top, shared = (x.get_color() for x in drawn[0].axes[0].lines)
    assert first == first_top != second == second_top and shared not in (first, second)


def test_steps_that_a_release_saved_without_their_corners_are_the_same(tmp_path, capsys):
    def draw(ax):
        ax.step([0, 1, 2], [3, 1, 1], where="post")

    old, new = (saved(tmp_path / name, draw) for name in ("old", "new"))
    rows = [",".join(figure_data.COLUMNS), "a,,,,,0,3,", "a,,,,,1,1,", "a,,,,,2,1,"]
    (old / "figures/plot.csv").write_text("\n".join(rows))
    assert "plot: the same" in compare(tmp_path, capsys, old, new)[1]


def test_a_non_breaking_space_does_not_split_a_curve(tmp_path):
    path = result(tmp_path, X, "my curve") / "figures/plot.csv"
    text = path.read_text("utf-8").replace("my curve", "my\N{NO-BREAK SPACE}curve", 1)
    path.write_text(text, "utf-8")
    assert [len(curve.points) for curve in figure_data.read_csv(path)] == [X.size]


@given(st.integers(0, 2**32), st.integers(11, 60), st.integers(11, 60))
def test_a_rising_curve_with_kinks_agrees_with_itself_on_any_grid(seed, first, second):
    corners = np.sort(np.random.default_rng(seed).random((2, 30)))
    grids = np.linspace(0, 1, first), np.linspace(0, 1, second)
    one, other = (
        figure_data.Curve("a", "", "", "", "", np.c_[x, np.interp(x, *corners)]) for x in grids
    )
    *_, gaps = Panel([one, other]).heights(one, other)
    assert gaps.max() < 1e-9


def test_a_figures_own_labels_are_typeset_unless_they_are_faulty(tmp_path, capsys):
    def draw(ax):
        ax.plot(X, X, label=r"$\gamma_{eg}$")
        ax.plot(X, X**2, label=r"$\frac$")

    points = saved(tmp_path / "own", draw) / "figures/plot.csv"
    assert compare(tmp_path, capsys, result(tmp_path / "a", X), points)[0] == 0
    page = (tmp_path / "out/compare.html").read_text(encoding="utf-8")
    assert "set &#x27;γ<sub>eg</sub>&#x27;" in page and r"set &#x27;$\frac$&#x27;" in page


def test_a_dense_set_shows_every_point_and_only_a_few_markers(tmp_path, capsys, drawn):
    np.savetxt(tmp_path / "p.csv", np.linspace([0, 0], [1, 1], 400), delimiter=",")
    compare(tmp_path, capsys, result(tmp_path / "a", X), tmp_path / "p.csv")
    (ax,) = drawn[0].axes
    assert len(ax.collections[0].get_offsets()) == 400 and ax.lines[1].get_markevery() == (0, 80)


@pytest.mark.parametrize(
    ("start", "factor", "words"),
    [(1, 1, "in the 4 cells that both have"), (1, 2, "differs for"), (5, 1, "no cell in common")],
)
def test_colour_maps_are_compared_where_they_overlap(start, factor, words, tmp_path, capsys):
    def draw(start, factor):
        x = np.arange(start, start + 3)
        return lambda ax: ax.pcolormesh(x, [0, 1], factor * np.outer([1, 2], x))

    folders = saved(tmp_path / "a", draw(0, 1)), saved(tmp_path / "b", draw(start, factor))
    assert words in compare(tmp_path, capsys, *folders)[1]


def test_a_sentence_names_a_run_as_the_legend_does(tmp_path, capsys, drawn):
    folders = [result(tmp_path / str(x), x * X, N=x, Omega=x / 10) for x in (1, 2)]
    assert "1 for the run with N = 1 and 2 for the run" in compare(tmp_path, capsys, *folders)[1]
    assert drawn[0].legends[0].texts[0].get_text() == r"$N = 1$, $\Omega = 0.1$"


def test_values_that_are_written_alike_do_not_share_a_key(tmp_path, capsys, drawn):
    folders = [result(tmp_path / str(x), X, ladder=[1] * 7 + [x]) for x in (1, 2)]
    compare(tmp_path, capsys, *folders)
    assert len(drawn[0].legends[0].texts) == 2
