"""The paper's method for any QuTiP system: remove weakly driven, decaying excited states."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.linalg import lapack, schur

from .. import validation as check
from ..validation import Array

if TYPE_CHECKING:
    from qutip import Qobj

MAX_STATES = 1500
MAX_SERIES_SIZE = 3000  # states times ground states
ZERO = 1e-13  # relative to the largest element


def eliminate(H: Qobj, c_ops: Sequence[Qobj], ground: Sequence[int]) -> tuple[Qobj, list[Qobj]]:
    r"""The master equation of the ground states, to second order in the drive.

    These are the operators of Reiter and Sorensen (Phys. Rev. A 85, 032111), and Eqs. (A19) to
    (A25). With the drive :math:`V_+` and the excited states' non-Hermitian :math:`\tilde H`,

    .. math:: H_{\rm eff} = -\tfrac12V_+^\dagger\tilde H^{-1}V_+ + {\rm H.c.},\qquad
        L_k^{\rm eff} = L_k\tilde H^{-1}V_+.

    Args:
        H: A constant Hamiltonian on up to 1500 states. The ground states share one energy.
        c_ops: Jumps, each from excited to ground states.
        ground: Basis indices. The results act on these states, in this order.

    Returns:
        A Hamiltonian and one jump for each of `c_ops`, ready for `qutip.mesolve`.

    Example:
        >>> H, c_ops = qb.to_qutip(qb.Charger(), qb.Battery.uniform(1), 0.00125**0.5)
        >>> H_eff, (L_hg, L_eg, L_he) = qb.eliminate(H, c_ops, ground=[0, 1])
        >>> print(round(abs(L_eg[1, 0]) ** 2, 8))
        0.00025
    """
    import qutip

    H_tilde, V, jumps = _split(H, c_ops, ground)
    size = V.shape[1]
    for index, L in enumerate(jumps):
        if _present(L[size:], L):
            raise ValueError(
                f"c_ops[{index}] jumps between excited states, and the second-order operators "
                "would drop what follows it; use dyson_series"
            )
    response = np.linalg.solve(H_tilde, V)
    shift = -V.conj().T @ response
    H_eff = qutip.Qobj((shift + shift.conj().T) / 2)
    return H_eff, [qutip.Qobj(L[:size, size:] @ response) for L in jumps]


def dyson_series(
    H: Qobj, c_ops: Sequence[Qobj], ground: Sequence[int], order: int
) -> dict[int, Qobj]:
    r"""The superoperators L^(m) of Eq. (A16) on the ground states, for m = 2..order.

    .. math:: \mathbf L^{(m)} = PW(-\mathbf L_0^{-1}QW)^{m-1}P

    Here :math:`\mathbf L_0` is the non-Hermitian evolution of the excited states, W holds the
    drive and all jumps, P keeps the ground-ground elements of rho, and Q = 1 - P. The sum
    converges for a weak enough drive, and its kernel is the exact steady state's ground part.

    The arguments are those of `eliminate`, but jumps may also join excited states, and every
    excited state must decay. The number of states times that of ground states may be up to 3000.

    Example:
        >>> H, c_ops = qb.to_qutip(qb.Charger(), qb.Battery.uniform(1), 0.00125**0.5)
        >>> print(round(qb.dyson_series(H, c_ops, [0, 1], 3)[3][3, 0].real, 8))  # from n = 0 to 1
        0.00025
    """
    import qutip

    order = check.whole("order", order, 2, 200)
    H_tilde, V, jumps = _split(H, c_ops, ground)
    size, states = V.shape[1], sum(V.shape)
    what = f"size ({states} states times {size} ground states)"
    check.within_limit(what, states * size, MAX_SERIES_SIZE, "the Dyson series")
    T, U = schur(H_tilde, output="complex")
    if order > 2 and -T.diagonal().imag.max() <= ZERO * np.abs(T).max():
        raise ValueError("an excited state is undamped, so the series has no third order")

    # In this basis the excited states' evolution is triangular.
    basis = np.eye(states, dtype=complex)
    basis[size:, size:] = U
    jumps = [basis.conj().T @ L @ basis for L in jumps]
    drive = np.zeros_like(basis)
    drive[size:, :size] = U.conj().T @ V
    drive += drive.conj().T
    inverse = np.linalg.inv(1j * T)

    rho = np.zeros((size**2, states, states), dtype=complex)  # each ground element, by columns
    rho[:, :size, :size] = np.eye(size**2).reshape(-1, size, size).transpose(0, 2, 1)
    terms = {}
    for m in range(1, order + 1):
        rho = -1j * (drive @ rho - rho @ drive) + sum(L @ rho @ L.conj().T for L in jumps)
        if m > 1:
            matrix = rho[:, :size, :size].transpose(0, 2, 1).reshape(size**2, -1).T
            terms[m] = qutip.Qobj(matrix.copy(), dims=[[[size], [size]]] * 2, superrep="super")
        rho[:, :size, :size] = 0
        rho[:, size:, :size] = inverse @ rho[:, size:, :size]
        rho[:, :size, size:] = rho[:, :size, size:] @ inverse.conj().T
        for excited in rho[:, size:, size:] if 1 < m < order else ():
            solution, scale, _ = lapack.ztrsyl(T, T, -1j * excited, tranb="C", isgn=-1)
            excited[:] = solution / scale
    return terms


def _split(H: Any, c_ops: Any, ground: Any) -> tuple[Array, Array, list[Array]]:
    """H~, V_+ and the jumps, with the ground states first. Refuse what the method would ignore."""
    import qutip

    if not (isinstance(H, qutip.Qobj) and H.isoper and H.isherm):
        raise ValueError("H must be one constant, Hermitian Qobj; go to a rotating frame first")
    states = H.shape[0]
    check.within_limit("the number of states", states, MAX_STATES, "an elimination")
    kept = [check.whole("ground index", i, 0, states - 1) for i in check.vector("ground", ground)]
    if not len(set(kept)) == len(kept) < states:
        raise ValueError(f"ground = {kept}: must list each state once, and leave some out")
    size, order = len(kept), [*kept, *sorted(set(range(states)) - set(kept))]
    jumps = []
    for index, L in enumerate([c_ops] if isinstance(c_ops, qutip.Qobj) else c_ops):
        if not (isinstance(L, qutip.Qobj) and L.dims == H.dims):
            raise ValueError(f"c_ops[{index}] must be a constant operator with the dims of H")
        jumps.append(L.full()[np.ix_(order, order)])
        if _present(jumps[-1][:, :size], jumps[-1]):
            raise ValueError(
                f"c_ops[{index}] acts on a ground state, which the method would ignore"
            )
    matrix = H.full()[np.ix_(order, order)]
    if not np.isfinite([matrix, *jumps]).all():
        raise ValueError("H or c_ops contains nan or inf: every element must be finite")
    shifted = matrix - matrix[0, 0] * np.eye(states)
    if _present(shifted[:size, :size], matrix):
        raise ValueError("H splits or couples the ground states, which the method would ignore")
    H_tilde = (shifted - 0.5j * sum(L.conj().T @ L for L in jumps))[size:, size:]
    if not _present(np.linalg.svd(H_tilde, compute_uv=False)[-1], H_tilde):
        raise ValueError("an excited state lies on an undamped resonance with the ground states")
    return H_tilde, shifted[size:, :size], jumps


def _present(part: Array, whole: Array) -> bool:
    return bool(np.abs(part).max() > ZERO * np.abs(whole).max())
