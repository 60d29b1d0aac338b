"""What to tell someone who gives an unknown name. A hint never leads to another quantity."""

import difflib
import re
from collections.abc import Collection

from .meanings import PARAMETERS
from .quantities import UNITS
from .spelling import plain

LIFETIMES = "lifetime_battery_us lifetime_eg_us lifetime_hg_us lifetime_he_us"
# Names from elsewhere, without case or underscores, and those of ours that they may mean.
FAMILIAR = {
    "t1 lifetime": f"{LIFETIMES} loss gamma_eg gamma_hg gamma_he",
    "gamma decay": f"gamma_eg gamma_hg gamma_he loss {LIFETIMES}",
    "tphi t2 t2star t2* gammaphi dephasing dephasingtime": (
        "dephasing_time_us dephasing_time_battery_us dephasing phase_diffusion"
    ),
    "phasediffusion dephasingtimebattery": "dephasing_time_battery_us phase_diffusion",
    "nloss temperaturebattery": "temperature_battery_mK n_loss",
    "kappa k loss lifetimebattery": "lifetime_battery_us loss",
    "t temp temperature nth nbar": (
        "temperature_mK temperature_battery_mK n_hg n_eg n_he n_loss beta betas"
    ),
    "nhg neg nhe": "temperature_mK",
    "rabi drive": "Omega Omega_MHz",
    "coupling": "g g_MHz",
    "detuning": "Delta delta Delta_MHz delta_MHz",
    "alpha kerr": "anharmonicity anharmonicity_MHz",
    "eb fb omegab": "f_B_GHz",
    "tau": "gamma_eg_tau",
    "tmax gammaegtmax": "gamma_eg_t_max t_max_us",
    "beta betas": "beta betas",
}
for pair in ("hg", "eg", "he"):
    FAMILIAR[f"gamma{pair} lifetime{pair}"] = f"gamma_{pair} lifetime_{pair}_us"
UNIT_SUFFIX = re.compile(rf"[\s_(\[]+({'|'.join(UNITS)})[)\]]?$", re.IGNORECASE)


def hint(written: str, names: Collection[str]) -> str:
    """The end of the sentence "unknown parameter here; ..."."""
    stem = _stem(written)
    if (size := {"N": "J", "J": "N"}.get(stem.upper())) in names:
        return f"the nearest valid name is {size} (N = 2J)"
    meant = [name for name in names if _stem(name) == stem]
    meant = meant or [name for name in names if _skeleton(_stem(name)) == _skeleton(stem)]
    familiar = [ours for theirs, ours in FAMILIAR.items() if _skeleton(stem) in theirs.split()]
    meant = meant or [name for ours in familiar for name in ours.split() if name in names]
    if meant:
        return "it may mean " + " or ".join(map(_described, meant))
    known = familiar or _skeleton(stem) in {_skeleton(_stem(name)) for name in PARAMETERS}
    if not known and (close := _misspelled(stem, names)):
        return f"the nearest valid name is {' or '.join(close)}"
    return f"the valid names are {', '.join(names)}"


def _misspelled(stem: str, names: Collection[str]) -> list[str]:
    """The names that are a slip of the fingers away."""
    typed = _skeleton(stem)
    scores = {}
    for name in names:
        ours = _skeleton(_stem(name))
        # gamma_gf is no slip for gamma_hg: an index names another transition.
        indices = [re.search(r"_([a-z0-9]{2})$", x.lower()) for x in (stem, _stem(name))]
        if indices[0] and indices[1] and sorted(indices[0][1]) != sorted(indices[1][1]):
            continue
        if min(len(typed), len(ours)) > 3:
            swapped = sorted(typed) == sorted(ours)
            scores[name] = 1.0 if swapped else difflib.SequenceMatcher(None, typed, ours).ratio()
    best = max([0.8, *scores.values()])
    close = [name for name, score in scores.items() if score == best]
    return [name for name in close if name[0] == stem[0]] or close


def _stem(name: str) -> str:
    return UNIT_SUFFIX.sub("", plain(name))


def _skeleton(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.replace("φ", "phi")).lower()


def _described(name: str) -> str:
    parameter = PARAMETERS[name]
    return f"{name} ({parameter.meaning}, in {parameter.unit})".replace(", in -)", ")")
