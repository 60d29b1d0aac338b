"""The forms in which users pass a battery's state, and get one back.

Inside the package a state is its diagonals, {k: rho[n + k, n]} for k >= 0, so a state
without coherences never becomes a matrix. QuTiP is imported on demand: it loads matplotlib.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from . import validation as check
from .old_paths import moved_from
from .validation import Array

if TYPE_CHECKING:
    from qutip import Qobj

Diagonals = dict[int, Array]
SLACK = 1e-6  # how far a given state may be from normalised, Hermitian and positive


def from_spin(state: Any) -> Qobj:
    """A QuTiP spin ket or operator (m = +J first) in our order, ready to pass as `initial`.

    In a state of charger (x) spin, it turns the last part over.

    Example:
        >>> import qutip
        >>> qb.energy(qb.from_spin(qutip.spin_state(5, -5)))
        0.0
    """
    return lowest_first(_reversed(state))


def to_spin(state: Any) -> Qobj:
    """One of our states (lowest level first) as a Qobj that works with `qutip.jmat`.

    Example:
        >>> import qutip
        >>> qutip.expect(qutip.jmat(1, "z"), qb.to_spin([0, 0, 1]))
        1.0
    """
    return _reversed(state)


def _reversed(state: Any) -> Qobj:
    import qutip

    if is_joint(state) and (state.isket or state.isoper):
        levels = np.arange(state.shape[0]).reshape(-1, state.dims[0][-1])[:, ::-1].ravel()
        rows = state.to("csr").data_as("csr_matrix")[levels]
        return qutip.Qobj(rows if state.isket else rows[:, levels], dims=state.dims)
    data = _numbers(state, "state")
    if data.ndim == 1:
        data = scipy.sparse.diags(read_state(data)[0])
    if data.shape[1] not in (1, data.shape[0]):
        raise ValueError(f"state has shape {data.shape}: must be square, or a column for a ket")
    return qutip.Qobj(scipy.sparse.csr_matrix(data, dtype=complex)[::-1, ::-1])


def is_joint(state: Any) -> bool:
    """Whether it is a Qobj of several parts."""
    return hasattr(state, "data_as") and len(state.dims[0]) > 1


def warn_if_reversed(state: Any, kind: str) -> None:
    """QuTiP's spin states list m = +J first, and nothing in a Qobj says which order it has."""
    unmarked = hasattr(state, "data_as") and not hasattr(state, "lowest_level_first")
    if kind == "spin" and unmarked and _reversed(state) != state:
        in_our_order = "pass state.full()"
        if is_joint(state):
            in_our_order = "set state.lowest_level_first = True"
        check.warn(
            "this QuTiP state is read with m = -J first, the reverse of qutip.spin_state and "
            f"qutip.jmat. Convert it with qb.from_spin(state), or {in_our_order} if its order "
            "is already ours"
        )


def lowest_first(state: Qobj) -> Qobj:
    """Mark a Qobj as being in our order."""
    state.lowest_level_first = True
    return state


def spectrum(diagonals: Diagonals) -> Array:
    """Eigenvalues of one state, or of a stack of them."""
    return diagonals[0] if len(diagonals) == 1 else np.linalg.eigvalsh(to_matrix(diagonals))


def to_matrix(diagonals: Diagonals) -> Array:
    """Dense density matrices from their diagonals; leading axes are kept."""
    size = diagonals[0].shape[-1]
    check.within_limit("(N + 1)^2", size**2, check.MAX_OUTPUT, "a battery with coherences")
    rho = np.zeros((*diagonals[0].shape, size), dtype=complex)
    for k, values in diagonals.items():
        n = np.arange(size - k)
        rho[..., n + k, n] = values
        rho[..., n, n + k] = values.conj()
    return rho


def diagonal_operator(values: Array, offset: int = 0) -> Qobj:
    """A sparse QuTiP operator with one diagonal."""
    import qutip

    return lowest_first(
        qutip.Qobj(scipy.sparse.csr_matrix(scipy.sparse.diags(values, offset, dtype=complex)))
    )


def read_battery_state(state: Any, name: str, N: int, kind: str) -> Diagonals:
    """Like `read_state`, for a battery of this size and kind. None is the ground state."""
    if state is None:
        return {0: np.eye(1, N + 1)[0]}
    diagonals = read_state(state, name)
    if diagonals[0].size != N + 1:
        raise ValueError(f"{name} has {diagonals[0].size} levels: the battery has N + 1 = {N + 1}")
    warn_if_reversed(state, kind)
    return diagonals


def read_state(state: Any, name: str = "state") -> Diagonals:
    """Check that `state` is a physical state, and return its non-zero diagonals."""
    data = _numbers(state, name)
    if data.ndim == 1:
        if data.imag.any():
            raise ValueError(f"{name} is a complex vector: pass a ket as a Qobj or a column")
        diagonals = {0: data.real.astype(float)}
    else:
        diagonals = _matrix_diagonals(scipy.sparse.csr_matrix(data, dtype=complex), name)
    _require_probabilities(spectrum(diagonals), name)
    return diagonals


def read_density_matrix(state: Qobj, name: str, dims: list[int]) -> Any:
    """Check a QuTiP ket or operator with this tensor structure, and return rho, stored sparsely."""
    if not (state.isket or state.isoper) or state.dims[0] != dims:
        raise ValueError(f"{name} has dims {state.dims}: must be a state with the dims {dims}")
    data = _numbers(state.to("csr").data_as("csr_matrix"), name)
    if state.isket:
        check.within_limit(f"the size of {name}", data.nnz**2, check.MAX_OUTPUT, "a density matrix")
    rho = _hermitian(data, name)
    # A state that a run ends in falls into many small blocks, which are quick to check one by one.
    block = scipy.sparse.csgraph.connected_components(rho != 0, directed=False)[1]
    members = np.split(np.argsort(block), np.bincount(block).cumsum()[:-1])
    eigenvalues = [np.linalg.eigvalsh(rho[levels][:, levels].toarray()) for levels in members]
    _require_probabilities(np.concatenate(eigenvalues), name)
    return rho


def _require_probabilities(eigenvalues: Array, name: str) -> None:
    trace, lowest = eigenvalues.sum(), eigenvalues.min()
    if abs(trace - 1) > SLACK:
        raise ValueError(f"{name} has total probability {trace:.8g}: it must be normalised to 1")
    if lowest < -SLACK:
        raise ValueError(f"{name} has the negative eigenvalue {lowest:.3g}: it must be positive")


def _numbers(state: Any, name: str) -> Any:
    if hasattr(state, "data_as"):
        if not (state.isket or state.isoper) or len(state.dims[0]) != 1:
            raise ValueError(f"{name} has dims {state.dims}: must be a state of the battery alone")
        state = state.to("csr").data_as("csr_matrix")
    if scipy.sparse.issparse(state) and state.ndim == 1:
        state = state.toarray()
    data = state.tocsr() if scipy.sparse.issparse(state) else check.as_array(state)
    if data.dtype.kind not in "iufc" or data.ndim not in (1, 2) or 0 in data.shape:
        raise ValueError(f"{name} = {state!r:.60}: must be populations, a density matrix or a Qobj")
    if not np.isfinite(data.data if scipy.sparse.issparse(data) else data).all():
        raise ValueError(f"{name} contains nan or inf: every entry must be finite")
    return data


def _matrix_diagonals(rho: Any, name: str) -> Diagonals:
    size, columns = rho.shape
    rows, cols = rho.nonzero()
    if rows.size > 1 if columns == 1 else (rows != cols).any():
        check.within_limit("N", size - 1, check.MAX_N_COHERENT, "a state with coherences")
    rho = _hermitian(rho, name)
    rows, cols = rho.nonzero()
    offsets = np.unique((rows - cols)[rows > cols]).tolist()
    return {0: rho.diagonal().real} | {k: rho.diagonal(-k) for k in offsets}


def _hermitian(data: Any, name: str) -> Any:
    """The density matrix of a sparse column or square matrix."""
    if data.shape[1] not in (1, data.shape[0]):
        raise ValueError(f"{name} has shape {data.shape}: must be square, or a column for a ket")
    rho = data @ data.conj().T if data.shape[1] == 1 else data
    if abs(rho - rho.conj().T).max() > SLACK:
        raise ValueError(f"{name} is not Hermitian, as a density matrix must be")
    return rho


__getattr__ = moved_from(__name__)
