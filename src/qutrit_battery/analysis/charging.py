"""Charging a battery: the public face of the solver."""

from __future__ import annotations

from dataclasses import astuple, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from .. import validation as check
from ..model.system import Battery, Charger, Schedule, as_schedule
from ..solver.propagator import Stats, covering, follow
from ..solver.sector import Sector, Stack
from ..solver.step import Reader
from ..states import (
    Diagonals,
    diagonal_operator,
    extractable,
    lowest_first,
    read_initial,
    spectrum,
    to_matrix,
)
from ..validation import Array

if TYPE_CHECKING:
    import xarray
    from matplotlib.axes import Axes
    from qutip import Qobj

PROGRESS_DELAY = 2  # seconds
GROUP = 230  # enough to spread the cost of a call, few enough to stay in the cache


@dataclass(frozen=True, eq=False)
class Run:
    """The result of `charge`. Arrays have time as their first axis; energies are in E_B.

    Attributes:
        times: The output times, in 1/E_B.
        charger_populations: Populations of g, e and h, shape (time, 3). The effective models
            assume that the charger stays in g, and report that.
        initial_energy: The energy at t = 0, whether or not 0 is among the times.
        stats: The work that the solver did.
        battery: The battery that was charged.
    """

    times: Array = field(repr=False)
    charger_populations: Array = field(repr=False)
    initial_energy: float
    stats: Stats
    _diagonals: Diagonals = field(repr=False)
    battery: Battery = field(repr=False)

    @property
    def populations(self) -> Array:
        """Level populations, shape (time, N + 1). Neither clipped nor renormalised."""
        return self._diagonals[0]

    @cached_property
    def energy(self) -> Array:
        """Energy above the empty battery."""
        return np.asarray(self.populations @ self.battery.energies)

    @cached_property
    def energy_variance(self) -> Array:
        """The variance of the battery's energy, in E_B squared."""
        deviation = self.battery.energies - self.energy[:, None]
        return np.asarray(np.maximum((self.populations * deviation**2).sum(axis=1), 0.0))

    @property
    def stored_energy(self) -> Array:
        """Energy gained since t = 0, Eq. (18)."""
        return self.energy - self.initial_energy

    @cached_property
    def ergotropy(self) -> Array:
        """Extractable work, Eq. (19)."""
        if len(self._diagonals) == 1:
            return self.incoherent_ergotropy
        chunk = 1 + 10**5 // self.populations.shape[1] ** 2
        parts = [self._state(slice(i, i + chunk)) for i in range(0, self.times.size, chunk)]
        eigenvalues = np.concatenate([spectrum(part) for part in parts])
        return extractable(self.populations, eigenvalues, self.battery.energies)

    @cached_property
    def incoherent_ergotropy(self) -> Array:
        """The work that reordering the populations yields."""
        return extractable(self.populations, self.populations, self.battery.energies)

    @property
    def coherent_ergotropy(self) -> Array:
        """The rest of the ergotropy, which is owed to coherences."""
        return np.asarray(np.maximum(self.ergotropy - self.incoherent_ergotropy, 0.0))

    @cached_property
    def states(self) -> list[Qobj]:
        """The battery's density matrices in the rotating frame, built when first asked for."""
        import qutip

        if len(self._diagonals) == 1:
            return [diagonal_operator(row) for row in self.populations]
        size = self.populations.size * self.populations.shape[1]
        check.within_limit("output size", size, check.MAX_OUTPUT, "density matrices")
        return [lowest_first(qutip.Qobj(to_matrix(self._state(i)))) for i in range(self.times.size)]

    def to_xarray(self) -> xarray.Dataset:
        """The results on the named axes `time`, `level` and `qutrit`, with their units.

        Example:
            >>> run = qb.charge(qb.Charger(), qb.Battery.uniform(2), 0.035, [0, 1e6])
            >>> run.to_xarray().populations.sel(level=2).round(3).values
            array([0., 1.])
        """
        import xarray

        units = dict.fromkeys(["energy", "stored_energy", "ergotropy"], "E_B")
        variables: dict[str, Any] = {
            name: ("time", getattr(self, name), {"units": unit})
            for name, unit in (units | {"energy_variance": "E_B^2"}).items()
        }
        variables["populations"] = ("time", "level"), self.populations
        variables["charger_populations"] = ("time", "qutrit"), self.charger_populations
        axes = {"time": ("time", self.times, {"units": "1/E_B"}), "qutrit": list("geh")}
        return xarray.Dataset(variables, axes | {"level": np.arange(self.battery.N + 1)}).copy(True)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw energy and ergotropy against time, on `ax` or in a new figure."""
        import matplotlib.pyplot as plt

        ax = ax or plt.subplots()[1]
        marker = "o" if self.times.size < 10 else ""
        ax.plot(self.times, self.energy, marker=marker, label="energy")
        ax.plot(self.times, self.ergotropy, marker=marker, label="ergotropy")
        ax.set(xlabel=r"time $E_B\,t$", ylabel=r"energy$\,/\,E_B$")
        ax.legend()
        return ax

    def _state(self, index: int | slice) -> Diagonals:
        return {k: values[index] for k, values in self._diagonals.items()}


def charge(
    charger: Charger,
    battery: Battery,
    g: float | Schedule,
    times: ArrayLike,
    *,
    initial: Any = None,
    model: str = "full",
    tolerance: float = check.TOLERANCE,
    progress: bool | None = None,
) -> Run:
    """Solve the master equation from t = 0, with the charger starting in g.

    Args:
        charger: The qutrit.
        battery: The ladder.
        g: The coupling in E_B, or a `Schedule` of couplings.
        times: Increasing output times >= 0, in 1/E_B.
        initial: The battery's state at t = 0: populations, a density matrix, or a QuTiP ket
            or operator, lowest level first (see `from_spin`). The default is the ground state.
        model: "full" is Eq. (4), solved exactly. "effective" is Eq. (8). "fourth-order" adds
            the rates of `fourth_order_rates` to it. The last two honour battery loss, and
            refuse dephasing and heat.
        tolerance: The absolute error allowed in each population and coherence, 1e-12 to 1e-2.
        progress: Whether a run of over two seconds shows a bar. By default, on a terminal only.

    Raises:
        ToleranceError: If the tolerance cannot be met.

    Example:
        >>> charger, battery = qb.Charger(), qb.Battery.uniform(50)
        >>> run = qb.charge(charger, battery, qb.optimal_coupling(charger, battery), [5e4, 3e5])
        >>> run.ergotropy.round(3)
        array([ 7.071, 49.986])
    """
    schedule, times = as_schedule(g), check.increasing("times", times)
    start = read_initial(initial, battery)
    check.within_limit("N", battery.N, check.MAX_N_DYNAMICS, "time evolution")
    size = times.size * sum(values.size for values in start.values())
    what = f"output size ({times.size} times at N = {battery.N})"
    check.within_limit(what, size, check.MAX_OUTPUT, "one run")

    bar = progress_bar(progress, "charging {percentage:3.0f}%|{bar}| {elapsed}<{remaining}", size)

    def solve(sector: Sector | Stack, y: Array, read: Reader) -> tuple[Array, Stats]:
        out, stats = np.empty((times.size, read(y).size), dtype=y.dtype), Stats()
        for step, part in covering(follow(sector, y, schedule, tolerance, stats), times):
            if part.stop > part.start:
                out[part] = step.at(times[part], read)
            bar.update(min(out[part].size, size - bar.n))
        out[times == 0] = read(y)
        return out, stats

    def coherences(sectors: list[Sector]) -> tuple[Diagonals, Stats]:
        stack, y = Stack(sectors), np.concatenate([s.embed(start[s.k]) for s in sectors])
        out, stats = solve(stack, y, stack.diagonal)
        parts = np.split(out, np.cumsum([start[s.k].size for s in sectors])[:-1], axis=1)
        return {s.k: part for s, part in zip(sectors, parts, strict=True)}, stats

    main, *others = (Sector(charger, battery, model, k) for k in start)
    with bar:
        out, stats = solve(
            main,
            main.embed(start[0]),
            lambda y: np.concatenate([main.charger_populations(y), main.diagonal(y)], axis=-1),
        )
        diagonals = {0: out[:, 3:]}
        for found, more in map(coherences, _grouped(others)):
            diagonals |= found
            stats = Stats(*map(sum, zip(astuple(stats), astuple(more), strict=True)))
    return Run(times, out[:, :3], float(start[0] @ battery.energies), stats, diagonals, battery)


def progress_bar(progress: bool | None, layout: str, total: int | None = None) -> Any:
    """A bar for work that lasts. With `progress` None it shows on a terminal only."""
    hidden = None if progress is None else not progress
    return tqdm(total=total, delay=PROGRESS_DELAY, disable=hidden, leave=False, bar_format=layout)


def _grouped(sectors: list[Sector]) -> list[list[Sector]]:
    """Neighbouring sectors, in groups of about `GROUP` levels."""
    group = np.cumsum([s.battery.N + 1 - s.k for s in sectors]) // GROUP
    return [[sectors[i] for i in np.flatnonzero(group == each)] for each in np.unique(group)]
