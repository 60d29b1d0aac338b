"""A sweep over a list of cases, from Python or from the rows of a table."""

import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .. import validation as check
from ..parameters.cells import LABELS, ROW_NUMBERS, Notation, is_known, is_label, is_number
from ..parameters.files import beside
from ..parameters.meanings import PARAMETERS
from ..parameters.reading import Values, complete, read_names, read_value
from ..parameters.spelling import InputError, plain, shown
from ..parameters.tables import Sheet, Table
from .grid import DEVICE, MAX_POINTS, NAMES, as_labels, defaults_for

MAX_LINES = 3 * MAX_POINTS  # with room for empty lines and notes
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
    """Each case is a dict of single values. As in a table, an empty one takes the default."""
    if not 0 < len(cases) <= MAX_POINTS:
        raise InputError(f"{len(cases)} cases: the limit for a sweep is 1 to {MAX_POINTS:,}")
    read = _Reader()
    row_numbers: dict[str, Any] = {}
    for index, case in enumerate(cases):
        place = f"case {index}"
        if not isinstance(case, Mapping):
            raise InputError(f"{place} is {shown(case)}: must be a dict, such as {{'N': 3}}")
        cells = {key: "" if _is_missing(x) else x for key, x in case.items()}
        labels = [(key, str(cells.pop(key))) for key in case if is_label(key)]
        row_numbers |= {key: cells.pop(key) for key in case if re.fullmatch(ROW_NUMBERS, str(key))}
        with _at(place):
            named = read_names(cells.items(), NAMES)
        read.add(place, ((place, name, value) for name, value in named.items()), labels)
    if remarks := read.remarks() + [f"skipped the row numbers in {key}" for key in row_numbers]:
        print("note:", "; ".join(remarks), file=sys.stderr)
    return read.cases()


def from_table(path: Path) -> Cases:
    """A header of names, and a case on each row."""
    sheet, read = Sheet(path, MAX_LINES, named=True), _Reader()
    if not sheet.tables:
        raise InputError(f"{path} has no case under its header")
    check.within_limit("cases", sum(len(x.body) for x in sheet.tables), MAX_POINTS, "a sweep")
    for row in sheet.skipped:
        if row < sheet.tables[0].header and row.width > 1 and is_known(row.cells[0]):
            raise InputError(
                f"{path}, row {row.number} names a parameter above the header; give it a column"
            )
    for table in sheet.tables:
        names = _column_names(path, table)
        labels = {i: x for i, x in enumerate(table.header.cells) if is_label(x)}
        table.used.update(names, labels)
        single = [i for i, name in names.items() if not PARAMETERS[name].items]
        notation = Notation([cell for i in single for cell in table.column(i)])
        for row in table.body:
            place, cells = f"{path}, row {row.number}", []
            for i, name in names.items():
                at = f"{place}, column {i + 1}"
                with _at(f"{at}: {name} = {shown(row.cell(i))}", " "):
                    value = _value(row.cell(i), name, table.units.cell(i), notation)
                cells.append((at, name, beside(path, value)))
            read.add(place, cells, [(header, row.cell(i)) for i, header in labels.items()])
    if len(table.body) > 1 and any(
        x.lower().rstrip("s:") in ("total", "sum") for x in row.cells[:1]
    ):
        raise InputError(f"{place} may be a case or a total of the others; rename or remove it")
    cases = read.cases()
    sheet.report(f"{len(cases)} case(s)", read.remarks())
    return cases


class _Reader:
    """Gathers cases, and where each came from."""

    def __init__(self) -> None:
        self.given: list[Values] = []
        self.places: list[str] = []
        self.labels: list[dict[tuple[str, int], str]] = []  # by header, and its repeats so far
        self.empty: list[str] = []

    def add(
        self, place: str, cells: Iterable[tuple[str, str, Any]], labels: list[tuple[str, str]]
    ) -> None:
        """Each cell is (its place, the parameter's name, its value)."""
        case = {}
        for at, name, value in cells:
            if isinstance(value, str) and not value:
                self.empty.append(f"{at} ({name})")
            else:
                with _at(at):
                    case[name] = read_value(name, value)
        self.given.append(case)
        self.places.append(place)
        headers = [header for header, _ in labels]
        self.labels.append({(x, headers[:i].count(x)): text for i, (x, text) in enumerate(labels)})

    def remarks(self) -> list[str]:
        first = self.empty[:1]
        return [f"{len(self.empty)} empty cell(s) take the default, first in {x}" for x in first]

    def cases(self) -> Cases:
        headers = dict.fromkeys(header for labels in self.labels for header in labels)
        notes = [(x[0], [labels.get(x, "") for labels in self.labels]) for x in headers]
        return Cases(self.given, self.places, notes)


def _is_missing(value: Any) -> bool:
    """What pandas has for an empty cell."""
    return not isinstance(value, str | list) and str(value) in ("None", "nan", "<NA>")


def _column_names(path: Path, table: Table) -> dict[int, str]:
    """The standard name of each column that holds a parameter."""
    header, written = table.header, {}
    if not header.number:
        raise InputError(f"{path} has no header: put the parameters' names above the cases")
    for row in table.body:
        if row.width > header.width:
            raise InputError(
                f"{path}, row {row.number}, column {row.width}: {shown(row.cells[row.width - 1])} "
                "has no name above it. If commas separate the cells, write decimal points"
            )
    for column, cell in enumerate(header.cells):
        if (
            is_label(cell)
            or not (cell or any(table.column(column)))
            or table.numbers_the_rows(column)
        ):
            continue
        if not cell:
            raise InputError(f"{path}, row {header.number}: column {column + 1} has no name")
        with_unit = f"{cell} {table.units.cell(column)}"
        written[column] = with_unit if is_known(with_unit) else cell
        with _at(f"{path}, row {header.number}, column {column + 1}"):
            names = read_names([(x, table.body[0].cell(column)) for x in written.values()], NAMES)
    if not written:
        raise InputError(f"{path}, row {header.number} names no parameter")
    return dict(zip(written, names, strict=True))


def _value(cell: str, name: str, unit: str, notation: Notation) -> str:
    """The cell as a parameter file would have it. In a list, commas and spaces may separate."""
    if cell == "--":  # a gap
        return ""
    unit, own = plain(unit).strip("()[]-"), PARAMETERS[name].unit
    other_unit = unit and unit.replace("_", "") != own.replace("_", "")
    if PARAMETERS[name].items:
        if cell and other_unit:
            raise InputError(f"stands under the unit {unit}, but cannot be converted from it")
        one_number = notation.comma and re.fullmatch(r"[\d.]+(,\d+)?", cell)
        return notation.standard(cell).replace(",", ".") if one_number else cell
    cell = notation.standard(cell)
    return f"{cell} {unit}" if other_unit and is_number(cell) else cell


@contextmanager
def _at(place: str, joint: str = ": ") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}{joint}{error}") from None
