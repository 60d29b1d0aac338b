"""Saved curves under a user's points, or the curves of several results in one picture."""

import math
import textwrap
from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .. import plotting
from ..compendium.figure_data import Curve
from ..plotting.style import LINES, literal
from ..validation import Array
from .distances import Panel, lines_of

MARKERS = "osD^v<>"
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
    figure, (ax,) = plotting.panels(1, height=4.6)
    plt.close(figure)  # it is only saved, and pyplot would keep it for good
    names = list(dict.fromkeys(curve.name for curve in panel.lines))
    for curve in panel.lines:
        label = ", ".join(filter(None, (curve.name, curve.model)))
        _draw(ax, panel, curve, color=_colour(names.index(curve.name)), label=label)
    for index, (name, points) in enumerate(sets.items()):
        marker, label = MARKERS[index % len(MARKERS)], literal(name[:30])
        ax.plot(*points.T, marker, color="black", markerfacecolor="white", label=label)
    figure.legend(handles=ax.lines[:24], loc="outside lower center", ncols=3)
    return figure


def with_results(results: list[list[Curve]], labels: list[str]) -> Figure | None:
    """A plot for each case of each panel. Colour tells the results apart, and dashes the models."""
    drawn = [(panel, case) for panel, case in cases(results) if lines_of(sum(case, []))]
    if not drawn:
        return None
    plotting.use_style()
    columns = min(len(drawn), 2)
    rows = math.ceil(len(drawn) / columns)
    figure = Figure(figsize=(plotting.WIDTH, 2.9 * rows + 0.25 * len(labels) + 0.5))
    # Earlier results are broader, so that none is hidden where the curves coincide.
    looks = [
        {"color": _colour(i, len(labels)), "linewidth": 3 - 1.8 * i / (len(labels) - 1)}
        for i in range(len(labels))
    ]
    first_axes: dict[Panel, Axes] = {}
    for place, (panel, case) in enumerate(drawn, 1):
        ax = figure.add_subplot(rows, columns, place, sharey=first_axes.get(panel))
        first_axes.setdefault(panel, ax)
        curves = lines_of(sum(case, []))
        for look, own in zip(looks, case, strict=True):
            for curve in lines_of(own):
                _draw(ax, panel, curve, **look)
        names = list(dict.fromkeys(curve.name for curve in curves))
        title = "\n".join(names) if len(names) < 4 else f"{names[0]}\nto {names[-1]}"
        ax.set_title(f"({curves[0].panel}) {title}", fontsize=9)
    handles = [Line2D([], [], **look) for look in looks]
    texts = [literal(textwrap.fill(label, 60)) for label in labels]
    models = [model for model in LINES if any(c.model == model for c in sum(results, []))]
    handles += [Line2D([], [], color="0.3", linestyle=LINES[model]) for model in models]
    width = 1 if max(map(len, labels)) > 24 else 3
    figure.legend(handles, texts + models, loc="outside lower center", ncols=width)
    return figure


def _colour(index: int, count: int = 0) -> Any:
    if count > len(plotting.COLOURS):
        return plotting.ordered_colours(count)[index]
    return plotting.COLOURS[index % len(plotting.COLOURS)]


def _draw(ax: Axes, panel: Panel, curve: Curve, **look: Any) -> None:
    marker = "o" if len(curve.points) == 1 else ""
    ax.plot(*curve.points.T, LINES.get(curve.model, "-") + marker, **look)
    ax.set(xlabel=curve.x_label, ylabel=curve.y_label)
    for set_scale, scale in zip((ax.set_xscale, ax.set_yscale), panel.scales, strict=True):
        name, _, threshold = scale.partition(" ")
        set_scale(name, **({"linthresh": float(threshold)} if threshold else {}))
