"""The result of charging a battery."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import validation as check
from ..model.battery import Battery
from ..model.charger import LEVELS, Charger
from ..model.equation import AnyCharger
from ..model.ergotropy import extractable
from ..solver.joint_state import JointState
from ..solver.propagator import Stats
from ..states import Diagonals, diagonal_operator, lowest_first, spectrum, to_matrix
from ..validation import Array

if TYPE_CHECKING:
    import xarray
    from matplotlib.axes import Axes
    from qutip import Qobj


@dataclass(frozen=True, eq=False)
class Run:
    """The result of `charge`. Arrays have time as their first axis; energies are in E_B.

    Attributes:
        times: The output times, in 1/E_B.
        charger_populations: Shape (time, level): g, e and h, or the basis of a `CustomCharger`.
            The effective models assume that the charger stays in g, and report that.
        initial_energy: The energy at t = 0, whether or not 0 is among the times.
        stats: The work that the solver did.
        battery: The battery that was charged.
        charger: The charger that did it.
        expect: For each of `e_ops`, its mean at each time. It is real for a Hermitian operator.
        e_data: The same arrays by the keys of `e_ops`, or by their indices if it was no dict.
    """

    times: Array = field(repr=False)
    charger_populations: Array = field(repr=False)
    initial_energy: float
    stats: Stats
    _diagonals: Diagonals = field(repr=False)
    battery: Battery = field(repr=False)
    # Runs that versions up to 0.2 pickled lack these.
    charger: AnyCharger | None = field(default=None, repr=False)
    _power: Array | None = field(default=None, repr=False)
    _final: JointState | None = field(default=None, repr=False)
    expect: list[Array] = field(default_factory=list, repr=False)
    e_data: dict[Any, Array] = field(default_factory=dict, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Version 0.1 kept no battery. Its levels were even, and its rungs are unknown: 0."""
        vars(self).update(
            {"expect": [], "e_data": dict(enumerate(state.get("expect", ())))} | state
        )
        vars(self).pop("final_state", None)  # an older one is not marked as being in our order
        if "battery" not in state:
            vars(self)["battery"] = Battery(np.zeros(self.populations.shape[1] - 1))

    @property
    def populations(self) -> Array:
        """Level populations, shape (time, N + 1). Neither clipped nor renormalised."""
        return self._diagonals[0]

    @cached_property
    def energy(self) -> Array:
        """Energy above the empty battery."""
        return np.asarray(self.populations @ self.battery.energies)

    @property
    def power(self) -> Array:
        """d(energy)/dt in E_B squared, from the equation. At a quench it is that just after."""
        if self._power is None:
            raise ValueError("this run was pickled by a version that kept no power: run it again")
        return self._power

    @cached_property
    def energy_variance(self) -> Array:
        """The variance of the battery's energy, in E_B squared."""
        deviation = self.battery.energies - self.energy[:, None]
        return np.asarray(np.maximum((self.populations * deviation**2).sum(axis=1), 0.0))

    @property
    def stored_energy(self) -> Array:
        """Energy gained since t = 0, Eq. (18).

        A run that goes on from another has its own t = 0. So this counts from the last energy of
        that run, whereas `energy` still counts from the empty battery.
        """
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
            states = [diagonal_operator(row) for row in self.populations]
        else:
            size = self.populations.size * self.populations.shape[1]
            check.within_limit("output size", size, check.MAX_OUTPUT, "density matrices")
            matrices = (to_matrix(self._state(i)) for i in range(self.times.size))
            states = [lowest_first(qutip.Qobj(matrix)) for matrix in matrices]
        at_start = (self.charger or Charger()).operators.first_state.diagonal().real
        for state, now in zip(states, self.charger_populations, strict=True):
            # What `initial=state` would drop
            state.charger_excitation = float(np.abs(now - at_start).sum() / 2)
        return states

    @cached_property
    def final_state(self) -> Qobj:
        """The density matrix of charger (x) battery at the last time, in the rotating frame.

        It is stored sparsely, and may be passed as `initial`.

        Example:
            >>> qb.charge(qb.Charger(), qb.Battery.uniform(2), 0.035, 1e3).final_state.dims
            [[3, 3], [3, 3]]
        """
        import qutip

        if self._final is None or self.charger is None:
            raise ValueError(
                "this run was pickled by a version that kept no joint state: run it again"
            )
        joint = self._final
        if not joint.dims:  # the effective models leave the charger where it starts
            joint = JointState.product(self.charger.operators, joint.battery_state())
        dims = [*joint.dims, joint.N + 1]
        return lowest_first(
            qutip.Qobj(joint.in_basis(None).matrix(), dims=[dims, dims], isherm=True)
        )

    def to_xarray(self) -> xarray.Dataset:
        """The results on the named axes `time`, `level` and `qutrit`, with their units.

        For a `CustomCharger` the last axis is `charger_level`.

        Example:
            >>> run = qb.charge(qb.Charger(), qb.Battery.uniform(2), 0.035, [0, 1e6])
            >>> run.to_xarray().populations.sel(level=2).round(3).values
            array([0., 1.])
        """
        import xarray

        units = dict.fromkeys(["energy", "stored_energy", "ergotropy"], "E_B")
        units["energy_variance"] = "E_B^2"
        if self._power is not None:
            units["power"] = "E_B^2"
        variables: dict[str, Any] = {
            name: ("time", getattr(self, name), {"units": unit}) for name, unit in units.items()
        }
        axis, labels = "charger_level", np.arange(self.charger_populations.shape[1])
        if self.charger is None or isinstance(self.charger, Charger):
            axis, labels = "qutrit", np.array(list(LEVELS))
        variables["populations"] = ("time", "level"), self.populations
        variables["charger_populations"] = ("time", axis), self.charger_populations
        axes = {"time": ("time", self.times, {"units": "1/E_B"}), axis: labels}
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
