"""A sweep from a parameter file to a CSV table."""

import csv
import os
import tempfile
from pathlib import Path
from typing import Any

from ..parameters.files import read_file
from ..parameters.spelling import InputError
from .checkpoint import FORMAT_1_NAMES
from .grid import Grid
from .point import UNITS
from .run import sweep

RESULTS = [*UNITS, "error"]
OTHER_FORMATS = ".xlsx .xls .xlsm .ods .numbers .json .parquet .nc .h5 .npz .pdf .png .html".split()


def sweep_to_csv(file: Path, out: Path, force: bool, **options: Any) -> tuple[int, int]:
    """Write one row per point, and return how many points there are and how many failed."""
    if out.suffix.lower() in OTHER_FORMATS:
        raise InputError(f"--out {out}: the table is CSV, so name it {out.with_suffix('.csv')}")
    pairs = read_file(file)
    grid = Grid(pairs)
    # A newer parameter gets a column only when it is given, so that released tables keep theirs.
    names = [n for n in grid[0] if n in FORMAT_1_NAMES or n in grid.fixed | grid.axes]
    if out.exists():
        if not force:
            raise InputError(f"{out} already exists; use --force or another --out")
        with out.open(encoding="utf-8-sig", errors="replace") as existing:
            if not existing.readline().strip().endswith(",".join(RESULTS)):
                raise InputError(f"{out} was not written by this command; choose another --out")
    out.parent.mkdir(parents=True, exist_ok=True)
    checkpoint = out.with_name(out.name + ".partial")
    result = sweep(dict(pairs), checkpoint=checkpoint, progress=True, **options)

    *numbers, errors = (result[name].values.ravel().tolist() for name in RESULTS)
    with tempfile.TemporaryDirectory(prefix=".qutrit-battery-", dir=out.parent) as scratch:
        table = Path(scratch, "table.csv")
        with table.open("w", newline="", encoding="utf-8") as new:
            writer = csv.writer(new)
            writer.writerow([*names, *RESULTS])
            for index, (error, *row) in enumerate(zip(errors, *numbers, strict=True)):
                point = grid[index]
                writer.writerow([*(point[n] for n in names), *(f"{x:.10g}" for x in row), error])
        os.replace(table, out)
    checkpoint.unlink(missing_ok=True)  # an equal sweep may have finished first
    return len(grid), sum(map(bool, errors))
