"""The one reader of tables. Each row and column is used, or named to the user as skipped.

Cells stay text here. `cells` tells what they hold, and cases, ladders and points give them meaning.
"""

import csv
import io
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from .cells import ROW_NUMBERS, is_error, is_known, is_label, is_number, is_unit, is_value
from .spelling import InputError, shown
from .text import read_text

MAX_BYTES = 200_000_000
MAX_CELLS = 20_000_000
SAMPLE = 50_000  # characters, on which the separators are tried
SEPARATORS = "\x1f\t;|, "  # the first stands for a single column; of equals, the earlier wins


class Row(NamedTuple):
    """A row that is not empty, with its number in the spreadsheet."""

    number: int
    cells: list[str]

    @property
    def width(self) -> int:
        """Up to the last cell that is filled."""
        return max((i + 1 for i, cell in enumerate(self.cells) if cell), default=0)

    def cell(self, column: int) -> str:
        """Empty beyond the row's end."""
        return self.cells[column] if column < len(self.cells) else ""


NO_ROW = Row(0, [])


@dataclass
class Table:
    """A header and the rows under it. `used` collects the columns that its reader has taken."""

    header: Row
    units: Row = NO_ROW
    body: list[Row] = field(default_factory=list)
    used: set[int] = field(default_factory=set)

    def column(self, index: int) -> list[str]:
        """Its cells, one for each row of the body."""
        return [cells[index] if index < len(cells) else "" for _, cells in self.body]

    def filled(self) -> list[int]:
        """The columns that hold anything below the header."""
        width = max((len(row.cells) for row in self.body), default=0)
        return [index for index in range(width) if any(row.cell(index) for row in self.body)]

    def numeric(self) -> list[int]:
        """Those that hold any number, and are not headed as the user's own text."""
        own = [index for index in self.filled() if not is_label(self.header.cell(index))]
        return [index for index in own if any(is_value(row.cell(index)) for row in self.body)]

    def numbers_the_rows(self, index: int) -> bool:
        """Whether the column holds whole numbers, under the name that pandas or R gives theirs."""
        name = self.header.cell(index)
        nameless = not name and self.header.number and not self.units.cell(index)
        named = nameless and index == self.filled()[0] or re.fullmatch(ROW_NUMBERS, name)
        return bool(named) and all(cell.isdecimal() for cell in self.column(index))


class Sheet:
    """A file's `tables`, and its `skipped` rows. A repeated header starts a new table."""

    def __init__(self, path: Path, max_lines: int, min_width: int = 1) -> None:
        self.path = path
        try:
            rows = _parse(read_text(path, MAX_BYTES), max_lines, min_width)
        except (InputError, csv.Error) as error:
            problem = error if isinstance(error, InputError) else f"is not a table: {error}"
            raise InputError(f"{path} {problem}") from None
        layout = _layout(rows)
        self.tables = [Table(_without_hash(layout.header), layout.units)]
        self.skipped = [x for x in rows[: layout.start] if x not in (layout.header, layout.units)]
        self._read_body(rows[layout.start :], layout.width)
        self.tables = [table for table in self.tables if table.body]

    def _read_body(self, rows: list[Row], width: int) -> None:
        table = self.tables[0]
        names = table.header
        labelled = is_label(names.cell(0)) or not (
            is_known(names.cell(0)) or any(is_value(row.cells[0]) for row in rows[:100])
        )
        while len(rows) > 1 and rows[-1].number > rows[-2].number + 1 and _is_prose(rows[-1]):
            self.skipped.append(rows.pop())  # a footer, below an empty line
        for row in rows:
            if row.cells[0][:1].isdigit() and "#" not in "".join(row.cells):
                table.body.append(row)  # most rows of a long file need no closer look
            elif (again := _without_hash(row)).cells == names.cells or (
                again.cells[0] == names.cell(0) != ""
                and not labelled
                and row.width >= max(width, 2)
            ):
                self.tables.append(table := Table(again, table.units))
            elif _is_comment(row, width, labelled):
                self.skipped.append(row)
            elif row.cells[0].startswith("# "):
                raise InputError(
                    f"{self.path}, row {row.number} is ambiguous: {shown(row.cells[0])} may be a "
                    "label, or comment the row out. Remove the space after #, or the row"
                )
            else:
                table.body.append(_without_remark(row, table.header))

    def report(self, what: str, remarks: Iterable[str] = ()) -> None:
        """Say in one line what was read, and what was not."""
        used: dict[str, None] = {}
        unused: dict[str, None] = {}
        for table in self.tables:
            for index in table.filled():
                name = table.header.cell(index)
                described = f"{index + 1} ({shown(name)})" if name else str(index + 1)
                (used if index in table.used else unused)[described] = None
        rows = sorted(self.skipped)
        parts = [f"read {what} from {self.path}, {_listed('column', used)}", *remarks]
        if unused:
            parts.append(f"skipped {_listed('column', unused)}")
        if rows:
            first = shown(" ".join(filter(None, rows[0].cells)))
            parts.append(f"skipped {_listed('row', (str(x.number) for x in rows))}, first: {first}")
        print("note:", "; ".join(parts), file=sys.stderr)


class _Layout(NamedTuple):
    header: Row
    units: Row
    start: int  # the index of the first row of data
    width: int  # of a typical row of data


def _parse(text: str, max_lines: int, min_width: int) -> list[Row]:
    """Split at the separator that Excel's first line names, or else at the one that fits best."""
    if text.count("\n") > max_lines:
        raise InputError(f"is longer than the limit of {max_lines:,} lines")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        sample = text if len(text) < SAMPLE else text[:SAMPLE].rpartition("\n")[0]
        separator = max(SEPARATORS, key=lambda sign: _fit(_split(sample, sign), min_width))
    if text.count(separator) > MAX_CELLS:
        raise InputError(f"is larger than the limit of {MAX_CELLS:,} cells")
    if separator == SEPARATORS[0]:  # a single column's empty cell, which is no empty line
        text = re.sub(r'(?m)(?<=\d\n)""$|^""(?=\n\d)', "NaN", text)
    *rows, last = _split(text + "\n\nend", separator)
    if last.cells != ["end"]:
        raise InputError(f"opens a quotation mark in row {last.number}, and never closes it")
    if len(rows) > 1 and re.match(r'".*\n"\d+"', text) and len(rows[1].cells) > len(rows[0].cells):
        rows[0].cells.insert(0, "")  # R's write.table puts nothing above its row numbers
    return rows


def _split(text: str, separator: str) -> list[Row]:
    if separator == " ":
        text = "\n".join(line.strip(" ") for line in text.split("\n"))
        # The # before a header is no cell of its own: at the top, or where no number follows.
        text = re.sub(r"\A(#.*\n)+|\n# \D*\n", lambda x: x[0].replace("# ", "#\t"), text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = ([cell.strip(" \t\n\xa0\ufeff") for cell in cells] for cells in reader)
    return [Row(number, cells) for number, cells in enumerate(rows, 1) if any(cells)]


def _fit(rows: list[Row], min_width: int) -> tuple[float, ...]:
    """How well these rows make a table. Each entry counts only where the earlier ones tie."""
    header, _, start, width = _layout(rows)
    body = [row for row in rows[start:] if not _is_comment(row, width, True)] or [NO_ROW]
    lengths = [len(row.cells) for row in body]
    cells = [enumerate(_without_remark(row, header).cells) for row in rows]
    values = [x for row in cells for i, x in row if is_value(x) and not is_label(header.cell(i))]
    # Without a header, 1 250 is more likely two numbers than one.
    numbers = {x for x in values if is_number(x) and (header.number or " " not in x)}
    whole = sum(x in numbers or not set(x) & set(SEPARATORS) for x in values) / max(len(values), 1)
    headless = width == 1 or all(row.cells[0].startswith("#") for row in rows[:start])
    return (
        width >= min_width,
        _known_names(header),
        whole > 0.6,  # a wrong separator leaves others inside half of the numbers, or more
        2 if header.width >= width > 1 else headless,
        whole,
        max(map(lengths.count, set(lengths))) / len(body),
    )


def _layout(rows: list[Row]) -> _Layout:
    """The header is the last row above the numbers that is as wide as they are."""
    data = [x for x in rows[-20:] if 2 * _values(x) >= sum(map(bool, x.cells))]
    typical = max(
        data[::-1] or rows[-1:] or [NO_ROW], key=lambda x: (x.cell(0)[:1] != "#", _values(x))
    )
    width = typical.width
    # Cases may hold more words than numbers. But a row of nothing but names can only be a header.
    named = [_known_names(row) * (row.width >= min(width, 2)) for row in rows[:200]]
    if any(named):
        at = named.index(max(named))
        units = [row for row in rows[at + 1 : at + 2] if _is_units(row)]
        return _Layout(rows[at], [*units, NO_ROW][0], at + 1 + len(units), width)

    key = next((i for i, cell in enumerate(typical.cells) if is_value(cell)), 0)
    start = next((i for i, row in enumerate(rows) if _is_data(row, key, width)), len(rows))
    heads = [x for x in rows[:start] if _without_hash(x).width >= width and not _is_units(x)]
    worded = [x for x in heads if _is_worded(x, width)]
    if len(worded) > 1 and 2 * sum(map(is_unit, worded[-1].cells)) >= width:
        worded.pop()  # units, of which some are unknown to us
    if worded:
        heads = worded
        below = range(rows.index(worded[-1]), start)  # a row with any number there is faulty data
        start = next((i for i in below if _values(rows[i]) and not _is_units(rows[i])), start)
    elif not heads and width > 1:  # a digitiser may put numbers, as names, above its X and Y
        heads = [x for x in rows[start + 1 : start + 2] if _is_worded(x, width)]
        start += 2 * len(heads)
    units = [row for row in rows[:start] if _is_units(row)]
    return _Layout([NO_ROW, *heads][-1], [*units, NO_ROW][0], start, width)


def _is_worded(row: Row, width: int) -> bool:
    return row.width >= width and row.cells[0][:1] != "#" and not _values(row)


def _values(row: Row) -> int:
    return sum(map(is_value, row.cells))


def _known_names(row: Row) -> int:
    names = [x for x in _without_hash(row).cells if x and not re.fullmatch(ROW_NUMBERS, x)]
    return len(names) if all(is_known(name) or is_label(name) for name in names) else 0


def _is_units(row: Row) -> bool:
    return all(is_unit(cell) for cell in _without_hash(row).cells if cell) and not _is_rule(row)


def _is_rule(row: Row) -> bool:
    """A line drawn with dashes, or Markdown's fence."""
    return bool(re.fullmatch(r"[-=:+_]{3,}|```\w*", "".join(row.cells))) and "--" not in row.cells


def _is_prose(row: Row) -> bool:
    return sum(map(bool, row.cells)) == 1 and not _values(row)


def _is_data(row: Row, key: int, width: int) -> bool:
    """Whether the row has a number, even a faulty one, where the typical row has its first."""
    numbered_by_pandas = row.cells == ["", *map(str, range(len(row.cells) - 1))]
    if numbered_by_pandas or len(row.cells) < min(width, 2) or _is_units(row):
        return False
    has_number = is_value(row.cell(key)) or not row.cell(key) and _values(row) > 0
    return has_number and not _is_comment(row, width, labelled=key > 0)


def _is_comment(row: Row, width: int, labelled: bool) -> bool:
    """A # may also start a spreadsheet's error or, in a column of labels, a label."""
    first, beside = row.cells[0], sum(map(is_value, row.cells[1:]))
    if not first.startswith("#"):
        return _is_rule(row)
    if labelled:
        return len(row.cells) < max(width, 2) or not beside and not first[1:2].strip()
    return not (is_error(first) and (width == 1 or beside))


def _without_hash(row: Row) -> Row:
    return Row(row.number, [row.cell(0).lstrip("#").strip(), *row.cells[1:]]) if row.cells else row


def _without_remark(row: Row, header: Row) -> Row:
    """Cut off a comment that follows a number."""
    for index, cell in enumerate(row.cells):
        before, _, _ = cell.partition(" #")
        if before != cell and is_value(before) and not is_label(header.cell(index)):
            return Row(row.number, [*row.cells[:index], before.strip()])
        if index and cell[:1] == "#" and not (is_error(cell) or header.cell(index)):
            return Row(row.number, row.cells[:index])
    return row


def _listed(noun: str, items: Iterable[str]) -> str:
    first, *rest = items
    more = f" and {len(rest) - 11} more" if len(rest) > 11 else ""
    return f"{noun}{'s' * bool(rest)} {', '.join([first, *rest[:11]])}{more}"
