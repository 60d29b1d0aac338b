"""Charging a battery: the public face of the solver."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from .. import validation as check
from ..model.battery import Battery
from ..model.equation import AnyCharger
from ..model.schedule import Schedule, as_schedule
from ..solver.joint_state import JointState
from ..solver.propagator import Stats, covering, follow
from ..solver.sector import Sector, coherence_groups
from ..states import Diagonals
from ..validation import Array
from .initial import set_up
from .observables import read_observables
from .run import Run

PROGRESS_DELAY = 2  # seconds


def charge(
    charger: AnyCharger,
    battery: Battery,
    g: float | Schedule,
    times: ArrayLike,
    *,
    initial: Any = None,
    e_ops: Any = None,
    model: str = "full",
    tolerance: float = check.TOLERANCE,
    progress: bool | None = None,
) -> Run:
    """Solve the master equation from t = 0.

    Args:
        charger: The qutrit, which starts in g, or a `CustomCharger`.
        battery: The ladder.
        g: The coupling in E_B, or a `Schedule` of couplings.
        times: Increasing output times >= 0, in 1/E_B.
        initial: The battery's state at t = 0: populations, a density matrix, or a QuTiP ket
            or operator, lowest level first (see `from_spin`). The default is the ground state.
            A QuTiP state of charger (x) battery, such as `Run.final_state`, sets the two together.
            There too the lowest level comes first, and `from_spin` converts a spin's.
            A `Run` goes on from the last state of its charger and battery together, and `times`
            count from there. The parameters may differ, but not N or the charger's dims.
        e_ops: QuTiP operators, in a list or by name, whose means go into `Run.expect` and
            `Run.e_data`. Each acts on the charger alone, or on charger (x) battery as in
            `to_qutip`: in the rotating frame, and with the battery's lowest level first, even for
            a spin. The effective models have the qutrit in g.
        model: "full" is Eq. (4), solved exactly. "effective" is Eq. (8). "fourth-order" adds
            the rates of `fourth_order_rates` to it. The last two refuse the qutrit's dephasing
            and heat. They pass on the battery's own jumps, and so leave out how these broaden the
            exchange. That suits jumps that are slow beside the qutrit's decays.
        tolerance: The absolute error allowed in each population and coherence, 1e-12 to 1e-2.
        progress: Whether a run of over two seconds shows a bar. By default, on a terminal only.

    Raises:
        ToleranceError: If the tolerance cannot be met.

    Example:
        >>> charger, battery = qb.Charger(), qb.Battery.uniform(50)
        >>> run = qb.charge(charger, battery, qb.optimal_coupling(charger, battery), [5e4, 3e5])
        >>> run.ergotropy.round(3)
        array([ 7.071, 49.986])
    """
    schedule, times = as_schedule(g), check.increasing("times", times)
    system, start = set_up(charger, battery, initial, model)
    ks = start.sectors(system.operators)
    check.within_limit("N", battery.N, check.MAX_N_DYNAMICS, "time evolution")
    size = times.size * sum(max(battery.N + 1 - k // system.operators.quantum, 0) for k in ks)
    what = f"output size ({times.size} times at N = {battery.N})"
    check.within_limit(what, size, check.MAX_OUTPUT, "one run")

    observables = read_observables(e_ops, system)
    parts = [part for observable in observables.values() for part in observable.parts]
    of_parts = np.zeros((times.size, len(parts)))
    stats, diagonals, finals = Stats(), Diagonals(), []
    layout = "charging {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    with progress_bar(progress, layout, size) as bar:
        for group in [[0], *coherence_groups(system, ks)]:
            sector = Sector(system, group)
            job = sector, start, schedule, times, parts, tolerance
            of_battery, means, final = _solve(*job, stats, bar)
            diagonals |= sector.layout.split(of_battery)
            finals.append(final)
            of_parts += means[:, : len(parts)].real
            if group == [0]:
                power, populations = means[:, len(parts)], means[:, len(parts) + 1 :]
    if model != "full":
        populations = np.pad(populations, [(0, 0), (0, 2)])  # e and h are empty
    energy = float(start.populations() @ battery.energies)
    final = JointState.joined(finals)
    expect = [x.mean(of_parts[:, 2 * i : 2 * i + 2]) for i, x in enumerate(observables.values())]
    run = times, populations, energy, stats, diagonals, battery, charger, power, final
    return Run(*run, expect, e_data=dict(zip(observables, expect, strict=True)))


def _solve(
    sector: Sector,
    start: JointState,
    schedule: Schedule,
    times: Array,
    observables: list[Any],
    tolerance: float,
    stats: Stats,
    bar: Any,
) -> tuple[Array, Array, JointState]:
    """The battery's diagonals and the `_means` at each time, and the joint state at the last."""
    layout, y = sector.layout, sector.layout.pack(start)
    means = _means(sector, schedule.couplings[0], observables)

    def read(y: Array) -> Array:
        return np.concatenate([layout.of_battery(y), y @ means], axis=-1)

    out = np.empty((times.size, read(y).size), dtype=y.dtype)
    at_zero, quenches = read(y), dict(zip(schedule.starts[1:], schedule.couplings[1:], strict=True))
    for step, part in covering(follow(sector, y, schedule, tolerance, stats), times):
        if part.stop > part.start:
            out[part] = step.at(times[part], read)
        if step.end in quenches:
            means = _means(sector, quenches[step.end], observables)
            out[times == step.end] = read(step.final)
        bar.update(min((part.stop - part.start) * layout.battery.size, bar.total - bar.n))
    out[times == 0] = at_zero
    final = layout.unpack(step.at(times[-1:], lambda y: y)[0])
    return out[:, : layout.battery.size], out[:, layout.battery.size :], final


def _means(sector: Sector, g: float, observables: list[Any]) -> Array:
    """Columns that read y: the observables, and for k = 0 the power and the charger's levels."""
    layout = sector.layout
    columns = [layout.joint_observable(matrix) for matrix in observables]
    if not layout.real:
        return np.reshape(columns, (-1, layout.size)).T
    energy = np.zeros(layout.size)
    energy[layout.battery] = sector.system.battery.energies
    own_levels = np.eye(layout.d) if layout.charger.basis is None else layout.charger.basis
    populations = [layout.observable(np.outer(level.conj(), level)) for level in own_levels]
    return np.transpose([*columns, energy @ sector.matrix(g), *populations])


def progress_bar(progress: bool | None, layout: str, total: int | None = None) -> Any:
    """A bar for work that lasts. With `progress` None it shows on a terminal only."""
    hidden = None if progress is None else not progress
    return tqdm(total=total, delay=PROGRESS_DELAY, disable=hidden, leave=False, bar_format=layout)
