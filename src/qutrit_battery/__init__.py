"""Dissipative qutrit-mediated charging (Zhang and Jing, arXiv:2505.00271), with hbar = E_B = 1."""

from typing import TYPE_CHECKING, Any

from . import fingerprint as fingerprint
from .arrival import Arrival, arrival_time
from .closed_form import closed_form_populations, rung_bias
from .dynamics import Run, charge
from .effective import (
    EffectiveOperators,
    FourthOrderRates,
    best_constant_coupling,
    effective_operators,
    effective_rates,
    fourth_order_rates,
    golden_rule_terms,
    optimal_coupling,
)
from .elimination import dyson_series, eliminate
from .optimise import ergotropy_gradient, optimal_schedule
from .parameters.systems import quench_time
from .photons import PhotonCount, count_photons
from .propagator import Stats
from .quench import quench_schedule
from .reference import reference_states, to_qutip
from .states import energy, ergotropy, from_spin, passive_state, to_spin
from .stationary import NotUniqueError
from .steady import SteadyState, steady_current, steady_state, steady_yield
from .system import Battery, Charger, Schedule
from .timescales import time_axis
from .timing import charging_time
from .units import Units
from .validation import ToleranceError

if TYPE_CHECKING:
    from .sweeps.run import sweep

__version__ = "0.2.0"
__all__ = [
    "Arrival",
    "Battery",
    "Charger",
    "EffectiveOperators",
    "FourthOrderRates",
    "NotUniqueError",
    "PhotonCount",
    "Run",
    "Schedule",
    "Stats",
    "SteadyState",
    "ToleranceError",
    "Units",
    "arrival_time",
    "best_constant_coupling",
    "charge",
    "charging_time",
    "closed_form_populations",
    "count_photons",
    "dyson_series",
    "effective_operators",
    "effective_rates",
    "eliminate",
    "energy",
    "ergotropy",
    "ergotropy_gradient",
    "fourth_order_rates",
    "from_spin",
    "golden_rule_terms",
    "optimal_coupling",
    "optimal_schedule",
    "passive_state",
    "quench_schedule",
    "quench_time",
    "reference_states",
    "rung_bias",
    "steady_current",
    "steady_state",
    "steady_yield",
    "sweep",
    "time_axis",
    "to_qutip",
    "to_spin",
]


def __getattr__(name: str) -> Any:
    """Load `sweep`, and with it the parameter table, only when it is used."""
    if name == "sweep":
        from .sweeps.run import sweep

        return sweep
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
