"""Saved curves under a user's points, or the curves of several results in one picture."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .. import plotting
from ..compendium.figure_data import Curve, Guide
from ..plotting.style import LINES, ROW, legend_below, name_models
from ..validation import Array
from .distances import Panel, lines_of

MARKERS = "oxs+D^v"
DISTINCT_COLOURS = 4  # the palette goes on with a second orange and a second blue
DENSE = 60  # points in a set
GREY = "0.6"
Look = dict[str, Any]  # how Matplotlib draws one result
Case = list[list[Curve]]  # for each result, its curves of one name in one panel


def by_panel(curves: list[Curve]) -> dict[str, list[Curve]]:
    """The curves of each panel, by its letter."""
    letters = dict.fromkeys(curve.panel for curve in curves)
    return {letter: [curve for curve in curves if curve.panel == letter] for letter in letters}


def cases(results: list[list[Curve]]) -> list[tuple[Panel, Case]]:
    """What corresponds in several results' versions of a figure, each with its whole panel.

    Curves are matched by name. A name may hold a value, as in "N = 20", so where the names differ
    but each result has as many, they are matched in their order.
    """
    found = []
    for letter, curves in by_panel(sum(results, [])).items():
        panel, own = Panel(curves), [by_panel(result).get(letter, []) for result in results]
        names = [list(dict.fromkeys(curve.name for curve in each)) for each in own]
        every = list(dict.fromkeys(curve.name for curve in curves))
        if len(set(map(len, names))) > 1 or len(every) == len(names[0]):
            names = [every] * len(results)
        for matched in zip(*names, strict=True):
            pairs = zip(own, matched, strict=True)
            found.append((panel, [[c for c in each if c.name == name] for each, name in pairs]))
    return found


def with_points(panel: Panel, sets: Mapping[str, Array]) -> Figure:
    """The panel's lines in the book's style, with the user's points over them."""
    plotting.use_style()
    figure, (ax,) = plotting.panels(1)
    plt.close(figure)  # it is only saved, and pyplot would keep it for good
    names = list(dict.fromkeys(curve.name for curve in panel.lines))
    for curve in panel.lines:
        colour = plotting.COLOURS[names.index(curve.name) % len(plotting.COLOURS)]
        _draw(ax, panel, curve, color=colour, label=curve.label)
    keys = list(ax.lines)
    for index, (name, points) in enumerate(sets.items()):
        keys.append(_draw_points(ax, points, f"points: {name}", index, len(sets)))
    keys = keys[:24]
    rows = legend_below(figure, keys, [str(key.get_label()) for key in keys], 2)
    figure.set_figheight(4 + ROW * rows)
    _draw_guides(ax, panel.lines[0].guides, GREY)
    return figure


def _draw_points(ax: Axes, points: Array, label: str, index: int, count: int) -> Line2D:
    """Colour belongs to the curves, so the shape tells the sets apart.

    Many markers would merge. A dense set is drawn as dots, and only a few of them get its marker.
    """
    rounds, shape = divmod(index, len(MARKERS))
    colour = plotting.COLOURS[(rounds - 1) % len(plotting.COLOURS)]  # black, while shapes last
    (line,) = ax.plot(*points.T, MARKERS[shape], color=colour, fillstyle="none", ms=5, label=label)
    if len(points) > DENSE:
        step = len(points) // 5
        line.set_markevery((index * step // count, step))
        ax.scatter(points[:, 0], points[:, 1], s=2, color="0.3", linewidths=0, zorder=2)
    return line


def letters(found: list[tuple[Panel, Case]]) -> list[str]:
    """For each of the `cases`: (a) if it has its panel to itself, and otherwise (a1), (a2), ..."""
    own = [sum(case, [])[0].panel for _, case in found]
    return [
        f"({letter})" if own.count(letter) == 1 else f"({letter}{own[: i + 1].count(letter)})"
        for i, letter in enumerate(own)
    ]


def with_results(results: list[list[Curve]], labels: list[str]) -> Figure | None:
    """A plot for each case of each panel. Colour tells the results apart, and dashes the models."""
    found = cases(results)
    lettered = zip(letters(found), found, strict=True)
    drawn = [(x, panel, case) for x, (panel, case) in lettered if lines_of(sum(case, []))]
    if not drawn:
        return None
    plotting.use_style()
    rows, columns = _grid(len(drawn))
    size = max(plotting.WIDTH, 2.7 * columns), 2.5 * rows + 0.8 + ROW * len(labels)
    figure = Figure(figsize=size)
    looks = [_look(index, len(labels)) for index in range(len(labels))]
    keys = {label: Line2D([], [], **look) for label, look in zip(labels, looks, strict=True)}
    first_axes: dict[Panel, Axes] = {}
    for place, (letter, panel, case) in enumerate(drawn, 1):
        ax = figure.add_subplot(rows, columns, place, sharey=first_axes.get(panel))
        first_axes.setdefault(panel, ax)
        keys |= _draw_case(ax, panel, case, looks)
        ax.set_title(f"{letter} {_title(lines_of(sum(case, [])))}")
    models = [model for model in LINES if any(c.model == model for c in sum(results, []))]
    legend_below(figure, list(keys.values()), list(keys), 3, name_models(models))
    return figure


def _grid(plots: int) -> tuple[int, int]:
    """The rows and columns that give them roughly the shape of a slide."""
    rows = 1 if plots < 4 else 2 if plots < 11 else math.isqrt(plots)
    return rows, math.ceil(plots / rows)


def _draw_case(ax: Axes, panel: Panel, case: Case, looks: list[Look]) -> dict[str, Line2D]:
    """A guide that all results share is grey, and any other has its result's colour."""
    guides = [own[0].guides if own else () for own in case]
    known = [own[0].guides for own in case if own and own[0].style]  # older results save none
    shared = [x for x in dict.fromkeys(sum(known, ())) if all(x in each for each in known)]
    for look, own, across in zip(looks, case, guides, strict=True):
        for curve in lines_of(own):
            _draw(ax, panel, curve, **look)
        _draw_guides(ax, [x for x in across if x not in shared], look["color"])
    _draw_guides(ax, shared, GREY)
    line, band = Line2D([], [], color=GREY, lw=0.8), Line2D([], [], color=GREY, lw=8, alpha=0.3)
    return {x.name: line if x.end is None else band for x in sum(guides, ()) if x.name}


def _title(curves: list[Curve]) -> str:
    """A name may hold a value, and so differ between the results."""
    names = list(dict.fromkeys(curve.name for curve in curves))
    name = "\nand ".join(names) if len(names) < 3 else f"{names[0]}\nto {names[-1]}"
    return ", ".join(filter(None, [curves[0].panel_title, name]))


def _look(index: int, count: int) -> Look:
    """Each result's few markers fall between the others', so that none hides where curves meet."""
    many = count > DISTINCT_COLOURS
    colour = plotting.ordered_colours(count)[index] if many else plotting.COLOURS[index]
    spacing = 0.2 * (index + 0.5) / count, 0.2
    marker = {"marker": MARKERS[index % len(MARKERS)], "markersize": 6, "fillstyle": "none"}
    return {"color": colour, "markevery": spacing} | marker


def _draw_guides(ax: Axes, guides: Sequence[Guide], colour: Any) -> None:
    for guide in guides:
        if guide.end is not None:
            ax.axvspan(guide.value, guide.end, color=colour, alpha=0.15, linewidth=0)
        else:
            draw = ax.axhline if guide.axis == "y" else ax.axvline
            draw(guide.value, color=colour, linewidth=0.8, zorder=1)


def _draw(ax: Axes, panel: Panel, curve: Curve, **look: Any) -> None:
    look = {"linestyle": LINES.get(curve.model, "-")} | look
    if curve.style == "points" or len(curve.points) == 1:
        look = {"marker": "o"} | look | {"linestyle": "", "markevery": None}
    elif curve.style == "bars":
        look["drawstyle"] = "steps-mid"
    ax.plot(*curve.points.T, **look)
    ax.set(xlabel=curve.x_label, ylabel=curve.y_label)
    for set_scale, scale in zip((ax.set_xscale, ax.set_yscale), panel.scales, strict=True):
        name, _, threshold = scale.partition(" ")
        set_scale(name, **({"linthresh": float(threshold)} if threshold else {}))
