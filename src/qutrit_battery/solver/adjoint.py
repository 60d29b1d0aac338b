"""The ergotropy at the end of a schedule, and its derivative by each coupling.

The ergotropy is w . y(T) to first order. Carry w backwards with the transpose of L; then the
derivative by one piece's g is the integral of w(t) . (dL/dg) y(t) over that piece. On a fixed mesh
the adjoint of a Radau step is the same step backwards, so the gradient is exact for that mesh.
"""

from functools import cached_property
from typing import Any

import numpy as np

from .. import validation as check
from ..model.schedule import Schedule
from ..model.system import System
from ..states import Diagonals, to_matrix
from ..validation import Array
from .joint_state import JointState
from .radau import AT_END, STAGES, RadauStepper
from .sector import Sector


class Adjoint:
    """For one system of the full model, and one start."""

    def __init__(self, system: System, start: JointState) -> None:
        self.system, self.start = system, start
        self.ks = start.sectors(system.operators)

    def check_size(self, segments: int, steps: int) -> None:
        """The way back needs every step of the way there."""
        charger, N = self.system.operators, self.system.battery.N
        levels = sum(max(N + 1 - k // charger.quantum, 1) for k in self.ks)
        size = len(charger.H) ** 2 * levels * STAGES * steps * segments
        what = f"stored history size ({segments} segments of {steps} steps at N = {N})"
        check.within_limit(what, size, check.MAX_OUTPUT, "a gradient")

    @cached_property
    def _sectors(self) -> list[tuple[Sector, Any]]:
        """Each sector with its dL/dg, which is constant."""
        sectors = [Sector(self.system, [k]) for k in self.ks]
        return [(sector, sector.matrix(1.0) - sector.matrix(0.0)) for sector in sectors]

    def gradient(self, schedule: Schedule, duration: float, steps: int) -> tuple[float, Array]:
        """The value and the gradient, with this many equal steps in each piece."""
        lengths = np.diff([*schedule.starts, duration]) / steps
        self.check_size(lengths.size, steps)
        histories, finals = [], Diagonals()
        for sector, _ in self._sectors:
            y, history = sector.layout.pack(self.start), []
            for g, h in zip(schedule.couplings, lengths, strict=True):
                L = sector.generator(g)
                y, series = _march(RadauStepper(L, h), y, steps)
                history.append((L, h, series))
            histories.append(history)
            finals |= sector.layout.split(sector.layout.of_battery(y))

        value, weights = _ergotropy_weights(finals, self.system.battery.energies)
        slope = np.zeros(lengths.size)
        for (sector, dL_dg), history in zip(self._sectors, histories, strict=True):
            layout = sector.layout
            w = np.zeros(layout.size, dtype=float if layout.real else complex)
            for offset, places in layout.split(layout.battery).items():
                w[places] = weights[offset]
            for index, (L, h, series) in reversed(list(enumerate(history))):
                w, backwards = _march(RadauStepper(L.transposed(), h), w, steps)
                backwards[:, 1::2] *= -1  # odd polynomials change sign with the direction of time
                # The polynomials are orthonormal, so the integral is a sum over coefficients.
                pushed = dL_dg @ series.reshape(-1, w.size).T
                slope[index] += h * np.sum(backwards[::-1].reshape(-1, w.size).T * pushed).real
        return value, slope


def _march(stepper: RadauStepper, y: Array, steps: int) -> tuple[Array, Array]:
    """The final state, and each step's coefficients in orthonormal polynomials.

    Their shape is (steps, STAGES, len(y)).
    """
    history = []
    for _ in range(steps):
        series = stepper.increments(y)
        series[0] += y
        y = AT_END @ series
        history.append(series)
    return y, np.array(history)


def _ergotropy_weights(diagonals: Diagonals, levels: Array) -> tuple[float, Diagonals]:
    """The ergotropy is Tr[W rho], with W = H_B less its passive rearrangement; return both."""
    if len(diagonals) == 1:
        weights = levels - levels[np.argsort(np.argsort(-diagonals[0]))]
        return float(weights @ diagonals[0]), {0: weights}
    values, vectors = np.linalg.eigh(to_matrix(diagonals))
    W = np.diag(levels) - (vectors * levels[::-1]) @ vectors.conj().T
    by_sector = {k: 2 * W.diagonal(k) if k else W.diagonal().real for k in diagonals}
    return float((diagonals[0] - values[::-1]) @ levels), by_sector
