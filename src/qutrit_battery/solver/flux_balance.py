"""The fixed point for any charger.

In L y = 0, the row of a battery level says that its gains and losses cancel. But the ladder has
ends, so more is true: no net flux crosses any rung. With those rows in place of the levels' own,
the weight of each level follows from its neighbour's, and the fast and slow rungs are never mixed.
"""

import numpy as np
from scipy import sparse

from ..model.system import System
from ..validation import NotUniqueError, ToleranceError
from .checked_solve import CheckedSolver
from .joint_state import JointState
from .sector import Sector

ACCURACY = 1e-10  # of the estimate: a hundred times better than what is promised
# The rows that add up the populations get this weight, so that pivoting turns to them last.
LIGHT = 2.0**-200


def balanced_fixed_point(system: System, g: float) -> JointState:
    """The state that every start ends in."""
    sector = Sector(system)
    layout, L, levels = sector.layout, sector.matrix(g).tocoo(), system.battery.N + 1

    # In the row of the level n, keep what crosses the rung below: the elements that reach no
    # higher than n. The row of the level 0 is left empty.
    is_level = np.isin(L.row, layout.battery)
    keep = ~is_level | (np.maximum(layout.n, layout.m)[L.col] == layout.n[L.row])
    keep &= L.row != layout.battery[0]
    balance = sparse.csr_matrix((L.data[keep], (L.row[keep], L.col[keep])), shape=L.shape)
    largest = np.ravel(abs(balance).max(axis=1).toarray())
    balance = sparse.diags(2.0 ** -np.frexp(largest)[1]) @ balance  # exact, as powers of two

    # A row for the trace would be dense. Add the unknowns c_n = c_(n-1) + p_n, and ask c_N = 1.
    populations = sparse.eye(layout.size, format="csr")[layout.battery]
    differences = sparse.eye(levels) - sparse.eye(levels, k=-1)
    total = sparse.csr_matrix(([1.0], ([layout.battery[0]], [levels - 1])), (layout.size, levels))
    M = sparse.bmat([[balance, LIGHT * total], [-LIGHT * populations, LIGHT * differences]])
    b = np.zeros(M.shape[0])
    b[layout.battery[0]] = LIGHT

    try:
        x, errors = CheckedSolver(M).solve(b)
    except np.linalg.LinAlgError:
        raise NotUniqueError(
            "the steady state is not unique, as far as 16 digits can tell: it depends on the "
            "initial one. Look for a dark state, a level that nothing leaves, or g = 0"
        ) from None
    if not np.abs(errors).max() < ACCURACY:
        raise ToleranceError(
            "the steady state cannot be resolved: it rests on differences between rates that "
            "rounding has spoilt"
        )
    return layout.unpack(x[: layout.size])
