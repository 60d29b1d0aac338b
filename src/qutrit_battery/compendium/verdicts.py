"""The review's results as Markdown."""

import re
from collections.abc import Mapping
from typing import Any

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
        for $\\gamma_{he} = 0$, where $\\Omega \\lt \\gamma_{eg}$
    """
    return MATHS.sub(lambda match: f"${FORMULAS.get(match[0]) or _tex(match[0])}$", plain)


def _tex(formula: str) -> str:
    formula = re.sub(r"_(\w+)", r"_{\1}", formula)
    formula = re.sub(rf"\b(gamma(?=_)|{GREEK})", r"\\\1", formula)
    formula = re.sub(r"(\d)e(-?)0?(\d+)", r"\1\\times10^{\2\3}", formula)
    return formula.replace("inf", r"\infty").replace(">>", r"\gg").replace("<", r"\lt")


def fold(claim: Mapping[str, Any], number: int) -> str:
    """One claim as a line that opens onto its evidence."""
    return f"""<details class="qb-claim qb-{claim["verdict"]}" id="{claim["id"]}"><summary>

**{number}. {claim["verdict"].capitalize()}.** {typeset(claim["paper"])}

</summary>

{typeset(claim["computed"])} *{claim["place"]}; see
[{claim["chapter"]}]({claim["chapter"]}.ipynb).* `{claim["id"]}`

</details>"""
