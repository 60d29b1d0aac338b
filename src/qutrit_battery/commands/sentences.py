"""How curves and points differ, in words. A sentence is written as a label, with its formulas."""

import re

import numpy as np
from matplotlib.cbook import pts_to_poststep

from ..compendium.figure_data import Curve
from ..compendium.prose import rate, with_powers_of_ten
from ..validation import Array
from .distances import SAME, Panel

FAR = 0.1  # of the plot's size


def nearest(panel: Panel, label: str, points: Array) -> str:
    """Sentences on the curve that is nearest to a user's set of points."""
    usable = points[panel.can_show(points)]
    subject = f"The set '{label}' ({len(points)} points)"
    if not usable.size:
        return f"{subject} has no point that these axes can show."
    (typical, largest, curve), *others = panel.ranked(usable)
    text = (
        f"{subject} is nearest to '{curve.label}', at {typical:.2%} of the plot's size. That is "
        f"the root mean square, and each point is at most {largest:.2%} away."
    )
    if others:
        distance, _, curve = others[0]
        text += f" The next nearest curve is '{curve.label}', at {distance:.2%}."
    if lost := len(points) - len(usable):
        text += f" Left out: {lost} with no value, or not above zero on a logarithmic axis."
    if typical > FAR:
        text += " That is far: check the panel, the units, and the columns (--x and --y name them)."
    return text


def difference(panel: Panel, one: Curve, other: Curve, names: tuple[str, str]) -> str:
    """Sentences on the curves of the results with these `names`. Nothing, if they are the same."""
    if any(panel.are_the_same(a, b) for a in _readings(one) for b in _readings(other)):
        return ""
    if 3 in (one.points.shape[1], other.points.shape[1]):
        return _maps(panel, one, other, names)
    sentences = []
    for curve, name in zip((one, other), names, strict=True):
        if missing := np.count_nonzero(~panel.can_show(curve.points)):
            sentences.append(f"With {name}, {missing} of {len(curve.points)} points have no value.")
    if panel.can_show(one.points).any() and panel.can_show(other.points).any():
        sentences.append(_largest_gap(panel, one, other, names))
    return " ".join(sentences)


def _maps(panel: Panel, one: Curve, other: Curve, names: tuple[str, str]) -> str:
    """Two colour maps are compared in the cells that both have."""
    first, second = ({tuple(cell[:2].tolist()): cell for cell in x.points} for x in (one, other))
    start, both = "This colour map, which is not drawn here,", f"{names[0]} and {names[1]}"
    if not (shared := [place for place in first if place in second]):
        return f"{start} has no cell in common for {both}."
    if panel.are_the_same(*(np.array([cells[x] for x in shared]) for cells in (first, second))):
        return f"{start} agrees for {both} in the {len(shared)} cells that both have."
    return f"{start} differs for {both}."


def _readings(curve: Curve) -> list[Array]:
    """A file that is too old to name its curves' styles has only one corner of each step."""
    if curve.style or curve.points.shape[1] == 3:
        return [curve.points]
    return [curve.points, pts_to_poststep(*curve.points.T).T]


def _largest_gap(panel: Panel, one: Curve, other: Curve, names: tuple[str, str]) -> str:
    both = f"{names[0]} and {names[1]}"
    if any((np.diff(curve.points[:, 0]) < 0).any() for curve in (one, other)):
        # Such a curve doubles back, and has no one value at each x.
        pairs = (one.points, other), (other.points, one)
        gap = max(panel.distances(x[panel.can_show(x)], to).max() for x, to in pairs)
        return f"The curves for {both} lie up to {100 * gap:.2g}% of the plot's size apart."
    x, first, second, gaps = panel.heights(one, other)
    if np.isnan(gaps).all():
        return f"The curves for {both} have no stretch in common."
    at = np.nanargmax(gaps)
    if gaps[at] < SAME:
        return f"The curves for {both} agree, as far as their points can show."
    digits = next((d for d in range(3, 9) if f"{first[at]:.{d}g}" != f"{second[at]:.{d}g}"), 9)
    a, b = (_number(y[at], digits) for y in (first, second))
    place = _place(one.x_label, x[at])
    return f"The curves differ most at {place}, with {a} for {names[0]} and {b} for {names[1]}."


def _place(x_label: str, x: float) -> str:
    """Such as "time = 252 µs", on the axis "time / µs"."""
    if with_unit := re.fullmatch(r"(.+) / (\w+)", x_label):
        return f"{with_unit[1]} = {_number(x, 3)} {with_unit[2]}"
    return f"{x_label or 'x'} = {_number(x, 3)}"


def _number(value: float, digits: int) -> str:
    return with_powers_of_ten(rate(value, f".{digits}g"))
