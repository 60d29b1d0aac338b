"""The paper's claims, each with the computation that tests it."""

from . import appendix, model, oscillator, spin, theory, uniform
from .claim import VERDICTS, Claim
from .setups import Setups

__all__ = ["CLAIMS", "VERDICTS", "Claim", "Setups", "evaluate"]

CLAIMS = [
    each
    for module in (model, theory, uniform, spin, oscillator, appendix)
    for each in vars(module).values()
    if isinstance(each, Claim)
]


def evaluate() -> list[dict[str, str]]:
    """Test every claim afresh."""
    setups = Setups()
    return [claim.evaluate(setups) for claim in CLAIMS]
