"""Any other charger in the qutrit's place."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import validation as check
from ..states import read_density_matrix
from ..validation import Array
from .conserved_charge import find_charges
from .equation import Operators, without_noise
from .reachable import reachable_part

if TYPE_CHECKING:
    from qutip import Qobj

MAX_LEVELS = 256  # as given; far fewer may be reachable


@dataclass(frozen=True, eq=False, repr=False)
class CustomCharger:
    r"""A charger of your own, from QuTiP operators on the charger alone.

    With the battery, the Hamiltonian is :math:`H + g(XA^\dagger + X^\dagger A)`. It must conserve
    a charge: n plus a number for each basis state, to which each jump adds a fixed amount.
    Elements below 1e-14 of an operator's largest count as rounding errors, and are dropped.
    States that `start` can never reach, such as the dark states of atoms that share their baths,
    are left out of the calculation. Results are given in your own basis all the same.

    Args:
        H: The Hamiltonian in E_B, in a frame where it is constant and the battery's even steps
            are gone, as in Eq. (3). So it holds detunings, and a level that is resonant with the
            battery has the energy 0. A laboratory-frame energy of 1 would be read as a detuning of
            1. It may have any tensor structure.
        c_ops: The jump operators, each with the root of its rate. None stands for no jumps.
        exchange: X, the charger's step that goes with raising the battery.
        start: How the charger begins: the index of a basis state, a ket or a density matrix.
            Beware that for `qutip.sigmam()` the index 0 is the excited state, whereas for
            `qutip.destroy(2)` it is the ground state.

    Example:
        >>> import qutip
        >>> down = qutip.destroy(2)
        >>> atom = qb.CustomCharger(0 * down, [1e-3**0.5 * down.dag(), 1e-4**0.5 * down], down)
        >>> round(qb.steady_state(atom, qb.Battery.uniform(10), 0.035).ergotropy, 4)
        9.7778
    """

    H: Qobj
    c_ops: Iterable[Qobj] | None
    exchange: Qobj
    start: int | Qobj = 0
    operators: Operators = field(init=False)

    def __post_init__(self) -> None:
        import qutip

        c_ops = check.listed(self.c_ops)
        given = {"H": self.H, "exchange": self.exchange}
        given |= {f"c_ops[{index}]": jump for index, jump in enumerate(c_ops)}
        for name, operator in given.items():
            if not (isinstance(operator, qutip.Qobj) and operator.isoper):
                raise ValueError(f"{name} = {operator!r:.60}: must be a constant QuTiP operator")
            if operator.dims != [self.H.dims[0]] * 2:
                raise ValueError(f"{name} has dims {operator.dims}: must be {[self.H.dims[0]] * 2}")
        check.within_limit("the number of levels", self.H.shape[0], MAX_LEVELS, "a charger")
        start: int | Array
        if isinstance(self.start, qutip.Qobj):
            start = without_noise(
                read_density_matrix(self.start, "start", self.H.dims[0]).toarray()
            )
        else:
            vars(self)["start"] = start = check.whole("start", self.start, 0, self.H.shape[0] - 1)
        H, X, *jumps = (_read_matrix(name, operator) for name, operator in given.items())
        if np.abs(H - H.conj().T).max() > 1e-12 * np.abs(H).max():
            raise ValueError("H is not Hermitian: put decay into c_ops")
        H = (H + H.conj().T) / 2
        charges, quantum = find_charges(H, jumps, X)
        operators = Operators(H, jumps, X, charges, tuple(self.H.dims[0]), start, quantum)
        vars(self).update(c_ops=c_ops, operators=operators)

    @cached_property
    def reachable(self) -> Operators:
        """The part of `operators` that is solved for: the states that `start` can reach."""
        return reachable_part(self.operators)

    def __repr__(self) -> str:
        c = self.operators
        start = c.start if isinstance(c.start, int) else "<state>"
        return f"CustomCharger(dims={list(c.dims)}, jumps={len(c.jumps)}, start={start})"


def _read_matrix(name: str, operator: Any) -> Array:
    matrix = np.array(operator.full())
    if not np.isfinite(matrix).all():
        raise ValueError(f"{name} contains nan or inf: every element must be finite")
    return without_noise(matrix)
