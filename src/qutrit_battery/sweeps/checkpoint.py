"""The finished points of a sweep, kept on disk as JSON lines."""

import hashlib
import json
import math
import os
from contextlib import suppress
from pathlib import Path

from ..parameters.spelling import InputError
from .cases import Cases
from .grid import DEFAULTS, Grid
from .point import Row

FORMAT = 2
FORMAT_1_NAMES = (
    "battery N ladder Omega Delta delta gamma_hg gamma_eg gamma_he dephasing n_hg n_eg n_he loss "
    "g gamma_eg_tau beta fraction"
).split()


class Checkpoint:
    """A header that identifies the sweep, then one line for each finished point."""

    def __init__(self, path: str | Path | None, grid: Grid | Cases) -> None:
        self.path = Path(path) if path else None
        self.rows: dict[int, Row] = {}
        if not self.path:
            return
        header = _header(grid)
        text = ""
        with suppress(FileNotFoundError):
            text = self.path.read_text(errors="replace")
        first, *lines = (text or header).split("\n")
        if first != header and not _is_format_1_header(first, grid):
            raise InputError(f"{path} is not a checkpoint of this sweep; move or delete it")
        for line in lines:
            try:
                index, time, ergotropy, energy, error = json.loads(line)
                self.rows[index] = (float(time), float(ergotropy), float(energy), error)
            except (ValueError, TypeError):
                continue  # cut short by an interruption; the point is computed again
        whole = self.path.with_name(f".{self.path.name}.{os.getpid()}")
        try:
            whole.write_text(header + "\n" + _lines(self.rows))
            whole.replace(self.path)
        finally:
            whole.unlink(missing_ok=True)

    def add(self, rows: dict[int, Row]) -> None:
        """Keep these points."""
        self.rows |= rows
        if self.path:
            # An equal sweep may have finished and removed it. A new file would lack the header.
            with suppress(FileNotFoundError), open(self.path, "a", opener=_existing) as file:
                file.write(_lines(rows))


def _existing(path: str, flags: int) -> int:
    return os.open(path, flags & ~os.O_CREAT)


def _lines(rows: dict[int, Row]) -> str:
    """JSON has no inf or nan, so these are written as text."""
    return "".join(
        json.dumps([index, *(x if math.isfinite(x) else str(x) for x in row[:3]), row[3]]) + "\n"
        for index, row in rows.items()
    )


def _header(grid: Grid | Cases) -> str:
    identity = json.dumps(grid.identity(), sort_keys=True)
    digest = hashlib.sha256(identity.encode()).hexdigest()
    return json.dumps({"format_version": FORMAT, "sweep": digest})


def _is_format_1_header(line: str, grid: Grid | Cases) -> bool:
    """That format hashed the list of all points."""
    if not line.startswith('{"format_version": 1,') or grid.defaults is not DEFAULTS:
        return False
    digest = hashlib.sha256()
    for index in range(len(grid)):
        point = {n: x for n, x in grid[index].items() if n in FORMAT_1_NAMES or x != DEFAULTS[n]}
        digest.update(((", " if index else "[") + json.dumps(point, sort_keys=True)).encode())
    digest.update(b"]")
    return line == json.dumps({"format_version": 1, "sweep": digest.hexdigest()})
