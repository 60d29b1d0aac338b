"""The finished points of a sweep, kept on disk as JSON lines."""

import hashlib
import json
import math
import os
import sys
from contextlib import suppress
from pathlib import Path

from ..parameters.provenance import code, describe
from ..parameters.spelling import InputError
from .cases import Cases
from .grid import DEFAULTS, Grid
from .point import Row

FORMAT = 3
FORMAT_1_NAMES = (
    "battery N ladder Omega Delta delta gamma_hg gamma_eg gamma_he dephasing n_hg n_eg n_he loss "
    "g gamma_eg_tau beta fraction"
).split()


class Checkpoint:
    """A header that identifies the sweep, then one line for each finished point.

    A line ends with the fingerprint and the commit of the code that made it, from format 3 on.
    """

    def __init__(self, path: str | Path | None, grid: Grid | Cases) -> None:
        self.path = Path(path) if path else None
        self.rows: dict[int, Row] = {}
        self._made_by: dict[int, list[str | None]] = {}
        if not self.path:
            return
        header = _header(grid, FORMAT)
        text = ""
        with suppress(FileNotFoundError):
            text = self.path.read_text(errors="replace")
        first, *lines = (text or header).split("\n")
        if first not in (header, _header(grid, 2)) and not _is_format_1_header(first, grid):
            raise InputError(f"{path} is not a checkpoint of this sweep; move or delete it")
        for line in lines:
            try:
                index, time, ergotropy, energy, error, *made_by = json.loads(line)
                self.rows[index] = (float(time), float(ergotropy), float(energy), error)
                self._made_by[index] = made_by
            except (ValueError, TypeError):
                continue  # cut short by an interruption; the point is computed again
        whole = self.path.with_name(f".{self.path.name}.{os.getpid()}")
        try:
            whole.write_text(header + "\n" + self._lines(self.rows))
            whole.replace(self.path)
        finally:
            whole.unlink(missing_ok=True)
        if others := self.other_code():
            print(
                f"note: this sweep resumes with {describe(code())}, but {path} holds points from "
                f"{' and '.join(others)}. They are kept, so the result may mix two models. To "
                "start afresh, delete that file and any table made from it, and sweep again.",
                file=sys.stderr,
            )

    def other_code(self) -> list[str]:
        """The code behind any points that the running code did not make."""
        distinct = dict.fromkeys(map(tuple, self._made_by.values()))
        return [
            describe(dict(zip(code(), made_by, strict=False)))
            for made_by in distinct
            if made_by[:1] != (code()["fingerprint"],)
        ]

    def add(self, rows: dict[int, Row]) -> None:
        """Keep these points."""
        self.rows |= rows
        if self.path:
            self._made_by |= dict.fromkeys(rows, list(code().values()))
            # The user may have deleted it meanwhile. A new file would lack the header.
            with suppress(FileNotFoundError), open(self.path, "a", opener=_existing) as file:
                file.write(self._lines(rows))

    def _lines(self, rows: dict[int, Row]) -> str:
        lines = []
        for index, row in rows.items():
            numbers = [x if math.isfinite(x) else str(x) for x in row[:3]]  # JSON has no inf or nan
            lines.append(json.dumps([index, *numbers, row[3], *self._made_by[index]]) + "\n")
        return "".join(lines)


def _existing(path: str, flags: int) -> int:
    return os.open(path, flags & ~os.O_CREAT)


def _header(grid: Grid | Cases, version: int) -> str:
    identity = json.dumps(grid.identity(), sort_keys=True)
    digest = hashlib.sha256(identity.encode()).hexdigest()
    return json.dumps({"format_version": version, "sweep": digest})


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
