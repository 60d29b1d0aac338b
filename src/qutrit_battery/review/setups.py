"""The paper's own parameter sets, each solved at most once."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

import qutrit_battery as qb

from ..model.captions import FIG_3, FIG_4, FIG_6
from ..parameters.defaults import COMMON
from ..validation import Array

N = COMMON["N"]
BETAS = COMMON["betas"]  # our choice: the paper's text does not list them
BETAS_TEXT = ", ".join(f"{beta:g}" for beta in BETAS)
EVERY_BETA = (np.inf, 1, 0.3, 0.1, 0.05, 0.02, 0.01, 0)  # for a claim about any temperature
THREE = "the uniform ladder, the spin and the quenched oscillator"


@dataclass(frozen=True)
class Case:
    """One curve of the paper. Times are gamma_eg t."""

    charger: qb.Charger
    battery: qb.Battery
    level: float = 0  # the level for which g starts optimal
    taus: Sequence[float] = ()
    beta: float = np.inf
    end: float = 3000  # of the time axis
    _schedules: dict[str, qb.Schedule] = field(default_factory=dict, init=False, repr=False)

    def but(self, **changes: Any) -> "Case":
        """The same case with other settings, the charger's among them."""
        of_charger = {n: changes.pop(n) for n in list(changes) if hasattr(self.charger, n)}
        return replace(self, charger=replace(self.charger, **of_charger), **changes)

    @property
    def g(self) -> float:
        """The coupling before any quench."""
        return qb.optimal_coupling(self.charger, self.battery, self.level)

    @property
    def times(self) -> Array:
        """The output times, in 1/E_B."""
        return np.linspace(0, self.end / self.charger.gamma_eg, 1501)

    def system(self, model: str = "full") -> tuple[qb.Charger, qb.Battery, qb.Schedule]:
        """Charger, battery and schedule, with the quenches set by `model`."""
        if model not in self._schedules:
            taus = np.array(self.taus) / self.charger.gamma_eg
            self._schedules[model] = qb.quench_schedule(
                self.charger, self.battery, taus, g=self.g, **self._run(model)
            )
        return self.charger, self.battery, self._schedules[model]

    @property
    def last_g(self) -> float:
        """The coupling after the last quench."""
        return self.system()[2].couplings[-1]

    @cached_property
    def full(self) -> qb.Run:
        """The run of Eq. (4)."""
        return qb.charge(*self.system(), self.times, **self._run("full"))

    @cached_property
    def effective(self) -> qb.Run:
        """The run of Eq. (8)."""
        return qb.charge(*self.system("effective"), self.times, **self._run("effective"))

    @cached_property
    def steady(self) -> qb.SteadyState:
        """The steady state of Eq. (4)."""
        return qb.steady_state(*self.system())

    @property
    def held(self) -> float:
        """The steady ergotropy, as a share of the maximum."""
        return self.steady.ergotropy / self.battery.N

    def at(self, time: float, name: str) -> float:
        """A quantity of the full model at a time on the axis."""
        return float(np.interp(time / self.charger.gamma_eg, self.times, getattr(self.full, name)))

    def gap(self, name: str) -> float:
        """The largest difference between the two models, as a share of the full charge."""
        difference = getattr(self.full, name) - getattr(self.effective, name)
        return float(np.abs(difference).max() / self.battery.N)

    def started_from(self, state: Any, times: Any) -> qb.Run:
        """The run of Eq. (4) from any state, with the quenches that this start leads to."""
        taus = np.array(self.taus) / self.charger.gamma_eg
        schedule = qb.quench_schedule(self.charger, self.battery, taus, g=self.g, initial=state)
        return qb.charge(self.charger, self.battery, schedule, times, initial=state)

    def time(self, fraction: float = 0.99, model: str = "full") -> float:
        """The charging time."""
        time = qb.charging_time(*self.system(model), fraction, **self._run(model))
        return self.charger.gamma_eg * time

    @cached_property
    def thermal(self) -> list["Case"]:
        """This case from ever hotter starts."""
        return [self.but(beta=beta) for beta in BETAS]

    def _run(self, model: str) -> dict[str, Any]:
        return {"initial": self.battery.thermal(self.beta), "model": model}


class Setups:
    """The cases of the paper's figures."""

    def __init__(self) -> None:
        # Each time axis is that of our version of the figure.
        stronger = qb.Charger(**FIG_6)
        self.fig3 = Case(qb.Charger(**FIG_3), qb.Battery.uniform(N))
        self.drives = [self.fig3.but(Omega=0.0025), self.fig3, self.fig3.but(Omega=0.01)]
        self.fig4 = self.fig3.but(**FIG_4)
        self.spin_middle = Case(stronger, qb.Battery.spin(N / 2), level=N / 2, end=2500)
        self.spin_bottom = self.spin_middle.but(level=0)
        self.unquenched = Case(stronger, qb.Battery.oscillator(N), end=2500)
        self.quenched = self.unquenched.but(taus=[500])
        self.quenched_late = self.quenched.but(taus=[1000])
        # Uneven rungs and three decays, so that no mistake hides behind a symmetry.
        self.small = (stronger, qb.Battery([1.0, 1.7, 0.6]), 0.03)

    @property
    def batteries(self) -> list[Case]:
        """The uniform ladder, the spin and the oscillator, charged as the paper recommends."""
        return [self.fig4, self.spin_middle, self.quenched]
