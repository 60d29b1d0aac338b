"""The one table of defaults: the paper's values, and our choices where it leaves one open."""

import copy
import json
import math
from typing import Any

from ..analysis import fluxonium
from ..model import captions
from ..model.captions import FIG_3, FIG_4, FIG_6
from .meanings import PARAMETERS
from .reading import Values

HEADER = "# Parameters"  # starts a chapter's first cell, and the cell that papermill adds

# Ours, but for the sizes.
COMMON: Values = {
    "battery": "uniform",
    "N": captions.N,
    "J": captions.N / 2,
    "ladder": [],
    "dephasing": 0.0,
    "n_hg": 0.0,
    "n_eg": 0.0,
    "n_he": 0.0,
    "loss": 0.0,
    "n_loss": 0.0,
    "phase_diffusion": 0.0,
    "anharmonicity": 0.0,
    "g": "optimal",
    "gamma_eg_tau": "auto",
    "beta": math.inf,
    "betas": [math.inf, 0.3, 0.1, 0.05],
    "fraction": 0.99,
    "gamma_eg_t_max": "auto",
    "points": 401,
    "N_check": 4,
    "omega_L": 3.0,
    "Omega_factors": [0.5, 1.0, 2.0],
    "gamma_he_fig4": FIG_4["gamma_he"],
    "moments": [0.5, 0.6, 0.7],
    "orders": 40,
    "quench_counts": [1, 2, 3, 6],
    "segments": 8,
    "gamma_eg_duration": "auto",
    "g_error": 0.1,
    "E_J": fluxonium.E_J,
    "E_C": fluxonium.E_C,
    "E_L": fluxonium.E_L,
    "flux": 0.1,
    "seed": 1,
}
# A charger with about the proportions of Fig. 6, on the fluxonium's transitions.
DEVICE: Values = {
    "f_B_GHz": 3.1,
    "f_eg_GHz": 7.15,
    "Omega_MHz": 1.0,
    "Delta_MHz": 10.0,
    "delta_MHz": 1.0,
    "g_MHz": 1.0,
    "lifetime_hg_us": 0.016,
    "lifetime_eg_us": 0.16,
    "lifetime_he_us": 0.16,
    "lifetime_battery_us": 1000.0,
    "dephasing_time_us": math.inf,
    "temperature_mK": 0.0,
    "temperature_battery_mK": 0.0,
    "dephasing_time_battery_us": math.inf,
    "anharmonicity_MHz": 0.0,
    "t_max_us": "auto",
}


def _row(before: str, charger: Values, after: str, **own: Any) -> Values:
    """The named common values around a charger's, with a chapter's `own` in their place."""
    names = [*before.split(), *charger, *after.split()]
    return {name: (COMMON | charger | own)[name] for name in names}


AXIS = "gamma_eg_t_max points"
CHAPTERS = {
    "index": _row("N", FIG_6, AXIS, points=121),
    "primer": _row("points", {}, "", points=201),
    "introduction": _row("N", FIG_6, AXIS),
    "model": _row("N", FIG_6, "N_check omega_L", N_check=3),
    "effective": _row(
        "N", FIG_3, f"Omega_factors moments gamma_he_fig4 betas fraction orders {AXIS}"
    ),
    "spin": _row("J", FIG_6, f"betas fraction {AXIS} N_check"),
    "oscillator": _row("N", FIG_6, f"gamma_eg_tau quench_counts betas fraction {AXIS} N_check"),
    "conclusion": _row("N", FIG_6, f"fraction {AXIS}"),
    "derivation": _row("N", FIG_4, "N_check"),
    "review": _row("fraction E_J E_C E_L", {}, ""),
    "custom": _row(
        "battery N ladder",
        FIG_3,
        "dephasing n_hg n_eg n_he loss n_loss phase_diffusion anharmonicity "
        f"g gamma_eg_tau beta fraction {AXIS} N_check",
        gamma_eg_tau=[],
        points=201,
    ),
    "tutorial": _row("points", {}, "", points=201),
    "best_schedule": _row(
        "N", FIG_6, "gamma_eg_duration segments g_error points N_check", points=301
    ),
    "cost": _row("N", FIG_3, f"omega_L {AXIS} N_check", points=301),
    "chargers": _row("N", FIG_6, "omega_L points", N=5),
    "imperfections": _row("N", FIG_6, "N_check"),
    "device": _row(
        "battery N ladder",
        DEVICE,
        "fraction points E_J E_C E_L flux N_check",
        battery="oscillator",
        fraction=0.9,
        points=201,
    ),
    "precision": _row("N", FIG_3, f"seed {AXIS}", points=201),
    "sweeps": _row("N", FIG_6, "fraction N_check", fraction=0.9),
}


def defaults(chapter: str) -> Values:
    """A chapter's parameters with their defaults, as a copy."""
    return copy.deepcopy(CHAPTERS[chapter])


def parameters_cell(values: Values) -> str:
    """The source of a chapter's first cell, holding `values`."""
    lines = [f"{HEADER}: edit them, then rerun from here"]
    for name, value in values.items():
        unit = f" ({PARAMETERS[name].unit})".replace(" (-)", "")
        lines.append(f"{name} = {_literal(value)}  # {PARAMETERS[name].meaning}{unit}")
    return "\n".join(lines)


def _literal(value: Any) -> str:
    return json.dumps(value).replace("Infinity", 'float("inf")')
