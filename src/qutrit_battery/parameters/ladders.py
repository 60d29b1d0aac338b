"""A battery's rungs, from a file with one column."""

from pathlib import Path

from .cells import Notation
from .meanings import MAX_N_CUSTOM_CHAPTER
from .spelling import InputError, read_number, shown
from .tables import Sheet


def read_column(path: Path) -> list[float]:
    """The file's one column of numbers. Row numbers and notes may stand beside it."""
    sheet = Sheet(path, max_lines=3 * MAX_N_CUSTOM_CHAPTER)
    numeric = [(x, i) for x in sheet.tables for i in x.numeric()]
    numeric = [(x, i) for x, i in numeric if not x.numbers_the_rows(i)] or numeric
    if len(numeric) != 1:
        problem = "more than one column" if numeric else "no column"
        raise InputError(f"{path} holds {problem} of numbers, and a ladder needs just one")
    ((table, column),) = numeric
    cells = table.column(column)
    counted = len(cells) > 1 and all(cell.startswith(f"{i},") for i, cell in enumerate(cells))
    if counted and not table.header.number:  # as pandas writes it, with no names
        raise InputError(
            f"{path}: {shown(cells[1])} may have a decimal comma, or follow its row's number. "
            "Write decimal points, or put a header above the columns"
        )
    if table.header.cell(column).endswith(",") and all("," in cell for cell in cells):
        raise InputError(
            f"{path}: {shown(cells[0])} may have a decimal comma, or be two cells, as the comma "
            "after the header suggests. Remove that comma, or the second column"
        )
    if not table.header.number and cells[0] == "0":
        raise InputError(
            f"{path}, row {table.body[0].number}: 0 may be a rung or a name, which pandas gives to "
            "a column that has none. Write 0.0 for a rung, or a word for a name"
        )
    notation, rungs = Notation(cells), []
    for row, cell in zip(table.body, cells, strict=True):
        try:
            rungs.append(read_number(notation.standard(cell)))
        except InputError as error:
            problem = f"{shown(cell)} {error}. The file needs one number on each line"
            raise InputError(f"{path}, row {row.number}: {problem}") from None
    table.used.add(column)
    sheet.report(f"{len(rungs)} rung(s)")
    return rungs
