"""The paper's figures: their parameters, and a small stored reference for their data."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from ..model import captions
from ..model.charger import Charger
from ..parameters.defaults import defaults
from ..review.claim import listed
from .figure_data import Curve, read_csv
from .symbols import values_of

CHAPTERS = {"model": (1,), "effective": (2, 3, 4), "spin": (5, 6, 7), "oscillator": (8, 9, 10, 11)}
FIGURES = {f"fig{number:02d}": name for name, numbers in CHAPTERS.items() for number in numbers}
REFERENCE = Path(__file__).with_suffix(".json")
SAMPLES = 9
# As shares of a curve's largest value. The sum notices a fault between the samples.
TOLERANCE, SUM_TOLERANCE = 1e-5, 1e-4


def settings(number: int) -> list[str]:
    """Markdown on the values that the paper gives for a figure, and on those that we chose."""
    if number < 3:
        return ["**This is a diagram,** and has no parameters."]
    uniform, oscillator = defaults("effective"), defaults("oscillator")
    size = (
        f"$J = {captions.N / 2:g}$"
        if FIGURES[f"fig{number:02d}"] == "spin"
        else f"$N = {captions.N}$"
    )
    drives = listed(uniform["Omega"] * np.array(uniform["Omega_factors"]), "g")
    betas = ", ".join(f"{x:g}" for x in uniform["betas"]).replace("inf", r"\infty")
    thermal = rf"the inverse temperatures $\beta = {betas}$"
    level = "that the full equation supplies the mean level in Eq. (26), for both curves"
    from_bottom = "It starts with the optimal $g$ for $n = 0$"
    reference = "a curve for the constant $g$ with the shortest climb by Eq. (15)"
    quench = rf"{from_bottom}, and quenches at $\gamma_{{eg}}\tau = {captions.GAMMA_EG_TAU:g}$"
    papers = {
        3: r"It gives this $\Omega$ and the ergotropies for panel (c), takes the optimal $g$, and "
        "starts from the ground state.",
        4: r"It takes the optimal $g$, and names $\beta = \infty$ as one start.",
        6: "It takes the optimal $g$ for $m = -J$ and for $m = 0$, from the ground state.",
        7: "It takes the optimal $g$ for $m = 0$.",
        9: f"{from_bottom}, and names the window for the quenches. It calls the battery saturated "
        "at the top level, and draws only the effective equation in (b).",
        10: f"{quench} or ${2 * captions.GAMMA_EG_TAU:g}$. The battery starts empty.",
        11: f"{quench}.",
    }
    ours = {
        3: f"the drives {drives} in panels (a) and (b), and to show both equations in (c)",
        4: f"the finite ones among {thermal}, and to show both equations",
        6: f"to add {reference}",
        7: thermal,
        9: "to start from the ground state, the range of quench times in (a), "
        f"that {oscillator['fraction']:.0%} of the final ergotropy counts as saturated, to try "
        f"{listed(oscillator['quench_counts'])} evenly spread quenches, to show both equations, "
        f"each with its own mean level in Eq. (26), and to add {reference}",
        10: f"{level}, and to add {reference}",
        11: f"{thermal}, and {level}",
    }
    if number in (5, 8):  # the maps of the rate
        charger, lowest = captions.FIG_6 | {"gamma_he": 0}, "m = -J" if number == 5 else "n = 0"
        chosen = f"the range of $g$, and to add a line at the optimal $g$ for ${lowest}$."
    else:
        charger = {3: captions.FIG_3, 4: captions.FIG_4}.get(number, captions.FIG_6)
        chosen = f"{ours[number]}. The length of the time axis is ours too."
    values = f"{size} and, in units of $E_B$, {values_of(Charger(**charger))}"
    return [f"**The paper sets** {values}. {papers.get(number, '')}", f"**We chose** {chosen}"]


def mentioned(place: str) -> set[int]:
    """The figures that a claim's place in the paper names.

    Example:
        >>> sorted(mentioned("Sec. III, Fig. 3a, b") | mentioned("Eq. (26), Figs. 9-11"))
        [3, 9, 10, 11]
    """
    spans = re.findall(r"Figs?\. (\d+)(?:-(\d+))?", place)
    return {n for first, last in spans for n in range(int(first), int(last or first) + 1)}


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
