"""A figure's CSV is enough to draw it again."""

import numpy as np
import pytest

from qutrit_battery import plotting
from qutrit_battery.compendium import figure_data
from qutrit_battery.compendium.figure_data import Guide
from qutrit_battery.compendium.prose import with_powers_of_ten


@pytest.fixture
def path(tmp_path):
    plotting.use_style()
    figure, (upper, lower) = plotting.panels(1, 2, sharex=True)
    upper.step([0, 5, 10], [3, 1, 1], where="post", label="quench")
    upper.set_title("(a) spin")
    upper.axvline(5, label="_deadline")
    upper.axvspan(2, 4)
    lower.plot([1, 2], [3, 4], "o", label="measured")
    lower.stairs([1, 2], [0, 1, 2], label="populations")
    lower.set_xlabel("time")
    figure_data.write_csv(figure, tmp_path / "figure.csv")
    return tmp_path / "figure.csv"


def test_a_quench_is_a_step_and_each_panel_says_what_it_shows(path):
    quench, measured, populations = figure_data.read_csv(path)
    assert np.interp([4.99, 5.01], *quench.points.T).tolist() == [3, 1]
    assert (quench.panel_title, quench.x_label) == ("spin", "time")
    assert quench.guides == (Guide("x", 5, name="deadline"), Guide("x", 2, 4))
    assert [x.style for x in (quench, measured, populations)] == ["line", "points", "bars"]


def test_a_spoilt_guide_is_named(path):
    path.write_text(path.read_text().replace("x = 5", "x = five"))
    with pytest.raises(ValueError, match="x = five"):
        figure_data.read_csv(path)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("| -2.6e-05 | 1e+08 |", r"| $-2.6\times10^{-5}$ | $10^{8}$ |"),
        ("$a$ is 1.5e-07, and $b = 2e-06$", r"$a$ is $1.5\times10^{-7}$, and $b = 2\times10^{-6}$"),
        ("```python\nx = 1e-9\n```", None),
        ('<a href="explore.html#g=1e-05">it</a>, [it](explore.html#g=1e-05)', None),
        ("the commit 41e-12 or a1e-3", None),
    ],
)
def test_powers_of_ten_are_typeset_in_prose_only(text, expected):
    assert with_powers_of_ten(text) == (expected or text)
