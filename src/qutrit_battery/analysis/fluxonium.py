"""A fluxonium used as the qutrit: its lowest levels and their decay. Energies are in GHz."""

from typing import NamedTuple

import numpy as np

from ..validation import Array
from .units import Units

BASIS_SIZE = 110
E_J, E_C, E_L = 8.9, 2.5, 0.5  # our choice of circuit
UPPER, LOWER = [1, 2, 2], [0, 1, 0]  # the transitions e-g, h-e and h-g


class Circuit(NamedTuple):
    """The four lowest `levels`, and for e-g, h-e and h-g the squared `charge` matrix elements."""

    levels: Array
    charge: Array
    E_C: float

    @property
    def transitions(self) -> Array:
        """The frequencies of e-g, h-e and h-g."""
        return np.asarray(self.levels[UPPER] - self.levels[LOWER])

    @property
    def capacitive_rates(self) -> Array:
        """Their decay rates per second from dielectric loss, with the defaults of scqubits 4.3.

        Those are a quality factor of 1e6 (6 GHz / f)^0.7 and a temperature of 15 mK.
        """
        f = self.transitions
        quality, n = 1e6 * (6 / f) ** 0.7, Units(1).occupation(f, 15)
        # scqubits writes the thermal factor as coth(x / 2) / (1 + exp(-x)), which is n + 1.
        return np.asarray(2e9 * np.pi * 16 * self.E_C / quality * self.charge * (n + 1))


def circuit(flux: float, E_J: float = E_J, E_C: float = E_C, E_L: float = E_L) -> Circuit:
    """Diagonalise 4 E_C n^2 - E_J cos(phi + 2 pi flux) + E_L phi^2 / 2."""
    import qutip

    width = (8 * E_C / E_L) ** 0.25
    phase, charge = width * qutip.position(BASIS_SIZE), qutip.momentum(BASIS_SIZE) / width
    H = np.sqrt(8 * E_C * E_L) * qutip.num(BASIS_SIZE) - E_J * (phase + 2 * np.pi * flux).cosm()
    levels, states = np.linalg.eigh(H.full())
    elements = (states.conj().T @ charge.full() @ states)[UPPER, LOWER]
    return Circuit(levels[:4] - levels[0], np.abs(elements) ** 2, E_C)


def rate_ratios(fluxes: Array, E_J: float = E_J, E_C: float = E_C, E_L: float = E_L) -> Array:
    """gamma_he / gamma_eg and gamma_hg / gamma_eg at each flux (in flux quanta).

    The noise is taken to couple to the charge with a flat spectrum at zero temperature, so each
    rate is proportional to a squared charge matrix element.
    """
    charge = np.array([circuit(flux, E_J, E_C, E_L).charge for flux in fluxes]).T
    return np.asarray(charge[1:] / charge[0])
