"""What is simulated: a charger, a battery and the coupling between them (hbar = E_B = 1)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import validation as check
from ..states import diagonal_operator
from ..validation import Array

if TYPE_CHECKING:
    from qutip import Qobj

NAMED = ("uniform", "spin", "oscillator")


@dataclass(frozen=True)
class Charger:
    r"""The driven, decaying qutrit with levels g, e, h. The defaults are those of Fig. 3.

    Args:
        Omega: Drive strength on g-h, in E_B.
        Delta: Detuning of h from the drive, in E_B.
        delta: Detuning of e, together with one battery quantum, from the drive, in E_B.
        gamma_hg: Decay rate from h to g, in E_B.
        gamma_eg: Decay rate from e to g, in E_B.
        gamma_he: Decay rate from h to e, in E_B.
        dephasing: Rate r of the jumps :math:`\sqrt r|h\rangle\langle h|` and
            :math:`\sqrt r|e\rangle\langle e|`.
        n_hg: Thermal occupation n of the h-g bath: the rate is gamma (n + 1) down, gamma n up.
        n_eg: The same for e-g.
        n_he: The same for h-e.

    Example:
        >>> qb.Charger(gamma_he=0.0).Delta_tilde
        (0.1-0.05j)
    """

    Omega: float = 0.005
    Delta: float = 0.1
    delta: float = 0.01
    gamma_hg: float = 0.1
    gamma_eg: float = 0.01
    gamma_he: float = 0.0
    _: KW_ONLY
    dephasing: float = 0.0
    n_hg: float = 0.0
    n_eg: float = 0.0
    n_he: float = 0.0

    def __post_init__(self) -> None:
        for name in (each.name for each in fields(self)):
            low = -math.inf if name in ("Delta", "delta") else 0.0
            object.__setattr__(self, name, check.number(name, getattr(self, name), low))

    def replace(self, **changes: Any) -> Charger:
        """A copy with other values, such as `charger.replace(gamma_he=0)`."""
        return replace(self, **changes)

    @property
    def Delta_tilde(self) -> complex:
        """The complex detuning Delta - i (gamma_hg + gamma_he) / 2."""
        return complex(self.Delta, -(self.gamma_hg + self.gamma_he) / 2)

    @property
    def delta_tilde(self) -> complex:
        """The complex detuning delta - i gamma_eg / 2."""
        return complex(self.delta, -self.gamma_eg / 2)

    @property
    def imperfections(self) -> dict[str, float]:
        """The dephasing rate and thermal occupations that are not zero."""
        names = ("dephasing", "n_hg", "n_eg", "n_he")
        return {name: getattr(self, name) for name in names if getattr(self, name)}


@dataclass(frozen=True, eq=False, init=False)
class Battery:
    r"""Levels n = 0..N, with :math:`A^\dagger = \sum_n A_n|n+1\rangle\langle n|`.

    Args:
        ladder: The N rungs A_0 .. A_{N-1}, each >= 0. Signs and phases of rungs can be
            absorbed into the levels.
        loss: Rate k of the jump :math:`\sqrt k A`, in E_B.
        anharmonicity: a in the level energies E_n = n + a n (n - 1) / 2, which must rise.
        kind: Set by the named constructors. It becomes "custom" if the ladder is another.

    Example:
        >>> qb.Battery.oscillator(4).ladder ** 2
        array([1., 2., 3., 4.])
    """

    ladder: Array = field(repr=False)
    kind: str
    N: int = field(init=False)
    loss: float
    anharmonicity: float

    def __init__(
        self,
        ladder: ArrayLike,
        *,
        loss: float = 0.0,
        anharmonicity: float = 0.0,
        kind: str = "custom",
    ) -> None:
        rungs = check.nonnegative("ladder", ladder)
        N = rungs.size
        check.within_limit("N", N, check.MAX_N, "a battery")
        named = kind in NAMED and np.array_equal(rungs, _rungs(kind, N, np.arange(N)))
        a = check.number("anharmonicity", anharmonicity)
        if 1 + a * (N - 1) <= 0:
            raise ValueError(
                f"anharmonicity = {a:g}: the levels stop rising at n = {math.ceil(-1 / a)}; "
                f"for N = {N} it must be above {-1 / (N - 1):.6g}"
            )
        vars(self).update(ladder=rungs, kind=kind if named else "custom", N=N)
        vars(self).update(loss=check.number("loss", loss, 0), anharmonicity=a)

    @property
    def energies(self) -> Array:
        """The N + 1 level energies, in E_B. The last is the maximal ergotropy."""
        return np.arange(self.N + 1) + self.shifts

    @property
    def shifts(self) -> Array:
        """What the rotating frame leaves of the level energies, E_n - n."""
        n = np.arange(self.N + 1.0)
        return np.asarray(self.anharmonicity * n * (n - 1) / 2)

    @classmethod
    def uniform(cls, N: int, *, loss: float = 0.0, anharmonicity: float = 0.0) -> Battery:
        """Equal rungs, A_n = 1."""
        return cls._named("uniform", N, loss=loss, anharmonicity=anharmonicity)

    @classmethod
    def spin(cls, J: float, *, loss: float = 0.0, anharmonicity: float = 0.0) -> Battery:
        """A spin J, with n = m + J, N = 2J and A_n^2 = J(J+1) - m(m+1), Eq. (21)."""
        N = 2 * check.number("J", J, 0.5, check.MAX_N / 2)
        if N % 1:
            raise ValueError(f"J = {J}: must be a multiple of 1/2")
        return cls._named("spin", int(N), loss=loss, anharmonicity=anharmonicity)

    @classmethod
    def oscillator(cls, N: int, *, loss: float = 0.0, anharmonicity: float = 0.0) -> Battery:
        """An oscillator cut off at level N, with A_n^2 = n + 1."""
        return cls._named("oscillator", N, loss=loss, anharmonicity=anharmonicity)

    @classmethod
    def _named(cls, kind: str, N: int, **options: float) -> Battery:
        N = check.whole("N", N, 1, check.MAX_N)
        return cls(_rungs(kind, N, np.arange(N)), kind=kind, **options)

    def rung(self, level: float) -> float:
        """A_n at a level from 0 to N that need not be whole, such as a mean level.

        The named batteries use their formula; a custom ladder interpolates A_n^2. Above
        N - 1 the last rung stands, except for the oscillator, which follows Eq. (26).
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
        ratio = 0.0 if beta == math.inf else math.exp(-check.number("beta", beta, 0))
        weights = ratio**self.energies
        return diagonal_operator(weights / weights.sum())


def _rungs(kind: str, N: int, n: Array) -> Array:
    squares = {"uniform": np.ones_like(n), "spin": (n + 1) * (N - n), "oscillator": n + 1}
    return np.asarray(np.sqrt(squares[kind]))


@dataclass(frozen=True, init=False)
class Schedule:
    """A piecewise constant coupling: `couplings[i]` holds from `starts[i]` to the next start.

    Args:
        starts: Increasing times in 1/E_B, the first of them 0.
        couplings: One g >= 0 for each start, in E_B. The last holds for ever.

    Example:
        >>> qb.Schedule(starts=[0, 5e4], couplings=[0.03, 0.01]).at([0, 5e4])
        array([0.03, 0.01])
    """

    starts: tuple[float, ...]
    couplings: tuple[float, ...]

    def __init__(self, starts: ArrayLike, couplings: ArrayLike) -> None:
        times, values = (
            check.increasing("starts", starts),
            check.nonnegative("couplings", couplings),
        )
        if times[0] != 0:
            raise ValueError(f"starts[0] = {times[0]}: the first start must be 0")
        if times.size != values.size:
            raise ValueError(
                f"{times.size} starts but {values.size} couplings: give one coupling per start"
            )
        vars(self).update(starts=tuple(times.tolist()), couplings=tuple(values.tolist()))

    def at(self, times: ArrayLike) -> Array:
        """The coupling in force at each of `times`."""
        index = np.searchsorted(self.starts, check.nonnegative("times", times), side="right")
        return np.array(self.couplings)[index - 1]

    def segments(self) -> Iterator[tuple[float, float, float]]:
        """Yield (start, end, g) for each piece; the last ends at inf."""
        return zip(self.starts, (*self.starts[1:], math.inf), self.couplings, strict=True)


def as_schedule(g: float | Schedule) -> Schedule:
    """A constant coupling is a schedule of one piece."""
    return g if isinstance(g, Schedule) else Schedule([0.0], [check.number("g", g, 0)])
