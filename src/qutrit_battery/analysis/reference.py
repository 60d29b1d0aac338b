"""The unreduced model in QuTiP, straight from Eqs. (3) and (4).

It shares no code with the sector generator, so that each can check the other.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import validation as check
from ..model.system import Battery, Charger, Schedule, as_schedule
from ..states import lowest_first, read_initial

if TYPE_CHECKING:
    from qutip import Qobj


def to_qutip(charger: Charger, battery: Battery, g: float) -> tuple[Qobj, list[Qobj]]:
    """The Hamiltonian H' and the jump operators on qutrit (x) battery, qutrit order g, e, h.

    The first three jumps are always L_hg, L_eg and L_he. Imperfections follow if present.

    Example:
        >>> H, c_ops = qb.to_qutip(qb.Charger(), qb.Battery.uniform(50), 0.03)
        >>> H.dims, len(c_ops)
        ([[3, 51], [3, 51]], 3)
    """
    import qutip

    def qutrit(i: str, j: str) -> Qobj:
        projector = qutip.projection(3, "geh".index(i), "geh".index(j))
        return qutip.tensor(projector, qutip.qeye(battery.N + 1)).to("csr")

    c, g = charger, check.number("g", g, 0)
    A = qutip.tensor(qutip.qeye(3), qutip.qdiags([battery.ladder], [1])).to("csr")
    H = (
        c.Delta * qutrit("h", "h")
        + c.delta * qutrit("e", "e")
        + c.Omega * (qutrit("h", "g") + qutrit("g", "h"))
        + g * (A.dag() * qutrit("e", "h") + A * qutrit("h", "e"))
    )
    if battery.anharmonicity:
        n = qutip.tensor(qutip.qeye(3), qutip.num(battery.N + 1)).to("csr")
        H += battery.anharmonicity * n * (n - 1) / 2
    decays = [
        (c.gamma_hg * (c.n_hg + 1), qutrit("g", "h")),
        (c.gamma_eg * (c.n_eg + 1), qutrit("g", "e")),
        (c.gamma_he * (c.n_he + 1), qutrit("e", "h")),
    ]
    imperfections = [
        (c.gamma_hg * c.n_hg, qutrit("h", "g")),
        (c.gamma_eg * c.n_eg, qutrit("e", "g")),
        (c.gamma_he * c.n_he, qutrit("h", "e")),
        (c.dephasing, qutrit("h", "h")),
        (c.dephasing, qutrit("e", "e")),
        (battery.loss, A),
    ]
    jumps = decays + [(rate, jump) for rate, jump in imperfections if rate]
    return H, [rate**0.5 * jump for rate, jump in jumps]


def reference_states(
    charger: Charger,
    battery: Battery,
    g: float | Schedule,
    times: ArrayLike,
    *,
    initial: Any = None,
    options: dict[str, Any] | None = None,
) -> list[Qobj]:
    """The battery's density matrices from `qutip.mesolve`: slow, and independent of `charge`.

    The arguments are those of `charge`. `options` go to QuTiP, on top of tight defaults.

    Example:
        >>> rho = qb.reference_states(qb.Charger(), qb.Battery.uniform(2), 0.035, [1e3])[0]
        >>> round(qb.energy(rho), 2)
        0.22
    """
    import qutip

    times = check.increasing("times", times)
    check.within_limit("N", battery.N, check.MAX_N_UNREDUCED, "unreduced QuTiP")
    size = times.size * (3 * battery.N + 3) ** 2
    what = f"output size ({times.size} times at N = {battery.N})"
    check.within_limit(what, size, check.MAX_OUTPUT, "unreduced QuTiP")
    read_initial(initial, battery)  # for its checks alone
    state = qutip.basis(battery.N + 1, 0) if initial is None else initial
    if not isinstance(state, qutip.Qobj):
        state = qutip.Qobj(np.diag(state) if np.ndim(state) == 1 else np.asarray(state))
    rho = qutip.tensor(qutip.fock_dm(3, 0), state.proj() if state.isket else state)
    settings = {"method": "vern7", "atol": 1e-12, "rtol": 1e-10, "nsteps": 10**9}
    settings |= {"normalize_output": False, **(options or {})}

    found: dict[float, Qobj] = {}
    for start, end, coupling in as_schedule(g).segments():  # mesolve can step over a quench
        if start > times[-1]:
            break
        grid = np.unique([start, *times[(start < times) & (times < end)], min(end, times[-1])])
        H, c_ops = to_qutip(charger, battery, coupling)
        states = qutip.mesolve(H, rho, grid, c_ops=c_ops, options=settings).states
        found |= {t: state.ptrace(1) for t, state in zip(grid, states, strict=True)}
        rho = states[-1]
    return [lowest_first(found[t]) for t in times]
