"""The shape of a table: its separator, its header, and which rows are data."""

import csv
import io
import re
from typing import NamedTuple

from .cells import ROW_NUMBERS, WORDS, is_error, is_known, is_label, is_number, is_unit, is_value
from .spelling import InputError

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


class Layout(NamedTuple):
    """A header or units that the table lacks are `NO_ROW`."""

    header: Row
    units: Row
    start: int  # the index of the first row of data
    width: int  # of a typical row of data


def parse(text: str, max_lines: int, min_width: int, named: bool) -> list[Row]:
    """Split at the separator that Excel's first line names, or else at the one that fits best."""
    if text.count("\n") > max_lines:
        raise InputError(f"is longer than the limit of {max_lines:,} lines")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        sample = text if len(text) < SAMPLE else text[:SAMPLE].rpartition("\n")[0]
        separator = max(SEPARATORS, key=lambda sign: _fit(_split(sample, sign), min_width, named))
    if text.count(separator) > MAX_CELLS:
        raise InputError(f"is larger than the limit of {MAX_CELLS:,} cells")
    if separator == SEPARATORS[0]:  # a single column's empty cell, which is no empty line
        text = re.sub(r'(?m)(?<=\d\n)""$|^""(?=\n\d)', "--", text)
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
        # Nor is a unit in brackets.
        text = re.sub(
            r"\A(#.*\n)+|\n# \D*\n", lambda x: re.sub(r"(?<=#) | (?=[(\[])", "\xa0", x[0]), text
        )
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = ([cell.strip(" \t\n\xa0\ufeff") for cell in cells] for cells in reader)
    return [Row(number, cells) for number, cells in enumerate(rows, 1) if any(cells)]


def _fit(rows: list[Row], min_width: int, named: bool) -> tuple[float, ...]:
    """How well these rows make a table. Each entry counts only where the earlier ones tie."""
    header, _, start, width = find_layout(rows, named)
    body = [row for row in rows[start:] if not is_comment(row, width, True)] or [NO_ROW]
    lengths = [len(row.cells) for row in body]
    cells = [enumerate(without_remark(row, header).cells) for row in rows]
    values = [x for row in cells for i, x in row if is_value(x) and not is_label(header.cell(i))]
    # Without a header, 1 250 is more likely two numbers than one.
    numbers = {x for x in values if is_number(x) and (header.number or " " not in x)}
    whole = sum(x in numbers or not set(x) & set(SEPARATORS) for x in values) / max(len(values), 1)
    headless = width == 1 or all(row.cells[0].startswith("#") for row in rows[:start])
    remark = _is_remark(header, one_column=min_width == 1 and not named)
    return (
        width >= min_width,
        named * _known_names(header),
        whole > 0.6,  # a wrong separator leaves others inside half of the numbers, or more
        2 if header.width >= width > 1 and not remark else headless,
        whole,
        max(map(lengths.count, set(lengths))) / len(body),
        -start,
    )


def _is_remark(header: Row, one_column: bool) -> bool:
    """Whether it is a comment whose commas say nothing about the separator."""
    names = without_hash(header).cells
    if not header.cell(0).startswith("#"):
        return False
    if one_column:  # a ladder has no use for a second column of numbers, but for row numbers
        return names[0] != "" and not re.fullmatch(ROW_NUMBERS, names[0])
    return any(" " in name for name in names)


def find_layout(rows: list[Row], named: bool) -> Layout:
    """The header is the last row above the numbers that is as wide as they are."""
    data = [x for x in rows[-20:] if 2 * _values(x) >= sum(map(bool, x.cells))]
    typical = max(
        data[::-1] or rows[-1:] or [NO_ROW], key=lambda x: (x.cell(0)[:1] != "#", _values(x))
    )
    width = typical.width
    # Cases may hold more words than numbers. But a row of nothing but names can only be a header.
    names = [x for x in rows[:200] if named and _known_names(x) and x.width >= min(width, 2)]
    if names:
        at = rows.index(max(names, key=lambda x: (x.cells[0][:1] != "#", _known_names(x))))
        units = [row for row in rows[at + 1 : at + 2] if _is_units(row)]
        return Layout(rows[at], [*units, NO_ROW][0], at + 1 + len(units), width)

    key = next((i for i, cell in enumerate(typical.cells) if is_value(cell)), 0)
    start = next((i for i, row in enumerate(rows) if _is_data(row, key, width)), len(rows))
    heads = [x for x in rows[:start] if without_hash(x).width >= width and not _is_units(x)]
    heads = [x for x in heads if not _is_rule(x) and (x.cells[0][:1] != "#" or x.width == width)]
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
    return Layout([NO_ROW, *heads][-1], [*units, NO_ROW][0], start, width)


def _is_worded(row: Row, width: int) -> bool:
    return row.width >= width and row.cells[0][:1] != "#" and not _values(row)


def _values(row: Row) -> int:
    return sum(map(is_value, row.cells))


def _known_names(row: Row) -> int:
    names = [x for x in without_hash(row).cells if x and not re.fullmatch(ROW_NUMBERS, x)]
    return len(names) if all(is_known(name) or is_label(name) for name in names) else 0


def _is_units(row: Row) -> bool:
    cells = set(without_hash(row).cells) - {""}
    return all(map(is_unit, cells)) and cells != {"--"} and not _is_rule(row)  # -- is also a gap


def _is_rule(row: Row) -> bool:
    """A line drawn with dashes, or Markdown's fence."""
    return bool(re.fullmatch(r"[-=:+_]{3,}|```\w*", "".join(row.cells))) and "--" not in row.cells


def is_prose(row: Row) -> bool:
    """One cell of words that is no value of a parameter: a title or a footer."""
    words = [cell.lower() for cell in row.cells if cell]
    return len(words) == 1 and words[0] not in WORDS and not _values(row)


def _is_data(row: Row, key: int, width: int) -> bool:
    """Whether the row has a number, even a faulty one, where the typical row has its first."""
    numbered_by_pandas = row.cells == ["", *map(str, range(len(row.cells) - 1))]
    if numbered_by_pandas or len(row.cells) < min(width, 2) or _is_units(row):
        return False
    has_number = is_value(row.cell(key)) or not row.cell(key) and _values(row) > 0
    return has_number and not is_comment(row, width, labelled=key > 0)


def is_comment(row: Row, width: int, labelled: bool) -> bool:
    """A # may also start a spreadsheet's error or, in a column of labels, a label."""
    if not (first := row.cells[0]).startswith("#"):
        return _is_rule(row)
    beside = any(map(is_value, row.cells[1:]))
    if labelled:
        return len(row.cells) < max(width, 2) or not beside and not first[1:2].strip()
    return not (is_error(first) and (width == 1 or beside))


def without_hash(row: Row) -> Row:
    """A header, as it would be with no # before it."""
    return Row(row.number, [row.cell(0).lstrip("#").strip(), *row.cells[1:]]) if row.cells else row


def without_remark(row: Row, header: Row) -> Row:
    """Cut off a comment that follows a number."""
    for index, cell in enumerate(row.cells):
        before = cell.partition("#")[0]
        if before != cell and is_value(before) and not is_label(header.cell(index)):
            return Row(row.number, [*row.cells[:index], before.strip()])
        if index and cell[:1] == "#" and not (is_error(cell) or header.cell(index)):
            return Row(row.number, row.cells[:index])
    return row
