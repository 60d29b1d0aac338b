"""A figure with a time slider that needs no server and no network."""

import json
from collections.abc import Mapping
from importlib.resources import files

import numpy as np

from ..dynamics import Run
from .style import COLOURS

MAX_BARS = 101


def slider(runs: Mapping[str, Run], gamma_eg: float) -> str:
    """HTML that shows each run's populations beside its energy and ergotropy.

    The runs share their times. Long ladders are drawn with several levels to a bar.
    """
    batteries = []
    for (name, run), colour in zip(runs.items(), COLOURS, strict=False):
        size = run.populations.shape[1]
        bars = np.add.reduceat(run.populations, np.arange(0, size, -(-size // MAX_BARS)), axis=1)
        values = {"bars": bars, "energy": run.energy, "ergotropy": run.ergotropy}
        rounded = {key: (np.round(array, 3) + 0.0).tolist() for key, array in values.items()}
        batteries.append({"name": name, "colour": colour, "N": size - 1, **rounded})
    data = {"times": [float(f"{t:.4g}") for t in gamma_eg * run.times], "batteries": batteries}
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    template = files(__package__).joinpath("slider.html").read_text(encoding="utf-8")
    return template.replace("__DATA__", text)
