"""The energy of a battery's state, and the part of it that can be extracted as work."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..states import Diagonals, diagonal_operator, read_battery_state, read_state, spectrum
from ..validation import Array
from .battery import Battery, require_battery

if TYPE_CHECKING:
    from qutip import Qobj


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


def passive_state(state: Any, battery: Battery | None = None) -> Qobj:
    """The state with the same eigenvalues, the largest on the lowest level, Eq. (20).

    Levels always rise, so it is the same for every `battery`.

    Example:
        >>> qb.passive_state([0.25, 0.0, 0.75]).diag()
        array([0.75, 0.25, 0.  ])
    """
    return diagonal_operator(np.sort(spectrum(_with_energies(state, battery)[0]))[::-1])


def extractable(populations: Array, eigenvalues: Array, energies: Array) -> Array:
    """Ergotropy along the last axis, from a state's diagonal and its eigenvalues."""
    passive = np.sort(eigenvalues)[..., ::-1]
    return np.asarray(np.maximum((populations - passive) @ energies, 0.0))


def _with_energies(state: Any, battery: Battery | None) -> tuple[Diagonals, Array]:
    if battery is not None:
        require_battery(battery)
        return read_battery_state(state, "state", battery.N, battery.kind), battery.energies
    diagonals = read_state(state)
    return diagonals, np.arange(diagonals[0].size)
