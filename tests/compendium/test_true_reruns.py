"""With other values, a page says nothing that is false for them."""

import math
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


def test_a_sweep_names_no_best_coupling_among_equals():
    assert said("sweeps", gamma_he=0, N=3).count("a tie, from 0.25 to 4.00") == 4


def test_a_sweep_flags_a_best_coupling_at_its_edge():
    assert "4.00, at the edge" in said("sweeps", Omega=1, N=2, fraction=0.1)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"lifetime_he_us": math.inf, "lifetime_battery_us": math.inf}, "no one coupling holds"),
        ({"Omega_MHz": 1000}, "at the edge of our search"),
    ],
)
def test_a_device_flags_a_tie_and_the_edge_of_its_search(values, words):
    assert words in said("device", N=3, **values)


def test_a_cut_that_changes_next_to_nothing_does_not_decide():
    assert "does not decide" in said("device", temperature_mK=150)


@pytest.mark.parametrize(("Omega", "diverges"), [(0.025, True), (0.005, False)])
def test_a_diverging_series_is_named(Omega, diverges):
    assert ("diverges" in said("derivation", N=5, Omega=Omega, Delta=0, delta=0)) == diverges


def test_a_slope_is_checked_only_where_the_drive_is_weak():
    text = said("derivation", N=1, gamma_hg=0.001, Delta=0, delta=0)
    assert "passed:" in text and "not be weak enough" in text and "as Omega squared" not in text


@pytest.mark.parametrize("name", ["derivation", "imperfections"])
def test_without_a_leak_no_result_is_with_the_leak(name):
    text = said(name, N=2, gamma_he=0).lower()
    assert "without the leak" in text and "with the leak" not in text


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("best_schedule", {"g_error": 0.005}, "off by 0.5%"),
        ("spin", {"fraction": 0.9995}, "reaches 99.95%"),
    ],
)
def test_a_users_share_keeps_its_digits(name, values, words):
    assert words in said(name, N=2, J=1, **values)
