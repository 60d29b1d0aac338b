"""The built book in Chromium, with the network off."""

import re
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
import yaml

from qutrit_battery.commands.chapters import SOURCE
from qutrit_battery.commands.cli import main

pytestmark = pytest.mark.browser
HTML = SOURCE / "_build" / "html"
TOC = yaml.safe_load((SOURCE / "_toc.yml").read_text())
PAGES = [TOC["root"], *(page["file"] for part in TOC["parts"] for page in part["chapters"])]
PROSE = """() => {
    const copy = (document.querySelector("article") ?? document.body).cloneNode(true);
    copy.querySelectorAll("pre, code, script, style, mjx-container").forEach(x => x.remove());
    return copy.textContent;
}"""
TYPESET = """async () => {
    await window.MathJax?.startup?.promise;
    document.body.offsetHeight;  // a layout asks for the fonts
    await document.fonts.ready;
}"""


@pytest.fixture
def visit(browser):
    page, problems = browser.new_page(offline=True, viewport={"width": 390, "height": 800}), []
    page.on("requestfailed", lambda request: problems.append(request.url))
    page.on("pageerror", lambda error: problems.append(str(error)))

    def open_page(path):
        # Local files leave the network idle before deferred scripts, such as MathJax, have run.
        page.goto(path.as_uri(), wait_until="load", timeout=120_000)
        page.evaluate(TYPESET)
        return page

    yield open_page
    page.close()
    assert not problems


def assert_whole(page):
    assert not re.findall(r"\$|\\[a-z(\[]+", page.evaluate(PROSE)), "unrendered formula"
    assert page.locator("mjx-merror, [data-mjx-error], [mathcolor=red]").count() == 0
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), "too wide"
    for link in map(urlparse, set(page.evaluate("[...document.links].map(a => a.href)"))):
        if link.scheme == "file":
            target = Path(unquote(link.path))
            assert target.is_file()
            if link.fragment and "=" not in link.fragment:
                assert f'id="{unquote(link.fragment)}"' in target.read_text("utf-8")


@pytest.mark.parametrize("name", PAGES)
def test_page_is_whole(name, visit):
    page = visit(HTML / f"{name}.html")
    assert_whole(page)
    source = next((HTML / "_sources").glob(f"{name}.*"), None)
    if source and "$$" in source.read_text("utf-8"):
        assert page.locator("mjx-container").count()
    assert len(page.inner_text("body")) > 200
    page.set_viewport_size({"width": 1280, "height": 800})
    visit(HTML / f"{name}.html")  # MathJax sizes formulas once, for the width that it finds
    cut = "boxes => boxes.filter(x => x.scrollWidth > x.clientWidth + 2).map(x => x.textContent)"
    assert not page.locator("div.math, div.math mjx-container").evaluate_all(cut)


def test_a_reruns_page_is_whole(visit, tmp_path):
    assert main(["rerun", "effective", "-p", "N", "5", "--out", str(tmp_path)]) == 0
    page = visit(tmp_path / "effective.html")
    assert_whole(page)
    assert page.locator("mjx-container").count() > 20


def test_an_edition_is_marked_and_follows_its_file(visit, tmp_path):
    (tmp_path / "edition.toml").write_text("N = 5\nOmega = 0.02")
    assert main(["build", "-f", str(tmp_path / "edition.toml"), "--out", str(tmp_path)]) == 0
    page = visit(tmp_path / "book" / "spin.html")
    assert_whole(page)
    text = page.inner_text("body")
    assert "An edition for other parameters" in text and "J = 2.5" in text and "not apply" in text


def test_slider_moves_the_populations(visit):
    figure = visit(HTML / "book" / "index.html").locator(".qb-slider")
    bars = figure.locator("svg").first.locator("rect")
    for key, energy, fullest in [("Home", "0.0", 0), ("End", "49.9", 50)]:
        figure.locator("input").press(key)
        assert f"uniform: energy {energy}" in figure.inner_text()
        heights = bars.evaluate_all("bars => bars.map(bar => +bar.getAttribute('height'))")
        assert heights.index(max(heights)) == fullest
