"""A fluxonium used as the qutrit: its lowest levels and their decay. Energies are in GHz."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.battery import Battery
from ..model.charger import Charger
from ..model.custom import CustomCharger
from ..validation import Array
from .units import Units

BASIS_SIZE = 110
E_J, E_C, E_L = 8.9, 2.5, 0.5  # our choice of circuit
UPPER, LOWER = [1, 2, 2], [0, 1, 0]  # the transitions e-g, h-e and h-g


class Circuit(NamedTuple):
    """The lowest `levels`, and for e-g, h-e and h-g the squared `charge` matrix elements.

    `elements` is the whole charge matrix among those levels.
    """

    levels: Array
    charge: Array
    E_C: float
    elements: Array

    @property
    def transitions(self) -> Array:
        """The frequencies of e-g, h-e and h-g."""
        return np.asarray(self.levels[UPPER] - self.levels[LOWER])

    def battery_GHz(self, charger: Charger) -> float:
        """The E_B that gives the charger's detunings, since omega_he - E_B = Delta - delta."""
        return float(self.transitions[1] / (1 + charger.Delta - charger.delta))

    @property
    def is_cyclic(self) -> bool:
        """Whether all three transitions are allowed. At half a flux quantum, parity forbids one."""
        return bool(self.charge.min() > 1e-12 * self.charge.max())

    @property
    def capacitive_rates(self) -> Array:
        """Their decay rates per second from dielectric loss, with the defaults of scqubits 4.3.

        Those are a quality factor of 1e6 (6 GHz / f)^0.7 and a temperature of 15 mK.
        """
        f = self.transitions
        quality, n = 1e6 * (6 / f) ** 0.7, Units(1).occupation(f, 15)
        # scqubits writes the thermal factor as coth(x / 2) / (1 + exp(-x)), which is n + 1.
        return np.asarray(2e9 * np.pi * 16 * self.E_C / quality * self.charge * (n + 1))


def circuit(
    flux: float, E_J: float = E_J, E_C: float = E_C, E_L: float = E_L, kept: int = 4
) -> Circuit:
    """Diagonalise 4 E_C n^2 - E_J cos(phi + 2 pi flux) + E_L phi^2 / 2, and keep some levels."""
    import qutip

    width = (8 * E_C / E_L) ** 0.25
    phase, charge = width * qutip.position(BASIS_SIZE), qutip.momentum(BASIS_SIZE) / width
    H = np.sqrt(8 * E_C * E_L) * qutip.num(BASIS_SIZE) - E_J * (phase + 2 * np.pi * flux).cosm()
    levels, states = np.linalg.eigh(H.full())
    elements = states[:, :kept].conj().T @ charge.full() @ states[:, :kept]
    return Circuit(levels[:kept] - levels[0], np.abs(elements[UPPER, LOWER]) ** 2, E_C, elements)


def rate_ratios(fluxes: Array, E_J: float = E_J, E_C: float = E_C, E_L: float = E_L) -> Array:
    """gamma_he / gamma_eg and gamma_hg / gamma_eg at each flux (in flux quanta).

    The noise is taken to couple to the charge with a flat spectrum at zero temperature, so each
    rate is proportional to a squared charge matrix element.
    """
    charge = np.array([circuit(flux, E_J, E_C, E_L).charge for flux in fluxes]).T
    return np.asarray(charge[1:] / charge[0])


def with_fourth_level(charger: Charger, fluxonium: Circuit, E_B_GHz: float) -> CustomCharger:
    """The qutrit with the circuit's next level, f, above h.

    The drive reaches f from g, and the battery joins it to e, in proportion to the charge matrix
    elements. We let f decay as h does.
    """
    import qutip

    qutrit, n = charger.operators, fluxonium.elements
    g, e, h, f = range(4)
    H, X, *jumps = (np.pad(x + 0j, (0, 1)) for x in (qutrit.H, qutrit.exchange, *qutrit.jumps))
    H[f, f] = charger.Delta + (fluxonium.levels[f] - fluxonium.levels[h]) / E_B_GHz
    H[f, g] = charger.Omega * n[f, g] / n[h, g]
    H[g, f] = H[f, g].conjugate()
    X[e, f] = n[e, f] / n[e, h]
    c_ops = [qutip.Qobj(L) for L in jumps]
    for lower, rate in ((g, charger.gamma_hg), (e, charger.gamma_he)):
        c_ops.append(rate**0.5 * qutip.projection(4, lower, f))
    return CustomCharger(qutip.Qobj(H), c_ops, qutip.Qobj(X))


def level_shifts(g: float, fluxonium: Circuit, E_B_GHz: float) -> Array:
    """How far a uniform ladder pushes g, e and h, to second order, away from its ends.

    Each virtual step from the level i to j, with a battery quantum taken or given, adds
    g_ij^2 / (omega_i - omega_j +- 1). The sum runs over all the levels that the circuit has kept.
    The exchange of e with h and with the fourth level is left out: our models have it in full.
    """
    omega = fluxonium.levels / E_B_GHz
    squares = np.abs(g * fluxonium.elements[:3] / fluxonium.elements[1, 2]) ** 2
    gaps = omega[:3, None] - omega
    taking, giving = gaps + 1, gaps - 1
    taking[1, 2:4] = giving[2, 1] = np.inf
    return np.asarray((squares / taking + squares / giving).sum(axis=1))


def purcell_loss(
    charger: Charger, g: float, fluxonium: Circuit, E_B_GHz: float, levels: int = 3
) -> float:
    """The battery's loss rate through g-e and g-h, and with four `levels` g-f, to second order.

    Each adds gamma [g' / (omega - 1) + g' / (omega + 1)]^2, for the rotating and the
    counter-rotating term. Its coupling g' follows from the charge matrix elements. It has a bath
    of its own, as strong at the battery's frequency as at omega.
    """
    omega = fluxonium.levels[1:levels] / E_B_GHz
    couplings = g * np.abs(fluxonium.elements[0, 1:levels] / fluxonium.elements[1, 2])
    admixtures = couplings / (omega - 1) + couplings / (omega + 1)
    rates = [charger.gamma_eg, charger.gamma_hg, charger.gamma_hg]  # f decays as h does
    return float(admixtures**2 @ rates[: levels - 1])


def with_more_loss(battery: Battery, cold_loss: float) -> Battery:
    """With a second bath, which is cold. The rate upwards, loss * n_loss, stays as it is."""
    loss = battery.loss + cold_loss
    return replace(battery, loss=loss, n_loss=battery.n_loss * battery.loss / (loss or 1))
