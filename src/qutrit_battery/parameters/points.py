"""Sets of points, as digitisers and spreadsheets write them."""

import math
import re
from pathlib import Path

import numpy as np

from ..validation import Array
from .spelling import InputError, read_number, shown
from .tables import Row, looks_numeric, read_rows

MAX_POINTS = 20_000


def read_points(path: Path) -> dict[str, Array]:
    """Each set by its name, with shape (points, 2)."""
    rows = read_rows(path)
    start = next((i for i, row in enumerate(rows) if _is_data(rows, i)), None)
    if start is None:
        raise InputError(f"{path} holds no points: it needs two columns of numbers, x and y")
    heads, body = [row.cells for row in rows[:start]], rows[start:]
    columns = _columns(path, heads, body)
    sets: dict[str, Array] = {}
    shared_x = len(columns) > 1 and columns[0][1] == columns[1][1]
    for name, x, y in columns:
        points = _pairs(path, body, x, y, shared_x)
        if points:
            sets[name if name not in sets else f"{name} ({len(sets) + 1})"] = np.array(points)
    if not 0 < sum(map(len, sets.values())) <= MAX_POINTS:
        raise InputError(f"{path} must hold 1 to {MAX_POINTS:,} points")
    return sets


def _is_data(rows: list[Row], index: int) -> bool:
    """A row of numbers, unless it names the sets above a row of X and Y."""
    cells = rows[index].cells
    if any(_axes(row.cells) for row in rows[index + 1 : index + 2]):
        return False
    return len(cells) > 1 and 2 * sum(map(looks_numeric, cells)) >= sum(map(bool, cells))


def _axes(cells: list[str]) -> dict[str, list[int]]:
    """The columns headed X, and those headed Y. Nothing, unless there are both."""
    found = {
        axis: [i for i, cell in enumerate(cells) if re.fullmatch(rf"{axis}[\d_ ]*", cell.lower())]
        for axis in "xy"
    }
    return found if all(found.values()) else {}


def _columns(path: Path, heads: list[list[str]], body: list[Row]) -> list[tuple[str, int, int]]:
    """(name, x column, y column) of each set. A column with no number in it is left out."""
    used = sorted({i for row in body for i, cell in enumerate(row.cells) if looks_numeric(cell)})
    width = max(len(cells) for cells in [*heads, *(row.cells for row in body)])
    above, last = ((cells + [""] * width) for cells in [[], [], *heads][-2:])
    axes, pairs = _axes(last), list(zip(used[::2], used[1::2], strict=False))
    if axes and len(axes["x"]) == len(axes["y"]):
        named = enumerate(zip(axes["x"], axes["y"], strict=True), 1)
        return [(above[x] or above[y] or f"set {i}", x, y) for i, (x, y) in named]
    if len(axes.get("x", ())) < 2:
        if len(used) == 2:
            return [(last[used[1]] or path.stem, used[0], used[1])]
        if len(used) == 1 and len(body[0].cells) == 2:  # so that the faulty cell is named
            return [(path.stem, 0, 1)]
        if len(used) % 2 == 0 and all(last[x] and not last[y] for x, y in pairs):
            return [(last[x], x, y) for x, y in pairs]
        if len(used) % 2 == 0 and last[used[0]] and len({last[x] for x, _ in pairs}) == 1:
            return [(last[y], x, y) for x, y in pairs]  # each set has its own "time"
        if len(used) > 2 and all(last[y] for y in used[1:]):
            return [(last[y], used[0], y) for y in used[1:]]
    raise InputError(
        f"{path} has {len(used)} column(s) of numbers, and no header that pairs them. Head them X, "
        "Y, X, Y for separate sets, or name each column for one shared x. If commas separate the "
        "cells, write decimal points"
    )


def _pairs(path: Path, body: list[Row], x: int, y: int, shared_x: bool) -> list[list[float]]:
    points = []
    for number, cells in body:
        pair = [cells[column] if column < len(cells) else "" for column in (x, y)]
        if not any(pair) or (shared_x and not pair[1]):
            continue
        point = []
        for column, cell in zip((x, y), pair, strict=True):
            try:
                if not math.isfinite(value := read_number(cell)):
                    raise InputError("is not finite")
            except InputError as error:
                problem = f"{shown(cell)} {error}" if cell else "the cell is empty"
                raise InputError(f"{path}, row {number}, column {column + 1}: {problem}") from None
            point.append(value)
        points.append(point)
    return points
