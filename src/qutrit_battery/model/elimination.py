"""The paper's method for any QuTiP system: remove weakly driven, decaying excited states."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import scipy

from .. import validation as check
from ..validation import Array
from .elimination_checks import SMALL, Neglected
from .partition import ZERO, partition, present

if TYPE_CHECKING:
    from qutip import Qobj

MAX_SERIES_SIZE = 3000  # states times ground states
Ground = Sequence[int] | Mapping[int, int]


def eliminate(H: Qobj, c_ops: Sequence[Qobj], ground: Ground) -> tuple[Qobj, list[Qobj]]:
    r"""Adiabatic elimination: the ground states' master equation, to second order in the drive.

    These are the operators of Reiter and Sorensen (Phys. Rev. A 85, 032111), and the paper's
    Eqs. (A19) to (A25). The drive :math:`V_+` gives the excited states the amplitudes :math:`-R`:

    .. math:: \tilde HR - RH_g = V_+,\qquad L_k^{\rm eff} = L_kR,

    .. math:: H_{\rm eff} = H_g - \tfrac12(V_+^\dagger R + {\rm H.c.}).

    Here :math:`\tilde H` is their non-Hermitian Hamiltonian, and :math:`H_g` that of the ground
    states. It warns if more than a tenth of the population can be excited, or if what is left out
    would change a jump's rate. Level shifts are right to second order only, so a coherent
    oscillation among the ground states slowly drifts out of phase.

    Args:
        H: A constant Hamiltonian on up to 1500 states. Energies count from the first ground state.
        c_ops: Jumps from excited to ground states, or slow jumps among the ground states, which
            are passed on. Slow means beside the excited states' linewidths, and not just their
            detunings. Refused are a jump out of the ground states, one between excited states
            that matters at this order, and one into a state so long-lived that it would fill up.
        ground: Basis indices; the results act on these states, in this order. Or {subsystem:
            level} for the subsystems that stay in one level; the others keep their dims.

    Returns:
        A Hamiltonian and one jump for each of `c_ops`, ready for `qutip.mesolve`.

    Example:
        >>> H, c_ops = qb.to_qutip(qb.Charger(), qb.Battery.uniform(1), 0.00125**0.5)
        >>> H_eff, (L_hg, L_eg, L_he) = qb.eliminate(H, c_ops, ground={0: 0})
        >>> print(round(abs(L_eg[1, 0]) ** 2, 8))
        0.00025
    """
    import qutip

    matrix, jumps, size, dims = partition(H, c_ops, ground)
    g, e = slice(size), slice(size, None)
    slow = {index: L for index, L in enumerate(jumps) if present(L[:, g], L)}
    decays = {index: L for index, L in enumerate(jumps) if index not in slow}
    H_g, V, H_tilde = matrix[g, g], matrix[e, g], _damped(matrix, list(decays.values()))[e, e]
    gap = _gap(H_tilde, H_g)
    R = scipy.linalg.solve_sylvester(H_tilde, -H_g, V)  # (excited, ground)
    excited = np.linalg.norm(R, 2) ** 2
    shift = V.conj().T @ R
    H_eff = H_g - (shift + shift.conj().T) / 2

    for index, L in slow.items():
        if present(L[e, g], L) or present(L[g, e], L):
            raise ValueError(f"c_ops[{index}] acts on a ground state and joins it to excited ones")
    neglected = Neglected(H_tilde, R, slow, decays)
    neglected.check_slow_jumps(gap)
    neglected.check_cascades(V, gap)
    if excited > SMALL:
        message = f"the drive is not weak: it gives the excited states a weight of {excited:.2g}"
        warnings.warn(f"{message}, and the result is off by a like share or more", stacklevel=2)
    else:
        neglected.check_what_gathers()
        neglected.check_light_shifts(scipy.linalg.solve_sylvester(H_tilde, -H_eff, V))

    effective = [L[g, g] if index in slow else L[g, e] @ R for index, L in enumerate(jumps)]
    return qutip.Qobj(H_eff, [dims, dims]), [qutip.Qobj(L, [dims, dims]) for L in effective]


def dyson_series(H: Qobj, c_ops: Sequence[Qobj], ground: Ground, order: int) -> dict[int, Qobj]:
    r"""The superoperators of Eq. (A16) on the ground states, for each m from 2 to `order`.

    .. math:: \mathbf L^{(m)} = PW(-\mathbf L_0^{-1}QW)^{m-1}P

    Here :math:`\mathbf L_0` is the non-Hermitian evolution of the excited states, W holds the
    drive and all jumps, P keeps the ground-ground elements of the state, and Q = 1 - P. The sum
    converges for a weak enough drive, and its kernel is the exact steady state's ground part.
    Beyond the order Omega^2 it is not the generator of the dynamics.

    The arguments are those of `eliminate`. But here the ground states share one energy and have
    no jumps, jumps may join excited states, and every excited state must decay. The number of
    states times that of ground states may be up to 3000.

    Example:
        >>> H, c_ops = qb.to_qutip(qb.Charger(), qb.Battery.uniform(1), 0.00125**0.5)
        >>> climb = qb.dyson_series(H, c_ops, [0, 1], 3)[3][3, 0]
        >>> print(round(climb.real, 8))  # from n = 0 to 1
        0.00025
    """
    import qutip

    order = check.whole("order", order, 2, 200)
    matrix, jumps, size, dims = partition(H, c_ops, ground)
    for index, L in enumerate(jumps):
        if present(L[:, :size], L):
            raise ValueError(
                f"c_ops[{index}] acts on a ground state, which the series would ignore"
            )
    if present(matrix[:size, :size], H.full()):
        raise ValueError("H splits or couples the ground states, which the series would ignore")
    H_tilde, V, states = _damped(matrix, jumps)[size:, size:], matrix[size:, :size], len(matrix)
    _gap(H_tilde, matrix[:size, :size])
    what = f"size ({states} states times {size} ground states)"
    check.within_limit(what, states * size, MAX_SERIES_SIZE, "the Dyson series")
    T, U = scipy.linalg.schur(H_tilde, output="complex")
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
            term = rho[:, :size, :size].transpose(0, 2, 1).reshape(size**2, -1).T
            terms[m] = qutip.Qobj(term.copy(), dims=[[dims, dims]] * 2, superrep="super")
        rho[:, :size, :size] = 0
        rho[:, size:, :size] = inverse @ rho[:, size:, :size]
        rho[:, :size, size:] = rho[:, :size, size:] @ inverse.conj().T
        for excited in rho[:, size:, size:] if 1 < m < order else ():
            solution, scale, _ = scipy.linalg.lapack.ztrsyl(T, T, -1j * excited, tranb="C", isgn=-1)
            excited[:] = solution / scale
    return terms


def _damped(H: Array, jumps: list[Array]) -> Array:
    """Eq. (A1): the Hamiltonian between jumps."""
    return np.asarray(H - 0.5j * sum(L.conj().T @ L for L in jumps))


def _gap(H_tilde: Array, H_g: Array) -> float:
    """The least distance of an excited state's complex energy from a ground state's."""
    distances = np.abs(np.linalg.eigvals(H_tilde)[:, None] - np.linalg.eigvalsh(H_g))
    if not present(distances.min(), H_tilde):
        raise ValueError("an excited state lies on an undamped resonance with the ground states")
    return float(distances.min())
