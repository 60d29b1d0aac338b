"""One block of charge Q on its own: a qutrit that is left upwards or downwards.

Its generator is a sum of fixed matrices of small dyadic numbers, so it can be put together
again in any precision.
"""

import decimal
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..model.system import Battery, Charger
from ..validation import Array
from .sector import FROM_REAL, TO_REAL, E, G, H, charger_transitions, ket_bra

POPULATIONS = [0, 2, 8]  # gg, hh and ee among the real coordinates
TRACE = np.isin(np.arange(9), POPULATIONS) * 1.0
LEAK = 1e-100  # of the fastest rate: lets a block that nothing leaves be solved like the rest
ACCURACY = 1e-10  # relative, in each flux; beyond it, a block is solved again in long arithmetic


def _sandwich(a: Array, b: Array) -> Array:
    """rho -> a rho b^+ + b rho a^+, in real coordinates."""
    return np.asarray((TO_REAL @ (np.kron(a, b.conj()) + np.kron(b, a.conj())) @ FROM_REAL).real)


@cache
def _turning(i: int, j: int) -> Array:
    return _sandwich(-1j * np.maximum(ket_bra(i, j), ket_bra(j, i)), np.eye(3))


@cache
def _landing(source: int, target: int) -> Array:
    return _sandwich(ket_bra(target, source), ket_bra(target, source)) / 2


@cache
def _draining(state: int) -> Array:
    return -_sandwich(ket_bra(state, state), np.eye(3)) / 2


class Blocks(NamedTuple):
    """The generators `weights @ matrices` of some blocks, and the ways out of them.

    `up` and `down` read the two fluxes off a state. What goes up lands as `rising`; what goes
    down lands on e, but for the part `lost` by the battery, which keeps the qutrit's state.
    """

    weights: Array
    matrices: Array
    up: Array
    down: Array
    lost: Array
    rising: Array


def blocks(charger: Charger, battery: Battery, g: float, Q: Array) -> Blocks:
    """The blocks of charge Q, each from -1 to N."""
    c, ladder = charger, np.concatenate([[0.0, 0.0], battery.ladder, [0.0]])
    above, below = ladder[Q + 2], ladder[Q + 1]
    terms: list[tuple[Any, Array]] = [
        (c.Delta, _turning(H, H)),
        (c.delta, _turning(E, E)),
        (battery.anharmonicity * Q, _turning(E, E)),
        (c.Omega, _turning(G, H)),
        (g * above, _turning(H, E)),
        (battery.loss * below**2, _draining(G) + _draining(H)),
        (battery.loss * above**2, _draining(E)),
    ]
    up, down, rising = np.zeros((3, 9))
    for source, target, rate in charger_transitions(c):
        stays = (source == E) == (target == E)
        terms.append((rate, _draining(source) + stays * _landing(source, target)))
        if not stays:
            (up if source == E else down)[POPULATIONS[source]] += rate
            rising[POPULATIONS[target]] += rate * (source == E)
    excited = np.abs(_draining(E).diagonal()) * 2  # how many of an element's two sides are e
    lost = battery.loss * below[:, None] ** (2 - excited) * above[:, None] ** excited
    weights = np.column_stack([np.broadcast_to(weight, Q.shape) for weight, _ in terms])
    rising = rising / rising.sum() if rising.any() else np.eye(9)[0]
    return Blocks(weights, np.array([matrix for _, matrix in terms]), up, down, lost, rising)


def dwell(b: Blocks) -> Array:
    """For each block, the matrix from a state that enters to its time integral until it leaves."""
    # The first row becomes the sum of the population rows, in which the fast terms cancel exactly.
    summing = np.vstack([TRACE, np.eye(9)[1:]])
    matrices = -summing @ np.append(b.matrices, [-np.eye(9)], axis=0)
    leak = LEAK * (np.abs(b.weights).max(axis=1) + LEAK)
    weights = np.column_stack([b.weights, leak])
    with np.errstate(all="ignore"):
        M = np.tensordot(weights, matrices, 1)
        singular = np.linalg.slogdet(M)[0] == 0
        inverse = np.linalg.inv(np.where(singular[:, None, None], np.eye(9), M))
        X = inverse @ summing
        X += inverse @ (summing - M @ X)
        entering = X[..., POPULATIONS]
        rounding = 2e-16 * np.tensordot(np.abs(weights), np.abs(matrices), 1) @ np.abs(entering)
        error = np.abs(inverse) @ (np.abs(summing[:, POPULATIONS] - M @ entering) + rounding)
        fluxes = np.stack(np.broadcast_arrays(TRACE, b.up, b.down + b.lost * TRACE), axis=1)
        good = (fluxes @ error <= ACCURACY * (fluxes @ entering)).all(axis=(1, 2)) & ~singular
    if not good.all():
        distinct, index = np.unique(weights[~good], axis=0, return_inverse=True)
        X[~good] = np.array([_solve_long(row, matrices, summing) for row in distinct])[
            index.ravel()
        ]
    return np.asarray(X)


def _solve_long(weights: Array, matrices: Array, right: Array) -> Array:
    """Gauss-Jordan elimination with enough digits to hold the leak beside the fastest rate."""
    with decimal.localcontext(prec=150):
        long: Any = np.frompyfunc(decimal.Decimal, 1, 1)
        work = long(np.hstack([np.zeros((9, 9)), right]))
        term, rows, columns = matrices.nonzero()
        np.add.at(work, (rows, columns), long(weights)[term] * long(matrices[term, rows, columns]))
        for i in range(9):
            pivot = i + np.abs(work[i:, i]).argmax()
            work[[i, pivot]] = work[[pivot, i]]
            work[i, i:] /= work[i, i]
            others = [row for row in range(9) if row != i and work[row, i]]
            work[others, i:] -= np.outer(work[others, i], work[i, i:])
        return np.asarray(work[:, 9:], dtype=float)
