"""From parameter values to the system that they describe."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from ..effective import optimal_coupling
from ..steady import steady_current
from ..system import Battery, Charger
from .defaults import COMMON, FIG_6, GAMMA_EG_TAU


def make_system(values: Mapping[str, Any]) -> tuple[Charger, Battery]:
    """The charger and battery that the parameters of the chapter custom describe."""
    charger = Charger(**{field.name: values[field.name] for field in fields(Charger)})
    options = {"loss": values["loss"], "anharmonicity": values.get("anharmonicity", 0.0)}
    if values["battery"] == "custom":
        return charger, Battery(values["ladder"], **options)
    size = values["N"] / 2 if values["battery"] == "spin" else values["N"]
    return charger, getattr(Battery, values["battery"])(size, **options)


def transit_time(charger: Charger, battery: Battery, g: float) -> float:
    """Roughly how long the climb takes: one over the exact current, summed over open rungs."""
    rungs = battery.ladder[:: -(-battery.N // 50)]
    try:
        currents = np.abs([steady_current(charger, g * rung) for rung in rungs if g * rung])
    except ValueError:
        return 0.0
    return float(np.sum(1 / currents[currents > 1e-15]) * battery.N / rungs.size)


def quench_time(charger: Charger, battery: Battery) -> float:
    """The paper's gamma_eg tau = 500, scaled as the unquenched charging time is."""

    def climb(c: Charger, b: Battery) -> float:
        return c.gamma_eg * transit_time(c, b, optimal_coupling(c, b))

    paper = climb(Charger(**FIG_6), Battery.oscillator(COMMON["N"]))
    return float(f"{GAMMA_EG_TAU * climb(charger, battery) / paper:.2g}") or GAMMA_EG_TAU
