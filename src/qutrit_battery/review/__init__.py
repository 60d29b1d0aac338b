"""The paper's claims, each with the computation that tests it."""

from . import appendix, model, oscillator, spin, theory, uniform
from .claim import VERDICTS, Claim
from .setups import Setups

__all__ = ["CLAIMS", "SECTIONS", "VERDICTS", "Claim", "Setups", "evaluate"]

_MODULES = {
    "Model": model,
    "Effective theory": theory,
    "Uniform ladder": uniform,
    "Spin": spin,
    "Oscillator": oscillator,
    "Appendix": appendix,
}
SECTIONS = {
    title: [each for each in vars(module).values() if isinstance(each, Claim)]
    for title, module in _MODULES.items()
}
CLAIMS = [claim for claims in SECTIONS.values() for claim in claims]


def evaluate() -> list[dict[str, str]]:
    """Test every claim afresh."""
    setups = Setups()
    return [claim.evaluate(setups) for claim in CLAIMS]
