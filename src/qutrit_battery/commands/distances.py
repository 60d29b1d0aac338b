"""How far points and curves lie from saved curves, as a share of the panel's axes."""

import math

import numpy as np
from matplotlib.scale import LogTransform, SymmetricalLogTransform
from matplotlib.transforms import IdentityTransform, Transform

from ..compendium.figure_data import Curve
from ..solver.crossing import bulges
from ..validation import Array

SAME = 1e-6  # of a value: far above the solver's error, and far below what a plot shows


def lines_of(curves: list[Curve]) -> list[Curve]:
    """Without the colour maps."""
    return [curve for curve in curves if curve.points.shape[1] == 2]


class Panel:
    """The lines of one panel. Distances are taken on its scales, in units of its data's range."""

    def __init__(self, curves: list[Curve]) -> None:
        self.lines = lines_of(curves)
        # Older results record no scales. A logarithmic x axis shows in its spacing.
        log_x = bool(self.lines) and all(_is_geometric(c.points[:, 0]) for c in self.lines)
        guess = "log" if log_x else "linear", "linear"
        self.scales = next((curve.scales for curve in curves if curve.scales), guess)
        points = np.vstack([np.empty((0, 2)), *(self._plotted(c.points) for c in self.lines)])
        points = points[np.isfinite(points).all(axis=1)]
        span = np.ptp(points, axis=0) if points.size else np.ones(2)
        self._span = np.where(span > 1e-9 * np.abs(points).max(axis=0, initial=0), span, 1)

    def _plotted(self, points: Array) -> Array:
        return np.column_stack(
            [_on_scale(x, s) for x, s in zip(points.T, self.scales, strict=True)]
        )

    def can_show(self, points: Array) -> Array:
        """For each point, whether it has a place on the axes."""
        return np.asarray(np.isfinite(self._plotted(points)).all(axis=1))

    def distances(self, points: Array, curve: Curve) -> Array:
        """From each point to the nearest place on the curve's straight segments."""
        corners = self._plotted(curve.points) / self._span
        ends = np.vstack([corners[1:], corners[-1:]])
        ends = np.where(np.isfinite(ends).all(axis=1, keepdims=True), ends, corners)  # at a gap
        known = np.isfinite(corners).all(axis=1)
        starts = corners[known]
        steps = ends[known] - starts  # (segment, 2)
        lengths = np.maximum((steps**2).sum(axis=1), 1e-300)
        found = []
        for point in self._plotted(points) / self._span:
            along = np.clip(((point - starts) * steps).sum(axis=1) / lengths, 0, 1)
            gaps = np.hypot(*(starts + along[:, None] * steps - point).T)
            found.append(gaps.min(initial=math.inf))
        return np.nan_to_num(found, nan=math.inf, posinf=math.inf)

    def ranked(self, points: Array) -> list[tuple[float, float, Curve]]:
        """The root-mean-square and the largest distance to each line, the nearest first."""
        gaps = [(self.distances(points, curve), curve) for curve in self.lines]
        scores = [(float(np.sqrt(np.mean(x**2))), float(x.max()), curve) for x, curve in gaps]
        return sorted(scores, key=lambda score: score[0])

    def heights(self, one: Curve, other: Curve) -> tuple[Array, Array, Array, Array]:
        """Each x of either curve, the y of both there, and their gap as a share of the axis.

        The curves are straight between their points as drawn, and nan where they are not drawn.
        A gap that this straightening could explain counts as 0.
        """
        x = np.union1d(one.points[:, 0], other.points[:, 0])
        drawn_x = _on_scale(x, self.scales[0])
        drawn, doubt = [], np.zeros(x.size)
        for curve in (one, other):
            own_x, own_y = self._plotted(curve.points).T
            drawn.append(np.interp(drawn_x, own_x, own_y, np.nan, np.nan))
            between = ~np.isin(x, curve.points[:, 0])
            if own_x.size > 2 and np.all(np.diff(own_x) > 0):  # steps are exact as they are
                interval = np.searchsorted(own_x, drawn_x[between]).clip(1, own_x.size - 1) - 1
                # The ergotropy has kinks, which may put an interval's whole rise anywhere in it.
                leeway = np.abs(np.diff(own_y)) + bulges(own_x, own_y[None])
                doubt[between] += np.nan_to_num(leeway)[interval]
        gaps = np.abs(drawn[0] - drawn[1])
        gaps[gaps <= doubt] = 0
        first, second = (_transform(self.scales[1]).inverted().transform(y) for y in drawn)
        return x, first, second, gaps / self._span[1]

    def are_the_same(self, a: Array, b: Array) -> bool:
        """Whether two curves' points are, to within `SAME`."""
        if a.shape != b.shape:
            return False
        if a.shape[1] == 2:
            a, b = self._plotted(a), self._plotted(b)
        size = np.abs(np.nan_to_num(a, posinf=0, neginf=0)).max(axis=0)
        return bool(np.allclose(a, b, rtol=0, atol=SAME * size + 1e-12, equal_nan=True))


def _transform(scale: str) -> Transform:
    """From values to places along an axis."""
    name, _, threshold = scale.partition(" ")
    if name == "symlog":
        return SymmetricalLogTransform(10, float(threshold), 1)
    return LogTransform(10, "mask") if name == "log" else IdentityTransform()


def _on_scale(values: Array, scale: str) -> Array:
    places = np.asarray(_transform(scale).transform(values))
    return np.where(np.isfinite(places), places, np.nan) if scale == "log" else places


def _is_geometric(x: Array) -> bool:
    if x.size < 4 or not (x.min() > 0 and x.max() > 10 * x.min()):
        return False
    return bool(np.allclose(x[1:] / x[:-1], x[1] / x[0]))
