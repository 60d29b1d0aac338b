"""A sweep over a list of cases, from Python or from the rows of a table."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .. import validation as check
from ..parameters.files import beside
from ..parameters.meanings import PARAMETERS
from ..parameters.reading import Values, complete, read_names, read_value, read_values
from ..parameters.spelling import InputError, matching_names, shown
from ..parameters.tables import Row, looks_numeric, read_rows
from .grid import DEVICE, MAX_POINTS, NAMES, as_labels, defaults_for

LABELS = ("case", "label", "name", "note", "comment", "remark")  # columns of a user's own
Notes = Sequence[tuple[str, list[str]]]


class Cases:
    """The same interface as `Grid`, with the one axis `case`. `given` holds values already read.

    `notes` holds the user's own columns as text, under their headers.
    """

    def __init__(self, given: list[Values], places: Iterable[str], notes: Notes = ()) -> None:
        self.notes = list(notes)
        self._given, self.shape, self.axes = given, [len(given)], {"case": range(len(given))}
        self.defaults = defaults_for(dict.fromkeys(name for case in given for name in case))
        self._varied: set[str] = set()
        first = None
        for index, place in enumerate(places):
            with _at(place):
                point = self[index]
            first = first or point
            self._varied.update(name for name in point if point[name] != first[name])

    def __len__(self) -> int:
        return len(self._given)

    def __getitem__(self, index: int) -> Values:
        return complete(self.defaults, self._given[index])

    def constants(self) -> Values:
        """The parameters that are the same in every case."""
        return {name: value for name, value in self[0].items() if name not in self._varied}

    def coordinates(self) -> dict[str, Any]:
        """For xarray: each case's number and label, and the parameters that tell them apart."""
        columns: dict[str, list[Any]] = {n: [] for n in self.defaults if n in self._varied}
        for index in range(len(self)):
            point = self[index]
            for name, column in columns.items():
                column.append(point[name])
        varied = {name: ("case", as_labels(column)) for name, column in columns.items()}
        if self.notes:  # a name labels a case better than a remark does
            _, labels = min(self.notes, key=lambda note: LABELS.index(note[0].lower().rstrip("s")))
            varied["label"] = ("case", labels)
        return {"case": list(self.axes["case"])} | varied

    def identity(self) -> list[Any]:
        """What tells this sweep from others."""
        changed = [{n: x for n, x in c.items() if x != self.defaults[n]} for c in self._given]
        return ["cases", changed] + ["device"] * (self.defaults is DEVICE)


def from_list(cases: Sequence[Any]) -> Cases:
    """Each case is a dict of single values."""
    if not 0 < len(cases) <= MAX_POINTS:
        raise InputError(f"{len(cases)} cases: the limit for a sweep is 1 to {MAX_POINTS:,}")
    given, places = [], [f"case {index}" for index in range(len(cases))]
    for case, place in zip(cases, places, strict=True):
        if not isinstance(case, Mapping):
            raise InputError(f"{place} is {shown(case)}: must be a dict, such as {{'N': 3}}")
        with _at(place):
            given.append(read_values((x for x in case.items() if not _is_label(x[0])), NAMES))
    headers = dict.fromkeys(name for case in cases for name in case if _is_label(name))
    return Cases(given, places, [(x, [str(case.get(x, "")) for case in cases]) for x in headers])


def from_table(path: Path) -> Cases:
    """A header of names, perhaps under a title, and then a case on each row."""
    rows = read_rows(path)
    start = _header_index(path, rows)
    if len(rows[start].cells) == 1 and any(len(row.cells) > 1 for row in rows[start:]):
        rows = read_rows(path, separator=";")  # one column, so its commas are not separators
    header, body = rows[start], rows[start + 1 :]
    if not body:
        raise InputError(f"{path} has no case under its header")
    check.within_limit("cases", len(body), MAX_POINTS, "a sweep")
    names = _column_names(path, header, body)
    given, blank = [], []
    for number, cells in body:
        if len(cells) > len(header.cells):
            raise InputError(
                f"{path}, row {number}, column {len(cells)}: {shown(cells[-1])} has no name above "
                "it. If commas separate the cells, write decimal points"
            )
        case = {}
        for column, name in names.items():
            place = f"{path}, row {number}, column {column + 1}"
            if column < len(cells) and cells[column]:
                with _at(place):
                    case[name] = read_value(name, beside(path, cells[column]))
            else:
                blank.append(f"{place} ({name})")
        given.append(case)
    notes = [(x, _column(body, i)) for i, x in enumerate(header.cells) if _is_label(x)]
    cases = Cases(given, (f"{path}, row {row.number}" for row in body), notes)
    if blank:
        note = f"note: {len(blank)} empty cell(s) take the default, first in {blank[0]}"
        print(note, file=sys.stderr)
    return cases


def _is_label(header: Any) -> bool:
    return str(header).lower().rstrip("s") in LABELS


def _column(rows: list[Row], index: int) -> list[str]:
    return [row.cells[index] if index < len(row.cells) else "" for row in rows]


def _header_index(path: Path, rows: list[Row]) -> int:
    """The row with the most names of parameters."""
    counts = [sum(bool(matching_names(x, PARAMETERS)) for x in row.cells) for row in rows[:50]]
    if not any(counts):
        words = [i for i, row in enumerate(rows[:50]) if not any(map(looks_numeric, row.cells))]
        if not words:
            raise InputError(f"{path} has no header: put the parameters' names above the cases")
        return words[-1]  # its names are unknown, and will get a hint
    start = max(range(len(counts)), key=lambda i: (counts[i], i))
    for (number, cells), count in zip(rows[:start], counts, strict=False):
        if count and len(cells) > 1:
            raise InputError(
                f"{path}, row {number} names a parameter above the header; give it a column"
            )
    return start


def _column_names(path: Path, header: Row, body: list[Row]) -> dict[int, str]:
    """The standard name of each column. One with no name is empty, or numbers the rows."""
    written = {}
    for column, cell in enumerate(header.cells):
        below = _column(body, column)
        numbering = any(below == [str(i + n) for i in range(len(body))] for n in (0, 1))
        if cell and not _is_label(cell):
            written[column] = cell
            with _at(f"{path}, row {header.number}, column {column + 1}"):
                names = read_names([(x, below[0]) for x in written.values()], NAMES)
        elif not cell and any(below) and not (numbering and column == 0):
            raise InputError(f"{path}, row {header.number}: column {column + 1} has no name")
    if not written:
        raise InputError(f"{path}, row {header.number} names no parameter")
    return dict(zip(written, names, strict=True))


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
