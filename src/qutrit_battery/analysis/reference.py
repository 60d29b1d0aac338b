"""The unreduced equation in QuTiP. It shares the model with the solver, and nothing else."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import validation as check
from ..model.battery import Battery, require_battery
from ..model.equation import AnyCharger, Term, require_charger
from ..model.schedule import Schedule, as_schedule
from ..model.system import System
from ..states import lowest_first
from .initial import set_up

if TYPE_CHECKING:
    from qutip import Qobj


def to_qutip(charger: AnyCharger, battery: Battery, g: float) -> tuple[Qobj, list[Qobj]]:
    """The Hamiltonian H' and the jump operators on charger (x) battery.

    For a `Charger` the order is g, e, h, and the first three jumps are always
    :math:`L_{hg}`, :math:`L_{eg}` and :math:`L_{he}`.
    Its imperfections follow if present. The battery's own jumps come last, if it has them:
    the loss, the gain from a warm bath, and phase diffusion.

    Example:
        >>> H, c_ops = qb.to_qutip(qb.Charger(), qb.Battery.uniform(50), 0.03)
        >>> H.dims, len(c_ops)
        ([[3, 51], [3, 51]], 3)
    """
    import qutip

    system = System(charger, battery, whole_charger=True)
    dims = [*charger.operators.dims, battery.N + 1]

    def operator(term: Term) -> Qobj:
        return qutip.Qobj(term.matrix(battery.N), dims=[dims, dims])

    hamiltonian, jumps = system.equation(check.number("g", g, 0))
    return sum(map(operator, hamiltonian)), [operator(jump) for jump in jumps]


def reference_states(
    charger: AnyCharger,
    battery: Battery,
    g: float | Schedule,
    times: ArrayLike,
    *,
    initial: Any = None,
    options: dict[str, Any] | None = None,
) -> list[Qobj]:
    """The battery's density matrices from `qutip.mesolve`: slow, and a check on `charge`.

    The arguments are those of `charge`. `options` go to QuTiP, on top of tight defaults.

    Example:
        >>> rho = qb.reference_states(qb.Charger(), qb.Battery.uniform(2), 0.035, [1e3])[0]
        >>> round(qb.energy(rho), 2)
        0.22
    """
    import qutip

    require_charger(charger)
    require_battery(battery)
    if not isinstance(options, Mapping | None):
        raise ValueError(f"options = {options!r:.60}: must be a dict of QuTiP's options")
    times = check.increasing("times", times)
    check.within_limit("N", battery.N, check.MAX_N_UNREDUCED, "unreduced QuTiP")
    dims = [*charger.operators.dims, battery.N + 1]
    size = times.size * int(np.prod(dims)) ** 2
    what = f"output size ({times.size} times at N = {battery.N})"
    check.within_limit(what, size, check.MAX_OUTPUT, "unreduced QuTiP")
    first = set_up(charger, battery, initial)[1].in_basis(None)
    rho = qutip.Qobj(first.matrix().toarray(), dims=[dims, dims])
    settings = {"method": "vern7", "atol": 1e-12, "rtol": 1e-10, "nsteps": 10**9}
    settings |= {"normalize_output": False, **(options or {})}

    found: dict[float, Qobj] = {}
    for start, end, coupling in as_schedule(g).segments():  # mesolve can step over a quench
        if start > times[-1]:
            break
        grid = np.unique([start, *times[(start < times) & (times < end)], min(end, times[-1])])
        H, c_ops = to_qutip(charger, battery, coupling)
        states = qutip.mesolve(H, rho, grid, c_ops=c_ops, options=settings).states
        found |= {t: state.ptrace(len(dims) - 1) for t, state in zip(grid, states, strict=True)}
        rho = states[-1]
    return [lowest_first(found[t]) for t in times]
