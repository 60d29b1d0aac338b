"""The state that every start ends in, by the method that suits the charger."""

import numpy as np

from ..model.system import System
from ..validation import NotUniqueError
from .flux_balance import balanced_fixed_point
from .joint_state import JointState
from .layout import three_level_roles
from .three_levels import balanced_weights, three_level_fixed_point


def fixed_point(system: System, g: float) -> JointState:
    """Raises NotUniqueError if there are several, and ToleranceError if digits are lost."""
    if not system.form.is_plain:  # the paths below know one jump of the battery, its cold loss
        return balanced_fixed_point(system, g)
    ladder = system.battery.ladder
    if not ladder.all():
        cause = f"ladder[{ladder.argmin()}] = 0 cuts the battery in two"
        raise NotUniqueError(f"the steady state is not unique: {cause}")
    if len(system.operators.H) == 1:
        return _of_rate_equation(system, g)
    if roles := three_level_roles(system.operators):
        return three_level_fixed_point(system, roles, g)
    return balanced_fixed_point(system, g)


def _of_rate_equation(system: System, g: float) -> JointState:
    """With no charger to speak of, the populations only hop: p_n up_n = p_(n+1) down_n."""
    up, down = np.zeros((2, system.battery.N))
    for jump in system.equation(g).jumps:
        if jump.battery is not None and jump.shift > 0:
            up += np.abs(jump.battery[:-1]) ** 2
        elif jump.battery is not None and jump.shift < 0:
            down += np.abs(jump.battery[1:]) ** 2
    ceiling_below = np.logical_or.accumulate(up == 0)
    if np.any(ceiling_below & (down == 0)):  # two parts of the ladder that are never left
        raise NotUniqueError("the steady state is not unique: it depends on the initial one")
    return JointState.product(system.operators, {0: balanced_weights(up, down)})
