"""Reading a QuTiP system as matrices, with its ground states first."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .. import validation as check
from ..validation import Array

MAX_STATES = 1500
ZERO = 1e-13  # relative to the largest element


class Partition(NamedTuple):
    """The first `size` states are the ground states, and energies count from the very first."""

    H: Array  # (states, states)
    jumps: list[Array]  # each (states, states)
    size: int
    dims: list[int]  # the tensor structure of the ground states


def partition(H: Any, c_ops: Any, ground: Any) -> Partition:
    """Check and reorder the arguments of `eliminate` or `dyson_series`."""
    import qutip

    if not (isinstance(H, qutip.Qobj) and H.isoper and H.isherm):
        raise ValueError("H must be one constant, Hermitian Qobj; go to a rotating frame first")
    states = H.shape[0]
    check.within_limit("the number of states", states, MAX_STATES, "an elimination")
    kept, dims = _ground_states(H.dims[0], ground)
    if not len(set(kept)) == len(kept) < states:
        raise ValueError(f"ground = {kept}: must list each state once, and leave some out")
    order = [*kept, *sorted(set(range(states)) - set(kept))]
    jumps = []
    for index, L in enumerate(check.listed(c_ops)):
        if not (isinstance(L, qutip.Qobj) and L.dims == H.dims):
            raise ValueError(f"c_ops[{index}] must be a constant operator with the dims of H")
        jumps.append(L.full()[np.ix_(order, order)])
    matrix = H.full()[np.ix_(order, order)]
    if not np.isfinite([matrix, *jumps]).all():
        raise ValueError("H or c_ops contains nan or inf: every element must be finite")
    return Partition(matrix - matrix[0, 0] * np.eye(states), jumps, len(kept), dims)


def _ground_states(dims: list[int], ground: Any) -> tuple[list[int], list[int]]:
    """Their indices and their dims."""
    indices = np.arange(np.prod(dims)).reshape(dims)
    if not isinstance(ground, Mapping):
        listed = check.vector("ground", ground)
        return [check.whole("ground index", i, 0, indices.size - 1) for i in listed], [len(listed)]
    selection: list[Any] = [slice(None)] * len(dims)
    for subsystem, level in ground.items():
        axis = check.whole("subsystem in ground", subsystem, 0, len(dims) - 1)
        selection[axis] = check.whole(f"level of subsystem {axis}", level, 0, dims[axis] - 1)
    kept = indices[tuple(selection)]
    return kept.ravel().tolist(), list(kept.shape) or [1]


def present(part: Array, whole: Array) -> bool:
    """Whether `part` is more than a rounding error of `whole`."""
    return bool(np.abs(part).max() > ZERO * np.abs(whole).max())
