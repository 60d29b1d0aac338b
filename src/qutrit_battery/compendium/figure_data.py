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

from ..parameters.cells import Notation
from ..parameters.points import read_numbers, read_sheet
from ..parameters.spelling import InputError
from ..parameters.table_layout import Row
from ..parameters.tables import Sheet, Table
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


def is_ours(sheet: Sheet) -> bool:
    """Whether it has the columns of `write_csv`, even if another program has saved it since."""
    return bool(sheet.tables) and {"panel", "series", "x", "y"} <= set(_names(sheet.tables[0]))


def read_csv(path: Path) -> list[Curve]:
    """What `write_csv` wrote."""
    if not is_ours(sheet := read_sheet(path)):
        raise InputError(f"{path} is not a figure's data as it was written; run it again")
    return curves_of(sheet)


def curves_of(sheet: Sheet) -> list[Curve]:
    """Those of a sheet that `is_ours`."""
    return [curve for table in sheet.tables for curve in _curves(sheet.path, table)]


def _names(table: Table) -> list[str]:
    return [name.lower() for name in table.header.cells]


def _curves(path: Path, table: Table) -> Iterator[Curve]:
    """A curve is a run of rows with the same words."""
    at = {name: index for index, name in enumerate(_names(table)) if name in COLUMNS + SCALES}
    table.used.update(at.values())

    def words(row: Row, names: Iterable[str]) -> list[str]:
        cells = (row.cell(at[name]) if name in at else "" for name in names)
        return ["" if cell == "NA" else cell for cell in cells]  # R's empty cell

    axes = [at[name] for name in "xyz" if name in at]
    notation = Notation([cell for axis in axes for cell in table.column(axis)])
    numbers = np.column_stack([read_numbers(path, table, i, notation, finite=False) for i in axes])
    start = 0
    for labels, group in itertools.groupby(table.body, lambda row: words(row, COLUMNS[:5])):
        rows = list(group)
        is_map = any(words(row, ["z"]) != [""] for row in rows)
        points = numbers[start : start + len(rows), : 3 if is_map else 2]
        start += len(rows)
        panel, name, model, x_label, y_label = labels
        scales = tuple(words(rows[0], SCALES)) if set(SCALES) <= set(at) else ()
        yield Curve(panel, name, model, x_label, y_label, points, scales)
