"""Cut a charger down to the states that its start can reach.

Atoms that share their drive and their baths stay in the symmetric states. The others are dark:
they would only make the problem large, and its steady state not unique.
"""

import numpy as np
import scipy

from ..validation import MAX_BAND_SIZE, Array
from .equation import Operators, without_noise

MAX_REACHED = int((MAX_BAND_SIZE / 2) ** 0.25)  # what fits beside a battery of one rung
# Above the rounding of numerical eigenvectors. A rate goes as its square, and never gets to act.
NEW_DIRECTION = 1e-12


def reachable_part(c: Operators) -> Operators:
    """The same charger in a `basis` of the states that it can reach; itself if it reaches all."""
    span = _span(c)
    d = span.shape[1]
    if d == len(c.H):
        return c
    # Projecting the old levels keeps those that lie in the span, and each has a definite charge.
    vectors, _, levels = scipy.linalg.qr(span @ span.conj().T, pivoting=True)
    basis = without_noise(vectors[:, np.argsort(levels[:d])])

    def within(matrix: Array) -> Array:
        return without_noise(basis.conj().T @ matrix @ basis, of=matrix)

    H = within(c.H)
    return c._replace(
        H=(H + H.conj().T) / 2,
        jumps=[within(L) for L in c.jumps],
        exchange=within(c.exchange),
        charges=c.charges[np.sort(levels[:d])],
        start=within(c.first_state),
        basis=basis,
    )


def traps(c: Operators) -> list[Operators]:
    """Small parts of the charger that are never left, and are orthogonal to each other.

    Each holds an eigenvector of any sum of the `_moves`, from which it can be grown.
    """
    d, moves = len(c.H), _moves(c)
    weights = np.random.default_rng(0).uniform(1, 2, len(moves))
    seeds = np.linalg.eig(sum(map(np.multiply, weights, moves), np.zeros((d, d))))[1].T

    def starting_in(ket: Array) -> Operators:
        return c._replace(start=np.outer(ket, ket.conj()) / np.vdot(ket, ket), basis=None)

    found, taken = [], np.zeros((d, d), dtype=complex)  # the projector on those found
    for seed in sorted(seeds, key=lambda ket: _span(starting_in(ket)).shape[1]):
        rest = seed - taken @ seed
        if np.linalg.norm(rest) < 1e-3:  # it lies in those found, and the rest is rounding
            continue
        part = reachable_part(starting_in(rest))
        basis = np.eye(d) if part.basis is None else part.basis
        if np.abs(taken @ basis).max() < NEW_DIRECTION:
            taken += basis @ basis.conj().T
            found.append(part._replace(basis=basis if c.basis is None else c.basis @ basis))
    return found


def _moves(c: Operators) -> list[Array]:
    """All that the equation does to the charger, each scaled to the size 1."""
    operators = [c.H, c.exchange, c.exchange.conj().T, *c.jumps]
    operators += [L.conj().T @ L for L in c.jumps]
    return [operator / np.abs(operator).max() for operator in operators if operator.any()]


def _span(c: Operators) -> Array:
    """Orthonormal columns: apply the `_moves`, until no new direction appears."""
    moves = _moves(c)
    span = np.empty((len(c.H), 0), dtype=complex)
    candidates = np.hstack([c.first_state * (c.charges == q)[:, None] for q in set(c.charges)])
    while candidates.size:
        if span.shape[1] == MAX_REACHED:
            raise ValueError(
                f"the charger reaches more than {MAX_REACHED} of its {len(c.H)} states, which is "
                "the limit for the solver's memory"
            )
        # The longest comes first, since its direction has the smallest rounding error.
        new = candidates[:, np.linalg.norm(candidates, axis=0).argmax()]
        span = np.column_stack([span, new / np.linalg.norm(new)])
        candidates = np.column_stack([candidates, *(move @ span[:, -1] for move in moves)])
        for _ in range(2):  # the second pass removes the rounding errors of the first
            candidates = candidates - span @ (span.conj().T @ candidates)
        candidates = candidates[:, np.linalg.norm(candidates, axis=0) > NEW_DIRECTION]
    return span
