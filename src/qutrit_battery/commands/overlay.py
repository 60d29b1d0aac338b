"""Saved curves against points, or against other saved curves: distances and pictures."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import plotting
from ..compendium.figure_data import Curve
from ..plotting.style import LINES
from ..validation import Array

SAME = 1e-6  # of the axes: far above the solver's error, and far below what a plot shows
MARKERS = "osD^v<>"


class Panel:
    """The lines of one panel. Distances are in units of the range that their data cover."""

    def __init__(self, curves: list[Curve]) -> None:
        self.lines = [curve for curve in curves if curve.points.shape[1] == 2]
        self.log_x = bool(self.lines) and all(_is_geometric(c.points[:, 0]) for c in self.lines)
        points = np.vstack([np.empty((0, 2)), *(self._plotted(c.points) for c in self.lines)])
        points = points[np.isfinite(points).all(axis=1)]
        span = np.ptp(points, axis=0) if points.size else np.ones(2)
        self._span = np.where(span > 1e-9 * np.abs(points).max(axis=0, initial=0), span, 1)

    def _plotted(self, points: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.column_stack([np.log(points[:, 0]), points[:, 1]]) if self.log_x else points

    def distances(self, points: Array, curve: Curve) -> Array:
        """From each point to the nearest place on the curve's straight segments."""
        corners = self._plotted(curve.points) / self._span
        ends = np.vstack([corners[1:], corners[-1:]])
        ends = np.where(np.isfinite(ends).all(axis=1, keepdims=True), ends, corners)  # at a gap
        known = np.isfinite(corners).all(axis=1)
        starts, steps = corners[known], (ends - corners)[known]  # (segment, 2)
        lengths = np.maximum((steps**2).sum(axis=1), 1e-300)
        found = []
        for point in self._plotted(points) / self._span:
            along = np.clip(((point - starts) * steps).sum(axis=1) / lengths, 0, 1)
            gaps = np.hypot(*(starts + along[:, None] * steps - point).T)
            found.append(gaps.min(initial=math.inf))
        return np.nan_to_num(found, nan=math.inf, posinf=math.inf)

    def ranked(self, points: Array) -> list[tuple[float, float, Curve]]:
        """The root-mean-square and the largest distance to each line, the nearest first."""
        gaps = [(self.distances(points, curve), curve) for curve in self.lines]
        scores = [(float(np.sqrt(np.mean(x**2))), float(x.max()), curve) for x, curve in gaps]
        return sorted(scores, key=lambda score: score[0])

    def draw(self, ax: Axes, **style: object) -> None:
        """As in the book: a colour for each case, and a line style for each model."""
        cases = list(dict.fromkeys(curve.name for curve in self.lines))
        for curve in self.lines:
            colour = plotting.COLOURS[cases.index(curve.name) % len(plotting.COLOURS)]
            look = {"color": colour, "label": ", ".join(filter(None, (curve.name, curve.model)))}
            ax.plot(*curve.points.T, LINES.get(curve.model, "-"), **(look | style))  # type: ignore[arg-type]
            ax.set(xlabel=curve.x_label, ylabel=curve.y_label)
        ax.set(xscale="log" if self.log_x else "linear")


def _is_geometric(x: Array) -> bool:
    if x.size < 4 or not (x.min() > 0 and x.max() > 10 * x.min()):
        return False
    return bool(np.allclose(x[1:] / x[:-1], x[1] / x[0]))


def by_panel(curves: list[Curve]) -> dict[str, list[Curve]]:
    """The curves of each panel, by its letter."""
    letters = dict.fromkeys(curve.panel for curve in curves)
    return {letter: [curve for curve in curves if curve.panel == letter] for letter in letters}


def with_points(panel: Panel, sets: Mapping[str, Array]) -> Figure:
    """The panel's lines, with the user's points over them."""
    plotting.use_style()
    figure, (ax,) = plotting.panels(1, height=4.6)
    panel.draw(ax)
    for index, (name, points) in enumerate(sets.items()):
        marker, label = MARKERS[index % len(MARKERS)], " " + name[:30].replace("$", r"\$")
        ax.plot(*points.T, marker, color="black", markerfacecolor="white", label=label)
    figure.legend(handles=ax.lines[:24], loc="outside lower center", ncols=3)
    return figure


def with_curves(first: list[Curve], second: list[Curve]) -> Figure | None:
    """The lines of each panel, with the first result pale and broad under the second."""
    ours, theirs = by_panel(first), by_panel(second)
    letters = [x for x in ours | theirs if Panel(ours.get(x, []) + theirs.get(x, [])).lines]
    if not letters:
        return None
    plotting.use_style()
    figure = Figure(figsize=(plotting.WIDTH, 3.2 * len(letters)))
    for letter, (ax,) in zip(letters, figure.subplots(len(letters), squeeze=False), strict=True):
        both = Panel(ours.get(letter, []) + theirs.get(letter, []))
        both.draw(ax)
        count, legend = len(Panel(ours.get(letter, [])).lines), {}
        for index, line in enumerate(ax.lines):
            line.set(**({"linewidth": 5, "alpha": 0.3} if index < count else {"linewidth": 1.2}))
            legend[str(line.get_label())] = line
        legend.pop("", None)
        ax.set_title(f"({letter})")
        if legend:
            place = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "fontsize": 8}
            ax.legend(legend.values(), legend, **place)
    return figure


def differences(first: list[Curve], second: list[Curve]) -> list[tuple[Curve, str]]:
    """Each curve that is not the same in both, and how. Curves are matched by their labels."""
    found, unmatched = [], list(second)
    for curve in first:
        index = next((i for i, x in enumerate(unmatched) if x[:3] == curve[:3]), None)
        if index is None:
            found.append((curve, "only in the first"))
            continue
        panel = Panel([x for x in first + second if x.panel == curve.panel])
        if verdict := _difference(panel, curve, unmatched.pop(index)):
            found.append((curve, verdict))
    return found + [(curve, "only in the second") for curve in unmatched]


def _difference(panel: Panel, one: Curve, other: Curve) -> str:
    a, b = one.points, other.points
    if a.shape == b.shape:
        scale = np.abs(np.nan_to_num(a, posinf=0, neginf=0)).max(axis=0)
        if np.allclose(a, b, rtol=0, atol=SAME * scale + 1e-12, equal_nan=True):
            return ""
    if 3 in (a.shape[1], b.shape[1]):
        return "the colour map differs"
    a, b = (x[np.isfinite(x).all(axis=1)] for x in (a, b))
    if not (a.size and b.size):
        return "empty in one of them"
    # Where one axis is longer, judge only the stretch that both have.
    low, high = max(a[:, 0].min(), b[:, 0].min()), min(a[:, 0].max(), b[:, 0].max())
    shared = [(x[(low <= x[:, 0]) & (x[:, 0] <= high)], to) for x, to in ((a, other), (b, one))]
    gaps = np.concatenate([panel.distances(points, to) for points, to in shared])
    if not gaps.size:
        return "their ranges do not overlap"
    other_x = a.shape != b.shape or not np.allclose(a[:, 0], b[:, 0])
    return f"apart by up to {100 * gaps.max():.2g}% of the axes" + ", on another grid" * other_x
