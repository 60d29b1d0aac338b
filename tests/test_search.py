"""The built book's search, from a local server, since a page on disk shows no excerpts."""

import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from qutrit_battery.commands.chapters import SOURCE

pytestmark = pytest.mark.browser


@pytest.fixture
def search(browser):
    handler = partial(SimpleHTTPRequestHandler, directory=SOURCE / "_build/html")
    server = ThreadingHTTPServer(("127.0.0.1", 0), handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    page, problems = browser.new_page(), []
    page.on("pageerror", lambda error: problems.append(str(error)))

    def hits(query):
        page.goto(f"http://127.0.0.1:{server.server_port}/search.html?q={quote(query)}")
        expect(page.locator(".search-summary")).to_contain_text("found")
        page.wait_for_load_state("networkidle")
        return page.locator("ul.search > li")

    yield hits
    page.close()
    server.shutdown()
    server.server_close()
    assert not problems


@pytest.mark.parametrize(
    ("query", "place", "words"),
    [
        ("ergotropy", "introduction.html#term-ergotropy", "this releases is the ergotropy"),
        ("Fig. 10", "oscillator.html#fig-10", "Fig. 10."),
        ("figure 1", "model.html#fig-1", "Fig. 1."),
        ("Eq. (16)", "effective.html#eq-16", ""),
        ("eq B1", "cost.html#eq-b1", "We call this rate the current"),
        ("quench", "oscillator.html#term-quench", "answer is a quench"),
        ("Rotating frame", "primer.html#term-rotating-frame", "This is the rotating frame"),
        ("held share", "symbols.html#term-held-share", "The steady ergotropy"),
        ("phase diffusion", "imperfections.html#term-phase-diffusion", "is the jump"),
        ("count_photons", "api.html#qutrit_battery.count_photons", ""),
    ],
)
def test_the_explanation_comes_first(query, place, words, search):
    first = search(query).first
    assert first.locator("a").get_attribute("href").endswith(place) and words in first.inner_text()


@pytest.mark.parametrize("query", ["ergotropy", "charger", "gamma", "figure"])
def test_the_excerpts_are_prose(query, search):
    excerpts = search(query).locator("p.context").all_inner_texts()
    code = r"np\.|plotting\.|chapter\.\w|import |Show code|\\|# [A-Z]"
    assert len(excerpts) > 8 and not [text for text in excerpts if re.search(code, text)]


def test_an_excerpt_shows_the_word(search):
    excerpts = search("ergotropy").locator("p.context").all_inner_texts()[:8]
    assert len(excerpts) == 8 and all("ergotrop" in text.lower() for text in excerpts)
