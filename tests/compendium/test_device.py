"""The chapter device, as the owner of a cavity or of an ion reads it."""

import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from notebooks import run_here, said

import qutrit_battery as qb
from qutrit_battery.compendium.diagnosis import trouble
from qutrit_battery.compendium.prose import percent
from qutrit_battery.parameters.defaults import defaults
from qutrit_battery.parameters.systems import make_device

# Made up. Its loss stops the climb.
CAVITY = {
    "f_B_GHz": 4.5,
    "f_eg_GHz": 5.2,
    "Omega_MHz": 0.5,
    "Delta_MHz": 5,
    "delta_MHz": 0,
    "g_MHz": 0.3,
    "lifetime_hg_us": 0.1,
    "lifetime_eg_us": 0.2,
    "lifetime_he_us": 20,
    "lifetime_battery_us": 600,
    "dephasing_time_us": 20,
    "temperature_mK": 45,
    "anharmonicity_MHz": -0.004,
}
ION = {
    "N": 10,
    "f_B_GHz": "1.2 MHz",
    "f_eg_GHz": 411042,
    "Omega_MHz": 0.005,
    "Delta_MHz": 0.05,
    "delta_MHz": 0,
    "g_MHz": 0.003,
    "lifetime_hg_us": 10,
    "lifetime_eg_us": 20,
    "lifetime_he_us": math.inf,
    "lifetime_battery_us": 5e4,
}
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.slow
def test_a_cavity_is_measured_by_what_it_holds_once_the_cut_is_high_enough():
    low = said("device", **CAVITY, N=30)
    assert "cut at $N = 30$ decides" in low and "| 0.977" in low
    enough = int(re.search(r"end below \$N = (\d+)", low)[1])
    page = run_here("device", CAVITY | {"N": enough})
    answer = page.text.partition("**One change at a time")[0]
    assert "ergotropy of 58.65 quanta" in answer and "after 783 µs" in answer
    assert "does not decide" in answer and not re.search("never|undefined|far from full", answer)
    assert "own loss limits" in answer
    assert page.results["saturation_time_us"] == pytest.approx(783, abs=0.5)
    assert page.results["charging_time_us"] == "inf"
    assert "Your rates" not in page.text and "not this circuit's" in page.text

    # Halving the lifetime makes it settle sooner, but only by holding less.
    assert re.search(r"`lifetime_battery_us` \| 38.18 \| 86.46 \(at the cut\) \| never", page.text)
    takes = float(
        re.search(r"sooner, \*\*double `Omega_MHz`.*? holds now after ([\d.]+)", page.text)[1]
    )
    doubled = make_device(defaults("device") | CAVITY | {"N": enough, "Omega_MHz": 1})
    reached = qb.charge(*doubled, qb.Units(4.5).time(takes)).ergotropy[0]
    assert reached == pytest.approx(0.9 * 58.65, rel=1e-3) and "(at the cut)" in page.text


@pytest.mark.slow
def test_an_ion_gets_an_efficiency_with_digits():
    page = run_here("device", ION)
    bound = 1.2e-3 / 411042  # one drive photon for each quantum
    assert bound / 10 < page.results["efficiency_to_saturated"] < bound
    assert re.search(r"\$\d\.\d\\times10\^\{-\d\}\$% of the drive", page.text)
    assert " 0.0%" not in page.text and "may not describe" not in page.text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"f_B_GHz": 0.0012}, "may not describe this device"),
        (
            {"battery": "spin"},
            "of a possible 4.*lifetime that it needs.*Your rates, on this circuit",
        ),
        ({"lifetime_battery_us": 0.1}, "ends with no ergotropy.*far from full"),
        ({"f_eg_GHz": 0.001}, r"of that ergotropy after [\d.]+ µs\. \*\*The cut"),
        ({"fraction": 1}, r"and at an energy of [\d.]*\d\. \*\*The cut"),
    ],
)
def test_the_answer_suits_the_device(values, words):
    assert re.search(words, said("device", N=4, **values))


@pytest.mark.slow
def test_a_device_without_ergotropy_is_not_measured_against_the_cut_either():
    text = said("device", **ION | {"N": 120, "g_MHz": 0.0008}).partition("example circuit")[0]
    assert "no ergotropy" in text and "quanta (at the cut)" in text
    assert not re.search("maxim|full battery|Held share|None of these", text)


@pytest.mark.parametrize("N", [110, 120, 400])
def test_the_loss_is_named_as_the_limit_wherever_the_cut_lies(N):
    assert "own loss limits" in trouble(*make_device(defaults("device") | CAVITY | {"N": N}))


def test_the_loss_is_not_blamed_where_the_anharmonicity_stops_the_climb():
    ladder = qb.Battery.uniform(8, anharmonicity=-0.1, loss=1e-9)
    assert "loss" not in trouble(qb.Charger(Omega=0.01, gamma_he=0.01), ladder, 0.035)


@given(st.floats(-14, 0))
def test_an_efficiency_keeps_two_digits(exponent):
    printed = re.sub(r"\\times10\^\{(.*)\}", r"e\1", percent(10**exponent)).strip("$%")
    assert float(printed) == pytest.approx(100 * 10**exponent, rel=0.051, abs=0)


@pytest.mark.slow
def test_a_warm_battery_that_loses_its_phase_gets_every_answer():
    bath = {"temperature_battery_mK": 150, "dephasing_time_battery_us": 2}
    page = run_here("device", bath | {"N": 8, "battery": "spin"})
    assert "`temperature_battery_mK`" in page.text and "`dephasing_time_battery_us`" in page.text
    assert re.search(r"at your coupling: [\d.]+ µs", page.text)
    battery = make_device(defaults("device") | bath)[1]
    assert battery.phase_diffusion * qb.Units(3.1).time(2) == pytest.approx(2)
