"""What a claim is, and how the paper's words are read as tolerances."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .setups import Setups

VERDICTS = ("reproduced", "partly", "differs", "untestable")
REPRODUCED, PARTLY, DIFFERS, UNTESTABLE = VERDICTS
# A statement of the paper, a slip in its printing that no result uses, or a test of our own code.
CLAIM, MISPRINT, SELF_CHECK = "claim", "misprint", "self-check"


class Finding(NamedTuple):
    """What decides the verdict, the verdict, and what our further readings and choices show."""

    computed: str
    verdict: str
    note: str = ""


class Tolerance(NamedTuple):
    """How close is close enough, and why."""

    size: float
    text: str
    reason: str


EXACT = Tolerance(1e-9, "1e-9, relative", "an identity: only rounding may differ")
SOLVER = Tolerance(1e-6, "1e-6", "a hundred times the solver's error bound")
AS_STATED = Tolerance(0, "none", "an ordering or a bound, taken as stated")
DIGITS = Tolerance(0.5, "half the last digit", "the precision that the paper quotes")
WORDS = Tolerance(0.1, "10%", "our one reading of words that come with no number")
DECADE = Tolerance(0.5, "a factor of 3.2", "half an order of magnitude")
NO_TEST = Tolerance(0, "none", "there is nothing to compare with")

RULES = (
    "**We read a claim as a physicist would, with the paper's own parameters.** It is *partly* "
    "reproduced when a part of it fails, and that changes a number or an explanation that the "
    "paper reports.",
    "**Where the paper leaves a value open, one reasonable choice that matches is a "
    "reproduction,** and we say which. Where it claims something for every value, such as any "
    "temperature, the claim must hold for all of them.",
    "**What our further readings and choices show goes in a note** beside the verdict, and does "
    "not change it.",
    f"**A word that stands in for a number gets one tolerance, {WORDS.text}.** What the paper "
    "calls absent, small or perfect must stay within it, and what it calls a real effect must "
    "exceed it. An energy is measured against the full charge, and any other quantity against the "
    "one that the paper compares it with. An error that the paper calls *moderate* must be a real "
    "effect, and yet at its largest be smaller than the value that it is an error of. "
    "A formula, a number or an ordering such as *faster* is taken as stated. An "
    f"order of magnitude is met to within {DECADE.text}.",
    "**A claim about a figure is judged on the axis of our version of that figure,** since we do "
    "not have the paper's axes. A claim about the steady state is judged in the steady state.",
    "**A claim about all batteries is tested on all three,** each with the coupling that the paper "
    "recommends and with gamma_he = gamma_eg, as in Figs. 4, 7 and 11. The claim on maximal "
    "ergotropy says *can be*, and there we give the oscillator a second quench.",
    "**A main conclusion gets the weakest verdict** among the claims that test it directly. "
    "That selection is ours, and the table names it. A conclusion may hold even if a step "
    "towards it holds only in part, and misprints do not count against it.",
)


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
    kind: str = CLAIM
    heading: str = ""  # of the passage in `chapter` that shows the evidence

    @property
    def source(self) -> str:
        """Where the test is, as FILE:FUNCTION in a clone."""
        return f"src/{self.test.__module__.replace('.', '/')}.py:{self.test.__name__}"

    @property
    def code(self) -> str:
        """The test's text."""
        return inspect.getsource(self.test)

    def evaluate(self, setups: Setups) -> dict[str, str]:
        """Run the test. One that breaks has the verdict `error`, which is never documented."""
        try:
            finding = self.test(setups)
        except (ValueError, ArithmeticError, IndexError) as error:
            finding = Finding(f"The computation failed: {error}", "error")
        return {
            "id": self.id,
            "place": self.place,
            "paper": self.paper,
            "computed": finding.computed,
            "tolerance": self.tolerance.text,
            "tolerance_reason": self.tolerance.reason,
            "verdict": finding.verdict,
            "documented": self.documented,
            "chapter": self.chapter,
            "link": f"book/{self.chapter}.ipynb",
            "kind": self.kind,
            "note": finding.note,
            "heading": self.heading,
            "source": self.source,
        }


def claim(
    place: str, passage: str, tolerance: Tolerance, documented: str = REPRODUCED, kind: str = CLAIM
) -> Callable[[Callable[[Setups], Finding]], Claim]:
    """Make a claim of a function: its name is the id, and its docstring what the paper says.

    `place` is in the paper, and `passage` is in this book, as "chapter#Heading".
    """
    chapter, _, heading = passage.partition("#")

    def make(test: Callable[[Setups], Finding]) -> Claim:
        name, paper = test.__name__.replace("_", "-"), " ".join((test.__doc__ or "").split())
        return Claim(name, place, chapter, paper, tolerance, documented, test, kind, heading)

    return make


def every(*conditions: Any) -> str:
    """Reproduced if all conditions hold; otherwise it differs."""
    return REPRODUCED if all(np.all(c) for c in conditions) else DIFFERS


def graded(*parts: Any) -> str:
    """For a claim with several parts, each of which matters to the paper: all, some or none."""
    held = [bool(np.all(part)) for part in parts]
    return REPRODUCED if all(held) else PARTLY if any(held) else DIFFERS


def identity(what: str, actual: Any, expected: Any, tolerance: Tolerance = EXACT) -> Finding:
    """Compare the two things that `what` names. Rounding noise is not printed: it varies."""
    error = np.abs(np.subtract(actual, expected)).max() / np.abs(expected).max()
    if error <= tolerance.size:
        return Finding(f"{what} agree to {-np.log10(tolerance.size):.0f} digits.", REPRODUCED)
    return Finding(f"{what} differ by a relative {error:.3g}.", DIFFERS)


def listed(values: Any, spec: str = ".0f") -> str:
    """Numbers for a sentence."""
    return joined(["never" if np.isinf(x) else format(x, spec) for x in values])


def joined(parts: Sequence[str]) -> str:
    """A list for a sentence."""
    *first, last = parts or ["none"]
    return f"{', '.join(first)} and {last}" if first else last


def falls(drop: float) -> str:
    """The largest drop of a curve, for a sentence."""
    return "never falls" if drop < SOLVER.size else f"falls by {drop:.2g}"
