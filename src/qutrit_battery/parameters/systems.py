"""From parameter values to the system that they describe."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ..effective import optimal_coupling
from ..system import Battery, Charger
from ..timescales import transit_time
from ..units import Units
from .defaults import COMMON, FIG_6, GAMMA_EG_TAU


def make_system(values: Mapping[str, Any]) -> tuple[Charger, Battery]:
    """The charger and battery that the parameters of the chapter custom describe."""
    charger = Charger(**{field.name: values[field.name] for field in fields(Charger)})
    options = {"loss": values["loss"], "anharmonicity": values.get("anharmonicity", 0.0)}
    if values["battery"] == "custom":
        return charger, Battery(values["ladder"], **options)
    size = values["N"] / 2 if values["battery"] == "spin" else values["N"]
    return charger, getattr(Battery, values["battery"])(size, **options)


def make_device(v: Mapping[str, Any]) -> tuple[Charger, Battery, float]:
    """The charger, battery and coupling that the parameters of the chapter device describe."""
    units = Units(v["f_B_GHz"])
    baths = {"eg": v["f_eg_GHz"], "he": v["f_B_GHz"], "hg": v["f_eg_GHz"] + v["f_B_GHz"]}
    frequencies = "Omega", "Delta", "delta", "anharmonicity"
    values = {name: units.frequency(v[f"{name}_MHz"]) for name in frequencies}
    for name, f_GHz in baths.items():
        values[f"gamma_{name}"] = units.rate(v[f"lifetime_{name}_us"])
        values[f"n_{name}"] = units.occupation(f_GHz, v["temperature_mK"])
    values["loss"] = units.rate(v["lifetime_battery_us"])
    values["dephasing"] = 2 * units.rate(v["dephasing_time_us"])  # a coherence decays at half of it
    charger, battery = make_system({**v, **values})
    optimal = v["g_MHz"] == "optimal"
    g = optimal_coupling(charger, battery) if optimal else float(units.frequency(v["g_MHz"]))
    return charger, battery, g


def quench_time(charger: Charger, battery: Battery) -> float:
    """The paper's gamma_eg tau = 500, scaled as the unquenched charging time is.

    Example:
        >>> qb.quench_time(qb.Charger(Omega=0.01, gamma_he=0.01), qb.Battery.oscillator(50))
        500.0
    """

    def climb(c: Charger, b: Battery) -> float:
        return c.gamma_eg * transit_time(c, b, optimal_coupling(c, b))

    paper = climb(Charger(**FIG_6), Battery.oscillator(COMMON["N"]))
    return float(f"{GAMMA_EG_TAU * climb(charger, battery) / paper:.2g}") or GAMMA_EG_TAU
