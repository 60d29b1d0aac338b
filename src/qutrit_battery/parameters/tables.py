"""Tables as editors and spreadsheets save them. Cells stay text."""

import csv
import io
import re
from pathlib import Path
from typing import NamedTuple

from .spelling import THOUSANDS, InputError, plain, read_number, shown
from .text import read_text

MAX_TABLE_BYTES = 40_000_000
# A comment, but not a spreadsheet's error such as #DIV/0!; and Excel's line for the separator.
NOT_DATA = r'(?m)^(#(?!N/A|[A-Z/0]+[!?]|#).*|"?sep=.?"?)$'


class Row(NamedTuple):
    """A row that is not empty, with its number in the spreadsheet."""

    number: int
    cells: list[str]


def read_rows(path: Path, separator: str = "") -> list[Row]:
    """The rows without comments and trailing empty cells. The separator is found, if not given."""
    try:
        text = re.sub(NOT_DATA, "", read_text(path, MAX_TABLE_BYTES))
        separator = separator or _separator(text)
        if separator == " ":
            text = re.sub(r"(?m)^ +| +$", "", text)
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        rows = [Row(number, _trimmed(cells)) for number, cells in enumerate(reader, 1)]
    except (InputError, csv.Error) as error:
        problem = error if isinstance(error, InputError) else f"is not a table: {error}"
        raise InputError(f"{path} {problem}") from None
    rows = [row for row in rows if row.cells]
    _settle_decimal_commas(rows)
    return rows


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip().strip("\ufeff") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _separator(text: str) -> str:
    """The first sign that half of the lines have. A comma comes late, as it may be decimal."""
    lines = [line for line in re.sub(r'"[^"]*"', "x", text[:100_000]).split("\n") if line.strip()]
    # "0,5 1,5" is two numbers and not three.
    spaced = r"^ *[-+]?\d+(,\d+)? +[-+]?\d+,\d+ *$"
    signs = [("\t", "\t"), (";", ";"), ("|", r"\|"), (" ", spaced), (",", ","), (" ", r"\S +\S")]
    for sign, pattern in signs:
        if 2 * sum(bool(re.search(pattern, line)) for line in lines) >= len(lines):
            return sign
    return ","


def _settle_decimal_commas(rows: list[Row]) -> None:
    """1,250 alone is ambiguous. Beside 0,5, and with no decimal point in sight, it is not."""
    cells = {cell for row in rows for cell in row.cells}
    commas = {cell for cell in cells if re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", cell)}
    plainly_decimal = any(not re.fullmatch(THOUSANDS % ",", cell) for cell in commas)
    if plainly_decimal and not any(re.fullmatch(r"[-+]?\d*\.\d+\S*", cell) for cell in cells):
        for row in rows:
            row.cells[:] = [x.replace(",", ".") if x in commas else x for x in row.cells]


def looks_numeric(cell: str) -> bool:
    """Whether the cell is meant as a number, even a faulty one, and not as a title."""
    return bool(re.fullmatch(r"[-+]?[.,]?\d[-+\d.,eE ]*", plain(cell)))


def read_column(path: Path) -> list[float]:
    """The numbers of a file with one column. Lines of words above them are its heading."""
    rows = read_rows(path, separator="\0")
    rows = [Row(number, [cells[0].strip(',;\t" ')]) for number, cells in rows]
    rows = [row for row in rows if row.cells[0]]
    _settle_decimal_commas(rows)
    first = next((i for i, row in enumerate(rows) if looks_numeric(row.cells[0])), None)
    if first is None:
        raise InputError(f"{path} holds no column of numbers")
    for number, (cell,) in rows[:first][-1:]:
        if re.fullmatch(r"\w+[,;\t] *\w+", cell):
            raise InputError(f"{path}, row {number}: {shown(cell)} heads more than one column")
    numbers = []
    for number, (cell,) in rows[first:]:
        try:
            numbers.append(read_number(cell))
        except InputError as error:
            problem = f"{shown(cell)} {error}. The file needs one number on each line"
            raise InputError(f"{path}, row {number}: {problem}") from None
    return numbers
