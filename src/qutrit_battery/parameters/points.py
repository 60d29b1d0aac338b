"""Sets of points, as digitisers, instruments and spreadsheets write them."""

import math
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..validation import Array
from .cells import GAPS, Notation
from .spelling import InputError, read_number, shown
from .tables import NO_ROW, Row, Sheet, Table

MAX_LINES = 2_500_000
MAX_POINTS = 20_000  # more are thinned: no plot could show them


def read_points(path: Path) -> dict[str, Array]:
    """Each set by its name, with shape (points, 2)."""
    sheet, gaps = Sheet(path, MAX_LINES, min_width=2), 0
    sets: dict[str, Array] = {}
    for table in sheet.tables:
        above = max((x for x in sheet.skipped if x < table.header), default=NO_ROW)
        pairs = _pairs(path, table, above)
        table.used.update(column for _, *columns in pairs for column in columns)
        notation = Notation([cell for column in table.used for cell in table.column(column)])
        numbers = {column: _numbers(path, table, column, notation) for column in table.used}
        for name, x, y in pairs:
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
    remarks = [f"{gaps} gap(s) left out"] * bool(gaps)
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

    xs = [i for i in columns if re.fullmatch(r"x[\d_. ]*", name(i).lower())]
    if not xs:  # pairs show in names such as t_weak, W_weak, t_strong, W_strong
        words = [set(re.findall(r"[^\W\d_]+", name(i))) for i in columns]
        alike = set.intersection(*words[::2]) - set.union(*words[1::2])
        named_once = all(map(name, columns[::2])) and not any(map(name, columns[1::2]))
        xs = columns[::2] if len(columns) % 2 == 0 and (alike or named_once) else columns[:1]
    ys = [i for i in columns if i not in xs]
    if len(xs) == 1 and (len(ys) == 1 or all(map(name, ys))):
        xs *= len(ys)
    if len(xs) != len(ys):
        raise InputError(
            f"{path} has {len(columns)} columns of numbers, and no header that pairs them. Head "
            "them X, Y, X, Y for separate sets, or name each column for one shared x. If commas "
            "separate the cells, write decimal points"
        )
    pairs = []
    for number, (x, y) in enumerate(zip(xs, ys, strict=True), 1):
        title = name(y) or name(x) or path.stem
        if re.fullmatch(r"y[\d_. ]*", title.lower()) and len(set(xs)) == len(xs):
            title = above.cell(x) or above.cell(y) or f"set {number}"
        pairs.append((title, x, y))
    return pairs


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
