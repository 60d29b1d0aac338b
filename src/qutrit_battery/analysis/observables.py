"""What the argument `e_ops` may be."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..model.equation import Term
from ..model.system import System
from ..validation import Array, listed


class Observable(NamedTuple):
    """A sparse matrix on the states that the solver keeps, ordered as in `Term.matrix`."""

    matrix: Any
    hermitian: bool

    @property
    def parts(self) -> list[Any]:
        """The Hermitian A and B in A + i B. The solver reads their means, which are real."""
        adjoint = self.matrix.conj().T
        return [(self.matrix + adjoint) / 2, (self.matrix - adjoint) / 2j]

    def mean(self, of_parts: Array) -> Array:
        """From the means of the `parts`, shape (time, 2)."""
        return of_parts[:, 0] if self.hermitian else of_parts @ np.array([1, 1j])


def read_observables(e_ops: Any, system: System) -> dict[Any, Observable]:
    """Check one operator, or a list or dict of them. Those without names get their indices."""
    if e_ops is None:
        return {}
    import qutip

    if not isinstance(e_ops, Mapping):
        e_ops = dict(enumerate(listed(e_ops)))
    dims, N = list(system.charger.operators.dims), system.battery.N
    # The effective models keep the qutrit's level g alone.
    basis = system.operators.basis if system.model == "full" else np.eye(3, 1)
    observables = {}
    for key, operator in e_ops.items():
        name = f"e_ops[{key!r}]"
        if not (isinstance(operator, qutip.Qobj) and operator.isoper):
            raise ValueError(f"{name} = {operator!r:.60}: must be a constant QuTiP operator")
        if operator.dims == [dims] * 2:
            matrix = Term(operator.full()).matrix(N)
        elif operator.dims == [[*dims, N + 1]] * 2:
            matrix = operator.to("csr").data_as("csr_matrix")
        else:
            raise ValueError(
                f"{name} has dims {operator.dims}: it must act on the charger, {dims}, or on "
                f"charger and battery, {[*dims, N + 1]}. For the battery alone, pass "
                f"qutip.qeye({dims}) & operator"
            )
        if not np.isfinite(matrix.data).all():
            raise ValueError(f"{name} contains nan or inf: every element must be finite")
        if basis is not None:
            embedding = Term(basis).matrix(N)
            matrix = embedding.conj().T @ matrix @ embedding
        observables[key] = Observable(matrix, operator.isherm)
    return observables
