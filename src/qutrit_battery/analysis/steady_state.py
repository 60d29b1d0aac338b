"""Where charging ends, and how fast it runs on an endless ladder."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from scipy.linalg import null_space

from .. import validation as check
from ..model.system import Battery, Charger, Schedule, as_schedule
from ..solver.blocks import TRACE, blocks
from ..solver.fixed_point import NotUniqueError, fixed_point
from ..solver.sector import FROM_REAL, E, G, H, Sector
from ..states import diagonal_operator, extractable
from ..validation import Array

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

    Each population is right to 1e-8, however slow the approach.

    Raises:
        NotUniqueError: If the end depends on the start, as with no drive or a zero rung.
        ToleranceError: If some rung is crossed, either way, at a rate below 1e-110.

    Example:
        >>> charger, battery = qb.Charger(gamma_he=0.01), qb.Battery.uniform(50)
        >>> round(qb.steady_state(charger, battery, 0.0357208625).ergotropy, 4)
        49.8888
    """
    sector = Sector(charger, battery, model)
    y = fixed_point(sector, as_schedule(g).couplings[-1])
    populations = sector.diagonal(y).copy()
    return SteadyState(
        populations,
        sector.charger_populations(y),
        float(populations @ battery.energies),
        float(extractable(populations, populations, battery.energies)),
    )


def bulk_state(charger: Charger, g: float) -> Array:
    """The qutrit's steady 3 x 3 state (order g, h, e) far from the ends of a uniform ladder."""
    b = blocks(charger, Battery.uniform(1), check.number("g", g, 0), np.zeros(1, int))
    # Forgetting the level, whatever leaves a block comes back into it.
    L = np.tensordot(b.weights[0], b.matrices, 1) + np.outer(b.rising, b.up)
    L[-1] += b.down
    if null_space(L, rcond=1e-15).shape[1] > 1:
        raise NotUniqueError(f"the qutrit's steady state is not unique for g = {g} and {charger}")
    L[0] = TRACE
    return np.asarray(FROM_REAL @ np.linalg.solve(L, np.eye(9)[0])).reshape(3, 3)


def steady_current(charger: Charger, g: float) -> float:
    r"""The exact charging current on a long uniform ladder, in levels per unit time.

    Away from the ends the qutrit does not know the level, so its own steady state gives
    :math:`I = \gamma_{eg}p_e - \gamma_{he}p_h`, plus the thermal terms. It holds at any drive.

    Example:
        >>> f"{qb.steady_current(qb.Charger(), 0.00125**0.5):.4e}"
        '2.3719e-04'
    """
    # The same current, read where it enters the battery, so that nothing large cancels.
    return 2 * float(bulk_state(charger, g)[H, E].imag) * float(g)


def steady_yield(charger: Charger, g: float) -> float:
    """Quanta stored per photon taken from the drive, on a long uniform ladder.

    It is nan where the drive gives no photons.

    Example:
        >>> round(qb.steady_yield(qb.Charger(), 0.00125**0.5), 4)
        0.4956
    """
    absorbed = 2 * charger.Omega * bulk_state(charger, g)[G, H].imag
    return steady_current(charger, g) / float(absorbed) if absorbed > 0 else float("nan")
