"""Sets of points, as digitisers, instruments and spreadsheets write them."""

import math
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..validation import Array
from .cells import GAPS, Notation
from .spelling import InputError, read_number, shown
from .table_layout import NO_ROW, Row
from .tables import Sheet, Table

MAX_LINES = 2_500_000
MAX_POINTS = 20_000  # more are thinned: no plot could show them


def read_points(path: Path) -> dict[str, Array]:
    """Each set by its name, with shape (points, 2)."""
    sheet, gaps = Sheet(path, MAX_LINES, min_width=2), 0
    sets: dict[str, Array] = {}
    abscissas = set()
    for table in sheet.tables:
        titles = (x for x in sheet.skipped if x < table.header and x.cells[0][:1] != "#")
        above = max(titles, default=NO_ROW)
        pairs = _pairs(path, table, above)
        table.used.update(column for _, *columns in pairs for column in columns)
        notation = Notation([cell for column in table.used for cell in table.column(column)])
        numbers = {column: _numbers(path, table, column, notation) for column in table.used}
        for name, x, y in pairs:
            abscissas.add(x)
            points = np.column_stack([numbers[x], numbers[y]])
            for row in np.flatnonzero(np.isnan(points).sum(axis=1) == 1):
                gaps += 1
                shares_x = sum(x == other for _, other, _ in pairs) > 1
                for column in (x,) if shares_x else (x, y):
                    if not table.body[row].cell(column):
                        place = f"row {table.body[row].number}, column {column + 1}"
                        raise InputError(f"{path}, {place}: the cell is empty")
            if (points := points[~np.isnan(points).any(axis=1)]).size:
                sets[name if name not in sets else f"{name} ({len(sets) + 1})"] = points
    if not sets:
        raise InputError(f"{path} holds no points: it needs two columns of numbers, x and y")
    sizes = [len(points) for points in sets.values()]
    most = MAX_POINTS if sum(sizes) <= MAX_POINTS else math.ceil(MAX_POINTS / len(sets))
    remarks = [f"x in column {', '.join(str(x + 1) for x in sorted(abscissas))}"]
    remarks += [f"{gaps} gap(s) left out"] * bool(gaps)
    remarks += [f"thinned evenly to at most {most:,} in a set"] * (max(sizes) > most)
    sheet.report(f"{len(sets)} set(s) with {sum(sizes):,} points", remarks)
    return {name: points[:: math.ceil(len(points) / most)] for name, points in sets.items()}


def _pairs(path: Path, table: Table, above: Row) -> list[tuple[str, int, int]]:
    """(name, x column, y column) of each set."""
    name, columns = table.header.cell, table.numeric()
    while len(columns) > 2 and table.numbers_the_rows(columns[0]):
        steps = np.diff(np.array(table.column(columns[0]), dtype=float))
        if not name(columns[0]) and (steps != 1).any():
            raise InputError(
                f"{path}: column {columns[0] + 1} may hold row numbers or x. Name it index or x"
            )
        columns.pop(0)
    if len(columns) == 1 and len(table.body[0].cells) == 2:
        columns = [0, 1]  # so that the faulty cell is named
    if len(columns) < 2:
        raise InputError(f"{path} holds no points: it needs two columns of numbers, x and y")

    xs, ys = ([i for i in columns if re.fullmatch(rf"{x}[\d_. ]*", name(i).lower())] for x in "xy")
    if xs and len(xs) == len(ys) and (len(xs) > 1 or columns[0] not in xs or len(columns) == 2):
        titles = [above.cell(x) or above.cell(y) for x, y in zip(xs, ys, strict=True)]
        titles = [title or f"set {number}" for number, title in enumerate(titles, 1)]
        return list(zip(titles, xs, ys, strict=True))
    size = _group_size([name(column) for column in columns])
    groups = [columns[first : first + size] for first in range(0, len(columns), size)]
    lone_x = len(xs) > 1 and ys
    if lone_x or size > 2 and not all(map(name, groups[0][1:])):
        raise InputError(
            f"{path} has {len(columns)} columns of numbers, and no header that pairs them. Head "
            "them X, Y, X, Y for separate sets, or name each column for one shared x. If commas "
            "separate the cells, write decimal points"
        )
    return [(name(y) or name(x) or path.stem, x, y) for x, *others in groups for y in others]


def _group_size(names: list[str]) -> int:
    """After how many columns a new x begins, as the names repeat: t_a, W_a, t_b, W_b gives 2."""
    bare = [re.sub(r"\s*[(\[].*|\.\d+$", "", name) for name in names]  # less a unit, or pandas' .1
    words = [re.findall(r"[^\W\d_]+|[\d.]+", name) for name in bare]
    firsts, lasts = ([(len(x), x[end] if x else "") for x in words] for end in (0, -1))
    for size in range(2, len(names)):
        if len(names) % size == 0 and names[0]:
            named_once = size == 2 and all(names[::2]) and not any(names[1::2])
            repeats = any(x[size:] == x[:-size] and x[0] != x[1] for x in (firsts, lasts))
            same_x = len(set(bare[::size])) == 1 and bare[0] != bare[1]
            if named_once or repeats or same_x:
                return size
    return len(names)


def _numbers(path: Path, table: Table, column: int, notation: Notation) -> Array:
    """With nan for a gap."""
    cells = table.column(column)
    text = "\n".join(cells)
    if not (notation.comma and "." in text or "_" in text):
        with suppress(ValueError):  # all at once, for a long trace of plain numbers
            plain = [x.replace(",", ".") for x in cells] if notation.comma else cells
            if not np.isinf(numbers := np.array([float(x or "nan") for x in plain])).any():
                return numbers
    numbers = np.full(len(cells), np.nan)
    for index, cell in enumerate(cells):
        try:
            if cell and cell.lower() not in GAPS:
                numbers[index] = read_number(notation.standard(cell))
            if math.isinf(numbers[index]):
                raise InputError("is not finite")
        except InputError as error:
            place = f"row {table.body[index].number}, column {column + 1}"
            raise InputError(f"{path}, {place}: {shown(cell)} {error}") from None
    return numbers
