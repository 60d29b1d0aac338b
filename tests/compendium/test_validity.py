import numpy as np
import pytest

import qutrit_battery as qb
from qutrit_battery import review
from qutrit_battery.compendium import symbols, validity, verdicts
from qutrit_battery.parameters.defaults import defaults


@pytest.mark.parametrize(
    ("changes", "loss", "broken"),
    [
        ({}, 0, []),
        ({"Omega": 0.01}, 0, ["Weak drive"]),
        ({"gamma_he": 0.011}, 0, ["Little leak"]),
        ({"gamma_he": 0.01, "delta": 0.2}, 0, ["One way"]),
        ({"dephasing": 1e-4}, 1e-9, ["No loss, dephasing or heat"]),
    ],
)
def test_each_assumption_can_break_alone(changes, loss, broken):
    system = qb.Charger(**changes), qb.Battery.uniform(3, loss=loss), 0.035
    rows = validity.assumptions(*system, qb.charge(*system, [1e3, 1e4]))
    found = {name.partition(":")[0]: verdict for name, _, verdict in rows if verdict != "holds"}
    unknown = {"One way": "unknown"} if system[0].imperfections else {}
    assert found == unknown | dict.fromkeys(broken, "**broken**")


@pytest.mark.parametrize(
    ("held", "words"),
    [
        (lambda x: np.exp(-x), "0.693"),
        (lambda x: 1 + 0 * x, "above 10"),
        (lambda x: 0.1 + 0 * x, "holds less even without it"),
        (lambda x: np.nan * x, "unknown"),
    ],
)
def test_the_limit_of_a_fault(held, words):
    sizes = np.geomspace(0.01, 10, 7)
    assert validity.fault_limit(held, sizes, held(sizes), 0.5) == words


def test_no_claim_keeps_a_formula_as_plain_text():
    for claim in review.CLAIMS:
        prose = "".join(verdicts.typeset(claim.paper).split("$")[::2])
        assert not set(prose) & set("^_<>=|"), claim.id


def test_a_chapters_values_carry_their_units():
    line = symbols.summary(defaults("device"))
    assert r"$1/k = 1000$, $T_\varphi = \infty$, in µs" in line and "oscillator battery" in line
    assert r"$k = 10" not in symbols.summary(defaults("custom"))
    assert r"$k = 2\times10^{-7}$" in symbols.summary(defaults("custom") | {"loss": 2e-7})
