"""Dissipative qutrit-mediated charging (Zhang and Jing, arXiv:2505.00271), with hbar = E_B = 1."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import fingerprint as fingerprint
from . import old_paths
from .analysis.arrival import Arrival, arrival_time
from .analysis.best_schedule import ergotropy_gradient, optimal_schedule, tuned_quench
from .analysis.charging import charge
from .analysis.charging_time import charging_time
from .analysis.closed_form import closed_form_populations, rung_bias
from .analysis.currents import steady_current, steady_noise, steady_yield
from .analysis.energy_balance import EnergyBalance, energy_balance
from .analysis.photons import PhotonCount, count_jumps, count_photons
from .analysis.quench import quench_schedule, quench_time
from .analysis.reference import reference_states, to_qutip
from .analysis.run import Run
from .analysis.steady_state import SteadyState, steady_state
from .analysis.time_axis import time_axis
from .analysis.units import Units
from .model.battery import Battery
from .model.charger import Charger
from .model.custom import CustomCharger
from .model.effective import (
    EffectiveOperators,
    FourthOrderRates,
    best_constant_coupling,
    effective_operators,
    effective_rates,
    fourth_order_rates,
    golden_rule_terms,
    optimal_coupling,
)
from .model.elimination import dyson_series, eliminate
from .model.ergotropy import energy, ergotropy, passive_state
from .model.schedule import Schedule
from .solver.propagator import Stats
from .states import from_spin, to_spin
from .validation import NotUniqueError, ToleranceError

if TYPE_CHECKING:
    from .sweeps.run import sweep

__version__ = "0.6.0"
__all__ = [
    "Arrival",
    "Battery",
    "Charger",
    "CustomCharger",
    "EffectiveOperators",
    "EnergyBalance",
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
    "count_jumps",
    "count_photons",
    "dyson_series",
    "effective_operators",
    "effective_rates",
    "eliminate",
    "energy",
    "energy_balance",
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
    "steady_noise",
    "steady_state",
    "steady_yield",
    "sweep",
    "time_axis",
    "to_qutip",
    "to_spin",
    "tuned_quench",
]


def __getattr__(name: str) -> Any:
    """Load `sweep`, with its parameter table, or an old module, only when it is used."""
    if name == "sweep":
        from .sweeps.run import sweep

        return sweep
    if name in old_paths.MOVED:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
