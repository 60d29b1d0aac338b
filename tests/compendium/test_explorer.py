"""The explorer in Chromium, offline, against the package."""

import shlex
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import pytest
import yaml
from playwright.sync_api import expect

import qutrit_battery as qb
from qutrit_battery.analysis.charging_time import saturation_time
from qutrit_battery.commands.cli import main
from qutrit_battery.compendium import explorer
from qutrit_battery.parameters.defaults import defaults
from qutrit_battery.parameters.systems import make_system

pytestmark = pytest.mark.browser


@pytest.fixture
def visit(browser, tmp_path):
    path, problems = tmp_path / "explore.html", []
    path.write_text(f"<!DOCTYPE html><meta charset=utf-8>{explorer.explorer()}", encoding="utf-8")
    context = browser.new_context(offline=True, permissions=["clipboard-read", "clipboard-write"])
    page = context.new_page()
    page.on("pageerror", lambda error: problems.append(str(error)))

    def go(settings, states="[data-state=solved], [data-state=refused]"):
        page.goto("about:blank")
        page.goto(
            f"{path.as_uri()}#{settings if isinstance(settings, str) else urlencode(settings)}"
        )
        page.wait_for_selector(states, timeout=120_000)
        return page

    yield go
    context.close()
    assert not problems


def downloaded(page):
    with page.expect_download() as download:
        page.get_by_text("Download CSV").click()
    table = np.genfromtxt(download.value.path(), delimiter=",", names=True)
    assert table.dtype.names[:3] == ("gamma_eg_t", "energy", "ergotropy")
    return table


def assert_agrees(page, settings):
    values = defaults("custom") | settings
    charger, battery = make_system(values)
    start, g = battery.thermal(values["beta"]), settings.get("g")
    taus = np.divide(values["gamma_eg_tau"], charger.gamma_eg)
    system = charger, battery, qb.quench_schedule(charger, battery, taus, g=g, initial=start)
    table = downloaded(page)
    run = qb.charge(*system, table["gamma_eg_t"] / charger.gamma_eg, initial=start)
    assert np.abs(table["ergotropy"] - run.ergotropy).max() < 1e-4
    assert np.abs(table["energy"] - run.energy).max() < 1e-4
    assert np.abs(table["stored_energy"] - run.stored_energy).max() < 1e-4
    simple = qb.charge(*system, run.times, initial=start, model="effective")
    for name in ("energy", "ergotropy", "stored_energy"):
        assert np.abs(table[f"effective_{name}"] - getattr(simple, name)).max() < 1e-4
    times, helds = (page.locator(f".qb-{row} td").all_inner_texts() for row in ("time", "held"))
    for model, time, held in zip(("full", "effective"), times, helds, strict=True):
        expected = saturation_time(*system, values["fraction"], initial=start, model=model)
        assert float(time.replace("none", "nan")) == pytest.approx(
            charger.gamma_eg * expected, rel=1e-3, nan_ok=True
        )
        expected = qb.steady_state(*system, model=model).ergotropy / battery.N
        assert float(held) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("seed", range(50))
def test_random_settings_agree_with_the_package(seed, visit):
    random, settings = np.random.default_rng(seed), {}
    for name, (low, high) in explorer.SLIDERS.items():
        optional = name in ("gamma_he", "g", "beta", "loss")
        value = (
            np.exp(random.uniform(*np.log([low, high]))) if low > 0 else random.uniform(low, high)
        )
        if not optional or random.random() < 0.5:
            settings[name] = round(value) if name == "N" else float(f"{value:.3g}")
    settings["battery"] = str(random.choice(["uniform", "spin", "oscillator"]))
    settings |= {"fraction": 0.8} | ({"gamma_eg_tau": 300} if seed % 5 == 0 else {})
    assert_agrees(visit(settings), settings)


@pytest.mark.parametrize("name", explorer.presets())
def test_presets(name, visit):
    page = visit("N=200&battery=spin")
    page.get_by_role("button", name=name, exact=True).click()
    page.wait_for_selector("[data-state=solved]")
    assert_agrees(page, explorer.presets()[name])
    assert page.locator("[aria-pressed=true]").all_inner_texts() == [name]
    page.go_back()
    expect(page.locator("#qb-N")).to_have_value("200")
    assert not page.locator("[aria-pressed=true]").count()


def test_keyboard_address_and_command_agree(visit, capsys):
    page = visit("battery=spin&N=20&Omega=0.02")
    page.get_by_label("N slider", exact=True).press("ArrowRight")
    page.wait_for_url("**#battery=spin&N=21&Omega=0.02")
    assert_agrees(page, {"battery": "spin", "N": 21, "Omega": 0.02})
    page.get_by_text("Copy the rerun command").press("Enter")
    expect(page.get_by_text("Copied.")).to_be_visible()
    command = shlex.split(page.evaluate("navigator.clipboard.readText()"))
    assert command[0] == "qutrit-battery" and main([*command[1:], "--dry-run"]) == 0
    expected = defaults("custom") | {"battery": "spin", "N": 21, "Omega": 0.02}
    assert yaml.safe_load(capsys.readouterr().out) == expected


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("N=<b>5</b>", "“<b>5</b>” for “top level” cannot be used"),
        ("<b>N</b>=5", "<b>N</b> is not a setting"),
        ("constructor=1", "constructor is not a setting"),
        ("N=5000", "from 1 to 300"),
        ("N=1.000", "whole number"),
        ("gamma_eg_tau=1,000", "write 1 or 1000"),
        ("Omega=0,0,2", "cannot be used"),
        ("gamma_eg=0", "cannot be used"),
        ("battery=custom", "uniform or spin or oscillator"),
        ("N=5&N=6", "given twice"),
    ],
)
def test_a_bad_address_is_named_as_text(address, words, visit):
    page = visit(address)
    assert words in page.get_by_role("status").inner_text() and page.locator("b").count() == 0
    assert page.get_by_text("Download CSV").is_disabled()


def test_unknown_is_called_unknown(visit):
    page = visit("Omega=0")
    assert page.locator(".qb-held td").all_inner_texts() == ["unknown", "unknown"]
    assert not downloaded(page)["energy"].any()


def test_a_hard_case_leaves_the_page_alive_and_is_then_refused(visit):
    page = visit("gamma_hg=0&gamma_eg=1e-6&Omega=0.05&N=300", "[data-state=solving]")
    page.locator("#qb-N").focus()
    page.wait_for_selector("[data-state=refused]", timeout=120_000)
    assert "cannot solve" in page.get_by_role("status").inner_text()
    page.get_by_role("button", name="Fig. 3").click()
    page.wait_for_selector("[data-state=solved]")


def test_a_decimal_comma_is_read_and_a_wrong_value_keeps_the_plot(visit):
    page = visit({"Omega": "0,01", "beta": "∞", "N": 10})
    assert_agrees(page, {"Omega": 0.01, "N": 10})
    page.get_by_label("drive").fill("much")
    page.keyboard.press("Enter")
    assert "“much” for “drive” cannot be used" in page.get_by_role("status").inner_text()
    expect(page.get_by_role("img", name="stored energy")).to_be_visible()


def test_the_papers_quench_has_a_time(visit):
    page = visit({"battery": "oscillator", "Omega": 0.01, "gamma_he": 0.01, "gamma_eg_tau": 500})
    assert page.locator(".qb-time td").first.inner_text() == "2075"


def test_the_starting_curve_stays_as_a_ghost_until_the_next_preset(visit):
    page = visit("")
    ghosts = page.locator(".qb-ghost")
    assert not ghosts.count()
    page.locator("#qb-g").fill("0.1")
    page.keyboard.press("Enter")
    expect(ghosts).to_have_count(2)
    whole = page.get_by_role("img", name="ergotropy").bounding_box()["width"]
    assert ghosts.last.bounding_box()["width"] < whole / 6  # it was over much sooner
    page.get_by_role("button", name="Fig. 6").click()
    expect(ghosts).to_have_count(0)


def test_a_narrow_peak_counts_as_saturation(visit):
    settings = {"N": 1, "Omega": 0.05, "Delta": 0, "delta": 0, "g": 0.05, "fraction": 0.9823}
    settings |= {"gamma_hg": 1e-3, "gamma_eg": 1e-5, "gamma_he": 0, "gamma_eg_t_max": 0.001}
    page = visit(settings)
    assert float(page.locator(".qb-time td").first.inner_text()) == pytest.approx(44.2e-5, rel=0.02)


def test_the_file_names_its_settings_and_compare_reads_it(visit, tmp_path):
    page = visit({"battery": "spin", "N": 6, "Omega": "0,01"})
    with page.expect_download() as download:
        page.get_by_text("Download CSV").click()
    download.value.save_as(file := tmp_path / "explore.csv")
    notes = [line[2:] for line in file.read_text().splitlines() if line.startswith("# ")]
    settings = yaml.safe_load("\n".join(notes))
    assert list(settings) == [*explorer.NAMES, "couplings used"]
    assert [settings[name] for name in ("battery", "N", "Omega")] == ["spin", 6, 0.01]
    result = Path(__file__).parents[1] / "data/released/0.4.0/result"
    options = ["--figure", "dynamics", "--panel", "b", "--out", str(tmp_path / "out")]
    assert main(["compare", str(result), str(file), *options]) == 0


def test_a_spins_coupling_is_not_called_optimal_without_its_level(visit):
    page = visit("battery=spin")
    assert "tuned to the lowest rung only" in page.get_by_role("status").inner_text()
    page.get_by_role("button", name="Spin (Fig. 6)").click()
    expect(page.get_by_role("status")).to_contain_text("g = 0.001401.")
    assert "optimal" not in page.locator(".qb-controls").inner_html()
