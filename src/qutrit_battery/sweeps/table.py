"""A sweep from a parameter file to a CSV table."""

import csv
import os
import tempfile
from pathlib import Path
from typing import Any

from ..parameters.files import read_file
from ..parameters.spelling import InputError
from .run import UNITS, grid, sweep

RESULTS = [*UNITS, "error"]


def sweep_to_csv(file: Path, out: Path, force: bool, **options: Any) -> tuple[int, int]:
    """Write one row per point, and return how many points there are and how many failed."""
    pairs = read_file(file)
    points = grid(pairs)[1]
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
            writer.writerow([*points[0], *RESULTS])
            for point, error, *row in zip(points, errors, *numbers, strict=True):
                writer.writerow([*point.values(), *(f"{x:.10g}" for x in row), error])
        os.replace(table, out)
    checkpoint.unlink()
    return len(points), sum(map(bool, errors))
