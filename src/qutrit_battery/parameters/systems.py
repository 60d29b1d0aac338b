"""From parameter values to the system that they describe."""

import math
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ..analysis.units import Units
from ..model.battery import Battery
from ..model.charger import Charger
from ..model.effective import optimal_coupling
from ..old_paths import moved_from


def make_system(values: Mapping[str, Any]) -> tuple[Charger, Battery]:
    """The charger and battery that the parameters of the chapter custom describe."""
    charger = Charger(**{field.name: values[field.name] for field in fields(Charger)})
    names = "loss", "n_loss", "phase_diffusion", "anharmonicity"
    options = {name: values.get(name, 0.0) for name in names}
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
    # Released programs may pass values that lack these two.
    values["n_loss"] = units.occupation(v["f_B_GHz"], v.get("temperature_battery_mK", 0))
    values["phase_diffusion"] = 2 * units.rate(v.get("dephasing_time_battery_us", math.inf))
    charger, battery = make_system({**v, **values})
    optimal = v["g_MHz"] == "optimal"
    g = optimal_coupling(charger, battery) if optimal else float(units.frequency(v["g_MHz"]))
    return charger, battery, g


def drive_frequency(v: Mapping[str, Any]) -> float:
    """omega_L of that device, in E_B. As for its baths, h lies one battery quantum above e."""
    return float(
        Units(v["f_B_GHz"]).frequency(1e3 * (v["f_eg_GHz"] + v["f_B_GHz"]) - v["Delta_MHz"])
    )


__getattr__ = moved_from(__name__)
