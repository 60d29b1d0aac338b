"""The numerics. It knows a charger only by its matrices, and by a charge for each level.

From the equation to a banded matrix L:
    `joint_state` holds a density matrix, `layout` makes a vector y of it, `sector` builds L.
Solving dy/dt = L y:
    `propagator` chooses the steps. Each is a `step`, taken by `radau` or by `exponential` with
    the algebra of `banded`. `crossing` finds a time within them, and `adjoint` a gradient.
    `ending` bounds what is still to come.
Solving L y = 0:
    `fixed_point` chooses between `three_levels`, with its `blocks`, and `flux_balance`.
    `lone_charger` serves an endless ladder. The last two rest on `checked_solve`.
"""
