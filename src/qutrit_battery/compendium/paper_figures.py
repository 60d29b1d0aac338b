"""The paper's figures, and a small stored reference for their data."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from .figure_data import Curve, read_csv

CHAPTERS = {"model": (1,), "effective": (2, 3, 4), "spin": (5, 6, 7), "oscillator": (8, 9, 10, 11)}
FIGURES = {f"fig{number:02d}": name for name, numbers in CHAPTERS.items() for number in numbers}
REFERENCE = Path(__file__).with_suffix(".json")
SAMPLES = 9
# As shares of a curve's largest value. The sum notices a fault between the samples.
TOLERANCE, SUM_TOLERANCE = 1e-5, 1e-4


def digests(folder: Path) -> dict[str, dict[str, Any]]:
    """For each curve in the folder's figures: its length, a few of its points, and their sum."""
    paths = (folder / f"{figure}.csv" for figure in FIGURES)
    return {
        f"Fig. {int(path.stem[3:])}{curve.panel}, {curve.title}": _digest(curve)
        for path in paths
        if path.exists()
        for curve in read_csv(path)
    }


def _digest(curve: Curve) -> dict[str, Any]:
    points = np.nan_to_num(curve.points, nan=0, posinf=0)  # a missing point
    samples = points[np.linspace(0, len(points) - 1, SAMPLES).round().astype(int)]
    rows = {
        "samples": samples,
        "largest": [np.abs(points).max(axis=0)],
        "sum": [points.sum(axis=0)],
    }
    rounded = {k: [[float(f"{x:.10g}") for x in row] for row in v] for k, v in rows.items()}
    return {"points": len(points)} | rounded


def differences(folder: Path) -> list[str]:
    """A sentence for each curve that is not as in the reference."""
    stored, fresh = json.loads(REFERENCE.read_text(encoding="utf-8")), digests(folder)
    found = [f"{name} is missing" for name in stored if name not in fresh]
    for name, ours in fresh.items():
        if name not in stored:
            found.append(f"{name} is not in the reference")
        elif ours["points"] != stored[name]["points"]:
            found.append(f"{name} has {ours['points']} points, not {stored[name]['points']}")
        else:
            gap, in_sum = (
                np.max(
                    np.abs(np.subtract(ours[part], stored[name][part])) / stored[name]["largest"]
                )
                for part in ("samples", "sum")
            )
            if not gap <= TOLERANCE:
                found.append(f"{name} differs by {gap:.2g} of its largest value")
            elif not in_sum <= SUM_TOLERANCE:
                found.append(f"{name} differs in its sum, by {in_sum:.2g} of its largest value")
    return found


def store(folder: Path) -> None:
    """Make the folder's data the reference. tests/paper_curves.py does so after checking them."""
    lines = [f"{json.dumps(name)}: {json.dumps(x)}" for name, x in digests(folder).items()]
    REFERENCE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
