"""The paper's claims, each with the computation that tests it."""

from collections.abc import Sequence

from ..parameters.spelling import InputError, matching_names, nearest, shown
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


def find(name: str) -> Claim:
    """The claim with this id, this function's name, or this number in the review."""
    if name.isdecimal():
        if not 1 <= int(name) <= len(CLAIMS):
            raise InputError(f"there is no claim {shown(name)}; they run from 1 to {len(CLAIMS)}")
        return CLAIMS[int(name) - 1]
    by_id = {claim.id: claim for claim in CLAIMS}
    if not (matches := matching_names(name, by_id)):
        raise InputError(
            f"unknown claim {shown(name)}; the nearest valid id is {nearest(name, by_id)}"
        )
    return by_id[matches[0]]


def evaluate(ids: Sequence[str] = ()) -> list[dict[str, str]]:
    """Test these claims afresh, or all of them."""
    setups, chosen = Setups(), dict.fromkeys(map(find, ids)) or CLAIMS
    return [claim.evaluate(setups) for claim in chosen]
