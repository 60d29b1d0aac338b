"""The built book in Chromium, with the network off."""

import json
import re
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
import yaml
from playwright.sync_api import expect

from qutrit_battery.commands.chapters import SOURCE
from qutrit_battery.commands.cli import main
from qutrit_battery.compendium import figure_data

pytestmark = pytest.mark.browser
HTML = SOURCE / "_build" / "html"
TOC = yaml.safe_load((SOURCE / "_toc.yml").read_text())
PAGES = [TOC["root"], *(page["file"] for part in TOC["parts"] for page in part["chapters"])]
AXE = SOURCE / ".venv/node_modules/axe-core/axe.min.js"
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

CUT = """() => {
    for (const fold of document.querySelectorAll("details")) fold.open = true;
    const parts = "table, pre, img, div.math, mjx-container[display], .highlight, .cell_output, " +
        ".output, .pst-scrollable-table-container";
    const isCut = x => x.scrollWidth > x.clientWidth + 2 && x.clientWidth
        || x.getBoundingClientRect().right > innerWidth;
    return [...(document.querySelector("article") ?? document.body).querySelectorAll(parts)]
        .filter(x => x.checkVisibility() && isCut(x)).map(x => x.outerHTML.slice(0, 300));
}"""
# A sign that follows a formula, but stands on a lower line.
STRANDED = """() => [...document.querySelectorAll("mjx-container")].filter(formula => {
    if (formula.hasAttribute("display")) return false;
    const next = (formula.closest("span.math") ?? formula).nextSibling;
    if (next?.nodeType !== Node.TEXT_NODE || !/^[.,;:)?]/.test(next.data)) return false;
    const sign = new Range();
    sign.setStart(next, 0);
    sign.setEnd(next, 1);
    const left = formula.getBoundingClientRect().right - sign.getBoundingClientRect().left;
    return formula.checkVisibility() && left > 5;
}).map(formula => formula.parentElement.parentElement.textContent.slice(0, 100))"""


@pytest.fixture
def visit(browser):
    page, problems = browser.new_page(offline=True), []
    page.on("requestfailed", lambda request: problems.append(request.url))
    page.on("pageerror", lambda error: problems.append(str(error)))

    def open_page(path, width=390, scheme="light"):
        page.set_viewport_size({"width": width, "height": 768})
        page.emulate_media(color_scheme=scheme)
        # Local files leave the network idle before deferred scripts, such as MathJax, have run.
        page.goto(path.as_uri(), wait_until="load", timeout=120_000)
        page.evaluate(TYPESET)
        return page

    yield open_page
    page.close()
    assert not problems


def assert_whole(page):
    assert not re.findall(r"\$|\\[a-z(\[]+|:::", page.evaluate(PROSE)), "unrendered markup"
    if "api.html" not in page.url:  # there they are values to type
        assert not re.findall(r"\b\d(?:\.\d+)?e[-+]\d+\b", page.evaluate(PROSE))
    assert not page.evaluate(CUT) + page.evaluate(STRANDED)
    assert page.locator("mjx-merror, [data-mjx-error], [mathcolor=red]").count() == 0
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), "too wide"
    for link in map(urlparse, set(page.evaluate("[...document.links].map(a => a.href)"))):
        if link.scheme == "file":
            target = Path(unquote(link.path))
            assert target.is_file()
            if link.fragment and "=" not in link.fragment:
                assert f'id="{unquote(link.fragment)}"' in target.read_text("utf-8")


def assert_suits_a_dark_phone(page):
    """For a result's page. Its figures are stacked, and turned dark unless they are colour maps."""
    images = page.locator("img")
    sources = images.evaluate_all("all => all.map(x => x.currentSrc.slice(0, 18))")
    assert set(sources) == {"data:image/svg+xml"}
    for image in images.all():
        is_map = image.evaluate("x => x.parentElement.className") == "qb-map"
        assert (image.evaluate("x => getComputedStyle(x).filter") == "none") == is_map
    expect(page.locator("body")).to_have_css("background-color", "rgb(23, 23, 23)")
    page.add_script_tag(path=AXE)
    contrast = "axe.run({runOnly: ['color-contrast'], preload: false})"
    assert not page.evaluate(contrast)["violations"]
    page.emulate_media(color_scheme="light")
    expect(page.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")


@pytest.mark.parametrize("name", PAGES)
def test_page_is_whole(name, visit):
    page = visit(HTML / f"{name}.html")
    assert_whole(page)
    source = next((HTML / "_sources").glob(f"{name}.*"), None)
    if source and "$$" in source.read_text("utf-8"):
        assert page.locator("mjx-container").count()
    assert len(page.inner_text("body")) > 200
    visit(HTML / f"{name}.html", 1280)  # MathJax sizes formulas once, for the width that it finds
    assert not page.evaluate(CUT) + page.evaluate(STRANDED)


def test_what_is_cut_or_stranded_is_seen(visit):
    page = visit(HTML / "book/model.html")
    page.add_style_tag(content="span[style*=nowrap] { white-space: normal !important }")
    widths = range(300, 390, 5)
    assert any(
        page.set_viewport_size({"width": x, "height": 768}) or page.evaluate(STRANDED)
        for x in widths
    )
    page.add_style_tag(content="pre { white-space: pre !important } img { min-width: 32rem }")
    assert {"<pre", "<img"} <= {x[:4] for x in page.evaluate(CUT)}


def test_a_reruns_page_is_whole(visit, tmp_path):
    assert main(["rerun", "effective", "-p", "N", "5", "--out", str(tmp_path)]) == 0
    page = visit(tmp_path / "effective.html")
    assert_whole(page)
    assert page.locator("mjx-container").count() > 20
    for own in ("figures/fig03.csv", "effective.ipynb", "parameters.yml"):
        assert page.locator(f'a[href="{own}"]').count() == 1


def test_the_pages_of_compare_and_of_reproduce_are_whole(visit, tmp_path):
    for name, drive in (("weak", "0.5"), ("strong", "2")):
        options = ["-p", "N", "8", "-p", "Omega_MHz", drive, "--out", str(tmp_path / name)]
        assert main(["rerun", "device", *options]) == 0
    weak, strong, both = (str(tmp_path / name) for name in ("weak", "strong", "both"))
    assert main(["compare", weak, strong, "--out", both]) == 0
    assert main(["reproduce", "--out", str(tmp_path / "paper")]) == 0
    page = visit(tmp_path / "both/compare.html")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert not page.evaluate(CUT)
    page.get_by_role("link", name="strong").first.click()
    expect(page.get_by_role("heading", name="A real device")).to_be_visible()
    for path in ("strong/device.html", "paper/report.html"):
        assert_whole(visit(tmp_path / path))
    for path in ("strong/device.html", "paper/report.html", "both/compare.html"):
        assert_suits_a_dark_phone(visit(tmp_path / path, scheme="dark"))
    assert not list(tmp_path.rglob("*.svg"))


def test_an_edition_is_marked_and_follows_its_file(visit, tmp_path):
    (tmp_path / "edition.toml").write_text("N = 5\nOmega = 0.02")
    assert main(["build", "-f", str(tmp_path / "edition.toml"), "--out", str(tmp_path)]) == 0
    page = visit(tmp_path / "book" / "spin.html")
    text = page.inner_text("body")  # before the next line opens the folds
    assert_whole(page)
    assert "An edition for other parameters" in text and "J = 2.5" in text
    assert "With the paper's values," not in text and page.locator(".qb-folded").count() > 3


def test_slider_moves_the_populations(visit):
    figure = visit(HTML / "book" / "index.html").locator(".qb-slider")
    bars = figure.locator("svg").first.locator("rect")
    for key, energy, fullest in [("Home", "0.0", 0), ("End", "49.9", 50)]:
        figure.locator("input").press(key)
        assert f"uniform: energy {energy}" in figure.inner_text()
        heights = bars.evaluate_all("bars => bars.map(bar => +bar.getAttribute('height'))")
        assert heights.index(max(heights)) == fullest


@pytest.mark.parametrize(("width", "scheme"), [(390, "dark"), (1366, "light")])
@pytest.mark.parametrize("name", PAGES)
def test_page_is_accessible(name, width, scheme, visit):
    page = visit(HTML / f"{name}.html", width, scheme)
    page.add_script_tag(path=AXE)
    # The colours of code and the list of references are the markup of the theme and of Sphinx.
    ours = {"include": ["article"], "exclude": [".highlight", ".citation-list"]}
    faults = [
        (fault["id"], fault["nodes"][0]["html"][:200])
        for fault in page.evaluate("ours => axe.run(ours, {preload: false})", ours)["violations"]
        if fault["impact"] in ("serious", "critical") or fault["id"] == "empty-table-header"
    ]
    assert not faults and not page.get_by_label("Toggle hidden content").count()


def test_data_and_notebook_are_saved_from_a_file_address(visit):
    page = visit(HTML / "book/spin.html")
    saved = {}
    for link in (page.get_by_text("data (CSV)").nth(1), page.get_by_text("page's notebook")):
        with page.expect_download() as download:
            link.click()
        saved[download.value.suggested_filename] = Path(download.value.path()).read_bytes()
    assert saved["fig06.csv"] == (HTML / "_data/spin/fig06.csv").read_bytes()
    assert b"best constant" in saved["fig06.csv"]
    assert "J = 25.0" in "".join(json.loads(saved["spin.ipynb"])["cells"][1]["source"])
    assert page.get_by_label("Show code: Figure: energy and ergotropy of the spin for").count() == 1


@pytest.mark.parametrize("name", PAGES)
def test_each_figure_offers_its_pdf_and_data_that_name_their_axes(name, visit):
    page = visit(HTML / f"{name}.html")
    links = page.get_by_text("this figure (PDF)").evaluate_all("x => x.map(a => a.pathname)")
    assert len(links) == page.locator(".qb-figure-caption").count()
    for path in (Path(unquote(link)) for link in links):
        assert path.read_bytes().startswith(b"%PDF")
        if (data := path.with_suffix(".csv")).exists():
            assert all(x.x_label and x.y_label and x.style for x in figure_data.read_csv(data))


def test_a_phone_gets_stacked_figures(visit):
    image = visit(HTML / "book/spin.html").locator("article img").nth(1)
    assert image.evaluate("x => x.currentSrc").endswith("_data/spin/fig06.svg")
    for path in HTML.glob("_data/*/*.svg"):  # narrower than the narrowest on a laptop, of 6 inches
        assert float(re.search(r'<svg[^>]* width="([\d.]+)pt', path.read_text("utf-8"))[1]) < 6 * 72


def test_the_ratchet_steps_to_the_top(visit):
    figure = visit(HTML / "book/index.html").locator(".qb-ratchet")
    heights = []
    for _ in range(13):
        figure.get_by_role("button").click()
        heights.append(int(figure.locator(".qb-level").get_attribute("cy")))
    assert heights[:5] == [165, 130, 130, 130, 95] and heights[-1] == 25
    assert "The battery is full" in figure.inner_text()


def test_a_tile_opens_its_claim(visit):
    page = visit(HTML / "book/review.html")
    page.get_by_label("claim 3,").click()
    expect(page.locator("#maximal-ergotropy")).to_have_attribute("open", "")


def test_the_explorers_answer_stays_in_sight(visit):
    page = visit(HTML / "book/explore.html", 1366)
    expect(page.locator("[aria-pressed=true]")).to_have_text("Uniform ladder (Fig. 3)")
    for step in (lambda: None, page.locator("#qb-gamma_eg_t_max").focus):
        step()
        expect(page.locator(".qb-answer")).to_be_in_viewport(ratio=1)
    page.get_by_text("Give the battery a loss rate").click()
    expect(page.locator(".qb-question")).to_contain_text("How much loss")
    expect(page.locator(".qb-ghost")).to_have_count(2)
    expect(page.locator(".qb-answer")).to_be_in_viewport(ratio=1)


def test_a_claim_leads_to_its_passage_and_its_code(visit):
    page = visit(HTML / "book/review.html", 1366)
    links = page.locator(".qb-claim a").evaluate_all("links => links.map(a => a.href)")
    assert len(links) > 200 and all(urlparse(link).fragment for link in links)
    claim = page.locator("#quench-plateau")
    claim.locator("summary").first.click()
    claim.get_by_text("Show this function").click()
    expect(claim.locator("pre")).to_contain_text("def quench_plateau")
    claim.get_by_text("the paper’s cases").click()
    expect(page.locator("#code-setups pre")).to_be_in_viewport()
    claim.get_by_text("When to quench, and how often").click()
    expect(page.get_by_role("heading", name="When to quench")).to_be_in_viewport()


def test_the_interface_typesets_the_papers_symbols(visit):
    page = visit(HTML / "book/reference/api.html")
    assert "<factory>" not in page.evaluate(PROSE)
    page.locator("dt.sig").evaluate_all("signatures => signatures.forEach(x => x.remove())")
    assert not re.findall(r"\bE_B|\bA_n|\^2|\(x\)|>=|\de-?\d", page.evaluate(PROSE))


def test_the_interface_links_to_its_source(visit):
    page = visit(HTML / "book/reference/api.html", 1366)
    page.locator('[id="qutrit_battery.charge"]').get_by_text("[source]").click()
    expect(page.locator("#charge")).to_contain_text("def charge(")


@pytest.mark.parametrize("width", [390, 800, 1280])
def test_the_pinned_plots_keep_their_titles_and_never_cover_the_focus(width, visit):
    page = visit(HTML / "book/explore.html", width)
    on_top = """x => {
        const {left, top, width} = x.getBoundingClientRect();
        const found = document.elementFromPoint(left + width / 2, top + 3);
        return x.contains(found) || found?.contains(x) && found.tagName === "svg";
    }"""
    page.evaluate("document.documentElement.style.scrollBehavior = 'auto'")
    page.locator(".qb-download").evaluate("x => x.scrollIntoView({block: 'end'})")
    page.locator(".qb-moment").focus()
    for _ in range(page.locator(".qb-controls :is(input, select)").count()):
        page.keyboard.press("Shift+Tab")
        assert page.locator(":focus").evaluate(on_top)
        assert page.locator(".qb-curves svg").first.get_by_text("stored energy").evaluate(on_top)


@pytest.mark.parametrize("link", ["h1 .headerlink", "a.current.reference"])
def test_a_setting_survives_a_link_within_the_page(link, visit):
    page = visit(HTML / "book/explore.html", 1366)
    page.goto(f"{page.url}#Omega=0.0137")
    page.locator(link).first.evaluate("x => x.click()")
    page.wait_for_timeout(300)
    page.reload()
    expect(page.locator("#qb-Omega")).to_have_value("0.0137")


@pytest.mark.parametrize("width", [390, 1280])
def test_the_first_click_saves_what_was_just_typed(width, visit):
    page = visit(HTML / "book/explore.html", width)
    page.goto(f"{page.url}#battery=oscillator&N=100")
    expect(page.locator("[data-state=solved] #qb-N")).to_have_value("100", timeout=60_000)
    page.locator("#qb-Omega").fill("0.02")
    page.locator(".qb-download").evaluate(
        "x => x.scrollIntoView({behavior: 'instant', block: 'end'})"
    )
    box = page.locator(".qb-download").bounding_box()
    with page.expect_download() as download:  # by the mouse, which waits for nothing
        page.mouse.click(box["x"] + 10, box["y"] + 10, delay=80)
    assert "# Omega: 0.02\n" in Path(download.value.path()).read_text()
