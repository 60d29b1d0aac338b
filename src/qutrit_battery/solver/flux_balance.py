"""The fixed point for any charger.

In L y = 0, the row of a battery level says that its gains and losses cancel. But the ladder has
ends, so more is true: no net flux crosses any rung. With those rows in place of the levels' own,
the weight of each level follows from its neighbour's, and the fast and slow rungs are never mixed.
"""

from typing import Any

import numpy as np
import scipy

from .. import validation as check
from ..model.system import System
from ..validation import Array, NotUniqueError, ToleranceError
from .checked_solve import CheckedSolver, factorise
from .joint_state import JointState
from .layout import Layout
from .sector import Sector

ACCURACY = 1e-10  # of the estimate: a hundred times better than what is promised


def balanced_fixed_point(system: System, g: float) -> JointState:
    """The state that every start ends in."""
    if not system.form.is_plain:
        purpose = "a steady state with a warm battery, phase diffusion or any new term"
        check.within_limit("N", system.battery.N, check.MAX_N_DYNAMICS, purpose)
    sector = Sector(system)
    layout, balance = sector.layout, _balance(sector, g)
    spare_row = layout.battery[0]
    try:
        # Fix the fullest level at 1. Rounding errors then shrink on the way to the others.
        fullest = layout.battery[_rough_populations(balance, layout).argmax()]
        fixed = scipy.sparse.csr_matrix(([1.0], ([spare_row], [fullest])), shape=balance.shape)
        y, errors = CheckedSolver(balance + fixed).solve(np.eye(1, layout.size, spare_row)[0])
    except np.linalg.LinAlgError:
        raise NotUniqueError(
            "the steady state is not unique, as far as 16 digits can tell: it depends on the "
            "initial one. Look for a dark state, a level that nothing leaves, a zero rung or g = 0"
        ) from None
    trace = layout.of_battery(y).sum()
    if not np.abs(errors).max() < ACCURACY * trace:
        raise ToleranceError(
            "the steady state cannot be resolved: it rests on differences between rates that "
            "rounding has spoilt"
        )
    return layout.unpack(y / trace)


def _balance(sector: Sector, g: float) -> Any:
    """L, with the flux across the rung below in the row of each level. That of level 0 is empty."""
    layout, L = sector.layout, sector.matrix(g).tocoo()
    is_level = np.isin(L.row, layout.battery)
    entries = [(L.row[~is_level], L.col[~is_level], L.data[~is_level])]
    # Count what an element gives to each level other than its own lower one. That has crossed all
    # rungs in between, and a flux found in this way is never a difference of gain and loss.
    columns, gains = L.col[is_level], L.data[is_level]
    source, target = np.minimum(layout.n, layout.m)[columns], layout.n[L.row[is_level]]
    upwards, distance = np.sign(target - source) * gains, np.abs(target - source)
    for rung in range(distance.max(initial=0)):
        crosses = distance > rung
        above = np.maximum(source, target)[crosses] - rung
        entries.append((layout.battery[above], columns[crosses], upwards[crosses]))
    balance = scipy.sparse.csr_matrix(layout.matrix(entries).real)
    largest = np.ravel(abs(balance).max(axis=1).toarray())
    return scipy.sparse.diags(2.0 ** -np.frexp(largest)[1]) @ balance  # exact, with powers of two


def _rough_populations(balance: Any, layout: Layout) -> Array:
    """A row for the trace would be dense. So add unknowns c_n = c_(n-1) + p_n, and ask c_N = 1."""
    levels, spare_row = layout.N + 1, layout.battery[0]
    populations = scipy.sparse.eye(layout.size, format="csr")[layout.battery]
    differences = scipy.sparse.eye(levels) - scipy.sparse.eye(levels, k=-1)
    last = scipy.sparse.csr_matrix(([1.0], ([spare_row], [layout.N])), shape=(layout.size, levels))
    M = scipy.sparse.bmat([[balance, last], [-populations, differences]], format="csc")
    return layout.of_battery(factorise(M).solve(np.eye(1, M.shape[0], spare_row)[0]))
