"""The review's results as Markdown."""

import re
from collections.abc import Mapping
from typing import Any

from ..review.claim import VERDICTS

GREEK = "Omega|Delta|delta|beta"
SYMBOL = rf"(?:gamma_\w+|{GREEK}|[AL]_\w+(?:\^2)?|\b[gmJ]\b)"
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
RUN = rf"(?<![\w.]){SYMBOL}(?: (?:=|/|\+|<|>>) (?:{SYMBOL}|{NUMBER}))*(?!\w)"
MATHS = re.compile("|".join([*map(re.escape, FORMULAS), RUN]))


def typeset(plain: str) -> str:
    """The claims are worded for a terminal. Give their formulas to MathJax.

    Example:
        >>> print(typeset("for gamma_he = 0, where Omega < gamma_eg"))
        for $\\gamma_{he} = 0$, where $\\Omega < \\gamma_{eg}$
    """
    return MATHS.sub(lambda match: f"${FORMULAS.get(match[0]) or _tex(match[0])}$", plain)


def _tex(formula: str) -> str:
    formula = re.sub(r"_(\w+)", r"_{\1}", formula)
    formula = re.sub(rf"\b(gamma(?=_)|{GREEK})", r"\\\1", formula)
    formula = re.sub(r"(\d)e(-?)0?(\d+)", r"\1\\times10^{\2\3}", formula)
    return formula.replace("inf", r"\infty").replace(">>", r"\gg")


def fold(claim: Mapping[str, Any], number: int) -> str:
    """One claim as a line that opens onto its evidence."""
    return f"""<details class="qb-claim qb-{claim["verdict"]}" id="{claim["id"]}"><summary>

**{number}. {claim["verdict"].capitalize()}.** {typeset(claim["paper"])}

</summary>

{typeset(claim["computed"])} *{claim["place"]}; see
[{claim["chapter"]}]({claim["chapter"]}.ipynb).* `{claim["id"]}`

</details>"""


def tiles(sections: Mapping[str, Mapping[int, Mapping[str, Any]]]) -> str:
    """HTML with a link to each claim, from {section: {number: claim}}."""
    style = """<style>
.qb-tiles a, .qb-tiles span { display: inline-block; min-width: 2.1em; margin: 2px; padding: .3em;
  color: #111 !important; text-align: center; text-decoration: none; background: #d9d9d9; }
.qb-tiles b { display: inline-block; width: 9em; font-weight: normal; }
.qb-tiles .qb-reproduced { background: #a6dcc8; border-radius: 1.2em; }
.qb-tiles .qb-partly { background: #f7d488; border-radius: .45em; }
.qb-tiles .qb-differs { background: #f0a57c; outline: 2px solid #8a3a10; outline-offset: -2px; }
</style>"""
    rows = []
    for section, claims in sections.items():
        links = (
            f'<a class="qb-{claim["verdict"]}" href="#{claim["id"]}" title="{claim["id"]}" '
            f'aria-label="claim {number}, {claim["verdict"]}">{number}</a>'
            for number, claim in claims.items()
        )
        rows.append(f"<div><b>{section}</b> {''.join(links)}</div>")
    key = "".join(f'<span class="qb-{verdict}">{verdict}</span>' for verdict in VERDICTS)
    return f'{style}<div class="qb-widget qb-tiles">{"".join(rows)}<p>{key}</p></div>'
