"""The one reader of tables. Each row and column is used, or named to the user as skipped.

Cells stay text here. `cells` tells what they hold, and cases, ladders and points give them meaning.
"""

import csv
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from .cells import ROW_NUMBERS, is_known, is_label, is_value
from .spelling import InputError, shown
from .table_layout import (
    NO_ROW,
    Row,
    find_layout,
    is_comment,
    is_prose,
    parse,
    without_hash,
    without_remark,
)
from .text import read_text

MAX_BYTES = 200_000_000


@dataclass
class Table:
    """A header and the rows under it. `used` collects the columns that its reader has taken."""

    header: Row
    units: Row = NO_ROW
    body: list[Row] = field(default_factory=list)
    used: set[int] = field(default_factory=set)

    def column(self, index: int) -> list[str]:
        """Its cells, one for each row of the body."""
        return [row.cell(index) for row in self.body]

    def describe(self, index: int) -> str:
        """A column's number from 1, and its header, for a message."""
        name = self.header.cell(index)
        return f"{index + 1} ({shown(name)})" if name else str(index + 1)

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
    """A file's `tables`, and its `skipped` rows. A repeated header starts a new table.

    With `named`, the header holds the names of parameters.
    """

    def __init__(self, path: Path, max_lines: int, min_width: int = 1, named: bool = False) -> None:
        self.path = path
        try:
            rows = parse(read_text(path, MAX_BYTES), max_lines, min_width, named)
        except (InputError, csv.Error) as error:
            problem = error if isinstance(error, InputError) else f"is not a table: {error}"
            raise InputError(f"{path} {problem}") from None
        layout = find_layout(rows, named)
        self.tables = [Table(without_hash(layout.header), layout.units)]
        used = layout.header, layout.units if named else NO_ROW  # only parameters have units
        self.skipped = [row for row in rows[: layout.start] if row not in used]
        self._read_body(rows[layout.start :], layout.width, named)
        self.tables = [table for table in self.tables if table.body]

    def _read_body(self, rows: list[Row], width: int, named: bool) -> None:
        table = self.tables[0]
        names = table.header
        labelled = is_label(names.cell(0)) or not (
            is_known(names.cell(0)) or any(is_value(row.cells[0]) for row in rows[:100])
        )
        while len(rows) > 1 and rows[-1].number > rows[-2].number + 1 and is_prose(rows[-1]):
            self.skipped.append(rows.pop())  # a footer, below an empty line
        for row in rows:
            if row.cells[0][:1].isdigit() and "#" not in "".join(row.cells):
                table.body.append(row)  # most rows of a long file need no closer look
                continue
            again = without_hash(row)
            same_x = again.cells[0].lower() == names.cell(0).lower() != ""
            same_x = same_x and row.width >= max(width, 2)
            if again.cells == names.cells or same_x and not (named or labelled):
                while table.body and is_prose(table.body[-1]):  # the new table's title
                    self.skipped.append(table.body.pop())
                self.tables.append(table := Table(again, table.units))
            elif is_comment(row, width, labelled):
                self.skipped.append(row)
            elif row.cells[0].startswith("# "):
                raise InputError(
                    f"{self.path}, row {row.number} is ambiguous: {shown(row.cells[0])} may be a "
                    "label, or comment the row out. Remove the space after #, or the row"
                )
            else:
                table.body.append(without_remark(row, table.header))

    def report(self, what: str, remarks: Iterable[str] = ()) -> None:
        """Say in one line what was read, and what was not."""
        used: dict[str, None] = {}
        unused: dict[str, None] = {}
        for table in self.tables:
            for index in table.filled():
                (used if index in table.used else unused)[table.describe(index)] = None
        rows = sorted(self.skipped)
        parts = [f"read {what} from {self.path}, {_listed('column', used)}", *remarks]
        if unused:
            parts.append(f"skipped {_listed('column', unused)}")
        if rows:
            first = shown(" ".join(" ".join(rows[0].cells).split()))
            parts.append(f"skipped {_listed('row', (str(x.number) for x in rows))}, first: {first}")
        print("note:", "; ".join(parts), file=sys.stderr)


def _listed(noun: str, items: Iterable[str]) -> str:
    first, *rest = items
    more = f" and {len(rest) - 11} more" if len(rest) > 11 else ""
    return f"{noun}{'s' * bool(rest)} {', '.join([first, *rest[:11]])}{more}"
