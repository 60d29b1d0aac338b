"""The numbers that the chapters type are the numbers that they compute.

nbval ties a chapter's stored outputs to the code, and these tests tie its prose to those outputs.
"""

import re
from decimal import Decimal

import nbformat
import numpy as np
import pytest
import qutip
from notebooks import text_of

import qutrit_battery as qb
from qutrit_battery.commands import chapters
from qutrit_battery.review import CLAIMS

LABELS = "> **With the paper's values", "> **With the default values"
# What has digits but is no result: references, links, exponents and subscripts.
NO_RESULT = re.compile(
    r"(?:Eqs?\.|Figs?\.|Exercise)\s\(?[AB]?\d+[a-c]?\)?(?:,?\s(?:and\s)?\(?[AB]?\d+\)?(?![.\d]\d))*"
    r"|\]\(.*?\)|[\^_]\{.*?\}|[\^_]\d"
)
# Where a table holds similar numbers, a slip could turn one into another. So these phrases name the
# row and the column of each number (#).
TOP, COLD, HOT = "Top level's population at ergotropy", r"$\beta = \infty$", r"$\beta = 0.05$"
LOOK_ALIKE = {
    "effective-kink-finding": [
        ("grows from # to # and #", (f"{TOP} 25", 2), (f"{TOP} 30", 2), (f"{TOP} 35", 2)),
        ("at an ergotropy of #", ("Ergotropy at which", 2)),
    ],
    "effective-fig04-finding": [("only # in energy to gain #", (HOT, 2), (HOT, 3))],
    "spin-fig06-finding": [("because # rungs", ("$g$ for $m = 0$", 2))],
    "oscillator-fig11-finding": [
        ("which holds #, but the cold start holds only #", (HOT, 3), (COLD, 3)),
        ("passes its number, with # of the maximum", (COLD, 4)),
    ],
    "best_schedule-scores-finding": [
        ("ahead again, with #", ("oscillator | tuned quench", 1)),
        ("to # and the spin to #", ("oscillator | optimised", 1), ("spin | optimised", 1)),
    ],
    "precision-arrival-finding": [("spin's varies by #", ("spin", 3))],
}
NUMBER = re.compile(r"(?<![\w.])-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")


def numbers(text):
    """Each as a Decimal, which remembers how many digits it was given with."""
    text = re.sub(r"\\times10\^\{?(-?\d+)\}?", r"e\1", text)
    return [Decimal(x) for x in NUMBER.findall(NO_RESULT.sub(" ", text))]


def typed(text):
    """A lone digit in a formula belongs to its algebra."""
    lone_digit = r"(?<![\d.^{-])-?\d(?![\d.])"
    return numbers(re.sub(r"\$.*?\$", lambda x: re.sub(lone_digit, "", x[0]), text))


def unsupported(quoted, computed):
    """The quoted numbers that no computed one rounds to."""

    def half_a_digit(x):
        return Decimal(5).scaleb(x.as_tuple().exponent - 1)

    return [x for x in quoted if not any(abs(x - y) <= half_a_digit(x) for y in computed)]


def misplaced(key, finding, outputs):
    """The phrases of `LOOK_ALIKE` whose numbers are not those of the table cells that they mean."""
    wrong = []
    for phrase, *cells in LOOK_ALIKE.get(key, ()):
        quoted = re.search(re.escape(phrase).replace(r"\#", r"([\d.]*\d)"), finding).groups()
        for number, (row, column) in zip(quoted, cells, strict=True):
            cell = outputs.split(f"| {row}", 1)[1].split("|")[column]
            wrong += [phrase] * len(unsupported([Decimal(number)], numbers(cell)))
    return wrong


def cells(name):
    return nbformat.read(chapters.notebooks()[name], 4).cells


def findings():
    """Each finding, with the captions, tables and printed text since the one before it."""
    for name in chapters.notebooks():
        outputs = []
        for cell in cells(name):
            outputs += cell.get("outputs", [])
            if "finding" in cell.metadata.get("tags", ()):
                key = f"{name}-{cell.id}"
                yield pytest.param(key, cell.source, text_of(outputs), id=key)
                outputs = []


def solutions():
    for name in chapters.notebooks():
        for cell in cells(name):
            if "solution" in cell.metadata.get("tags", ()):
                yield pytest.param(cell.source, id=f"{name}-{cell.id}")


@pytest.mark.parametrize(("key", "finding", "outputs"), list(findings()))
def test_a_finding_is_labelled_and_quotes_what_was_computed(key, finding, outputs):
    assert finding.startswith(LABELS) and all(x.startswith(">") for x in finding.splitlines())
    assert not unsupported(typed(finding), numbers(outputs)) + misplaced(key, finding, outputs)
    assert not re.search(r"(?<![\d.])0\d|0\.0+(?!\d)", finding)  # a lost leading digit


@pytest.mark.parametrize(
    ("name", "words"), [("spin", "holds more than "), ("oscillator", "ergotropy exceeds ")]
)
def test_a_finding_quotes_the_paper_as_the_review_does(name, words):
    (quoted,) = re.findall(rf"{words}([\d.]*\d)", " ".join(x.source for x in cells(name)))
    (claim,) = [claim for claim in CLAIMS if claim.id == f"{name}-holds"]
    assert Decimal(quoted) in numbers(claim.paper)


def test_the_readme_quotes_the_review():
    readme = (chapters.SOURCE / "README.md").read_text(encoding="utf-8")
    found = re.search(r"(?s)## What we found(.*?)##", readme)[1]
    review = text_of(output for cell in cells("review") for output in cell.get("outputs", ()))
    assert not unsupported(typed(found), numbers(review.partition("We could not lay")[0]))
    assert "All six" in found and "All 6 of the paper's main conclusions hold" in review
    assert "six of its 55" in found and " 6 partly" in review


@pytest.mark.parametrize("solution", list(solutions()))
def test_a_solution_quotes_what_its_code_gives(solution, capsys):
    answer, code = re.fullmatch(r"(?s).*</summary>(.*)```python(.*)```.*", solution).groups()
    exec(code, {"np": np, "qutip": qutip, "qb": qb})
    assert "say(" not in code and "check(" not in code
    assert not unsupported(typed(answer), numbers(capsys.readouterr().out + code))


@pytest.mark.parametrize(
    ("text", "wrong"),
    [
        (r"By Eq. (26), $\gamma_{eg}t = 1736$ and $g^2 = 5.4\times10^{-4}$, or 0.99.", []),
        (r"$\gamma_{eg}t = 1737$", ["1737"]),
        (r"$5.4\times10^{-5}$ in Figs. 3 and 4", ["5.4e-5"]),
        ("It holds 0.9886.", ["0.9886"]),
    ],
)
def test_a_wrong_digit_is_seen(text, wrong):
    computed = numbers("| 1736 | 0.000544 | 0.9885 |")
    assert unsupported(typed(text), computed) == [Decimal(x) for x in wrong]


@pytest.mark.parametrize("name", chapters.notebooks())
def test_a_page_reads_on_with_its_findings_folded(name):
    """As on a rerun's page. No section is only a fold, and no sentence points into one."""
    cells = nbformat.read(chapters.notebooks()[name], 4).cells
    for cell, following in zip(cells, cells[1:], strict=False):
        if cell.cell_type == "markdown" and not cell.metadata.get("tags"):
            if "finding" in following.metadata.get("tags", ()):
                assert not cell.source.splitlines()[-1].startswith("#"), cell.id
            assert not re.search(r"(?i)we (have (just )?seen|saw)|(this|that) finding", cell.source)
