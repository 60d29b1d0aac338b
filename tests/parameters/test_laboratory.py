import re

import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from qutrit_battery.parameters.defaults import defaults
from qutrit_battery.parameters.quantities import UNITS, read_quantity
from qutrit_battery.parameters.reading import read_value, read_values


@pytest.mark.parametrize(
    ("name", "written", "value"),
    [
        ("f_B_GHz", "4200 MHz", 4.2),
        ("f_B_GHz", "4,2 GHz", 4.2),
        ("g_MHz", "800kHz", 0.8),
        ("g_MHz", "0.8 mhz", 0.8),
        ("Delta_MHz", "−1e7\u00a0Hz", -10),
        ("lifetime_hg_us", "16 ns", 0.016),
        ("lifetime_battery_us", "2e3 μs", 2000),
        ("lifetime_battery_us", "2 µs", 2),
        ("lifetime_battery_us", "∞ ms", float("inf")),
        ("temperature_mK", "0.015 K", 15),
        ("E_C", "2500 MHz", 2.5),
    ],
)
def test_a_value_may_carry_its_unit(name, written, value):
    assert read_value(name, written) == value


@given(
    st.integers(1, 10**6), st.sampled_from([("Hz", 1e-6), ("kHz", 1e-3)]), st.sampled_from(" \t")
)
def test_any_frequency_keeps_its_size(number, unit, space):
    assert read_value("g_MHz", f"{number}{space}{unit[0]}") == pytest.approx(number * unit[1])


@pytest.mark.parametrize(
    ("name", "written", "message"),
    [
        ("g_MHz", "3 us", "is a time, but this is a frequency"),
        ("g_MHz", "2*pi*0.8e6", "omega / 2 pi"),
        ("g_MHz", "2π × 0.8 MHz", "omega / 2 pi"),
        ("g_MHz", "5e6 rad/s", "omega / 2 pi"),
        ("g_MHz", "800 mHz", "milli"),
        ("g_MHz", "4,200 kHz", "ambiguous"),
        ("g_MHz", "3 eV", "unknown unit eV"),
        ("temperature_mK", "15 MK", "milli"),
        ("lifetime_hg_us", "1 2 ns", "not a number"),
        ("Omega", "5 MHz", "is in E_B; the chapter device"),
    ],
)
def test_a_wrong_unit_is_named(name, written, message):
    with pytest.raises(ValueError, match=message):
        read_value(name, written)


def test_a_name_may_have_a_micro_sign():
    assert read_values([("lifetime_hg_µs", 1)], defaults("device")) == {"lifetime_hg_us": 1}


@pytest.mark.parametrize(
    ("chapter", "written", "suggested"),
    [
        ("device", "T1_us", "lifetime_battery_us lifetime_eg_us lifetime_hg_us lifetime_he_us"),
        ("device", "T_phi", "dephasing_time_us dephasing_time_battery_us"),
        ("device", "Tφ", "dephasing_time_us dephasing_time_battery_us"),
        ("device", "lifetime_hg_ns", "lifetime_hg_us"),
        ("device", "gamma_hg", "lifetime_hg_us"),
        ("device", "Delta", "Delta_MHz"),
        ("device", "tempreature_mK", "temperature_mK"),
        ("device", "n_loss", "temperature_battery_mK"),
        ("custom", "dephasing_time_battery_us", "phase_diffusion"),
        ("custom", "g_MHz", "g"),
        ("custom", "kappa", "loss"),
        ("custom", "gamma_ge", "gamma_eg"),
        ("custom", "Detla", "Delta"),
        ("spin", "beta", "betas"),
        ("spin", "n_eg", ""),
        ("custom", "gamma_fg", ""),
        ("custom", "omega_L", ""),
        ("device", "E_X", ""),
        ("device", "chi", ""),
    ],
)
def test_a_hint_names_only_the_same_quantity(chapter, written, suggested):
    with pytest.raises(ValueError) as error:
        read_values([(written, 1)], defaults(chapter))
    hint = str(error.value).partition("here; ")[2].partition("the valid names are")[0]
    words = re.sub(r"\(.*?\)", "", hint).split()
    assert [word for word in words if word in defaults(chapter)] == suggested.split()


@pytest.mark.parametrize("unit", UNITS)
def test_every_unit_has_its_si_factor(unit):
    def in_si(unit):
        prefix, base = re.fullmatch("(.?)(Hz|s|K)", unit).groups()
        names = {"p": "pico", "n": "nano", "u": "micro", "m": "milli", "k": "kilo", "M": "mega"}
        names |= {"G": "giga", "T": "tera"}
        return base, getattr(scipy.constants, names[prefix]) if prefix else 1

    base, size = in_si(unit)
    assert read_quantity(f"3 {unit}", base) == pytest.approx(3 * size, rel=1e-12, abs=0)
