"""Sets of points, as digitisers, instruments and spreadsheets write them."""

import math
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..validation import Array
from .cells import GAPS, Notation
from .point_columns import Columns, paired_columns
from .spelling import InputError, read_number, shown
from .tables import Sheet, Table

MAX_LINES = 2_500_000
MAX_POINTS = 20_000  # more are thinned: no plot could show them


def read_points(path: Path, named: Columns | None = None) -> dict[str, Array]:
    """Each set by its name, with shape (points, 2)."""
    return points_of(read_sheet(path), named)


def read_sheet(path: Path) -> Sheet:
    """A table of at least two columns."""
    return Sheet(path, MAX_LINES, min_width=2)


def points_of(sheet: Sheet, named: Columns | None = None) -> dict[str, Array]:
    """The sets in the `named` columns, or else in those that the header pairs."""
    path, gaps = sheet.path, 0
    sets: dict[str, Array] = {}
    abscissas = set()
    for table, pairs in zip(sheet.tables, paired_columns(sheet, named), strict=True):
        table.used.update(column for _, *columns in pairs for column in columns)
        notation = Notation([cell for column in table.used for cell in table.column(column)])
        numbers = {column: read_numbers(path, table, column, notation) for column in table.used}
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


def read_numbers(
    path: Path, table: Table, column: int, notation: Notation, finite: bool = True
) -> Array:
    """One column, with nan for a gap."""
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
            if finite and math.isinf(numbers[index]):
                raise InputError("is not finite")
        except InputError as error:
            place = f"row {table.body[index].number}, column {column + 1}"
            raise InputError(f"{path}, {place}: {shown(cell)} {error}") from None
    return numbers
