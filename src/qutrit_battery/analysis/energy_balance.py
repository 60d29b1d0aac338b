"""Work and heat, which are defined by the Hamiltonian of the laboratory frame, Eqs. (1) and (2).

Written in the rotating frame, that Hamiltonian is H' plus what the frame took away:

    H = H' + omega_L (|h><h| + |e><e|) - |e><e| + n

The drive and a quench change H, which is work. A jump L changes the state, and its bath takes heat
at the rate -<L^+ H L - {L^+ L, H} / 2>.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import validation as check
from ..model.battery import Battery
from ..model.charger import Charger, ket_bra, qutrit_only
from ..model.equation import Term, full_equation
from ..model.form import papers_form
from ..model.schedule import Schedule, as_schedule
from ..solver.sector import Sector
from ..validation import Array
from .charging import charge
from .initial import set_up
from .photons import absorption, integrate

ALWAYS_LISTED = ("hg", "eg", "he", "dephasing", "loss")


@dataclass(frozen=True, eq=False)
class EnergyBalance:
    """Energies since t = 0, in E_B, at each output time.

    The first law reads work = sum of the heats + in_charger + stored. Each is computed on its own.

    Attributes:
        work: Done by the drive, and by any quenches.
        heats: Given to each bath: "hg", "eg", "he", "dephasing" and the battery's "loss". A
            battery with "phase_diffusion" has that too. A bath that gives energy counts negative.
        in_charger: Gained by the qutrit, and by its couplings to the drive and the battery.
        stored: Gained by the battery.
        ergotropy: The battery's gain in ergotropy.
    """

    work: Array
    heats: dict[str, Array]
    in_charger: Array
    stored: Array
    ergotropy: Array

    @property
    def efficiency(self) -> Array:
        """The gain in ergotropy over the work. It is nan until some work has been done."""
        return np.asarray(self.ergotropy / np.where(self.work > check.TOLERANCE, self.work, np.nan))


@qutrit_only
def energy_balance(
    charger: Charger,
    battery: Battery,
    g: float | Schedule,
    times: ArrayLike,
    omega_L: float = 3.0,
    *,
    initial: Any = None,
) -> EnergyBalance:
    """Where the work goes, under the full equation.

    `omega_L` is the frequency of the drive, in E_B. The paper gives none, so the default is our
    choice, and the efficiency falls as 1 / `omega_L`. The other arguments are those of `charge`.

    Example:
        >>> balance = qb.energy_balance(qb.Charger(), qb.Battery.uniform(50), 0.035, [2e5])
        >>> balance.efficiency.round(3)
        array([0.147])
    """
    import qutip

    omega_L = check.number("omega_L", omega_L, 1)
    times, schedule, N = check.increasing("times", times), as_schedule(g), battery.N
    system, start = set_up(charger, battery, initial)
    sector = Sector(system)
    papers_form(charger, battery, "the energy balance")
    uncoupled = _laboratory_hamiltonian(charger, battery, 0, omega_L)
    exchange = _laboratory_hamiltonian(charger, battery, 1, omega_L) - uncoupled
    jumps = system.equation(0).jumps
    matrices = [L.matrix(N) for L in jumps]

    def flows(coupling: float) -> list[Array]:
        """The drive's power, and the heat current of each jump."""
        heats = [_heat_current(L, uncoupled + coupling * exchange) for L in matrices]
        power = sector.layout.observable(omega_L * absorption(charger))
        return [power, *map(sector.layout.joint_observable, heats)]

    work, *by_jump = integrate(sector, start, schedule, times, flows).T
    heats = {bath: np.zeros(times.size) for bath in ALWAYS_LISTED}
    for jump, heat in zip(jumps, by_jump, strict=True):
        heats[jump.bath] = heats.get(jump.bath, 0) + heat

    quenches = [tau for tau in schedule.starts if tau <= times[-1]]  # the first is t = 0
    moments = np.union1d(quenches, times)
    e_ops = [qutip.Qobj(x, dims=[[3, N + 1]] * 2) for x in (uncoupled, exchange)]
    run = charge(charger, battery, schedule, moments, initial=start, e_ops=e_ops)
    of_uncoupled, of_exchange = np.real(run.expect)
    couplings = schedule.at(moments)
    by_quenches = np.cumsum(np.diff(couplings, prepend=couplings[0]) * of_exchange)
    in_charger = of_uncoupled + couplings * of_exchange - run.energy

    def gain(energy: Array) -> Array:
        return np.asarray(energy[np.searchsorted(moments, times)] - energy[0])

    gains = map(gain, (in_charger, run.energy, run.ergotropy))
    return EnergyBalance(work + gain(by_quenches), heats, *gains)


def _laboratory_hamiltonian(charger: Charger, battery: Battery, g: float, omega_L: float) -> Any:
    """H, as a sparse matrix."""
    frame = [
        Term(omega_L * ket_bra("h", "h") + (omega_L - 1) * ket_bra("e", "e")),
        Term(np.eye(3), np.arange(battery.N + 1.0)),
    ]
    rotating = full_equation(charger.operators, battery, g).hamiltonian
    return sum(term.matrix(battery.N) for term in [*rotating, *frame])


def _heat_current(L: Any, H: Any) -> Any:
    """-(L^+ H L - {L^+ L, H} / 2), written with commutators so that little has to cancel."""
    half = L.conj().T @ (L @ H - H @ L) / 2
    return half + half.conj().T
