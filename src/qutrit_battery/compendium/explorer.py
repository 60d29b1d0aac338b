"""The page that solves the full equation in a browser, and what its script needs from here."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .. import plotting
from ..analysis.charging import charge
from ..analysis.time_axis import time_axis
from ..model.battery import NAMED, Battery
from ..model.captions import FIG_3, FIG_4, FIG_6, GAMMA_EG_TAU
from ..model.charger import Charger
from ..model.effective import optimal_coupling
from ..model.form import papers_form
from ..model.system import System
from ..parameters.defaults import COMMON, defaults
from ..parameters.meanings import PARAMETERS
from ..solver import radau
from ..solver.sector import Sector
from ..validation import Array

LARGEST_N = 300
OUTGROWN = (
    "<p><strong>The explorer is left out of this edition</strong>, because the master equation "
    "has a term that its solver lacks.</p>"
)
# Each control's symbol and meaning, by group. What follows _ in a symbol is a subscript.
GROUPS = {
    "Charger": {
        "Omega": ("Ω", "drive"),
        "Delta": ("Δ", "detuning of h"),
        "delta": ("δ", "detuning of e"),
        "gamma_hg": ("γ_hg", "decay h → g"),
        "gamma_eg": ("γ_eg", "decay e → g"),
        "gamma_he": ("γ_he", "leak h → e"),
    },
    "Battery": {
        "battery": ("A_n", "kind of ladder"),
        "N": ("N", "top level"),
        "beta": ("β", "1 / temperature"),
        "loss": ("k", "loss rate"),
    },
    "Protocol": {
        "g": ("g", "coupling"),
        "gamma_eg_tau": ("τ", "time of a quench"),
        "fraction": ("", "share that counts as saturated"),
        "gamma_eg_t_max": ("t_max", "end of the plot"),
    },
}
# In the order of the address.
NAMES = ["battery", "N", *FIG_3, "g", "beta", "loss", "gamma_eg_tau", "fraction", "gamma_eg_t_max"]
# A_n^2 of each battery, as coefficients of 1, n, N, n^2 and n N.
LADDERS = {
    "uniform": [1, 0, 0, 0, 0],
    "spin": [0, -1, 1, -1, 1],  # (n + 1) (N - n)
    "oscillator": [1, 1, 0, 0, 0],
}
# The range of each slider, which is logarithmic where it starts above zero.
SLIDERS = {
    "N": (1, 200),
    "Omega": (1e-3, 0.1),
    "Delta": (-0.5, 0.5),
    "delta": (-0.1, 0.1),
    "gamma_hg": (0.01, 1),
    "gamma_eg": (1e-3, 0.1),
    "gamma_he": (1e-4, 0.1),
    "g": (3e-4, 0.3),
    "beta": (0.01, 10),
    "loss": (1e-8, 1e-3),
}


def explorer() -> str:
    """The HTML, with everything that it needs inside."""
    if not _knows_the_equation():
        return OUTGROWN
    parameters = {}
    for name in NAMES:
        each, default = PARAMETERS[name], defaults("custom")[name]
        parameters[name] = {
            "default": "" if default == [] else str(default),
            "low": each.low,
            "high": LARGEST_N if name == "N" else min(each.high, 1e300),
            "words": {"battery": NAMED, "beta": ["inf"], "gamma_eg_tau": [""]}.get(
                name, each.words
            ),
            "slider": SLIDERS.get(name),
        }
    data = {"parameters": parameters, "presets": presets(), "ladders": LADDERS}
    data |= {"groups": GROUPS, "stencils": stencils(), "stepper": radau.constants()}
    scripts = "draw", "banded", "solve", "controls", "save", "explore"
    return plotting.widget("explore", data, *scripts)


def _knows_the_equation() -> bool:
    """Its script assembles Eqs. (3) and (4) with a cold loss, and nothing else."""
    lossy = Battery.oscillator(4, loss=0.1)
    try:
        return papers_form(Charger(**FIG_6), lossy, "the explorer").is_plain
    except ValueError:
        return False


def presets() -> dict[str, dict[str, Any]]:
    """The settings of the paper's figures."""
    spin, warm = Battery.spin(COMMON["J"]), {"beta": COMMON["betas"][2]}
    g = optimal_coupling(Charger(**FIG_6), spin, COMMON["J"])  # for m = 0
    middle = {"battery": "spin", "g": float(f"{g:.4g}")}  # as many digits as its box shows
    quenched = {"battery": "oscillator", "gamma_eg_tau": GAMMA_EG_TAU}
    return {
        "Uniform ladder (Fig. 3)": FIG_3,
        "Warm ladder (Fig. 4)": FIG_4 | warm,
        "Spin (Fig. 6)": FIG_6 | middle,
        "Warm spin (Fig. 7)": FIG_6 | middle | warm,
        "Quenched oscillator (Fig. 10)": FIG_6 | quenched,
        "Warm oscillator (Fig. 11)": FIG_6 | quenched | warm,
    }


def stencils() -> dict[str, list[tuple[int, int, float]]]:
    """The generator's parts as (row, column, value), counted from the block of a level n.

    The generator is the sum over n of these, weighted by the charger's parameters, by g A_n
    (`exchange`), by loss A_n^2 (`loss`) and by loss A_n A_{n+1} (`loss_pair`).
    """
    n, idle = 3, Charger(0, 0, 0, 0, 0, 0)
    origin = 1 + 9 * n  # the vector starts with |e,0>, the only state of the lowest charge

    def matrix(charger: Charger, rungs: list[int], g: float = 0, loss: float = 0) -> Array:
        battery = Battery(np.isin(np.arange(2 * n + 2), rungs) * 1.0, loss=loss)
        return np.asarray(Sector(System(charger, battery)).matrix(g).toarray())

    parts = {name: matrix(idle.replace(**{name: 1}), []) for name in FIG_3}
    for part in parts.values():
        part[:, :origin] = part[:, origin + 9 :] = 0
    parts["exchange"], parts["loss"] = matrix(idle, [n], g=1), matrix(idle, [n], loss=1)
    parts["loss_pair"] = matrix(idle, [n, n + 1], loss=1) - parts["loss"]
    parts["loss_pair"] -= matrix(idle, [n + 1], loss=1)
    return {
        name: [(i - origin, j - origin, part[i, j]) for i, j in np.argwhere(part).tolist()]
        for name, part in parts.items()
    }


def still() -> Figure:
    """What the page shows when it opens."""
    charger, battery = Charger(**FIG_3), Battery.uniform(COMMON["N"])
    system = charger, battery, optimal_coupling(charger, battery)
    times = time_axis(system)
    runs = {model: charge(*system, times, model=model) for model in ("full", "effective")}
    plotting.use_style()
    figure, axes = plotting.panels(2, height=3.4)
    plotting.dynamics(axes, {plotting.beta_label(math.inf): runs}, charger.gamma_eg)
    plotting.mark_models(figure)
    return figure
