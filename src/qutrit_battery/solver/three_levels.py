"""The fixed point for a charger with `three_level_roles`, however slowly it is approached.

The charge rises from one state only and moves one step at a time, so in the end as much crosses
each step upwards as downwards. Going down the ladder gives each block's own state, and the ratio
of neighbouring weights. No fluxes are subtracted, so slow rungs keep their digits.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from ..model.battery import Battery
from ..model.equation import Operators
from ..model.system import System
from ..validation import Array, NotUniqueError, ToleranceError
from .blocks import FROM_REAL, ON_LOW, ROLES, TRACE, Blocks, blocks, residence_times
from .joint_state import JointState
from .layout import GIVER, LOW, SPARE
from .sector import Sector

CHUNK = 10_000  # blocks in memory at once
SLOWEST = 1e-110  # rates below this drown in the rounding of even the long arithmetic
TOO_SLOW = f"the steady state is too slow to resolve: some rates are below {SLOWEST}"
TINY = 1e-300


def three_level_fixed_point(system: System, roles: list[int], g: float) -> JointState:
    """The state that every start ends in."""
    if not _is_unique(_Pattern.of(system, roles, g)):
        raise NotUniqueError("the steady state is not unique: it depends on the initial one")
    charger, N = system.operators, system.battery.N
    states, up, down = _block_states(system, roles, g)
    if np.any((up[:-1] < SLOWEST) & (down[1:] < SLOWEST)):
        raise ToleranceError(TOO_SLOW)
    states *= balanced_weights(up[:-1], down[1:])[:, None]

    Q, parts = np.arange(-1, N + 1), []
    for a in ROLES:
        for b in ROLES[a:]:
            n, m = Q + (a == LOW), Q + (b == LOW)
            exists = (n >= 0) & (m <= N)
            ket, bra = roles[a] * (N + 1) + n[exists], roles[b] * (N + 1) + m[exists]
            values = states[exists] @ FROM_REAL[3 * a + b]
            parts.append(JointState(charger.dims, N, ket, bra, values, charger.basis))
    return JointState.joined(parts)


def _block_states(system: System, roles: list[int], g: float) -> tuple[Array, Array, Array]:
    """For Q = -1..N, each block's normalised state, and its rates of leaving up and down."""
    equation, size = system.equation(g), system.battery.N + 2
    states, up, down = np.empty((size, 9)), np.empty(size), np.empty(size)
    falling = ON_LOW  # the state in which the flux from the block above lands
    for top in range(size, 0, -CHUNK):
        part = np.arange(max(top - CHUNK, 0), top)
        b = blocks(equation, roles, part - 1)
        residence, leaving = residence_times(b), b.down + b.lost * TRACE
        to_state = _steady_map(b, residence, leaving)
        arriving = np.tile(ON_LOW, (part.size, 1))
        if system.battery.loss:  # what falls into a block depends on the state of the one above
            to_flux = b.lost[:, :, None] * to_state + ON_LOW[:, None] * (b.down @ to_state)[:, None]
            for i in reversed(range(part.size)):
                arriving[i], flux = falling, to_flux[i] @ falling
                total = flux @ TRACE  # in the top block, its size and sign are those of rounding
                falling = flux / total if abs(total) > TINY else ON_LOW
        found = (to_state @ arriving[:, :, None])[:, :, 0]
        states[part] = found / (found @ TRACE)[:, None]
        if part[0] == 0:
            states[0] = ON_LOW  # the lowest block has no other state
        up[part], down[part] = states[part] @ b.up, np.vecdot(states[part], leaving)
    return states, up, down


def _steady_map(b: Blocks, residence: Array, leaving: Array) -> Array:
    """From the state that falls into each block to its steady state, not normalised: (block, 9, 9).

    What enters from below escapes upwards with the chance `escapes`. All of that falls back, and
    then leaves downwards with the chance `passes @ falling`, or else rises and falls again. The
    entries from below and from above are therefore in the ratio of those two chances.
    """
    from_below = residence @ b.rising
    escapes = from_below @ b.up
    passes = leaving[:, None] @ residence + 1e-200 * TRACE  # never quite zero, in case escapes is
    return np.asarray(from_below[:, :, None] * passes + escapes[:, None, None] * residence)


def balanced_weights(up: Array, down: Array) -> Array:
    """The distribution with w[n] up[n] = w[n + 1] down[n]."""
    steps = np.log(np.maximum(up, TINY)) - np.log(np.maximum(down, TINY))
    steps = np.where(up <= 0, -1e6, np.where(down <= 0, 1e6, steps))
    peak = np.append(0.0, steps.cumsum()).argmax()  # sums taken from here stay small
    below, above = -steps[:peak][::-1].cumsum()[::-1], steps[peak:].cumsum()
    weights = np.exp(np.concatenate([below, [0.0], above]))
    return np.asarray(weights / weights.sum())


class _Pattern(NamedTuple):
    """Which parts of the equation are not zero. Only that decides whether the end is unique."""

    driven: bool
    detuned: bool
    resonant: bool  # whether on some rung LOW has the energy of SPARE, which makes a dark state
    transitions: frozenset[tuple[int, int]]
    coupled: bool
    lossy: bool
    rungs: int

    @classmethod
    def of(cls, system: System, roles: list[int], g: float) -> "_Pattern":
        charger, battery, by_role = system.operators, system.battery, np.ix_(roles, roles)
        H = charger.H[by_role] - charger.H[roles[SPARE], roles[SPARE]] * np.eye(3)
        detunings = H[LOW, LOW].real + battery.anharmonicity * np.arange(battery.N)
        jumps = [np.argwhere(jump[by_role]).tolist() for jump in charger.jumps]
        return cls(
            driven=bool(H[SPARE, GIVER]),
            detuned=bool(H[GIVER, GIVER]),
            resonant=not detunings.all(),
            transitions=frozenset((a, b) for jump in jumps for a, b in jump),
            coupled=bool(g),
            lossy=bool(battery.loss),
            rungs=min(battery.N, 2),
        )

    @property
    def operators(self) -> Operators:
        """A charger with this pattern, whose numbers are all near 1."""
        H = np.diag([0, 0.57 * self.detuned, 0.4 * (not self.resonant)])
        H[SPARE, GIVER] = H[GIVER, SPARE] = 0.5 * self.driven
        one = np.eye(3)
        jumps = [(0.8 + 0.05 * (3 * a + b)) * np.outer(one[a], one[b]) for a, b in self.transitions]
        return Operators(H, jumps, np.outer(one[LOW], one[GIVER]), np.array([0, 0, -1]), (3,))

    @property
    def reachable(self) -> Operators:
        return self.operators


@cache
def _is_unique(pattern: _Pattern) -> bool:
    """A small and tame stand-in can tell."""
    battery = Battery([1.0, 1.3][: pattern.rungs], loss=0.3 * pattern.lossy)
    L = Sector(System(pattern, battery)).matrix(0.8 * pattern.coupled)
    return bool(scipy.linalg.svdvals(L.toarray())[-2] > 1e-10)
