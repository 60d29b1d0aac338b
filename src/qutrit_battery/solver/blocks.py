"""The three states of one charge Q on their own, for a charger with `three_level_roles`.

They are |SPARE,Q>, |GIVER,Q> and |LOW,Q+1>, and their block of rho is 9 real numbers. Its
generator is a weighted sum of fixed matrices whose elements are small multiples of 1/2, so it can
be put together again in any precision.
"""

import decimal
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..model.equation import Equation, Term
from ..validation import Array
from .layout import GIVER, LOW, REAL_BLOCK, SPARE
from .sector import sandwich

ROLES = SPARE, GIVER, LOW
POPULATIONS = [REAL_BLOCK.index((role, role, False)) for role in ROLES]
TRACE = np.isin(np.arange(9), POPULATIONS) * 1.0  # TRACE @ state is the block's probability
ON_LOW = np.eye(9)[POPULATIONS[LOW]]
# The first row becomes the sum of the population rows, in which the fast terms cancel exactly.
SUMMING = np.vstack([TRACE, np.eye(9)[1:]])
LEAK = 1e-100  # of the fastest rate: lets a block that nothing leaves be solved like the rest
ACCURACY = 1e-10  # relative, in each flux; beyond it, a block is solved again in long arithmetic


def _ket_bra(a: int, b: int) -> Array:
    return np.outer(np.eye(3)[a], np.eye(3)[b])


def _coordinate(a: int, b: int, imaginary: bool) -> Array:
    """Reads one part of rho_ab off the flattened block."""
    there, back = _ket_bra(a, b), _ket_bra(b, a)
    return np.ravel((there - back) / 2j if imaginary else (there + back) / 2)


TO_REAL = np.array([_coordinate(*part) for part in REAL_BLOCK])
FROM_REAL = np.linalg.inv(TO_REAL)


def _symmetric(a: Array, b: Array) -> Array:
    """rho -> a rho b^+ + b rho a^+, in real coordinates."""
    return np.asarray((TO_REAL @ (sandwich(a, b) + sandwich(b, a)) @ FROM_REAL).real)


@cache
def _turning(a: int, b: int, value: complex) -> Array:
    """What the element H_ab = value adds to -i [H, rho]."""
    return _symmetric(-1j * value * _ket_bra(a, b), np.eye(3))


@cache
def _landing(source: int, target: int) -> Array:
    """L rho L^+ for a jump at unit rate."""
    return _symmetric(_ket_bra(target, source), _ket_bra(target, source)) / 2


@cache
def _draining(source: int) -> Array:
    """-{L^+ L, rho} / 2 for a jump at unit rate."""
    return -_symmetric(_ket_bra(source, source), np.eye(3)) / 2


class Blocks(NamedTuple):
    """Some blocks: how each evolves until it is left, and the ways out."""

    weights: Array  # (block, term)
    matrices: Array  # (term, 9, 9); a block's generator is weights[block] @ matrices
    up: Array  # (9,): up @ state is the flux to Q + 1
    rising: Array  # (9,): the state in which that flux lands
    down: Array  # (9,): the same for the charger's jumps to Q - 1, which land ON_LOW
    lost: Array  # (block, 9): lost * state is what the battery's loss moves to Q - 1


def blocks(equation: Equation, roles: list[int], Q: Array) -> Blocks:
    """The blocks of the charges Q, each from -1 to N."""

    def of_battery(term: Term, role: int) -> Array:
        """The term's factor for the battery, on this state of each block."""
        if term.battery is None:
            return np.ones(Q.size)
        n = Q + (role == LOW)
        exists = (n >= 0) & (n < term.battery.size)
        return np.where(exists, term.battery[n % term.battery.size], 0.0)

    terms: list[tuple[Array, Array]] = []
    for term in equation.hamiltonian:
        matrix = term.charger[np.ix_(roles, roles)]
        common = matrix[SPARE, SPARE].real * of_battery(term, SPARE)  # an energy that does nothing
        for role in (GIVER, LOW):
            energy = matrix[role, role].real * of_battery(term, role) - common
            terms.append((energy, _turning(role, role, 1)))
        for a, b in np.argwhere(np.triu(matrix, 1)).tolist():  # each brings its conjugate
            element = matrix[a, b] * of_battery(term, b)
            terms.append((element.real, _turning(a, b, 1) + _turning(b, a, 1)))
            terms.append((element.imag, _turning(a, b, 1j) + _turning(b, a, -1j)))

    up, rising, down = np.zeros((3, 9))
    lost = np.zeros((Q.size, 9))
    for jump in equation.jumps:
        if jump.battery is not None:  # the battery's loss, which leaves the charger alone
            amplitudes = [of_battery(jump, role) for role in ROLES]
            terms += [(amplitudes[role] ** 2, _draining(role)) for role in ROLES]
            lost += np.transpose([amplitudes[a] * amplitudes[b] for a, b, _ in REAL_BLOCK])
            continue
        matrix = jump.charger[np.ix_(roles, roles)]
        for target, source in np.argwhere(matrix).tolist():
            rate, generator = abs(matrix[target, source]) ** 2, _draining(source)
            if (source == LOW) == (target == LOW):
                generator = generator + _landing(source, target)
            elif source == LOW:
                up[POPULATIONS[LOW]] += rate
                rising[POPULATIONS[target]] += rate
            else:
                down[POPULATIONS[source]] += rate
            terms.append((np.full(Q.size, rate), generator))

    terms = [(weight, matrix) for weight, matrix in terms if weight.any()] or terms
    weights, matrices = np.transpose([w for w, _ in terms]), np.array([m for _, m in terms])
    rising = rising / rising.sum() if rising.any() else np.eye(9)[POPULATIONS[SPARE]]
    return Blocks(weights, matrices, up, rising, down, lost)


def residence_times(b: Blocks) -> Array:
    """The matrices from a state that enters a block to its time integral until it leaves.

    That is minus the inverse of each generator; the shape is (block, 9, 9).
    """
    matrices = -SUMMING @ np.append(b.matrices, [-np.eye(9)], axis=0)
    leak = LEAK * (np.abs(b.weights).max(axis=1) + LEAK)
    weights = np.column_stack([b.weights, leak])
    with np.errstate(all="ignore"):
        M = np.tensordot(weights, matrices, 1)
        singular = np.linalg.slogdet(M)[0] == 0
        inverse = np.linalg.inv(np.where(singular[:, None, None], np.eye(9), M))
        X = inverse @ SUMMING
        X += inverse @ (SUMMING - M @ X)
        # Bound the error of each flux by the residual and by the rounding in M (Skeel's bound).
        entering = X[..., POPULATIONS]
        rounding = 2e-16 * np.tensordot(np.abs(weights), np.abs(matrices), 1) @ np.abs(entering)
        error = np.abs(inverse) @ (np.abs(SUMMING[:, POPULATIONS] - M @ entering) + rounding)
        fluxes = np.stack(np.broadcast_arrays(TRACE, b.up, b.down + b.lost * TRACE), axis=1)
        good = (fluxes @ error <= ACCURACY * (fluxes @ entering)).all(axis=(1, 2)) & ~singular
    if not good.all():
        distinct, index = np.unique(weights[~good], axis=0, return_inverse=True)
        exact = np.array([_solve_long(row.tobytes(), matrices.tobytes()) for row in distinct])
        X[~good] = exact[index.ravel()]
    return np.asarray(X)


@lru_cache(maxsize=64)  # the ladder's two end blocks come back unchanged in a scan over g
def _solve_long(packed_weights: bytes, packed_matrices: bytes) -> Array:
    """Gauss-Jordan elimination with enough digits to hold the leak beside the fastest rate."""
    weights = np.frombuffer(packed_weights)
    matrices = np.frombuffer(packed_matrices).reshape(-1, 9, 9)
    with decimal.localcontext(prec=150):
        long: Any = np.frompyfunc(decimal.Decimal, 1, 1)
        work = long(np.hstack([np.zeros((9, 9)), SUMMING]))
        term, rows, columns = matrices.nonzero()
        np.add.at(work, (rows, columns), long(weights)[term] * long(matrices[term, rows, columns]))
        for i in range(9):
            pivot = i + np.abs(work[i:, i]).argmax()
            work[[i, pivot]] = work[[pivot, i]]
            work[i, i:] /= work[i, i]
            others = [row for row in range(9) if row != i and work[row, i]]
            work[others, i:] -= np.outer(work[others, i], work[i, i:])
        return np.asarray(work[:, 9:], dtype=float)
