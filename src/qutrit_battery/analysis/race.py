"""A run towards a target ergotropy, and the bounds that tell when to give it up."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model.ergotropy import extractable
from ..model.schedule import Schedule
from ..model.system import System
from ..solver.ending import Ending, ending, ending_by_traps
from ..solver.joint_state import JointState
from ..solver.propagator import Propagator, Stats
from ..solver.sector import Sector
from ..solver.step import Step
from ..validation import Array, ToleranceError

LONGEST = 1e60
MAX_CLOSED = 600  # states of a closed system that we diagonalise
STEPS_BEFORE_ENDING = 25  # finding the end costs a few steps, so wait until the motion has slowed


@dataclass(frozen=True)
class Race:
    """`sector` is that of the populations, and `target` is an ergotropy."""

    sector: Sector
    start: JointState
    schedule: Schedule
    target: float
    tolerance: float

    @cached_property
    def energies(self) -> Array:
        """Of the battery's levels."""
        return self.sector.system.battery.energies

    @cached_property
    def sectors(self) -> int:
        """How many the start fills. With more than one, it has coherences."""
        return len(self.start.sectors(self.sector.system.operators))

    def hopeful_steps(self) -> Iterator[Step]:
        """The steps of the populations, up to the point from which the target is out of reach."""
        layout = self.sector.layout
        levels = np.arange(layout.N + 1) + _greatest_gain(self.sector.system, self.schedule)
        within_reach = self.energies[np.minimum(levels, layout.N)]
        y = layout.pack(self.start)
        for begin, end, g in self.schedule.segments():
            if end == math.inf and _highest_energy(self.sector, y, g) < self.target:
                return
            propagator = Propagator(self.sector, y, g, begin, end, self.tolerance, Stats())
            for step in propagator.steps() if end < math.inf else self._last_steps(propagator):
                yield step
                y = step.final
                if layout.of_battery(y) @ within_reach < self.target:
                    return

    def _last_steps(self, propagator: Propagator) -> Iterator[Step]:
        """Those at the last coupling, until it is certain that the run ends below the target."""
        try:
            for step in propagator.steps():
                if step.end == math.inf:
                    return
                if step.start > LONGEST:
                    raise ToleranceError(
                        f"the charging is too slow to resolve: over {LONGEST:g} / E_B"
                    )
                yield step
                has_slowed = propagator.attempts >= STEPS_BEFORE_ENDING
                if has_slowed and self._falls_short(ending(propagator)):
                    return
        except ToleranceError:
            if propagator.layout.d == 1 or not self._falls_short(ending_by_traps(propagator)):
                raise

    def _falls_short(self, end: Ending) -> bool:
        """Whether the ergotropy stays below the target on all the way to this end."""
        held = end.populations
        # Coherences may turn any of the energy into ergotropy.
        most = held @ self.energies if self.sectors > 1 else extractable(held, held, self.energies)
        return bool(most + 4 * self.energies[-1] * end.distance < self.target)


def _highest_energy(sector: Sector, y: Array, g: float) -> float:
    """A bound on all later energies of a small closed system, which never settles; else inf.

    In the eigenbasis of H, <E> = sum of rho_ab E_ba exp(-i w_ab t): let every term peak at once.
    """
    layout, (hamiltonian, jumps) = sector.layout, sector.system.equation(g)
    damped = any(L.charger.any() and (L.battery is None or L.battery.any()) for L in jumps)
    if damped or layout.d * (layout.N + 1) > MAX_CLOSED:
        return math.inf
    H = sum(term.matrix(layout.N).toarray() for term in hamiltonian)
    states = np.linalg.eigh(H)[1]
    rho = states.conj().T @ layout.unpack(y).matrix().toarray() @ states
    energy = (states.conj().T * np.tile(sector.system.battery.energies, layout.d)) @ states
    return float(np.abs(rho * energy.T).sum()) * (1 + 1e-12)


def _greatest_gain(system: System, schedule: Schedule) -> int:
    """By how many levels the battery can rise: only by what the charger holds, if no jump adds."""
    charger = system.operators
    jumps = (jump for g in schedule.couplings for jump in system.equation(g).jumps)
    if any((jump.charge_changes(charger) > 0).any() for jump in jumps):
        return system.battery.N
    return int(np.ptp(charger.charges)) // charger.quantum
