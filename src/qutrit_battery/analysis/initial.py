"""What the argument `initial` may be, for every function that takes it."""

from typing import Any

from .. import validation as check
from ..model.system import System
from ..solver.joint_state import JointState
from ..states import read_battery_state
from .run import Run

EXCITED = 1e-7  # a charger that is further than this from its starting level is worth a warning


def read_initial(initial: Any, system: System) -> JointState:
    """The joint state at t = 0: a run's last one, or a battery's state beside a fresh charger."""
    if isinstance(initial, JointState):  # already read
        return initial
    if isinstance(initial, Run):
        return _last_state(initial, system)
    battery = read_battery_state(initial, "initial", system.battery.N, system.battery.kind)
    excitation = getattr(initial, "charger_excitation", 0.0)
    if excitation > EXCITED:
        check.warn(
            f"this state is the battery's alone. Its charger was excited with probability "
            f"{excitation:.2g}, and is now reset. To go on from the joint state, pass initial=run"
        )
    return JointState.product(system.operators, battery)


def _last_state(run: Run, system: System) -> JointState:
    last, charger = run._final, system.operators
    if last is None:
        raise ValueError(
            "initial: this run was pickled by a version that kept no joint state. Run it again, "
            "or pass run.states[-1] to start with a fresh charger"
        )
    if last.N != system.battery.N:
        raise ValueError(
            f"initial: the run has N = {last.N}, but the battery N = {system.battery.N}"
        )
    if last.dims == charger.dims:
        return last
    if not last.dims:  # the effective models leave the charger where it starts
        return JointState.product(charger, last.battery_state())
    if not charger.dims:
        raise ValueError(
            f"initial: model = {system.model!r} has no place for the charger's state in a run of "
            "the full model. Pass run.states[-1] to drop it"
        )
    raise ValueError(
        f"initial: the run's charger has dims {list(last.dims)}, but this one {list(charger.dims)}"
    )
