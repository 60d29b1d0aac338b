"""Where the paper's assumptions end, and how large a fault a battery survives."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from ..analysis.outcomes import backward_rungs
from ..analysis.run import Run
from ..model.battery import Battery
from ..model.charger import Charger
from ..model.effective import effective_rates, fourth_order_rates
from ..model.form import form_of
from ..validation import Array
from .prose import num, rate

MUCH_LESS = 0.1


def assumptions(c: Charger, battery: Battery, g: float, run: Run) -> list[tuple[str, str, str]]:
    """Rows of a table: the assumption, its left side over its right, and whether it holds."""
    small = {
        r"Far detuned: $\Omega \ll \vert\Delta\vert$": _ratio(c.Omega, abs(c.Delta)),
        r"Little leak: $\gamma_{he} \ll \gamma_{hg}$": _ratio(c.gamma_he, c.gamma_hg),
        r"The qutrit stays in $g$: $p_e + p_h \ll 1$": 1 - run.charger_populations[:, 0].min(),
    }
    drive, extras = _ratio(c.Omega, c.gamma_eg), list(c.imperfections)
    extras += dict.fromkeys(jump.bath for jump in form_of(c.operators, battery).battery_jumps)
    rows: list[tuple[str, str, bool | None]] = [
        (r"Weak drive: $\Omega < \gamma_{eg}$", _size(drive), drive < 1 - 1e-9),
        *((name, _size(x), x <= MUCH_LESS + 1e-12) for name, x in small.items()),
        (r"One way: discharge $\ll$ charging, on every rung", *_one_way(c, battery, g)),
        ("No loss, dephasing or heat", ", ".join(extras) or "none", not extras),
        ("Even levels", num(battery.anharmonicity), not battery.anharmonicity),
    ]
    words = {True: "holds", False: "**broken**", None: "unknown"}
    return [(name, size, words[met]) for name, size, met in rows]


def _one_way(c: Charger, battery: Battery, g: float) -> tuple[str, bool | None]:
    """The paper's rates know no dephasing and no heat, but the exact current can refute them."""
    sinks = backward_rungs(c, battery, g).any()
    if c.imperfections or battery.phase_diffusion:
        return ("above 1", False) if sinks else ("not known with dephasing or heat", None)
    up, down = effective_rates(c, battery, g), fourth_order_rates(c, battery, g).decay[1:]
    ratio = max(map(_ratio, down, up))
    if sinks and ratio <= 1:
        return "above 1", False
    return _size(ratio), ratio <= MUCH_LESS + 1e-12


def _ratio(a: float, b: float) -> float:
    return a / b if b else math.inf if a else 0.0


def _size(ratio: float) -> str:
    return num(ratio, ".3g") if ratio < math.inf else "infinite"


def fault_limit(held: Callable[[float], float], sizes: Array, curve: Array, target: float) -> str:
    """The size of a fault at which `held` first falls below `target`. `curve` is held(sizes)."""
    sizes, curve = np.append(0, sizes), np.append(held(0), curve)
    first = int(np.argmax(~(curve >= target)))
    if np.isnan(curve[first]):
        return "unknown"
    if curve[first] >= target:
        return f"above {rate(sizes[-1], '.3g')}"
    if first == 0:
        return "holds less even without it"
    bracket = sizes[first - 1 : first + 1]
    size = brentq(lambda x: held(x) - target, *bracket, xtol=1e-300, rtol=1e-8, maxiter=2000)
    return rate(size, ".3g")
