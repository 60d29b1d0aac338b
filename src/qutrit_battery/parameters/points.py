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
    width = max(len(row.cells) for row in body)
    # A table that does not begin in the first column.
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in body)
    heads = [(cells + [""] * width)[margin:width] for cells in heads]
    sets: dict[str, Array] = {}
    columns = _columns(path, heads, width - margin)
    shared_x = len(columns) > 1 and columns[1][1] == 0
    for name, x, y in columns:
        points = _pairs(path, body, x + margin, y + margin, shared_x)
        if points:
            sets[name if name not in sets else f"{name} ({len(sets) + 1})"] = np.array(points)
    if not 0 < sum(map(len, sets.values())) <= MAX_POINTS:
        raise InputError(f"{path} must hold 1 to {MAX_POINTS:,} points")
    return sets


def _is_data(rows: list[Row], index: int) -> bool:
    """A row of numbers, unless it names the sets above a row of X and Y."""
    cells = [cell for cell in rows[index].cells if cell]
    if any(_are_axes(row.cells) for row in rows[index + 1 : index + 2]):
        return False
    return len(cells) > 1 and 2 * sum(map(looks_numeric, cells)) >= len(cells)


def _are_axes(cells: list[str]) -> bool:
    return bool(re.fullmatch(r"(x[\d_ ]*,y[\d_ ]*,)+", ",".join(filter(None, cells)).lower() + ","))


def _columns(path: Path, heads: list[list[str]], width: int) -> list[tuple[str, int, int]]:
    """(name, x column, y column) of each set."""
    last = heads[-1] if heads else [""] * width
    if width % 2 == 0 and (_are_axes(last) or all(last[::2]) and not any(last[1::2])):
        names = last if not _are_axes(last) else heads[-2] if len(heads) > 1 else [""] * width
        return [(names[x] or f"set {x // 2 + 1}", x, x + 1) for x in range(0, width, 2)]
    if width == 2 or all(last[1:]):
        if width % 2 == 0 and width > 2 and len(set(last[::2])) == 1:  # each has its own "time"
            return [(last[x + 1], x, x + 1) for x in range(0, width, 2)]
        return [(last[y] or path.stem, 0, y) for y in range(1, width)]
    raise InputError(
        f"{path} has {width} columns, and no header that says what they are. Head them X, Y, X, Y "
        "for separate sets, or name each column for one shared x. If commas separate the cells, "
        "write decimal points"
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
