"""The finished points of a sweep, kept on disk as JSON lines."""

import hashlib
import json
from pathlib import Path

from ..parameters.reading import Values
from ..parameters.spelling import InputError

FORMAT = 1
Row = tuple[float, float, float, str]


class Checkpoint:
    """A header that identifies the sweep, then one line for each finished point."""

    def __init__(self, path: str | Path | None, points: list[Values]) -> None:
        self.path = Path(path) if path else None
        self.rows: dict[int, Row] = {}
        if not self.path:
            return
        digest = hashlib.sha256(json.dumps(points, sort_keys=True).encode()).hexdigest()
        header = json.dumps({"format_version": FORMAT, "sweep": digest})
        text = self.path.read_text(errors="replace") if self.path.exists() else ""
        if not text:
            self.path.write_text(header + "\n")
            return
        first, *lines = text.split("\n")
        if first != header:
            raise InputError(f"{path} is not a checkpoint of this sweep; move or delete it")
        for line in lines:
            try:
                index, time, ergotropy, energy, error = json.loads(line)
            except (ValueError, TypeError):
                continue  # cut short by an interruption; the point is computed again
            self.rows[index] = (time, ergotropy, energy, error)

    def add(self, rows: dict[int, Row]) -> None:
        """Keep these points."""
        self.rows |= rows
        if self.path:
            with self.path.open("a") as file:
                file.writelines("\n" + json.dumps([index, *row]) for index, row in rows.items())
