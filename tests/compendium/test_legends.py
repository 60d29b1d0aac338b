"""Each key of a legend can be told from the others, on a light page and on a dark one."""

import colorsys
from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from notebooks import run_here

from qutrit_battery import plotting
from qutrit_battery.compendium.notebook import Chapter


def look_alike(one, other):
    """A dark page keeps the hues and reverses the lightness, so two shades of a hue would swap."""
    if (one.get_linestyle(), one.get_marker()) != (other.get_linestyle(), other.get_marker()):
        return False
    (hue, light, colourful), (other_hue, other_light, other_colourful) = (
        colorsys.rgb_to_hls(*to_rgb(key.get_color())) for key in (one, other)
    )
    if colourful < 0.2 and other_colourful < 0.2:
        return abs(light - other_light) < 0.5
    turn = abs(hue - other_hue)
    return min(colourful, other_colourful) > 0.2 and min(turn, 1 - turn) < 0.08


@pytest.mark.parametrize("pair", [("0.3", "0.62"), plotting.COLOURS[0::5], plotting.COLOURS[1::3]])
def test_two_greys_two_blues_and_two_oranges_are_seen(pair):
    assert look_alike(*(Line2D([], [], color=colour) for colour in pair))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["effective", "spin", "oscillator", "best_schedule", "cost"])
def test_no_two_keys_look_alike(name, monkeypatch):
    legends = []

    def collect(_chapter, figure, *_, **__):
        legends.extend(figure.findobj(lambda artist: hasattr(artist, "legend_handles")))

    monkeypatch.setattr(Chapter, "figure", collect)
    run_here(name, {"N": 6, "J": 3})
    assert legends
    for legend in legends:
        keys = [key for key in legend.legend_handles if isinstance(key, Line2D)]
        alike = [
            (a.get_label(), b.get_label()) for a, b in combinations(keys, 2) if look_alike(a, b)
        ]
        assert not alike


@pytest.mark.parametrize("letters", [5, 15, 25, 35])
def test_a_legend_fits_a_phone(letters):
    plotting.use_style()
    figure = Figure(figsize=(plotting.WIDTH, 3))
    figure.add_subplot().plot(np.eye(6), label=[f"{i}{'e' * letters}" for i in range(6)])
    figure.legend(loc="outside lower center", ncols=2)
    plotting.stack(figure)
    plotting.picture(figure, "png")
    box = figure.legends[0].get_window_extent()
    assert box.x0 >= 0 and box.x1 <= figure.bbox.width


@pytest.mark.parametrize(
    ("layout", "draw"),
    [
        ("constrained", lambda x: x.add_subplot().twinx()),
        ("constrained", lambda x: x.subfigures(2)[0].add_subplot()),
        ("constrained", lambda x: (x.add_subplot(), x.add_axes((0.5, 0.5, 0.3, 0.3)))),
        ("tight", lambda x: x.colorbar(x.add_subplot().imshow(np.eye(2)))),
    ],
)
def test_a_users_own_layout_is_not_stacked(layout, draw):
    draw(figure := Figure(figsize=(6, 3), layout=layout))
    plotting.picture(figure, "png")
    plotting.stack(figure)
    assert plotting.picture(figure, "svg") and list(figure.get_size_inches()) == [6, 3]
