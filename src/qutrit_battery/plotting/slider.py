"""Interactive figures that need no server and no network."""

import json
import re
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

import numpy as np

from ..analysis.run import Run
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
    return widget("slider", data, "draw", "slider")


def ratchet() -> str:
    """HTML with which a reader steps through the charging cycle."""
    steps = [
        "The charger rests in its lowest level, g. The battery is empty.",
        "1. The drive lifts the charger to h.",
        "2. The charger drops to e, and the battery takes the difference. So far, this step could "
        "still run backwards.",
        "3. The charger decays to g, and a photon leaves for good. From g it cannot take the "
        "quantum back: the step is locked in.",
    ]
    full = "The battery is full, so step 2 has nowhere to go. The charger falls back to g."
    return widget("ratchet", {"steps": steps, "full": full}, "ratchet")


def widget(name: str, data: Any, *scripts: str) -> str:
    """The markup `name` from the folder web, with its style, `data` and `scripts` inside."""

    def read(file: str) -> str:
        return files(__package__).joinpath("web", file).read_text(encoding="utf-8")

    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    # Modules cannot be imported from a file:// address, so they are joined into one scope.
    code = "".join(read(f"{script}.js") for script in scripts)
    code = re.sub(r"(?m)^import [^;]*;\n|^export ", "", code)
    start = f'start(document.querySelector(".qb-{name}:not([data-ready])"), {text});'
    style = f"<style>{read('widgets.css')}</style>"
    return f"{style}\n{read(f'{name}.html')}<script>(() => {{\n{code}{start}\n}})();</script>"
