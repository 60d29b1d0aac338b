"""With other values, a page says nothing that is false for them."""

import re

import pytest
from notebooks import said

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::RuntimeWarning")]


def test_no_efficiency_exceeds_one():
    text = said("chargers", Omega=0.05)
    efficiencies = [int(x) for x in re.findall(r"\| (\d+)% \|", text)]
    assert efficiencies and max(efficiencies) <= 100 and "no defined efficiency" in text


def test_an_unknown_end_is_not_called_never():
    text = said("chargers", gamma_hg=0, gamma_he=0, N=2)
    assert "| unknown | unknown |" in text and "| unknown | never |" not in text
