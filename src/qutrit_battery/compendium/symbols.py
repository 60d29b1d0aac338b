"""Physical parameters, as one line for a reader."""

import math
import re
from typing import Any

from ..model.charger import Charger
from ..parameters.meanings import PARAMETERS
from ..parameters.reading import Values

# The rest only choose what is drawn. A name with a unit at its end is found without it.
SYMBOLS = {
    "N": "N",
    "J": "J",
    "ladder": "A_n",
    "f_B": "f_B",
    "f_eg": "f_{eg}",
    "Omega": r"\Omega",
    "Delta": r"\Delta",
    "delta": r"\delta",
    "g": "g",
    "dephasing": "r",
    "loss": "k",
    "n_loss": r"\bar n_B",
    "phase_diffusion": "r_B",
    "anharmonicity": "a",
    "beta": r"\beta",
    "omega_L": r"\omega_L",
    "lifetime_battery": "1/k",
    "dephasing_time": r"T_\varphi",
    "temperature": "T",
    "dephasing_time_battery": r"T_{\varphi,B}",
    "temperature_battery": "T_B",
}
for pair in ("hg", "eg", "he"):
    SYMBOLS[f"gamma_{pair}"] = rf"\gamma_{{{pair}}}"
    SYMBOLS[f"lifetime_{pair}"] = rf"1/\gamma_{{{pair}}}"
    SYMBOLS[f"n_{pair}"] = rf"\bar n_{{{pair}}}"
ONLY_IF_SET = (
    "ladder dephasing loss n_loss phase_diffusion anharmonicity n_hg n_eg n_he "
    "temperature_battery dephasing_time_battery"
).split()


def values_of(charger: Charger, *leave_out: str) -> str:
    """For a caption: the values of the charger that was drawn."""
    shown = {n: x for n, x in vars(charger).items() if x or n not in ONLY_IF_SET}
    return ", ".join(
        f"${SYMBOLS[n]} = {_value(x)}$" for n, x in shown.items() if n not in leave_out
    )


def summary(values: Values) -> str:
    """Markdown, grouped by unit."""
    groups: dict[str, list[str]] = {}
    for name, value in values.items():
        stem, unit = _stem(name), PARAMETERS[name].unit
        is_set = value and value != math.inf  # an endless dephasing time is none
        if stem in SYMBOLS and (is_set or stem not in ONLY_IF_SET):
            groups.setdefault(unit, []).append(f"${_symbol(name)} = {_value(value)}$")
    if "battery" in values:
        groups["-"].insert(0, f"{values['battery']} battery")
    units = {"-": "", "E_B": ", in $E_B$", "1/E_B": ", in $1/E_B$", "us": ", in µs"}
    parts = [", ".join(items) + units.get(unit, f", in {unit}") for unit, items in groups.items()]
    return f"*Values on this page:* {'; '.join(parts)}."


def assignment(name: str, value: Any) -> str | None:
    """For a legend, such as "$g/2\\pi = 2$ MHz". None if the parameter has no symbol."""
    if name not in PARAMETERS or _stem(name) not in SYMBOLS:
        return None
    units = {"us": " µs", "MHz": " MHz", "GHz": " GHz", "mK": " mK"}
    suffix = units.get(PARAMETERS[name].unit, "")
    return f"${_symbol(name)} = {_value(value)}${suffix}"


def _stem(name: str) -> str:
    return re.sub("_(GHz|MHz|us|mK)$", "", name)


def _symbol(name: str) -> str:
    symbol = SYMBOLS[_stem(name)]
    return rf"{symbol}/2\pi" if name.endswith("_MHz") else symbol


def _value(value: Any) -> str:
    if isinstance(value, str):
        return rf"\text{{{value}}}"
    if isinstance(value, list):
        return ", ".join([*map(_value, value[:6]), *[r"\dots"] * (len(value) > 6)])
    if math.isinf(value):
        return r"\infty"
    return re.sub(r"e\+?(-?)0?(\d+)", r"\\times10^{\1\2}", f"{value:g}")
