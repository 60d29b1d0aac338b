"""A charger, a battery, and the choice of the equation that moves them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .battery import Battery, require_battery
from .charger import require_qutrit
from .effective import effective_equation
from .equation import AnyCharger, Equation, Operators, full_equation, require_charger
from .form import Form, form_of

MODELS = ("full", "effective", "fourth-order")
# The effective theory has eliminated the qutrit, and keeps its level g alone.
ELIMINATED = Operators(np.zeros((1, 1)), [], np.zeros((1, 1)), np.zeros(1, int), dims=())


@dataclass(frozen=True)
class System:
    """What the solver is given. With `whole_charger`, unreachable states are kept."""

    charger: AnyCharger
    battery: Battery
    model: str = "full"
    whole_charger: bool = False

    def __post_init__(self) -> None:
        require_charger(self.charger)
        require_battery(self.battery)
        if not isinstance(self.model, str) or self.model not in MODELS:
            raise ValueError(f"model = {self.model!r}: must be one of {', '.join(MODELS)}")
        if self.model != "full":
            require_qutrit(self.charger, f"model = {self.model!r}")

    @cached_property
    def operators(self) -> Operators:
        """The charger that is left in the equation."""
        if self.model != "full":
            return ELIMINATED
        if self.whole_charger:
            return self.charger.operators
        part = self.charger.reachable
        # A new term may reach more than the charger's own operators do.
        if part.basis is not None and form_of(self.charger.operators, self.battery).other_terms:
            return self.charger.operators
        return part

    @cached_property
    def in_full(self) -> Operators:
        """The charger of the full equation, from which the effective ones derive."""
        return self.operators if self.model == "full" else self.charger.operators

    @cached_property
    def form(self) -> Form:
        """What the full equation holds."""
        return form_of(self.in_full, self.battery)

    def equation(self, g: float) -> Equation:
        """Eq. (4) or Eq. (8), at the coupling g."""
        if self.model == "full":
            return full_equation(self.operators, self.battery, g)
        qutrit = require_qutrit(self.charger, self.model)
        return effective_equation(qutrit, self.battery, g, self.model == "fourth-order")
