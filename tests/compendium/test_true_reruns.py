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


@pytest.mark.parametrize(
    ("n_eg", "verdict"), [(0.1, "**broken**"), (1e-4, "unknown"), (0, "holds")]
)
def test_one_way_does_not_hold_for_a_ratchet_that_runs_backwards(n_eg, verdict):
    text = said("custom", N=5, n_eg=n_eg)
    assert re.search(r"One way[^|]*\|[^|]*\| (\S+)", text)[1] == verdict
    assert ("runs backwards" in text) == (verdict == "**broken**")
