"""What each parameter means, and the values that it may take."""

import math
from dataclasses import dataclass
from typing import Any

from .quantities import read_quantity
from .spelling import InputError, nearest, plain, read_list

MAX_N_CUSTOM_CHAPTER = 5000
MAX_N_FIXED_CHAPTERS = 500  # these draw dozens of curves, some with all coherences


@dataclass(frozen=True)
class Parameter:
    """What a parameter means, and the values that it may take."""

    meaning: str
    unit: str = "-"
    low: float = 0.0
    high: float = 100.0
    step: float = 0.0  # 1 for whole numbers
    words: tuple[str, ...] = ()  # allowed in place of a number
    numeric: bool = True
    items: tuple[int, int] | None = None  # for a list: its shortest and longest length
    increasing: bool = False

    @property
    def allowed(self) -> str:
        """The allowed values, in words."""
        kind = {0: "number", 0.5: "multiple of 1/2", 1: "whole number"}[self.step]
        text = f"a {kind} from {self.low:g} to {self.high:g}"
        if self.items:
            order = " increasing" * self.increasing
            text = f"{self.items[0]} to {self.items[1]}{order} values, each {text}"
        return " or ".join([text] * self.numeric + list(self.words))

    def read(self, value: Any) -> Any:
        """The value in its standard form."""
        word = plain(value).lower() if isinstance(value, str) else None
        if word in self.words:
            return word
        if not self.numeric:
            raise InputError(f"is not known (nearest: {nearest(str(value), self.words)})")
        if word == "" or (value is None and not self.items):
            raise InputError("has no value")
        if not self.items:
            return self._read_one(value)
        empty = value is None or word in ("none", "null", "~")
        numbers = [] if empty else [self._read_one(item) for item in read_list(value)]
        if not self.items[0] <= len(numbers) <= self.items[1]:
            raise InputError(f"has {len(numbers)} values")
        if self.increasing and numbers != sorted(set(numbers)):
            raise InputError("is not increasing")
        return numbers

    def _read_one(self, value: Any) -> float:
        number = read_quantity(value, self.unit, whole=self.step == 1)
        if not self.low <= number <= self.high:
            raise InputError("is too large" if number > self.high else "is out of range")
        if self.step and number % self.step:
            raise InputError("is fractional")
        return int(number) if self.step == 1 else number + 0.0


P, AUTO, RATE, TIME = Parameter, ("auto",), "E_B", "1/gamma_eg"
KINDS = ("uniform", "spin", "oscillator", "custom")
PARAMETERS = {
    "battery": P("uniform, spin, oscillator, or custom for `ladder`", words=KINDS, numeric=False),
    "N": P("top level of the battery (2J for a spin)", low=1, high=MAX_N_CUSTOM_CHAPTER, step=1),
    "J": P("size of the spin", low=0.5, high=MAX_N_FIXED_CHAPTERS / 2, step=0.5),
    "ladder": P(
        "your own matrix elements A_0 .. A_{N-1}", high=1e4, items=(0, MAX_N_CUSTOM_CHAPTER)
    ),
    "Omega": P("drive strength", RATE),
    "Delta": P("detuning of h", RATE, low=-100),
    "delta": P("detuning of e with one battery quantum", RATE, low=-100),
    "gamma_hg": P("decay rate from h to g", RATE),
    "gamma_eg": P("decay rate from e to g, the clock of every axis", RATE, low=1e-6),
    "gamma_he": P("decay rate from h to e", RATE),
    "dephasing": P("pure dephasing rate of h and of e", RATE),
    "n_hg": P("thermal occupation of the h-g bath"),
    "n_eg": P("thermal occupation of the e-g bath"),
    "n_he": P("thermal occupation of the h-e bath"),
    "loss": P("battery loss rate k, for the jump sqrt(k) A", RATE),
    "n_loss": P("thermal occupation of the battery's bath", high=1e9),
    "phase_diffusion": P("battery dephasing rate, for the jump sqrt(rate) n", RATE),
    "anharmonicity": P("a, for the levels n + a n (n - 1) / 2", RATE, low=-1, high=1),
    "g": P("coupling before any quench; optimal for level 0", RATE, words=("optimal",)),
    "gamma_eg_tau": P(
        "quench times; auto scales the paper's",
        TIME,
        high=1e9,
        words=AUTO,
        items=(0, 50),
        increasing=True,
    ),
    "beta": P("inverse temperature of the start; inf is cold", "1/E_B", high=math.inf),
    "betas": P("inverse temperatures", "1/E_B", high=math.inf, items=(1, 6)),
    "gamma_eg_t_max": P("end of the time axis", TIME, 1e-3, 1e11, words=AUTO),
    "fraction": P("share of the ergotropy that counts as charged or saturated", low=0.01, high=1),
    "points": P("number of output times", low=11, high=2001, step=1),
    "N_check": P("battery size for the checks against unreduced QuTiP", low=1, high=8, step=1),
    "omega_L": P("frequency of the drive", RATE, low=1, high=20),
    "Omega_factors": P("drives to compare, over Omega", low=0.01, high=30, items=(1, 6)),
    "gamma_he_fig4": P("gamma_he for the thermal and coherent starts", RATE),
    "moments": P("ergotropies of the histograms, over N", low=0.01, high=0.99, items=(1, 4)),
    "orders": P("highest order of the golden-rule series", low=4, high=200, step=1),
    "quench_counts": P("numbers of quenches to compare", low=1, high=20, step=1, items=(1, 5)),
    "segments": P("equal pieces in the optimised schedule", low=1, high=32, step=1),
    "gamma_eg_duration": P("deadline; auto scales 1000", TIME, 1e-3, 1e9, words=AUTO),
    "g_error": P("relative error in g to test", high=0.9),
    "E_J": P("fluxonium Josephson energy", "GHz", 0.1, 30),
    "E_C": P("fluxonium charging energy", "GHz", 0.3, 10),
    "E_L": P("fluxonium inductive energy", "GHz", 0.1, 10),
    "flux": P("flux through the fluxonium", "flux quanta", 0.01, 0.5),
    "f_B_GHz": P("the battery's lowest transition, E_B / h", "GHz", 1e-6, 1e6),
    "f_eg_GHz": P("the e-g transition, for its thermal photons", "GHz", 1e-6, 1e6),
    "Omega_MHz": P("drive, Omega / 2 pi", "MHz", high=1e4),
    "Delta_MHz": P("detuning of h, Delta / 2 pi", "MHz", -1e4, 1e4),
    "delta_MHz": P("detuning of e, delta / 2 pi", "MHz", -1e4, 1e4),
    "g_MHz": P("coupling, g / 2 pi", "MHz", high=1e4, words=("optimal",)),
    "anharmonicity_MHz": P("(E_2 - 2 E_1) / h", "MHz", -1e4, 1e4),
    "lifetime_hg_us": P("1 / gamma_hg", "us", 1e-5, math.inf),
    "lifetime_eg_us": P("1 / gamma_eg", "us", 1e-5, 1e6),
    "lifetime_he_us": P("1 / gamma_he", "us", 1e-5, math.inf),
    "lifetime_battery_us": P("1 / loss", "us", 1e-3, math.inf),
    "dephasing_time_us": P("T_phi of h and of e against g", "us", 1e-5, math.inf),
    "temperature_mK": P("temperature of the qutrit's baths", "mK", high=1e6),
    "temperature_battery_mK": P("temperature of the battery's bath", "mK", high=1e6),
    "dephasing_time_battery_us": P("T_phi of the battery", "us", 1e-5, math.inf),
    "t_max_us": P("end of the time axis", "us", 1e-4, 1e9, words=AUTO),
    "seed": P("for the random single runs", high=1e9, step=1),
}
