"""Matplotlib's labels as text for a terminal, and as HTML.

In such a label a formula stands between dollar signs, and a dollar sign of the text is escaped.
"""

import html
import re
from typing import NamedTuple

from matplotlib.mathtext import MathTextParser

from ..plotting.style import literal

FORMULA = re.compile(r"(?<!\\)\$(.+?)(?<!\\)\$", re.DOTALL)
SCRIPT = re.compile(r"([_^])\s?(?:\{([^{}]*)\}|(.))")
# Other commands are named as in HTML, such as the Greek letters, or only choose a font.
SIGNS = {"infty": "∞", "log": "log", "dots": "…"}


class Label(NamedTuple):
    """The two names of a result, or of a set of points."""

    in_sentence: str
    in_legend: str


def drawable(label: str) -> str:
    """A label from a file. If Matplotlib cannot typeset it, it is shown as it was typed."""
    try:
        MathTextParser("path").parse(label)
    except ValueError:
        return literal(label)
    return label


def as_text(label: str) -> str:
    r"""For a terminal.

    Example:
        >>> as_text(r"time $\gamma_{eg}\,t$")
        'time γ_eg t'
    """
    parts = FORMULA.split(label)
    parts[::2] = map(_text, parts[::2])
    parts[1::2] = (_without_braces(_with_signs(formula)) for formula in parts[1::2])
    return "".join(parts)


def as_html(label: str) -> str:
    r"""For a page. Whatever else the label holds stays text.

    Example:
        >>> as_html(r"<b> at $\gamma_{eg}/10^{-5}$")
        '&lt;b&gt; at γ<sub>eg</sub>/10<sup>−5</sup>'
    """
    parts = FORMULA.split(label)
    parts[::2] = (html.escape(_text(text)) for text in parts[::2])
    parts[1::2] = map(_formula_html, parts[1::2])
    return "".join(parts)


def _text(text: str) -> str:
    return text.replace(r"\$", "$").replace("\n", " ")


def _formula_html(formula: str) -> str:
    def script(found: re.Match[str]) -> str:
        tag = "sub" if found[1] == "_" else "sup"
        return f"<{tag}>{found[2] or found[3] or ''}</{tag}>"

    signs = _with_signs(formula).replace("-", "\N{MINUS SIGN}").replace(" ", "\N{NO-BREAK SPACE}")
    return _without_braces(SCRIPT.sub(script, html.escape(signs)))


def _with_signs(formula: str) -> str:
    def sign(command: re.Match[str]) -> str:
        character = html.unescape(f"&{command[1]};")
        return character if len(character) == 1 else SIGNS.get(command[1], "")

    formula = formula.replace(r"\mathcal{E}", "ℰ").replace(r"\bar n", "n\N{COMBINING MACRON}")
    formula = formula.replace(r"\,", " ").replace(r"\rm ", "").replace("}\\", "} \\")
    return re.sub(r"\\([a-zA-Z]+)(?: (?=\w))?", sign, formula)


def _without_braces(formula: str) -> str:
    return re.sub(r"[\\{}]", "", formula)
