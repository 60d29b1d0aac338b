"""A sweep from a file to a CSV table, with its software versions and perhaps a picture."""

import csv
import json
import os
import re
import tempfile
from pathlib import Path
from typing import Any

from ..parameters.files import PARSERS, read_file
from ..parameters.provenance import provenance
from ..parameters.spelling import InputError
from ..parameters.tables import read_rows
from ..sweeps.cases import Cases, from_table
from ..sweeps.checkpoint import FORMAT_1_NAMES
from ..sweeps.grid import DEFAULTS, Grid
from ..sweeps.point import units_of
from ..sweeps.run import sweep_points

OTHER_FORMATS = ".xlsx .xls .xlsm .ods .numbers .json .parquet .nc .h5 .npz .pdf .png .html".split()
PICTURES = (".png", ".pdf", ".svg")


def sweep_to_csv(
    file: Path, out: Path, force: bool, plot: Path | None = None, **options: Any
) -> tuple[int, int]:
    """Write one row per point, and return how many points there are and how many failed."""
    if out.suffix.lower() in OTHER_FORMATS:
        raise InputError(f"--out {out}: the table is CSV, so name it {out.with_suffix('.csv')}")
    grid, record = _read_points(file), out.with_name(out.name + ".provenance.json")
    if plot and plot.suffix.lower() not in PICTURES:
        raise InputError(f"--plot {plot}: its name must end in {', '.join(PICTURES)}")
    if plot and len(grid.axes) not in (1, 2):
        raise InputError(f"--plot needs one or two axes, and this sweep has {len(grid.axes)}")
    _refuse_to_replace(file, out, record, plot, force)
    for path in filter(None, (out, plot)):
        path.parent.mkdir(parents=True, exist_ok=True)
    checkpoint = out.with_name(out.name + ".partial")
    result = sweep_points(grid, checkpoint=checkpoint, progress=True, **options)

    if plot:
        from ..plotting import picture
        from ..sweeps.picture import draw

        _replace(plot, lambda new: new.write_bytes(picture(draw(result), plot.suffix.lower()[1:])))
    origin = provenance() | {n: x for n, x in result.attrs.items() if n == "resumed_from"}
    _replace(record, lambda new: new.write_text(json.dumps(origin, indent=1) + "\n"))
    _replace(out, lambda new: _write_table(new, grid, result))
    checkpoint.unlink(missing_ok=True)  # an equal sweep may have finished first
    return len(grid), int((result.error != "").sum())


def _read_points(file: Path) -> Grid | Cases:
    """A table of cases, or a parameter file."""
    if file.suffix.lower() in (".csv", ".tsv"):
        return from_table(file)
    try:
        pairs = read_file(file)
    except InputError:
        if file.suffix.lower() in PARSERS or not any(
            len(x.cells) > 1 for x in read_rows(file, "\t")
        ):
            raise
        return from_table(file)  # a spreadsheet's "Unicode text"
    return Grid(pairs)


def _write_table(path: Path, grid: Grid | Cases, result: Any) -> None:
    # Newer parameters go last, so that a released table's columns keep their places.
    newer = [name for name in DEFAULTS if name not in FORMAT_1_NAMES and grid.defaults is DEFAULTS]
    older, results = [n for n in grid.defaults if n not in newer], list(units_of(grid.defaults))
    rows = zip(*(result[name].values.ravel().tolist() for name in [*results, "error"]), strict=True)
    notes = grid.notes if isinstance(grid, Cases) else []
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow([*older, *results, "error", *newer, *(header for header, _ in notes)])
        for index, (*numbers, error) in enumerate(rows):
            point, found = grid[index], [f"{x:.10g}" for x in numbers]
            row = [*(point[n] for n in older), *found, error, *(point[n] for n in newer)]
            writer.writerow(row + [_as_text(cells[index]) for _, cells in notes])


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running the cell as a formula."""
    is_formula = cell.startswith(("=", "+", "-", "@")) and not re.fullmatch(r"[-+][\d.,]*", cell)
    return "'" * is_formula + cell


def _refuse_to_replace(file: Path, out: Path, record: Path, plot: Path | None, force: bool) -> None:
    for path in filter(None, (out, plot)):
        if path.exists() and path.samefile(file):
            raise InputError(f"{path} is the sweep's own input; choose another name")
        if path.exists() and not force:
            raise InputError(f"{path} already exists; use --force or another name")
    for path, marks in ((out, ("steady_ergotropy", "charging_time")), (record, ("versions",))):
        if path.exists() and not _starts_with(path, marks):
            raise InputError(f"{path} was not written by this command; choose another --out")


def _starts_with(path: Path, marks: tuple[str, ...]) -> bool:
    """Whether all `marks` are near the top, in whatever encoding a spreadsheet has left it."""
    with path.open("rb") as file:
        top = file.read(4000).replace(b"\0", b"")
    return all(mark.encode() in top for mark in marks)


def _replace(path: Path, write: Any) -> None:
    """The file appears whole or not at all."""
    with tempfile.TemporaryDirectory(prefix=".qutrit-battery-", dir=path.parent) as scratch:
        write(new := Path(scratch, path.name))
        os.replace(new, path)
