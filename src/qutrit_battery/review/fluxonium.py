"""Decay ratios of a fluxonium used as the qutrit."""

import numpy as np
import qutip

from ..validation import Array

BASIS_SIZE = 110


def rate_ratios(fluxes: Array, E_J: float = 8.9, E_C: float = 2.5, E_L: float = 0.5) -> Array:
    """gamma_he / gamma_eg and gamma_hg / gamma_eg at each flux (in flux quanta).

    The noise is taken to couple to the charge with a flat spectrum at zero temperature, so each
    rate is proportional to a squared charge matrix element. Energies are in GHz.
    """
    width = (8 * E_C / E_L) ** 0.25
    phase, charge = width * qutip.position(BASIS_SIZE), qutip.momentum(BASIS_SIZE) / width
    oscillator = np.sqrt(8 * E_C * E_L) * qutip.num(BASIS_SIZE)
    ratios = []
    for flux in fluxes:
        H = oscillator - E_J * (phase + 2 * np.pi * flux).cosm()
        g, e, h = H.eigenstates()[1][:3]
        eg, he, hg = (abs(charge.matrix_element(a, b)) ** 2 for a, b in ((e, g), (h, e), (h, g)))
        ratios.append((he / eg, hg / eg))
    return np.array(ratios).T
