"""The fixed point of a sector, however slowly it is approached.

Charge moves one step at a time, so in the end as much crosses each rung upwards as downwards.
Going down the ladder gives each block's own state and the ratio of neighbouring weights. No
fluxes are subtracted, so slow rungs keep their digits.
"""

import numpy as np
from scipy.linalg import svdvals

from ..analysis.reference import to_qutip
from ..model.system import Battery, Charger
from ..validation import Array, ToleranceError
from . import blocks
from .blocks import TRACE
from .sector import Sector

CHUNK = 10_000  # blocks in memory at once
SLOWEST = 1e-110  # rates below this drown in the rounding of even the long arithmetic
TINY = 1e-300


class NotUniqueError(ValueError):
    """Where the battery ends depends on where it starts."""


def fixed_point(sector: Sector, g: float) -> Array:
    """The vector that every start ends in (k = 0)."""
    charger, battery = sector.charger, sector.battery
    if not battery.ladder.all():
        cause = f"ladder[{battery.ladder.argmin()}] = 0 cuts the battery in two"
        raise NotUniqueError(f"the steady state is not unique: {cause}")
    if sector.model != "full":
        L = sector.generator(g).sparse
        up, down = L.diagonal(-1), L.diagonal(1)
        if np.any(np.logical_or.accumulate(up == 0) & (down == 0)):
            _refuse(charger, g)
        return _weights(up, down)
    if not _is_unique(charger, battery, g):
        _refuse(charger, g)
    states, up, down = _block_states(charger, battery, g)
    if np.any((up[:-1] < SLOWEST) & (down[1:] < SLOWEST)):
        _refuse(None, g)
    y = (_weights(up[:-1], down[1:])[:, None] * states).ravel()
    y[sector.slots[0]] += y[sector.slots[1]] + y[sector.slots[2]]
    return y


def _block_states(charger: Charger, battery: Battery, g: float) -> tuple[Array, Array, Array]:
    """Each block's normalised state, and its rates of leaving upwards and downwards."""
    size = battery.N + 2
    states, up, down = np.empty((size, 9)), np.empty(size), np.empty(size)
    falling = on_e = np.eye(9)[-1]
    for top in range(size, 0, -CHUNK):
        part = np.arange(max(top - CHUNK, 0), top)
        b = blocks.blocks(charger, battery, g, part - 1)
        dwell, leaving = blocks.dwell(b), b.down + b.lost * TRACE
        from_below, from_above = dwell @ b.rising, dwell[..., -1].copy()
        if part[0] == 0:
            from_below[0] = from_above[0] = on_e  # the lowest block is |e,0> alone
        # With loss, what falls into a block depends on the state of the one above.
        for i in reversed(range(part.size)) if battery.loss else [slice(None)]:
            if battery.loss and part[i]:
                from_above[i] = dwell[i] @ falling
            returns = np.vecdot(from_above[i], leaving[i]) + 1e-200
            state = (from_below[i].T * returns + from_above[i].T * (from_below[i] @ b.up)).T
            states[part[i]] = state = (state.T / (state @ TRACE)).T
            if battery.loss:
                falling = b.lost[i] * state + on_e * (state @ b.down)
                falling = falling / total if (total := falling @ TRACE) > TINY else on_e
        up[part], down[part] = states[part] @ b.up, np.vecdot(states[part], leaving)
    return states, up, down


def _weights(up: Array, down: Array) -> Array:
    """The distribution with w[n] up[n] = w[n + 1] down[n]."""
    steps = np.log(np.maximum(up, TINY)) - np.log(np.maximum(down, TINY))
    steps = np.where(up <= 0, -1e6, np.where(down <= 0, 1e6, steps))
    peak = np.append(0.0, steps.cumsum()).argmax()  # sums taken from here stay small
    below, above = -steps[:peak][::-1].cumsum()[::-1], steps[peak:].cumsum()
    weights = np.exp(np.concatenate([below, [0.0], above]))
    return np.asarray(weights / weights.sum())


def _is_unique(c: Charger, battery: Battery, g: float) -> bool:
    """That depends only on which parameters are zero, so a small, tame stand-in can tell."""
    if c.Omega and g and c.gamma_eg and (c.gamma_hg or c.gamma_he or c.dephasing):
        return True
    import qutip

    tame = {name: (0.5 + 0.07 * i) * bool(x) for i, (name, x) in enumerate(vars(c).items())}
    resonant = (c.delta + battery.anharmonicity * np.arange(battery.N) == 0).any()
    small = Battery([1.0, 1.3][: battery.N], loss=0.3 * bool(battery.loss))
    equation = to_qutip(Charger(**tame | {"delta": 0.4 * (not resonant)}), small, 0.8 * bool(g))
    return bool(svdvals(qutip.liouvillian(*equation).full())[-2] > 1e-10)


def _refuse(charger: Charger | None, g: float) -> None:
    values = {"g": g} | vars(charger) if charger else {}
    for name in ("g", "Omega", "gamma_eg", "gamma_hg"):
        if values.get(name) == 0:
            raise NotUniqueError(
                f"the steady state is not unique: with {name} = 0 the final state depends on "
                "the initial one"
            )
    raise ToleranceError(f"the steady state is too slow to resolve: some rates are below {SLOWEST}")
