"""What the argument `initial` may be, for every function that takes it."""

from dataclasses import replace
from typing import Any

import numpy as np

from .. import validation as check
from ..model.battery import Battery
from ..model.equation import AnyCharger
from ..model.system import System
from ..solver.joint_state import JointState
from ..states import is_joint, read_battery_state, read_density_matrix, warn_if_reversed
from .run import Run

EXCITED = 1e-7  # a charger that is further than this from its start is worth a warning
UNSEEN = 1e-13  # an element of rho that the solver's tightest tolerance would not notice


def set_up(
    charger: AnyCharger, battery: Battery, initial: Any = None, model: str = "full"
) -> tuple[System, JointState]:
    """The system to solve, and its joint state at t = 0."""
    system = System(charger, battery, model)
    if isinstance(initial, JointState):  # already read
        joint = initial
    elif isinstance(initial, Run):
        joint = _last_state(initial, system)
    elif is_joint(initial):
        joint = _joint_state(initial, system)
    else:
        return system, _beside_a_fresh_charger(initial, system)

    basis = system.operators.basis
    if joint.basis is basis:
        return system, joint
    whole = joint.in_basis(None)
    reduced = whole.in_basis(basis)
    if abs(reduced.in_basis(None).matrix() - whole.matrix()).max() < UNSEEN:
        return system, reduced
    # It holds states that the charger's own start would never reach.
    return replace(system, whole_charger=True), whole


def _beside_a_fresh_charger(state: Any, system: System) -> JointState:
    battery = read_battery_state(state, "initial", system.battery.N, system.battery.kind)
    excitation = getattr(state, "charger_excitation", 0.0)
    if excitation > EXCITED:
        check.warn(
            f"this state is the battery's alone. Its charger was excited with probability "
            f"{excitation:.2g}, and is now reset. To go on from the joint state, pass initial=run"
        )
    return JointState.product(system.operators, battery)


def _joint_state(state: Any, system: System) -> JointState:
    dims, N = system.operators.dims, system.battery.N
    if not dims:
        raise ValueError(
            f"initial: model = {system.model!r} has no place for the charger's state. Pass the "
            "battery's alone"
        )
    if state.dims[0] == [*dims, N + 1] and _spans_charges(state, system):
        check.within_limit("N", N, check.MAX_N_COHERENT, "a state with coherences")
    rho = read_density_matrix(state, "initial", [*dims, N + 1])
    warn_if_reversed(state, system.battery.kind)
    return JointState.from_matrix(rho, dims, N)


def _spans_charges(state: Any, system: System) -> bool:
    """Whether it has coherences outside the populations' sector. A run makes none of those."""
    c = system.charger.operators
    Q = np.add.outer(c.charges, c.quantum * np.arange(system.battery.N + 1)).ravel()
    rows, columns = state.to("csr").data_as("csr_matrix").nonzero()
    if state.isket:
        return np.unique(Q[rows]).size > 1
    return state.isoper and state.dims[0] == state.dims[1] and bool(np.any(Q[rows] != Q[columns]))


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
