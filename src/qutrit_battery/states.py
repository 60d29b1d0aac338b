"""Battery states: reading what users pass in, and the work that a state holds.

Inside the package a state is its diagonals, {k: rho[n + k, n]} for k >= 0, so a state
without coherences never becomes a matrix. QuTiP is imported on demand: it loads matplotlib.
"""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from . import validation as check
from .validation import Array

if TYPE_CHECKING:
    from qutip import Qobj

    from .model.system import Battery

Diagonals = dict[int, Array]
SLACK = 1e-6  # how far a given state may be from normalised, Hermitian and positive


def energy(state: Any, battery: Battery | None = None) -> float:
    """Mean energy above the empty battery, in E_B. The arguments are those of `ergotropy`.

    Example:
        >>> qb.energy([0.25, 0.0, 0.75])
        1.5
    """
    diagonals, energies = _with_energies(state, battery)
    return float(diagonals[0] @ energies)


def ergotropy(state: Any, battery: Battery | None = None) -> float:
    r"""The work that a unitary can extract, :math:`{\rm Tr}[H_B(\rho-\sigma)]`, Eq. (19).

    Args:
        state: Populations, a density matrix, or a QuTiP ket or operator, lowest level first.
        battery: Supplies the level energies. Without it they are evenly spaced.

    Example:
        >>> qb.ergotropy([0.25, 0.0, 0.75])
        1.25
    """
    diagonals, energies = _with_energies(state, battery)
    return float(extractable(diagonals[0], spectrum(diagonals), energies))


def _with_energies(state: Any, battery: Battery | None) -> tuple[Diagonals, Array]:
    if battery is not None:
        return read_initial(state, battery, "state"), battery.energies
    diagonals = read_state(state)
    return diagonals, np.arange(diagonals[0].size)


def passive_state(state: Any, battery: Battery | None = None) -> Qobj:
    """The state with the same eigenvalues, the largest on the lowest level, Eq. (20).

    Levels always rise, so it is the same for every `battery`.

    Example:
        >>> qb.passive_state([0.25, 0.0, 0.75]).diag()
        array([0.75, 0.25, 0.  ])
    """
    return diagonal_operator(np.sort(spectrum(_with_energies(state, battery)[0]))[::-1])


def from_spin(state: Any) -> Qobj:
    """A QuTiP spin ket or operator (m = +J first) in our order, ready to pass as `initial`.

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

    data = _numbers(state, "state")
    if data.ndim == 1:
        data = sparse.diags(read_state(data)[0])
    if data.shape[1] not in (1, data.shape[0]):
        raise ValueError(f"state has shape {data.shape}: must be square, or a column for a ket")
    return qutip.Qobj(sparse.csr_matrix(data, dtype=complex)[::-1, ::-1])


def lowest_first(state: Qobj) -> Qobj:
    """Mark a Qobj as being in our order."""
    state.lowest_level_first = True
    return state


def warn_if_order_in_doubt(state: Any, battery: Battery) -> None:
    """QuTiP's spin states list m = +J first, and nothing in a Qobj says which order it has."""
    if battery.kind != "spin" or not hasattr(state, "data_as"):
        return
    if not hasattr(state, "lowest_level_first") and _reversed(state) != state:
        warnings.warn(
            "this QuTiP state is read with m = -J first, the reverse of qutip.spin_state and "
            "qutip.jmat. Convert it with qb.from_spin(state), or pass state.full() if its order "
            "is already ours",
            stacklevel=4,
        )


def mean_level(populations: Array) -> Array:
    """<n> along the last axis."""
    return np.asarray(populations @ np.arange(populations.shape[-1], dtype=float))


def extractable(populations: Array, eigenvalues: Array, energies: Array) -> Array:
    """Ergotropy along the last axis, from a state's diagonal and its eigenvalues."""
    passive = np.sort(eigenvalues)[..., ::-1]
    return np.asarray(np.maximum((populations - passive) @ energies, 0.0))


def spectrum(diagonals: Diagonals) -> Array:
    """Eigenvalues of one state, or of a stack of them."""
    return diagonals[0] if len(diagonals) == 1 else np.linalg.eigvalsh(to_matrix(diagonals))


def to_matrix(diagonals: Diagonals) -> Array:
    """Dense density matrices from their diagonals; leading axes are kept."""
    size = diagonals[0].shape[-1]
    rho = np.zeros((*diagonals[0].shape, size), dtype=complex)
    for k, values in diagonals.items():
        n = np.arange(size - k)
        rho[..., n + k, n] = values
        rho[..., n, n + k] = values.conj()
    return rho


def diagonal_operator(values: Array, offset: int = 0) -> Qobj:
    """A sparse QuTiP operator with one diagonal."""
    import qutip

    return lowest_first(qutip.Qobj(sparse.csr_matrix(sparse.diags(values, offset, dtype=complex))))


def read_initial(initial: Any, battery: Battery, name: str = "initial") -> Diagonals:
    """The battery's state at t = 0; None is the ground state."""
    N = battery.N
    if initial is None:
        return {0: np.eye(1, N + 1)[0]}
    diagonals = read_state(initial, name)
    if diagonals[0].size != N + 1:
        raise ValueError(f"{name} has {diagonals[0].size} levels: the battery has N + 1 = {N + 1}")
    warn_if_order_in_doubt(initial, battery)
    return diagonals


def read_state(state: Any, name: str = "state") -> Diagonals:
    """Check that `state` is a physical state, and return its non-zero diagonals."""
    data = _numbers(state, name)
    if data.ndim == 1:
        if data.imag.any():
            raise ValueError(f"{name} is a complex vector: pass a ket as a Qobj or a column")
        diagonals = {0: data.real.astype(float)}
    else:
        diagonals = _matrix_diagonals(sparse.csr_matrix(data, dtype=complex), name)
    trace = diagonals[0].sum()
    if abs(trace - 1) > SLACK:
        raise ValueError(f"{name} has total probability {trace:.8g}: it must be normalised to 1")
    lowest = spectrum(diagonals).min()
    if lowest < -SLACK:
        raise ValueError(f"{name} has the negative eigenvalue {lowest:.3g}: it must be positive")
    return diagonals


def _numbers(state: Any, name: str) -> Any:
    if hasattr(state, "data_as"):
        if not (state.isket or state.isoper) or len(state.dims[0]) != 1:
            raise ValueError(f"{name} has dims {state.dims}: must be a state of the battery alone")
        state = state.to("csr").data_as("csr_matrix")
    try:
        data = state.tocsr() if sparse.issparse(state) else np.asarray(state)
    except ValueError:
        data = np.empty(0)
    if data.dtype.kind not in "iufc" or data.ndim not in (1, 2) or 0 in data.shape:
        raise ValueError(f"{name} = {state!r:.60}: must be populations, a density matrix or a Qobj")
    if not np.isfinite(data.data if sparse.issparse(data) else data).all():
        raise ValueError(f"{name} contains nan or inf: every entry must be finite")
    return data


def _matrix_diagonals(rho: Any, name: str) -> Diagonals:
    size, columns = rho.shape
    if columns not in (1, size):
        raise ValueError(f"{name} has shape {rho.shape}: must be square, or a column for a ket")
    rows, cols = rho.nonzero()
    if rows.size > 1 if columns == 1 else (rows != cols).any():
        check.within_limit("N", size - 1, check.MAX_N_COHERENT, "a state with coherences")
    if columns == 1:
        rho = rho @ rho.conj().T
        rows, cols = rho.nonzero()
    if abs(rho - rho.conj().T).max() > SLACK:
        raise ValueError(f"{name} is not Hermitian, as a density matrix must be")
    offsets = np.unique((rows - cols)[rows > cols]).tolist()
    return {0: rho.diagonal().real} | {k: rho.diagonal(-k) for k in offsets}
