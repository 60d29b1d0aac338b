"""One score sheet for any charger, on a uniform ladder."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import qutip
from scipy.integrate import simpson
from scipy.optimize import minimize

from ..model.battery import Battery
from ..model.charger import Charger
from ..model.equation import AnyCharger
from ..solver.crossing import first_zero
from ..validation import Array
from . import outcomes
from .charging import charge
from .charging_time import charging_time
from .fluxonium import Circuit, purcell_loss, with_fourth_level, with_more_loss

TARGET = 0.9  # the share that counts as charged
MAX_SAMPLES = 2000


class Rival(Protocol):
    """A charger and its coupling, on a battery with N rungs."""

    @property
    def quantum(self) -> float:
        """The energy of one of the source's quanta, in E_B."""

    @property
    def held(self) -> float:
        """The steady ergotropy over N."""

    @property
    def wait(self) -> float:
        """The time to `TARGET`: inf unless it holds that much, and nan if that is unknown."""

    @property
    def holding(self) -> float:
        """The quanta that the source gives per unit time, in the steady state."""

    def follow(self, times: Array) -> tuple[Array, Array, Array, Array]:
        """Ergotropy, energy, the source's quanta in the system, and their rate of leaving."""


@dataclass
class Conserving:
    """A rival that our solver takes.

    For each of the charger's levels, `carried` is the number of the source's quanta that it holds,
    and `outflow` the rate at which it loses them for good.
    """

    charger: AnyCharger
    battery: Battery
    g: float
    carried: Any
    outflow: Any
    quantum: float = 1.0

    @cached_property
    def _end(self) -> Any:
        return outcomes.held(self.charger, self.battery, self.g)

    @property
    def held(self) -> float:
        return float(self._end.ergotropy / self.battery.N)

    @cached_property
    def wait(self) -> float:
        if math.isnan(self.held):
            return math.nan
        reaches = self.held > TARGET
        return charging_time(self.charger, self.battery, self.g, TARGET) if reaches else math.inf

    @property
    def holding(self) -> float:
        known = not math.isnan(self.held)
        return float(self._end.charger_populations @ self.outflow) if known else math.nan

    def follow(self, times: Array) -> tuple[Array, Array, Array, Array]:
        run = charge(self.charger, self.battery, self.g, times)
        levels = run.charger_populations
        return run.ergotropy, run.energy, levels @ self.carried, levels @ self.outflow


def on_a_fluxonium(charger: Charger, battery: Battery, g: float, fluxonium: Circuit) -> Conserving:
    """The qutrit with the circuit's fourth level, and the battery with its Purcell loss."""
    E_B_GHz = fluxonium.battery_GHz(charger)
    loss = purcell_loss(charger, g, fluxonium, E_B_GHz, levels=4)
    return Conserving(
        with_fourth_level(charger, fluxonium, E_B_GHz),
        with_more_loss(battery, loss),
        g,
        carried=[0, 1, 1, 1],
        outflow=[0, charger.gamma_eg, charger.gamma_hg, charger.gamma_hg],
        quantum=fluxonium.levels[2] / E_B_GHz - charger.Delta,
    )


class DrivenAtom:
    """A driven two-level atom and its battery, from QuTiP's whole Liouvillian L."""

    def __init__(self, H: qutip.Qobj, decay: qutip.Qobj) -> None:
        self._H, self._decay = H, decay
        self._size, self._gamma = H.dims[0][1], (decay.dag() * decay).norm("max")
        # In the drive's frame, a battery quantum has the energy E_B - omega_L.
        omega_L = 1 - float((H[1, 1] - H[0, 0]).real)
        upper = self._size  # the index of the excited atom beside an empty battery
        splitting = math.hypot(H[upper, upper].real, 2 * abs(H[upper, 0]))
        # The atom emits at its lower sideband, and at 2 omega_L - E_B for each quantum that it
        # stores. Where either is negative, the rotating frame would make energy from nothing.
        self.quantum = omega_L if min(omega_L - splitting, 2 * omega_L - 1) > 0 else math.nan
        self._L = qutip.liouvillian(H, [decay]).full()
        self._empty = np.eye(len(self._L))[0]
        normalised = np.vstack([np.eye(H.shape[0]).ravel(), self._L[1:]])  # the trace is 1
        work, _, _, outflow = self._measure(np.linalg.solve(normalised, self._empty))
        self.held, self.holding = float(work[0]) / (self._size - 1), float(outflow[0])

    def mirrored(self) -> "DrivenAtom":
        """With both detunings reversed. It charges alike, from a drive on the other side of E_B."""
        return DrivenAtom(
            self._H - 2 * qutip.Qobj(np.diag(self._H.diag()), self._H.dims), self._decay
        )

    @cached_property
    def _modes(self) -> tuple[Array, Array]:
        """The eigenvalues of L, and as columns each mode's part of the empty state."""
        rates, modes = np.linalg.eig(self._L)
        rates[np.abs(rates).argmin()] = 0  # the steady state, without its rounding error
        return rates, modes * np.linalg.solve(modes, self._empty)

    @cached_property
    def wait(self) -> float:
        def excess(times: Array) -> Array:
            return np.array([self.follow(times)[0] - TARGET * (self._size - 1)])

        if self.held <= TARGET:
            return math.inf
        # Even samples while the fast modes may ring, and then ever sparser ones.
        rates = self._modes[0]
        fastest, slowest = np.abs(rates).max(), np.sort(np.abs(rates.real))[1]
        ringing = np.arange(0, 5 / self._gamma, 1 / fastest)[:MAX_SAMPLES]
        times = np.append(ringing, np.geomspace(1 / fastest, 40 / slowest, 200))
        return first_zero(excess, times, resolution=1e-8)

    def follow(self, times: Array) -> tuple[Array, Array, Array, Array]:
        rates, modes = self._modes
        return self._measure(np.exp(np.outer(times, rates)) @ modes.T)

    def _measure(self, vectors: Array) -> tuple[Array, Array, Array, Array]:
        rho = vectors.reshape(-1, 2, self._size, 2, self._size)  # (time, atom, n, atom, n)
        upper = np.einsum("tnn->t", rho[:, 1, :, 1]).real
        battery, levels = np.einsum("tanam->tnm", rho), np.arange(self._size)
        stored = np.einsum("tnn,n->t", battery, levels).real
        passive = np.linalg.eigvalsh(battery)[:, ::-1] @ levels
        return stored - passive, stored, upper + stored, self._gamma * upper


def spent_per_stored(rival: Rival) -> float:
    """The source's quanta for each one in the battery, when that reaches `TARGET`."""
    spent, stored, _ = _at_target(rival)
    return spent / stored


def efficiency(rival: Rival) -> float:
    """The battery's ergotropy at `TARGET`, over the energy that the source has given by then."""
    spent, _, ergotropy = _at_target(rival)
    return ergotropy / (spent * rival.quantum)


def _at_target(rival: Rival) -> tuple[float, float, float]:
    """The quanta spent, the energy and the ergotropy; nan if the target is never reached."""
    if not math.isfinite(rival.wait):
        return math.nan, math.nan, math.nan
    times = rival.wait * np.linspace(0, 1, 201) ** 2  # denser while the charger starts up
    ergotropy, stored, carried, outflow = rival.follow(times)
    return float(simpson(outflow, x=times) + carried[-1]), float(stored[-1]), float(ergotropy[-1])


def _penalty(rival: Rival) -> float:
    """Any rival that reaches the target beats any that does not. Lower is better."""
    return math.log(rival.wait) if rival.wait < math.inf else 100 - float(np.nan_to_num(rival.held))


def tune(make: Callable[..., Rival], *guess: float) -> Rival:
    """The rival with the shortest wait, or else the most held, that a local search finds.

    `make` takes positive parameters. Each stays within a factor 10 of its `guess`.
    """
    start = np.log(guess)
    simplex = np.vstack([start, start + 0.4 * np.eye(start.size)])
    search = minimize(
        lambda x: _penalty(make(*np.exp(x))),
        start,
        method="Nelder-Mead",
        bounds=[(x - math.log(10), x + math.log(10)) for x in start],
        options={"initial_simplex": simplex, "xatol": 0.3, "fatol": 0.003},
    )
    return make(*np.exp(search.x))
