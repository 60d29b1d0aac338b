"""The battery: a ladder of levels, and the strength of each rung."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import validation as check
from ..states import diagonal_operator
from ..validation import Array

if TYPE_CHECKING:
    from qutip import Qobj

NAMED = ("uniform", "spin", "oscillator")


@dataclass(frozen=True, eq=False, init=False)
class Battery:
    r"""Levels from 0 to N, with :math:`A^\dagger = \sum_n A_n|n+1\rangle\langle n|`.

    Args:
        ladder: The N rungs, from the lowest, each >= 0. Signs and phases of rungs can be
            absorbed into the levels.
        loss: Rate k of the jump :math:`\sqrt k A`, in E_B.
        n_loss: Thermal occupation n of the loss's bath: the rate is :math:`k(n+1)` for
            :math:`A`, and :math:`kn` for :math:`A^\dagger`. It is the same on every rung.
        phase_diffusion: Rate r of the jump :math:`\sqrt r\,\hat n`, in E_B. The coherence between
            neighbouring levels decays at r / 2.
        anharmonicity: a in the level energies :math:`E_n = n + an(n-1)/2`, which must rise.
        kind: Set by the named constructors. It becomes "custom" if the ladder is another.

    Example:
        >>> qb.Battery.oscillator(4).ladder ** 2
        array([1., 2., 3., 4.])
    """

    ladder: Array = field(repr=False)
    kind: str
    N: int = field(init=False)
    loss: float
    # These defaults also serve pickles that lack the values.
    anharmonicity: float = 0.0
    n_loss: float = 0.0
    phase_diffusion: float = 0.0

    def __init__(
        self,
        ladder: ArrayLike,
        *,
        loss: float = 0.0,
        n_loss: float = 0.0,
        phase_diffusion: float = 0.0,
        anharmonicity: float = 0.0,
        kind: str = "custom",
    ) -> None:
        rungs = check.nonnegative("ladder", ladder)
        N = rungs.size
        check.within_limit("N", N, check.MAX_N, "a battery")
        named = str(kind) in NAMED and np.array_equal(rungs, _rungs(kind, N, np.arange(N)))
        a = check.number("anharmonicity", anharmonicity)
        if 1 + a * (N - 1) <= 0:
            raise ValueError(
                f"anharmonicity = {a:g}: the levels stop rising at n = {math.ceil(-1 / a)}; "
                f"for N = {N} it must be above {-1 / (N - 1):.6g}"
            )
        vars(self).update(ladder=rungs, kind=kind if named else "custom", N=N, anharmonicity=a)
        bath = {"loss": loss, "n_loss": n_loss, "phase_diffusion": phase_diffusion}
        vars(self).update({name: check.number(name, value, 0) for name, value in bath.items()})

    @property
    def imperfections(self) -> dict[str, float]:
        """The rates of the battery's own bath that are not zero."""
        names = ("loss", "phase_diffusion")
        return {name: getattr(self, name) for name in names if getattr(self, name)}

    @property
    def energies(self) -> Array:
        """The N + 1 level energies, in E_B. The last is the maximal ergotropy."""
        return np.arange(self.N + 1) + self.shifts

    @property
    def shifts(self) -> Array:
        """What the rotating frame leaves of the level energies, :math:`E_n - n`."""
        n = np.arange(self.N + 1.0)
        return np.asarray(self.anharmonicity * n * (n - 1) / 2)

    @property
    def raising(self) -> Array:
        r"""The N + 1 elements :math:`\langle n+1|A^\dagger|n\rangle`, of which the last is 0."""
        return np.append(self.ladder, 0.0)

    @property
    def lowering(self) -> Array:
        r"""The N + 1 elements :math:`\langle n-1|A|n\rangle`, of which the first is 0."""
        return np.append(0.0, self.ladder)

    @classmethod
    def uniform(cls, N: int, **options: float) -> Battery:
        """Equal rungs, :math:`A_n = 1`. Here and below, `options` are `loss` and its like."""
        return cls._named("uniform", N, **options)

    @classmethod
    def spin(cls, J: float, **options: float) -> Battery:
        """A spin J, with n = m + J, N = 2J and :math:`A_n^2 = J(J+1) - m(m+1)`, Eq. (21)."""
        N = 2 * check.number("J", J, 0.5, check.MAX_N / 2)
        if N % 1:
            raise ValueError(f"J = {J}: must be a multiple of 1/2")
        return cls._named("spin", int(N), **options)

    @classmethod
    def oscillator(cls, N: int, **options: float) -> Battery:
        """An oscillator cut off at level N, with :math:`A_n^2 = n + 1`."""
        return cls._named("oscillator", N, **options)

    @classmethod
    def _named(cls, kind: str, N: int, **options: float) -> Battery:
        N = check.whole("N", N, 1, check.MAX_N)
        return cls(_rungs(kind, N, np.arange(N)), kind=kind, **options)

    def rung(self, level: float) -> float:
        """A_n at a level from 0 to N that need not be whole, such as a mean level.

        The named batteries use their formula; a custom ladder interpolates A_n^2. Above
        :math:`N-1` the last rung stands, except for the oscillator, which follows Eq. (26).
        """
        level = check.number("level", level, 0, self.N)
        if self.kind == "custom":
            return math.sqrt(np.interp(level, np.arange(self.N), self.ladder**2))
        if self.kind == "spin":
            level = min(level, self.N - 1)
        return float(_rungs(self.kind, self.N, np.array(level)))

    def thermal(self, beta: float) -> Qobj:
        """The Gibbs state at inverse temperature `beta`, stored sparsely; inf is the ground state.

        Example:
            >>> qb.Battery.uniform(3).thermal(0).diag()
            array([0.25, 0.25, 0.25, 0.25])
        """
        given = check.as_array(beta)
        is_cold = given.dtype.kind == "f" and np.array_equal(given, math.inf)
        ratio = 0.0 if is_cold else math.exp(-check.number("beta", beta, 0))
        weights = ratio**self.energies
        return diagonal_operator(weights / weights.sum())


def require_battery(battery: Any) -> Battery:
    """Refuse what is easily put in its place, such as N, a ladder or the charger."""
    if not isinstance(battery, Battery):
        raise ValueError(
            f"battery = {battery!r:.60}: must be a qb.Battery, such as qb.Battery.uniform(50)"
        )
    return battery


def _rungs(kind: str, N: int, n: Array) -> Array:
    squares = {"uniform": np.ones_like(n), "spin": (n + 1) * (N - n), "oscillator": n + 1}
    return np.asarray(np.sqrt(squares[kind]))
