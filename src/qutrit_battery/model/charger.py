"""The paper's charger: a qutrit that is driven from g to h, and gives a quantum from h to e."""

from __future__ import annotations

import functools
import inspect
import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Any, ParamSpec, TypeVar

import numpy as np

from .. import validation as check
from ..validation import Array
from .battery import require_battery
from .equation import Operators

LEVELS = "geh"  # the order of the basis
BATHS = {"hg": "hg", "gh": "hg", "eg": "eg", "ge": "eg", "he": "he", "eh": "he"}  # by transition
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def ket_bra(ket: str, bra: str) -> Array:
    """|ket><bra| on the qutrit."""
    matrix = np.zeros((3, 3))
    matrix[LEVELS.index(ket), LEVELS.index(bra)] = 1
    return matrix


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
        n_hg: Thermal occupation n of the h-g bath: the rate is :math:`\gamma(n+1)` down, and
            :math:`\gamma n` up.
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
        r"""The complex detuning :math:`\Delta - i(\gamma_{hg} + \gamma_{he})/2`."""
        return complex(self.Delta, -(self.gamma_hg + self.gamma_he) / 2)

    @property
    def delta_tilde(self) -> complex:
        r"""The complex detuning :math:`\delta - i\gamma_{eg}/2`."""
        return complex(self.delta, -self.gamma_eg / 2)

    @property
    def imperfections(self) -> dict[str, float]:
        """The dephasing rate and thermal occupations that are not zero."""
        names = ("dephasing", "n_hg", "n_eg", "n_he")
        return {name: getattr(self, name) for name in names if getattr(self, name)}

    @property
    def transitions(self) -> list[tuple[str, str, float]]:
        """(from, to, rate) of the three decays in Eq. (4), then of any imperfections."""
        baths = [
            ("h", "g", self.gamma_hg, self.n_hg),
            ("e", "g", self.gamma_eg, self.n_eg),
            ("h", "e", self.gamma_he, self.n_he),
        ]
        decays = [(upper, lower, gamma * (n + 1)) for upper, lower, gamma, n in baths]
        others = [(lower, upper, gamma * n) for upper, lower, gamma, n in baths]
        others += [("h", "h", self.dephasing), ("e", "e", self.dephasing)]
        return decays + [(source, target, rate) for source, target, rate in others if rate]

    @property
    def operators(self) -> Operators:
        """The qutrit's part of Eqs. (3) and (4), as matrices in the order g, e, h."""
        drive = self.Omega * (ket_bra("h", "g") + ket_bra("g", "h"))
        transitions = self.transitions
        return Operators(
            H=self.Delta * ket_bra("h", "h") + self.delta * ket_bra("e", "e") + drive,
            jumps=[math.sqrt(rate) * ket_bra(to, of) for of, to, rate in transitions],
            exchange=ket_bra("e", "h"),
            charges=np.array([0, -1, 0]),  # Q = n - |e><e|
            dims=(3,),
            baths=tuple(BATHS.get(of + to, "dephasing") for of, to, _ in transitions),
        )

    @property
    def reachable(self) -> Operators:
        """The part of `operators` that is solved for. For the qutrit it is always the whole."""
        return self.operators


def require_qutrit(charger: Any, purpose: str) -> Charger:
    """Refuse any other charger for what rests on the levels g, e and h."""
    if not isinstance(charger, Charger):
        raise ValueError(
            f"{purpose} needs the paper's qutrit, a qb.Charger, and not a {type(charger).__name__}"
        )
    return charger


def qutrit_only(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Apply `require_qutrit` to the function's first argument, and check any `battery` after it."""
    takes_a_battery = "battery" in inspect.signature(function).parameters

    @functools.wraps(function)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        require_qutrit(args[0] if args else kwargs.get("charger"), function.__name__)
        if takes_a_battery:
            require_battery(args[1] if len(args) > 1 else kwargs.get("battery"))
        return function(*args, **kwargs)

    return checked
