"""A sweep from a file to a CSV table, with its software versions and perhaps a picture."""

import csv
import re
from collections.abc import Collection
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any

from ..one_writer import sole_writer
from ..parameters.cells import is_known
from ..parameters.files import PARSERS, read_file
from ..parameters.spelling import InputError
from ..parameters.tables import Sheet
from ..sweeps.cases import MAX_LINES, Cases, from_table
from ..sweeps.grid import Grid
from ..sweeps.point import units_of
from ..sweeps.run import sweep_points
from .results import Earlier, earlier_files, publish, read_record, refuse_clashes, scratch_in

OTHER_FORMATS = ".xlsx .xls .xlsm .ods .numbers .json .parquet .nc .h5 .npz .pdf .png .html".split()
PICTURES = (".png", ".pdf", ".svg")
# These follow the results, in the order in which they came, so that columns keep their places.
NEWER = (
    "anharmonicity n_loss phase_diffusion temperature_battery_mK dephasing_time_battery_us"
).split()


def sweep_to_csv(
    file: Path, out: Path, force: bool, plot: Path | None = None, **options: Any
) -> tuple[int, int]:
    """Write one row per point, and return how many points there are and how many failed."""
    if out.suffix.lower() in OTHER_FORMATS:
        raise InputError(f"--out {out}: the table is CSV, so name it {out.with_suffix('.csv')}")
    grid = _read_points(file)
    if plot and plot.suffix.lower() not in PICTURES:
        raise InputError(f"--plot {plot}: its name must end in {', '.join(PICTURES)}")
    if plot and len(grid.axes) not in (1, 2):
        raise InputError(f"--plot needs one or two axes, and this sweep has {len(grid.axes)}")
    if plot and plot.resolve() == out.resolve():
        raise InputError(f"--out and --plot both name {out}; give each its own file")
    for path in (out, plot):
        if path and path.exists() and path.samefile(file):
            raise InputError(f"{path} is the sweep's own input; choose another name")
    with sole_writer(out), sole_writer(plot) if plot else nullcontext():
        return len(grid), _sweep(grid, out, force, plot, **options)


def _sweep(grid: Grid | Cases, out: Path, force: bool, plot: Path | None, **options: Any) -> int:
    """Run it and write its files, which this process holds. Return how many points failed."""
    record = out.with_name(out.name + ".provenance.json")
    outputs = [path for path in (out, plot) if path]
    for path in outputs:
        if path.exists() and not force:
            raise InputError(f"{path} already exists; use --force or another name")
    refuse_clashes(outputs, _earlier(out, record, plot))
    checkpoint = out.with_name(out.name + ".partial")
    result = sweep_points(grid, checkpoint=checkpoint, progress=True, **options)

    with scratch_in(out.parent) as scratch, scratch_in(outputs[-1].parent) as beside_plot:
        new = {out: scratch / "table"}
        _write_table(new[out], grid, result)
        if plot:
            from ..plotting import picture
            from ..sweeps.picture import draw

            new[plot] = beside_plot / "plot"
            new[plot].write_bytes(picture(draw(result), plot.suffix.lower()[1:]))
        origin = {n: x for n, x in result.attrs.items() if n == "resumed_from"}
        if older := _older_plots(record, new):
            origin["older_plots"] = older
        publish(new, record, origin, _earlier(out, record, plot), scratch)
    checkpoint.unlink(missing_ok=True)
    return int((result.error != "").sum())


def _read_points(file: Path) -> Grid | Cases:
    """A table of cases, or a parameter file."""
    suffix, names = file.suffix.lower(), []
    if suffix not in (*PARSERS, ".csv", ".tsv"):  # then a table shows by its header
        with suppress(InputError, IndexError):
            names = Sheet(file, MAX_LINES, named=True).tables[0].header.cells
    if suffix in (".csv", ".tsv") or any(is_known(name) for name in names if name != "ladder"):
        return from_table(file)
    return Grid(read_file(file))


def _write_table(path: Path, grid: Grid | Cases, result: Any) -> None:
    newer = [name for name in NEWER if name in grid.defaults]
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


def _earlier(out: Path, record: Path, plot: Path | None) -> Earlier:
    """What an earlier sweep left in these places."""
    if out.exists():
        with out.open("rb") as file:  # in whatever encoding a spreadsheet has left it
            top = file.read(4000).replace(b"\0", b"")
        if b"steady_ergotropy" not in top or b"charging_time" not in top:
            raise InputError(f"{out} was not written by this command; choose another --out")
    paths = [path for path in (out, plot) if path and path.is_file()]
    known = read_record(record) if record.exists() else {}
    if "files" in known:
        checksums = _checksums(known)
        return earlier_files(record, {"files": checksums, "sha256": checksums}, paths)
    # Releases up to 0.3 listed no files, so beside their table any of them may hold edits.
    earlier = dict.fromkeys(paths if out.exists() else [], True)
    return earlier | {record: False} if known else earlier


def _checksums(known: dict[str, Any]) -> dict[str, str]:
    """Of every file that a sweep's record answers for."""
    return dict(known.get("older_plots", {}) | known.get("sha256", {}))


def _older_plots(record: Path, new: Collection[Path]) -> dict[str, str]:
    """The checksums of plots that earlier sweeps drew and this one leaves, to know them later."""
    checksums = _checksums(read_record(record)) if record.exists() else {}
    written = {path.resolve() for path in new}
    return {x: checksums[x] for x in checksums if (record.parent / x).resolve() not in written}
