"""Where charging ends."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ..model.battery import Battery
from ..model.charger import Charger
from ..model.equation import AnyCharger
from ..model.ergotropy import extractable
from ..model.schedule import Schedule, as_schedule
from ..model.system import System
from ..solver.fixed_point import fixed_point
from ..solver.three_levels import TOO_SLOW
from ..states import diagonal_operator
from ..validation import Array, NotUniqueError, ToleranceError

if TYPE_CHECKING:
    from qutip import Qobj


@dataclass(frozen=True, eq=False)
class SteadyState:
    """The result of `steady_state`. A unique steady state has no battery coherences.

    Attributes:
        populations: Level populations, length N + 1.
        charger_populations: Populations of g, e and h, or in the basis of a `CustomCharger`.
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
    charger: AnyCharger, battery: Battery, g: float | Schedule, *, model: str = "full"
) -> SteadyState:
    """The state that every start of the battery ends in. For a schedule, its last coupling decides.

    Each population is right to 1e-8, however slow the approach.

    Raises:
        NotUniqueError: If the end depends on the start, as with no drive or a zero rung.
        ToleranceError: If some rung is crossed, either way, at a rate below 1e-110.
            For a `CustomCharger`, or a battery that is warm or has phase diffusion, also if
            rounding spoils the result.

    Example:
        >>> charger, battery = qb.Charger(gamma_he=0.01), qb.Battery.uniform(50)
        >>> round(qb.steady_state(charger, battery, 0.0357208625).ergotropy, 4)
        49.8888
    """
    g = as_schedule(g).couplings[-1]
    system = System(charger, battery, model)
    try:
        joint = fixed_point(system, g)
    except NotUniqueError:
        if isinstance(charger, Charger) and system.form.is_plain and battery.ladder.all():
            raise _cause(charger, g) from None
        raise
    populations, of_charger = joint.populations(), joint.charger_populations()
    return SteadyState(
        populations,
        of_charger if model == "full" else np.append(of_charger, [0, 0]),
        float(populations @ battery.energies),
        float(extractable(populations, populations, battery.energies)),
    )


def _cause(charger: Charger, g: float) -> ValueError:
    """Why the paper's qutrit has several ends. If nothing is zero, a rate has underflowed."""
    values = {"g": g} | vars(charger)
    for name in ("g", "Omega", "gamma_eg", "gamma_hg"):
        if values[name] == 0:
            return NotUniqueError(
                f"the steady state is not unique: with {name} = 0 the final state depends on "
                "the initial one"
            )
    return ToleranceError(TOO_SLOW)
