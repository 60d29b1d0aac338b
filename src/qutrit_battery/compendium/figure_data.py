"""The numbers behind a figure, read back from what was drawn."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.patches import StepPatch

from ..parameters.spelling import InputError
from ..validation import Array
from .prose import NUDGE

COLUMNS = ("panel", "series", "model", "x_label", "y_label", "x", "y", "z")
SCALES = ("x_scale", "y_scale")  # the last columns, which older files lack


class Series(NamedTuple):
    """One curve, histogram or colour map: columns x, y and, for a map, z."""

    panel: str
    name: str
    model: str
    axes: Axes
    columns: Array


def series(figure: Figure) -> Iterator[Series]:
    """Everything plotted in data coordinates. Diagrams and guide lines have none."""
    panels = [ax for ax in figure.axes if ax.axison and ax.get_label() != "<colorbar>"]
    for panel, ax in zip("abcdefghi", panels, strict=False):
        for line in ax.lines:
            if line.get_transform() == ax.transData:
                name = str(line.get_label())
                name = "" if name.startswith("_child") else name.lstrip("_")
                yield Series(panel, name, line.get_gid() or "", ax, np.array(line.get_xydata()))
        for patch in ax.patches:
            if isinstance(patch, StepPatch):
                values, edges, _ = patch.get_data()
                xy = np.column_stack([(edges[1:] + edges[:-1]) / 2, values])
                yield Series(panel, str(patch.get_label()), patch.get_gid() or "", ax, xy)
        for mesh in ax.collections:
            if isinstance(mesh, QuadMesh):
                corners = np.asarray(mesh.get_coordinates())
                low, high = corners[:-1, :-1].reshape(-1, 2), corners[1:, 1:].reshape(-1, 2)
                scaled = (ax.transScale.transform(low) + ax.transScale.transform(high)) / 2
                centres = ax.transScale.inverted().transform(scaled)
                z: Array = np.ma.asarray(mesh.get_array()).filled(np.nan).ravel()
                name = mesh.colorbar.ax.get_ylabel() if mesh.colorbar else "map"
                yield Series(panel, name, "", ax, np.column_stack([centres, z]))


def summary(figure: Figure) -> str:
    """Rounded numbers that stand in for the picture, so that nbval can compare it."""
    lines, described = [], set()
    for each in series(figure):
        if (ax := each.axes) not in described:
            described.add(ax)
            x = f"{ax.get_xlabel()}, {ax.get_xscale()}, {_rounded(ax.get_xlim())}"
            y = f"{ax.get_ylabel()}, {ax.get_yscale()}, {_rounded(ax.get_ylim())}"
            lines.append(f"({each.panel}) x: {x}; y: {y}")
        points = each.columns[np.isfinite(each.columns).all(axis=1)]
        # The weighted mean notices values in the wrong order.
        weights = np.arange(1, len(points) + 1)
        columns = [
            _rounded([c.min(), c.max(), c.mean(), np.average(c, weights=weights)])
            for c in points.T
            if c.size
        ]
        lines.append(f"  {each.name} {each.model}: {'; '.join(columns)}")
    return "\n".join(lines) or "diagram"


def _rounded(numbers: Iterable[float]) -> str:
    return " ".join(f"{round(x * NUDGE, 9) + 0.0:.4g}" for x in numbers)


def write_csv(figure: Figure, path: Path) -> None:
    """One row per plotted point. A diagram gets no file."""
    rows = []
    for panel, name, model, ax, columns in series(figure):
        before = panel, name, model, ax.get_xlabel(), ax.get_ylabel()
        after = _scale(ax.xaxis), _scale(ax.yaxis)
        rows += [(*before, *[*point, ""][:3], *after) for point in columns.tolist()]
    if rows:
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([COLUMNS + SCALES, *rows])


def _scale(axis: Any) -> str:
    """linear, log, or symlog and the value below which that scale is linear."""
    name: str = axis.get_scale()
    return f"symlog {axis.get_transform().linthresh:g}" if name == "symlog" else name


class Curve(NamedTuple):
    """A `Series` as it was saved. `points` has the columns x, y and, for a map, z."""

    panel: str
    name: str
    model: str
    x_label: str
    y_label: str
    points: Array
    scales: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        """Its name and model, for a terminal."""
        words = re.sub(r"\\(?:rm|mathcal|,)|[$\\{}]", "", self.name.replace(r"\infty", "inf"))
        return ", ".join(filter(None, [" ".join(words.split()), self.model])) or "unnamed"


def is_ours(path: Path) -> bool:
    """Whether the file begins as one from `write_csv` does."""
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.read(200).startswith(",".join(COLUMNS))


def read_csv(path: Path) -> list[Curve]:
    """What `write_csv` wrote."""
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            header, *rows = csv.reader(file)
        if tuple(header[: len(COLUMNS)]) != COLUMNS:
            raise ValueError
        curves = []
        for (panel, name, model, *labels), group in itertools.groupby(rows, lambda row: row[:5]):
            own = list(group)
            points = np.array([[float(x) for x in row[5:8] if x] for row in own])
            scales = tuple(own[0][header.index(x)] for x in SCALES if x in header)
            curves.append(Curve(panel, name, model, labels[0], labels[1], points, scales))
        return curves
    except (ValueError, IndexError, csv.Error):
        raise InputError(f"{path} is not a figure's data as it was written; run it again") from None
