"""The numbers behind a figure, read back from what was drawn."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cbook import STEP_LOOKUP_MAP
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle, StepPatch

from ..parameters.cells import Notation
from ..parameters.points import read_numbers, read_sheet
from ..parameters.spelling import InputError
from ..parameters.table_layout import Row
from ..parameters.tables import Sheet, Table
from ..validation import Array
from .prose import NUDGE

COLUMNS = ("panel", "series", "model", "x_label", "y_label", "x", "y", "z")
SCALES = ("x_scale", "y_scale")  # older files lack these,
LOOKS = ("title", "style", "guides")  # and these
GUIDE = re.compile(r"([xy]) = (\S+)(?: to (\S+))?(?: \((.*)\))?")


class Series(NamedTuple):
    """One curve, histogram or colour map: columns x, y and, for a map, z."""

    panel: str
    name: str
    model: str
    axes: Axes
    columns: Array
    style: str  # line, points, line and points, bars, map, or Matplotlib's name for steps


def series(figure: Figure) -> Iterator[Series]:
    """Everything plotted in data coordinates. Diagrams and guide lines have none."""
    panels = [ax for ax in figure.axes if ax.axison and ax.get_label() != "<colorbar>"]
    for panel, ax in zip("abcdefghi", panels, strict=False):
        for line in ax.lines:
            if line.get_transform() == ax.transData:
                xy = np.array(line.get_xydata())
                yield Series(panel, _name(line), line.get_gid() or "", ax, xy, _style(line))
        for patch in ax.patches:
            if isinstance(patch, StepPatch):
                values, edges, _ = patch.get_data()
                xy = np.column_stack([(edges[1:] + edges[:-1]) / 2, values])
                yield Series(panel, _name(patch), patch.get_gid() or "", ax, xy, "bars")
        for mesh in ax.collections:
            if isinstance(mesh, QuadMesh):
                corners = np.asarray(mesh.get_coordinates())
                low, high = corners[:-1, :-1].reshape(-1, 2), corners[1:, 1:].reshape(-1, 2)
                scaled = (ax.transScale.transform(low) + ax.transScale.transform(high)) / 2
                centres = ax.transScale.inverted().transform(scaled)
                z: Array = np.ma.asarray(mesh.get_array()).filled(np.nan).ravel()
                name = mesh.colorbar.ax.get_ylabel() if mesh.colorbar else "map"
                yield Series(panel, name, "", ax, np.column_stack([centres, z]), "map")


def _name(artist: Artist) -> str:
    name = str(artist.get_label())
    return "" if name.startswith("_child") else name.lstrip("_")


def _style(line: Line2D) -> str:
    if line.get_drawstyle() != "default":
        return str(line.get_drawstyle())
    if line.get_linestyle() == "None":
        return "points"
    return "line" if line.get_marker() in ("None", "") else "line and points"


class Guide(NamedTuple):
    """A straight line across a panel, at this `value` of the `axis` x or y, or a band to `end`."""

    axis: str
    value: float
    end: float | None = None
    name: str = ""

    def __str__(self) -> str:
        text = f"{self.axis} = {self.value:.10g}"
        text += "" if self.end is None else f" to {self.end:.10g}"
        return f"{text} ({self.name})" if self.name else text


def guides(ax: Axes) -> Iterator[Guide]:
    """What axhline, axvline and axvspan have drawn."""
    for line in ax.lines:
        x, y = np.reshape(line.get_xydata(), (-1, 2)).T
        if line.get_transform() == ax.get_yaxis_transform():
            yield Guide("y", y[0], name=_name(line))
        elif line.get_transform() == ax.get_xaxis_transform():
            yield Guide("x", x[0], name=_name(line))
    for band in ax.patches:
        if isinstance(band, Rectangle) and band.get_data_transform() == ax.get_xaxis_transform():
            yield Guide("x", band.get_x(), band.get_x() + band.get_width(), _name(band))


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
    for panel, name, model, ax, columns, style in series(figure):
        if style.startswith("steps"):  # with both corners of each, so that a line redraws them
            columns, style = STEP_LOOKUP_MAP[style](*columns.T).T, "line"
        x_label = max(x.get_xlabel() for x in ax.get_shared_x_axes().get_siblings(ax))
        title = re.sub(r"^\(\w\) ?", "", ax.get_title("left"))
        before = panel, name, model, ax.get_xlabel() or x_label, ax.get_ylabel()
        after = _scale(ax.xaxis), _scale(ax.yaxis), title, style, "; ".join(map(str, guides(ax)))
        rows += [(*before, *[*point, ""][:3], *after) for point in columns.tolist()]
    if rows:
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([COLUMNS + SCALES + LOOKS, *rows])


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
    panel_title: str = ""
    style: str = ""
    guides: tuple[Guide, ...] = ()

    @property
    def label(self) -> str:
        """Its name and its model."""
        return ", ".join(filter(None, [self.name, self.model])) or "unnamed"

    @property
    def title(self) -> str:
        """The label in plain letters. The stored reference names its curves by it."""
        words = re.sub(r"\\(?:rm|mathcal|,)|[$\\{}]", "", self.label.replace(r"\infty", "inf"))
        return " ".join(words.split())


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
    known = COLUMNS + SCALES + LOOKS
    at = {name: index for index, name in enumerate(_names(table)) if name in known}
    table.used.update(at.values())

    def words(row: Row, names: Iterable[str]) -> list[str]:
        cells = (row.cell(at[name]) if name in at else "" for name in names)
        # NA is R's empty cell.
        return ["" if cell == "NA" else cell.replace("\N{NO-BREAK SPACE}", " ") for cell in cells]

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
        title, style, listed = words(rows[0], LOOKS)
        across = tuple(_read_guide(path, text) for text in listed.split("; ") if text)
        yield Curve(panel, name, model, x_label, y_label, points, scales, title, style, across)


def _read_guide(path: Path, text: str) -> Guide:
    with suppress(ValueError):
        if found := GUIDE.fullmatch(text):
            axis, value, end, name = found.groups()
            return Guide(axis, float(value), float(end) if end else None, name or "")
    raise InputError(f"{path}: the guide {text!r} is not of the form y = 50 (its name)")
