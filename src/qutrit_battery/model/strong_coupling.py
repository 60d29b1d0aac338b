"""Eq. (1) drops the terms that turn at about 2 E_B, and so needs g A_n to be well below E_B."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from .. import validation as check
from .battery import Battery

NEAR_E_B = 0.5  # our reading. The paper's oscillator starts at 0.25 on its top rung.
TOO_STRONG = "the chosen coupling is too strong for the model"


def warn_if_strong(g: float, battery: Battery) -> None:
    """For a coupling that the package has chosen, and not the user."""
    strongest = g * battery.ladder.max()
    if strongest >= NEAR_E_B:
        check.warn(
            f"{TOO_STRONG}: g = {g:.4g} gives g A_n = {strongest:.3g} E_B on the strongest rung, "
            "and the rotating wave approximation needs it well below E_B"
        )


@contextmanager
def only_a_guess() -> Iterator[None]:
    """No warning about a coupling that merely starts a search, sets a scale or fills a map."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", TOO_STRONG)
        yield
