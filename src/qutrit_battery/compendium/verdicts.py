"""The review's results as Markdown."""

import inspect
import re
from collections.abc import Iterable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from .. import review
from ..review.claim import MISPRINT, RULES, SELF_CHECK, VERDICTS, joined
from ..review.conclusions import (
    CAVEATS,
    CONCLUSIONS,
    OUTCOMES,
    Results,
    conclusions,
    headline,
    label,
    tally,
)
from .prose import anchor, table_text

SHARED_FILES = (
    "setups claim moments by_inversion model theory uniform spin oscillator appendix".split()
)
GREEK = "Omega|Delta|delta|beta"
SYMBOL = rf"(?:gamma_\w+|{GREEK}|[AL]_\w+(?:\^2)?|\b[eghlmnJU]\b)"
NUMBER = r"-?(?:\d+(?:\.\d+)?(?:e-?\d+)?|inf|J)"
# Whole formulas first, then any run of symbols and numbers that are joined by signs.
FORMULAS = {
    "A_m^2 = J(J+1) - m(m+1)": "A_m^2 = J(J+1) - m(m+1)",
    "A_n^2 = n + 1": "A_n^2 = n + 1",
    "(g A_n)^2": "(gA_n)^2",
    "A^+ A": r"A^\dagger A",
    "A^+": r"A^\dagger",
    "|h><e|": r"|h\rangle\langle e|",
    "|e><h|": r"|e\rangle\langle h|",
    "g(n-1)": "g(n-1)",
    "H'": "H'",
}
RUN = rf"(?<![\w.]){SYMBOL}(?: (?:=|/|\+|-|<|>>) (?:{SYMBOL}|{NUMBER}))*(?!\w)"
MATHS = re.compile("|".join([*map(re.escape, FORMULAS), RUN]))


def typeset(plain: str) -> str:
    """The claims are worded for a terminal. Give their formulas to MathJax.

    Example:
        >>> print(typeset("for gamma_he = 0, where Omega < gamma_eg"))
        for $\\gamma_{he} = 0$, where $\\Omega < \\gamma_{eg}$
    """
    return MATHS.sub(lambda match: f"${FORMULAS.get(match[0]) or tex(match[0])}$", plain)


def tex(formula: str) -> str:
    """The TeX of a formula that is written for a terminal."""
    formula = re.sub(r"_(\w+)", r"_{\1}", formula)
    formula = re.sub(rf"\b(gamma(?=_)|{GREEK})", r"\\\1", formula)
    formula = re.sub(r"(\d)e(-?)0?(\d+)", r"\1\\times10^{\2\3}", formula)
    formula = re.sub(r"(?<![\d.])1\\times", "", formula)
    for typed, sign in {"inf": r"\infty", ">>": r"\gg", ">=": r"\ge", "(x)": r"\otimes"}.items():
        formula = formula.replace(typed, sign)
    return formula


def links(ids: Iterable[str], results: Results) -> str:
    """These claims by their numbers, each a link to its evidence further down the page."""
    numbers = {claim["id"]: index + 1 for index, claim in enumerate(results)}
    each = [
        f'<a href="#{name}">{numbers[name]}</a>' for name in sorted(ids, key=numbers.__getitem__)
    ]
    return f"claim{'s' * (len(each) > 1)} {joined(each)}"


def short_answer(results: Results) -> str:
    """The main conclusions and the caveats, with which the review and the report both open."""
    rows = [
        (
            typeset(row["paper"]),
            f"**{OUTCOMES[row['verdict']].capitalize()}**",
            f"{typeset(row['computed'])} See {links(row['claims'], results)}.",
        )
        for row in conclusions(results)
    ]
    table = table_text(
        ["The paper concludes", "Outcome", "What decides it"],
        rows,
        "**The main conclusions**, from the paper's abstract and last section, in our words. A "
        "driven, decaying qutrit charges a battery through a coupling $g$, and has one unwanted "
        r"decay, $\gamma_{he}$. The three batteries are a uniform ladder, a spin and an "
        "oscillator.",
    )
    expected = {c["id"]: c for c in results if c["verdict"] == c["documented"]}
    caveats = [
        f"- **{typeset(text)}** {typeset(_details(expected[name]))} See {links([name], results)}."
        for name, text in CAVEATS.items()
        if name in expected
    ]
    if misprints := [claim["id"] for claim in results if label(claim) == MISPRINT]:
        caveats.append(
            "- **A few formulas are misprinted.** The paper's results follow from the correct "
            f"forms, and are not affected. See {links(misprints, results)}."
        )
    opening = f"**{headline(results)}** {tally(results)}"
    return "\n\n".join([opening, table, "Some caveats go with this answer.", "\n".join(caveats)])


def _details(claim: Mapping[str, str]) -> str:
    """For a caveat: the evidence, or our note if the table of conclusions covers the evidence."""
    in_the_table = any(claim["id"] in ids for ids in CONCLUSIONS.values())
    return claim["note"] if in_the_table else claim["computed"]


def rules() -> str:
    """How the claims are judged, as a list."""
    return "\n".join(f"- {typeset(rule)}" for rule in RULES)


def fold(claim: Mapping[str, Any], number: int) -> str:
    """One claim as a line that opens onto its evidence and its code."""
    note = f"\n\n*Our note.* {typeset(claim['note'])}" if claim["note"] else ""
    passage = f"{claim['chapter']}.ipynb#{anchor(claim['heading'])}"
    file = Path(claim["source"].partition(":")[0])
    helpers = (
        f'Its argument holds <a href="#code-setups">the paper\'s cases</a>. It also uses '
        f'<a href="#code-{file.stem}">the rest of its file</a>, and the '
        '<a href="#code-claim">tolerances and verdicts</a>.'
    )
    return f"""<details class="qb-claim qb-{label(claim)}" id="{claim["id"]}"><summary>

**{number}. {label(claim).capitalize()}.** {typeset(claim["paper"])}

</summary>

{typeset(claim["computed"])}{note}

*In the paper:* {claim["place"]}. *In this book:* [{claim["heading"]}]({passage}), in the chapter
`{claim["chapter"]}`. *To rerun it:* `qutrit-battery verify {claim["id"]}`. *Its function:*
`{claim["source"]}`.

{_listing(f"code-of-{claim['id']}", "Show this function", review.find(claim["id"]).code, helpers)}

</details>"""


def shared_code() -> str:
    """Each file that the claims use, less the claims' own code, which is in their folds."""
    folds = []
    for name in SHARED_FILES:
        code = inspect.getsource(import_module(f"{review.__name__}.{name}"))
        for claim in review.CLAIMS:
            code = code.replace(f"\n\n{claim.code}", "")
        folds.append(_listing(f"code-{name}", f"review/{name}.py", code))
    return "\n\n".join(folds)


def _listing(name: str, title: str, code: str, after: str = "") -> str:
    opening = f'<details class="qb-code" id="{name}"><summary>{title}</summary>'
    return f"{opening}\n\n```python\n{code}```\n\n{after}\n\n</details>"


def tiles(sections: Mapping[str, Mapping[int, Mapping[str, Any]]]) -> str:
    """HTML with a link to each claim, from {section: {number: claim}}."""
    style = """<style>
.qb-tiles a, .qb-tiles span { display: inline-block; min-width: 2.1em; margin: 2px; padding: .3em;
  color: #111 !important; text-align: center; text-decoration: none; background: #d9d9d9; }
.qb-tiles p { margin-top: 1em; }
.qb-tiles b { display: inline-block; width: 9em; font-weight: normal; }
.qb-tiles .qb-reproduced { background: #a6dcc8; border-radius: 1.2em; }
.qb-tiles .qb-partly { background: #f7d488; border-radius: .45em; }
.qb-tiles .qb-misprint { background: #b5d7f0; border-radius: .9em 0; }
.qb-tiles .qb-self-check { background: #fff; outline: 1px dashed #555; outline-offset: -1px; }
.qb-tiles .qb-differs { background: #f0a57c; outline: 2px solid #8a3a10; outline-offset: -2px; }
</style>"""
    rows = []
    for section, claims in sections.items():
        anchors = (
            f'<a class="qb-{label(claim)}" href="#{claim["id"]}" title="{claim["id"]}" '
            f'aria-label="claim {number}, {label(claim)}">{number}</a>'
            for number, claim in claims.items()
        )
        rows.append(f"<div><b>{section}</b> {''.join(anchors)}</div>")
    words = *VERDICTS, MISPRINT, SELF_CHECK
    key = "".join(f'<span class="qb-{word}">{word}</span>' for word in words)
    return f'{style}<div class="qb-widget qb-tiles">{"".join(rows)}<p>{key}</p></div>'
