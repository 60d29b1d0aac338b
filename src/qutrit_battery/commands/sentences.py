"""How the same curve differs between two results, in words."""

import html
import re

import numpy as np

from ..compendium.figure_data import Curve
from ..compendium.prose import rate
from .distances import SAME, Panel

WORDS = {"infty": "∞", "log": "log"}  # other commands are Greek letters, or only choose a font


def plain(label: str) -> str:
    r"""One of Matplotlib's labels as text.

    Example:
        >>> plain(r"time $\gamma_{eg}\,t$")
        'time γ_eg t'
    """

    def letter(command: re.Match[str]) -> str:
        character = html.unescape(f"&{command[1]};")
        return character if len(character) == 1 else WORDS.get(command[1], "")

    text = re.sub(r"\\([a-zA-Z]+)", letter, label.replace(r"\,", " ").replace("}\\", "} \\"))
    return " ".join(re.sub(r"[$\\{}]", "", text).split()).replace("_ ", "_")


def title(curve: Curve) -> str:
    """Its name and its model."""
    return ", ".join(filter(None, [plain(curve.name), curve.model])) or "unnamed"


def difference(panel: Panel, one: Curve, other: Curve, names: tuple[str, str]) -> str:
    """Sentences on the curves of the results with these `names`. Nothing, if they are the same."""
    if panel.are_the_same(one.points, other.points):
        return ""
    if 3 in (one.points.shape[1], other.points.shape[1]):
        return f"This colour map, which is not drawn here, differs for {names[0]} and {names[1]}."
    sentences = []
    for curve, name in zip((one, other), names, strict=True):
        if missing := np.count_nonzero(~panel.can_show(curve.points)):
            sentences.append(f"With {name}, {missing} of {len(curve.points)} points have no value.")
    if panel.can_show(one.points).any() and panel.can_show(other.points).any():
        sentences.append(_largest_gap(panel, one, other, names))
    return " ".join(sentences)


def _largest_gap(panel: Panel, one: Curve, other: Curve, names: tuple[str, str]) -> str:
    both = f"{names[0]} and {names[1]}"
    if any((np.diff(curve.points[:, 0]) < 0).any() for curve in (one, other)):
        # Such a curve doubles back, and has no one value at each x.
        shown = (x.points[panel.can_show(x.points)] for x in (one, other))
        gap = max(panel.distances(x, to).max() for x, to in zip(shown, (other, one), strict=True))
        return f"The curves for {both} lie up to {100 * gap:.2g}% of the plot's size apart."
    x, first, second, gaps = panel.heights(one, other)
    if np.isnan(gaps).all():
        return f"The curves for {both} have no stretch in common."
    at = np.nanargmax(gaps)
    if gaps[at] < SAME:
        return f"The curves for {both} agree, as far as their points can show."
    digits = next((d for d in range(3, 9) if f"{first[at]:.{d}g}" != f"{second[at]:.{d}g}"), 9)
    a, b = (rate(y[at], f".{digits}g") for y in (first, second))
    place = f"{plain(one.x_label) or 'x'} = {rate(x[at], '.3g')}"
    return f"The curves differ most at {place}, with {a} for {names[0]} and {b} for {names[1]}."
