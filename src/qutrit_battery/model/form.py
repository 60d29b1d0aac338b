"""What the master equation holds, as read from its terms.

The solver's fast paths and the closed forms were derived for Eqs. (3) and (4), some of them with
the battery's loss. Each asks here first, so that a new term is either included or refused.
"""

from typing import Any, NamedTuple

import numpy as np

from .battery import Battery
from .charger import Charger
from .equation import Operators, Term, full_equation

SOME_G = 0.37  # neither 0 nor 1, at which g could pass for g^2


class Form(NamedTuple):
    """What the equation has besides the charger, the exchange and the battery's levels."""

    battery_jumps: list[Term]  # those that leave the charger alone
    cold_loss_only: bool  # whether that is at most the one jump sqrt(loss) A
    other_terms: bool  # whether anything else is new, changed or missing

    @property
    def is_plain(self) -> bool:
        """Whether this is the paper's equation, perhaps with a cold loss."""
        return self.cold_loss_only and not self.other_terms


def form_of(charger: Operators, battery: Battery) -> Form:
    """Compare the equation with the one for which the shortcuts were derived."""
    hamiltonian, jumps = full_equation(charger, battery, SOME_G)
    X, identity, n = charger.exchange, np.eye(len(charger.H)), np.arange(battery.N + 1.0)
    known = [
        Term(charger.H),
        Term(X, SOME_G * battery.raising, +1),
        Term(X.conj().T, SOME_G * battery.lowering, -1),
    ]
    if battery.anharmonicity:
        known.append(Term(identity, battery.anharmonicity * n * (n - 1) / 2))
    loss = [Term(identity, np.sqrt(battery.loss) * battery.lowering, -1)] if battery.loss else []

    def leaves_the_charger_alone(L: Term) -> bool:
        return L.battery is not None and np.array_equal(L.charger, identity)

    own = [L for L in jumps if leaves_the_charger_alone(L)]
    rest = [L for L in jumps if not leaves_the_charger_alone(L)]
    as_known = _same(hamiltonian, known) and _same(rest, [Term(L) for L in charger.jumps])
    return Form(own, cold_loss_only=_same(own, loss), other_terms=not as_known)


def papers_form(charger: Charger, battery: Battery, purpose: str) -> Form:
    """The form, for a formula that rests on the paper's qutrit and its exchange."""
    operators = charger.operators
    form = form_of(operators, battery)
    if form.other_terms or not _is_the_papers_qutrit(charger, operators):
        raise other_terms_error(purpose)
    return form


def other_terms_error(purpose: str) -> ValueError:
    """The refusal of a formula that the equation has outgrown."""
    return ValueError(
        f"the master equation has a term that {purpose} does not cover. `charge` and "
        "`steady_state` include every term, with model='full'"
    )


def require_solvable(charger: Operators, battery: Battery) -> None:
    """Refuse a term that the solver's sectors, or its handling of g, would get wrong."""
    on = full_equation(charger, battery, SOME_G)
    for name, terms in on._asdict().items():
        for index, term in enumerate(terms):
            if fault := _fault(term, charger, battery.N, is_jump=name == "jumps"):
                raise ValueError(f"the master equation's {name}[{index}] {fault}")
    off, doubled = (full_equation(charger, battery, g) for g in (0, 2 * SOME_G))
    if not _same(off.jumps, on.jumps):
        raise ValueError("the master equation's jumps must not depend on g")
    if form_of(charger, battery).other_terms:
        H = (sum(term.matrix(battery.N) for term in x.hamiltonian) for x in (off, on, doubled))
        _require_hermitian_and_linear(*H)


def _fault(term: Term, charger: Operators, N: int, is_jump: bool) -> str:
    """What is wrong with one term, if anything."""
    if term.charger.shape != charger.H.shape:
        return f"does not fit a charger of {len(charger.H)} levels"
    if term.battery is not None and not np.isfinite(term.battery).all():
        return "has weights that are not finite, as from a negative rate"
    if term.battery is None and term.shift:
        return "moves the battery, so it needs a weight for each level"
    if term.battery is not None:
        lands = np.arange(N + 1) + term.shift
        if term.battery.shape != lands.shape or term.battery[(lands < 0) | (lands > N)].any():
            return "needs N + 1 weights, with 0 wherever it would step off the ladder"
    changes = set(term.charge_changes(charger).tolist())
    if len(changes if is_jump else changes | {0}) > 1:
        return "breaks the conserved charge Q. Use qutip.mesolve with qb.to_qutip"
    return ""


def _require_hermitian_and_linear(H_0: Any, H_1: Any, H_2: Any) -> None:
    """These are H at g = 0, at some g and at twice that."""
    rounding = 1e-12 * abs(H_2).max()
    if abs(H_1 - H_1.conj().T).max() > rounding:
        raise ValueError("the master equation's H is not Hermitian: add each term's conjugate")
    if abs(H_2 - 2 * H_1 + H_0).max() > rounding:
        raise ValueError("the master equation's H must be linear in g")


def _same(found: list[Term], known: list[Term]) -> bool:
    return len(found) == len(known) and all(
        a.shift == b.shift and _equal(a.charger, b.charger) and _equal(a.battery, b.battery)
        for a, b in zip(found, known, strict=True)
    )


def _equal(a: Any, b: Any) -> bool:
    return a is b or np.array_equal(a, b)


def _is_the_papers_qutrit(c: Charger, operators: Operators) -> bool:
    """Whether the matrices are those that the formulas take its parameters to mean."""
    H = [[0, 0, c.Omega], [0, c.delta, 0], [c.Omega, 0, c.Delta]]
    exchange = [[0, 0, 0], [0, 0, 1], [0, 0, 0]]
    rates = [  # [to, from]
        [0, c.gamma_eg * (c.n_eg + 1), c.gamma_hg * (c.n_hg + 1)],
        [c.gamma_eg * c.n_eg, c.dephasing, c.gamma_he * (c.n_he + 1)],
        [c.gamma_hg * c.n_hg, c.gamma_he * c.n_he, c.dephasing],
    ]
    jumps = np.array(operators.jumps)
    return (
        np.array_equal(operators.H, H)
        and np.array_equal(operators.exchange, exchange)
        and np.count_nonzero(jumps, axis=(1, 2)).max() <= 1
        and np.array_equal(jumps.sum(axis=0), np.sqrt(rates))
    )
