"""What a claim is, and how the paper's words are read as tolerances."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .setups import Setups

VERDICTS = ("reproduced", "partly", "differs", "untestable")
REPRODUCED, PARTLY, DIFFERS, UNTESTABLE = VERDICTS
Finding = tuple[str, str]  # what was computed, and the verdict


class Tolerance(NamedTuple):
    """How close is close enough, and why."""

    size: float
    text: str
    reason: str


EXACT = Tolerance(1e-9, "1e-9, relative", "an identity: only rounding may differ")
SOLVER = Tolerance(1e-6, "1e-6", "a hundred times the solver's error bound")
AS_STATED = Tolerance(0, "none", "an ordering or a bound, taken as stated")
DIGITS = Tolerance(0.5, "half the last digit", "the precision that the paper quotes")
PERFECT = Tolerance(0.02, "2% of the full charge", "about what a printed curve can resolve")
SMALL = Tolerance(0.1, "10%", "our reading of slight, marginal, negligible, mostly and about")
DECADE = Tolerance(0.5, "a factor 3.2", "half an order of magnitude")
TWOFOLD = Tolerance(2, "at least a factor 2", "our reading of a strong effect")
MANY = Tolerance(1 / 3, "a third of the rungs, within 10%", "our reading of many and close")
NO_TEST = Tolerance(0, "none", "there is nothing to compare with")


@dataclass(frozen=True)
class Claim:
    """A statement of the paper, in our words, and the verdict that the book documents."""

    id: str
    place: str
    chapter: str
    paper: str
    tolerance: Tolerance
    documented: str
    test: Callable[[Setups], Finding]

    def evaluate(self, setups: Setups) -> dict[str, str]:
        """Run the test. One that breaks has the verdict `error`, which is never documented."""
        try:
            computed, verdict = self.test(setups)
        except (ValueError, ArithmeticError, IndexError) as error:
            computed, verdict = f"The computation failed: {error}", "error"
        return {
            "id": self.id,
            "place": self.place,
            "paper": self.paper,
            "computed": computed,
            "tolerance": self.tolerance.text,
            "tolerance_reason": self.tolerance.reason,
            "verdict": verdict,
            "documented": self.documented,
            "chapter": self.chapter,
            "link": f"book/{self.chapter}.ipynb",
        }


def claim(
    place: str, chapter: str, tolerance: Tolerance, documented: str = REPRODUCED
) -> Callable[[Callable[[Setups], Finding]], Claim]:
    """Make a claim of a function: its name is the id, and its docstring what the paper says."""

    def make(test: Callable[[Setups], Finding]) -> Claim:
        name, paper = test.__name__.replace("_", "-"), " ".join((test.__doc__ or "").split())
        return Claim(name, place, chapter, paper, tolerance, documented, test)

    return make


def every(*conditions: Any) -> str:
    """Reproduced if all conditions hold; otherwise it differs."""
    return REPRODUCED if all(np.all(c) for c in conditions) else DIFFERS


def graded(*parts: Any) -> str:
    """For a claim with several parts, or tried for several of our choices: all, some or none."""
    held = [bool(np.all(part)) for part in parts]
    return REPRODUCED if all(held) else PARTLY if any(held) else DIFFERS


def identity(what: str, actual: Any, expected: Any, tolerance: Tolerance = EXACT) -> Finding:
    """Compare the two things that `what` names. Rounding noise is not printed: it varies."""
    error = np.abs(np.subtract(actual, expected)).max() / np.abs(expected).max()
    if error <= tolerance.size:
        return f"{what} agree to {-np.log10(tolerance.size):.0f} digits.", REPRODUCED
    return f"{what} differ by a relative {error:.3g}.", DIFFERS


def listed(values: Any, spec: str = ".0f") -> str:
    """Numbers for a sentence."""
    *first, last = ["never" if np.isinf(x) else format(x, spec) for x in values] or ["none"]
    return f"{', '.join(first)} and {last}" if first else last


def falls(drop: float) -> str:
    """The largest drop of a curve, for a sentence."""
    return "never falls" if drop < SOLVER.size else f"falls by {drop:.2g}"
