"""Find a charge Q = quantum * n + q[level] that a charger's operators conserve.

Each non-zero element [i, j] gives one linear condition on q:

    H:         q[i] - q[j] = 0
    exchange:  q[i] - q[j] = -quantum, since the battery gains that
    a jump:    q[i] - q[j] is the same for all of its elements
"""

from bisect import bisect_left

import numpy as np
import scipy

from ..validation import Array


def find_charges(H: Array, jumps: list[Array], exchange: Array) -> tuple[Array, int]:
    """The whole numbers q <= 0 that lie closest to 0, and the least `quantum` that allows them."""
    d = len(H)
    # Each condition is a row r with r . (q, quantum) = 0, kept with the element that asks for it.
    rows, causes = [], []
    named = {"exchange": exchange, "H": H} | {f"c_ops[{i}]": L for i, L in enumerate(jumps)}
    one = np.eye(d + 1)
    for name, matrix in named.items():
        # The smallest elements come last: they are the likeliest to be there by accident.
        elements = sorted(np.argwhere(matrix).tolist(), key=lambda at: -abs(matrix[tuple(at)]))
        steps = [one[i] - one[j] for i, j in elements]
        for (i, j), step in zip(elements, steps, strict=True):
            rows.append(step - {"exchange": -one[d], "H": 0}.get(name, steps[0]))
            causes.append((name, i, j))
    conditions = np.reshape(rows, (-1, d + 1))

    if _contradictory(conditions):
        first = bisect_left(
            range(len(rows)), True, key=lambda n: _contradictory(conditions[: n + 1])
        )
        name, i, j = causes[first]
        raise ValueError(
            f"no charge is conserved: {name} breaks it, by its element [{i}, {j}] of size "
            f"{abs(named[name][i, j]):.3g}. This solver needs one, with a definite value in "
            "each basis state. If your basis mixes states of different charge, transform the "
            "operators to one that does not. Otherwise use qutip.mesolve"
        )
    found = scipy.optimize.milp(
        np.append(-np.ones(d), 1e4),
        integrality=1,
        bounds=(np.append(np.full(d, -np.inf), 1), np.append(np.zeros(d), np.inf)),
        constraints=(np.unique(np.vstack([conditions, np.zeros(d + 1)]), axis=0), 0, 0),
    )
    *charges, quantum = np.rint(found.x).astype(int).tolist()
    return np.array(charges), quantum


def _contradictory(conditions: Array) -> bool:
    """Whether no q meets them all with quantum = 1."""
    on_q, on_quantum = conditions[:, :-1], conditions[:, -1]
    q = np.linalg.lstsq(on_q, -on_quantum)[0]
    return bool(np.abs(on_q @ q + on_quantum).max(initial=0) > 1e-9)
