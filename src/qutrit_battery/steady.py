"""Where charging ends, and how fast it runs on an endless ladder."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from scipy.linalg import null_space

from . import validation as check
from .generator import FROM_REAL, TO_REAL, E, G, H, Sector, charger_transitions
from .propagator import HORIZON, long_time_limit
from .states import diagonal_operator, extractable
from .system import Battery, Charger, Schedule, as_schedule
from .validation import Array

if TYPE_CHECKING:
    from qutip import Qobj


@dataclass(frozen=True, eq=False)
class SteadyState:
    """The result of `steady_state`. A unique steady state has no battery coherences.

    Attributes:
        populations: Level populations, length N + 1.
        charger_populations: Populations of g, e and h.
        energy: Energy above the empty battery, in E_B.
        ergotropy: Extractable work, in E_B.
    """

    populations: Array = field(repr=False)
    charger_populations: Array = field(repr=False)
    energy: float
    ergotropy: float

    @property
    def state(self) -> Qobj:
        """The battery's density matrix, stored sparsely."""
        return diagonal_operator(self.populations)


def steady_state(
    charger: Charger, battery: Battery, g: float | Schedule, *, model: str = "full"
) -> SteadyState:
    """The state that every start ends in. For a schedule, its last coupling decides.

    Raises:
        ValueError: If the end depends on the start, as with no drive or a zero rung.

    Example:
        >>> charger, battery = qb.Charger(gamma_he=0.01), qb.Battery.uniform(50)
        >>> round(qb.steady_state(charger, battery, 0.0357208625).ergotropy, 4)
        49.8888
    """
    sector, g = Sector(charger, battery, model), as_schedule(g).couplings[-1]
    L = sector.generator(g)
    # Charge moves one step at a time, so the two ends of the ladder bracket every other start.
    bottom, top = (sector.embed(np.eye(1, battery.N + 1, n)[0]) for n in (0, battery.N))
    if model == "full":
        bottom[sector.slots[G]], bottom[sector.slots[E].start] = 0.0, 1.0
        ket = np.array([0.6, 0.8 * np.exp(1j), 0.0])  # no symmetry of the g-h block keeps it
        top[-9:] = (TO_REAL @ np.outer(ket, ket.conj()).ravel()).real
    (low, low_ok), (high, high_ok) = (long_time_limit(sector, L, y) for y in (bottom, top))
    if not (low_ok and high_ok) or np.abs(low - high).sum() > 1e-9:
        raise ValueError(f"the steady state is not unique{_cause(charger, battery, g, L.norm)}")
    populations = sector.diagonal(high)
    return SteadyState(
        populations,
        sector.charger_populations(high),
        float(populations @ battery.energies),
        float(extractable(populations, populations, battery.energies)),
    )


def _cause(charger: Charger, battery: Battery, g: float, fastest: float) -> str:
    if not battery.ladder.all():
        return f": ladder[{battery.ladder.argmin()}] = 0 cuts the battery in two"
    values = {"g": g} | vars(charger)
    for name in ("g", "Omega", "gamma_eg", "gamma_hg"):
        if values[name] == 0:
            return f": with {name} = 0 the final state depends on the initial one"
    return f", or too slow to resolve: starts still differ after t = {HORIZON / fastest:.0e}"


def bulk_state(charger: Charger, g: float) -> Array:
    """The qutrit's steady 3 x 3 state (order g, h, e) far from the ends of a uniform ladder."""
    L = Sector(charger, Battery.uniform(3)).generator(check.number("g", g, 0)).sparse.toarray()
    # Forgetting the level adds up all that leaves the middle one of the five blocks.
    kernel = null_space(L[:, 18:27].reshape(5, 9, 9).sum(axis=0))
    if kernel.shape[1] != 1:
        raise ValueError(f"the qutrit's steady state is not unique for g = {g} and {charger}")
    rho = (FROM_REAL @ kernel[:, 0]).reshape(3, 3)
    return np.asarray(rho / rho.trace())


def steady_current(charger: Charger, g: float) -> float:
    r"""The exact charging current on a long uniform ladder, in levels per unit time.

    Away from the ends the qutrit does not know the level, so its own steady state gives
    :math:`I = \gamma_{eg}p_e - \gamma_{he}p_h`, plus the thermal terms. It holds at any drive.

    Example:
        >>> f"{qb.steady_current(qb.Charger(), 0.00125**0.5):.4e}"
        '2.3719e-04'
    """
    p = bulk_state(charger, g).diagonal().real
    transitions = charger_transitions(charger)
    return float(sum(rate * p[i] * ((i == E) - (j == E)) for i, j, rate in transitions))


def steady_yield(charger: Charger, g: float) -> float:
    """Quanta stored per photon taken from the drive, on a long uniform ladder.

    It is nan where the drive gives no photons.

    Example:
        >>> round(qb.steady_yield(qb.Charger(), 0.00125**0.5), 4)
        0.4956
    """
    absorbed = 2 * charger.Omega * bulk_state(charger, g)[G, H].imag
    return steady_current(charger, g) / float(absorbed) if absorbed > 0 else float("nan")
