"""Which columns of a table of points are x and y: as the user says, or as the header shows."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from .spelling import InputError, shown
from .table_layout import NO_ROW
from .tables import Sheet, Table

NAME_THEM = "name the columns with --x and --y"
Pair = tuple[str, int, int]  # a set's name, its x column and its y column


class Columns(NamedTuple):
    """Each by its header, or by its number from 1. No `ys` means every other column of numbers."""

    x: str
    ys: Sequence[str] = ()


def paired_columns(sheet: Sheet, named: Columns | None) -> list[list[Pair]]:
    """The sets of each of the sheet's tables."""
    for table in sheet.tables:
        _settle_pandas_header(sheet.path, table, named)
    if named is None:
        return [_by_header(sheet, table) for table in sheet.tables]
    if not any(table.body for table in sheet.tables):
        raise InputError(f"{sheet.path} holds no points")
    for option, name in [("--x", named.x), *(("--y", y) for y in named.ys)]:
        if all(_find(sheet.path, x, name) is None for x in sheet.tables):
            columns = dict.fromkeys(x.describe(i) for x in sheet.tables for i in x.filled())
            raise InputError(
                f"{option} {shown(name)}: {sheet.path} has no such column. Give the header or the "
                f"number of one of these: {', '.join(columns)}"
            )
    return [_by_name(sheet.path, table, named) for table in sheet.tables]


def _settle_pandas_header(path: Path, table: Table, named: Columns | None) -> None:
    """pandas heads columns without names 0, 1, ..., which could as well be a point."""
    first = table.body[0]
    numbers = [str(index) for index in range(max(first.width, 2))]
    if table.header.number or first.cells[: first.width] != numbers:
        return
    if named is None or not {named.x, *named.ys} <= set(numbers):
        raise InputError(
            f"{path}, row {first.number}: {', '.join(numbers)} may be a point, or the header that "
            "pandas gives to columns without names. For a point, write 0.0 in place of 0. For a "
            "header, name the columns by it, as in --x 0 --y 1"
        )
    table.header = table.body.pop(0)


def _find(path: Path, table: Table, name: str) -> int | None:
    """A header counts before a number."""
    headed = [i for i in table.filled() if table.header.cell(i).split() == name.split()]
    if len(headed) > 1:
        raise InputError(
            f"{path}: {shown(name)} may be column {' or '.join(str(i + 1) for i in headed)}. "
            "Give its number to --x or --y"
        )
    numbered = [i for i in table.filled() if name == str(i + 1)]
    return next(iter(headed or numbered), None)


def _by_name(path: Path, table: Table, named: Columns) -> list[Pair]:
    """A file's blocks may each have another y. Those that lack a column give no set for it."""
    if (x := _find(path, table, named.x)) is None:
        return []
    if named.ys:
        found = dict.fromkeys(_find(path, table, name) for name in named.ys)
        ys = [y for y in found if y is not None]
    else:
        ys = [y for y in table.numeric() if y != x and not table.numbers_the_rows(y)]
    if x in ys:
        raise InputError(f"--x and --y both name column {table.describe(x)} of {path}")
    return [(table.header.cell(y) or f"column {y + 1}", x, y) for y in ys]


def _by_header(sheet: Sheet, table: Table) -> list[Pair]:
    path = sheet.path
    name, columns = table.header.cell, table.numeric()
    if len(columns) > 2 and _may_be_row_numbers_or_x(table, columns[0]):
        raise InputError(
            f"{path}: column {columns[0] + 1} may hold row numbers or x. Head it index or x, "
            f"or {NAME_THEM}"
        )
    while len(columns) > 2 and table.numbers_the_rows(columns[0]):
        columns.pop(0)
    if len(columns) == 1 and len(table.body[0].cells) == 2:
        columns = [0, 1]  # so that the faulty cell is named
    if len(columns) < 2:
        raise InputError(f"{path} holds no points: it needs two columns of numbers, x and y")

    xs, ys = ([i for i in columns if re.fullmatch(rf"{x}[\d_. ]*", name(i).lower())] for x in "xy")
    if xs and len(xs) == len(ys) and (len(xs) > 1 or columns[0] not in xs or len(columns) == 2):
        rows = (x for x in sheet.skipped if x < table.header and x.cells[0][:1] != "#")
        above = max(rows, default=NO_ROW)
        titles = [above.cell(x) or above.cell(y) for x, y in zip(xs, ys, strict=True)]
        titles = [title or f"set {number}" for number, title in enumerate(titles, 1)]
        return list(zip(titles, xs, ys, strict=True))
    size = _group_size([name(column) for column in columns])
    groups = [columns[first : first + size] for first in range(0, len(columns), size)]
    lone_x = len(xs) > 1 and ys
    if lone_x or size > 2 and not all(map(name, groups[0][1:])):
        raise InputError(
            f"{path} has {len(columns)} columns of numbers, and no header that pairs them. Head "
            f"them X, Y, X, Y for separate sets, or {NAME_THEM}. If commas separate the cells, "
            "write decimal points"
        )
    return [(name(y) or name(x) or path.stem, x, y) for x, *others in groups for y in others]


def _may_be_row_numbers_or_x(table: Table, column: int) -> bool:
    """A column with no name, of whole numbers with gaps or of 0.0, 1.0, 2.0 and so on."""
    cells = table.column(column)
    if table.header.cell(column) or not table.header.number:
        return False
    if table.numbers_the_rows(column):
        return any(int(b) != int(a) + 1 for a, b in pairwise(cells))
    return len(cells) > 1 and all(cell == f"{index}.0" for index, cell in enumerate(cells))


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
