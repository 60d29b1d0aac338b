"""Curves of the full and the effective model, drawn the same way everywhere."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from ..analysis.run import Run
from ..validation import Array
from .style import (
    BEST_CONSTANT,
    COLOURS,
    ENERGY,
    ERGOTROPY,
    LINES,
    TIME,
    name_models,
    ordered_colours,
)


def model_pair(
    ax: Axes, x: ArrayLike, curves: Mapping[str, ArrayLike], case: str, index: int = 0, **style: Any
) -> None:
    """One case in the `index`-th colour: a curve for each model in `curves`."""
    for model, y in curves.items():
        look: dict[str, Any] = {"color": COLOURS[index % len(COLOURS)]}
        look |= {"linewidth": 1.1} if model != "full" and len(curves) > 1 else {}
        ax.plot(x, y, LINES[model], label=case, gid=model, **(look | style))


def mark_models(figure: Figure | SubFigure | Axes, columns: int = 4, **place: Any) -> None:
    """A legend with a colour for each case, under a line that names each model's line style.

    The models get no keys, since a grey or black key would pass for that of a curve.
    It goes under a figure or subfigure whose panels share it, or inside a single panel.
    """
    axes = [figure] if isinstance(figure, Axes) else figure.axes
    place = place if isinstance(figure, Axes) else {"loc": "outside lower center"} | place
    lines = [line for ax in axes for line in ax.lines if line.get_gid() in LINES]
    cases: dict[str, Line2D] = {}
    for line in lines:
        cases.setdefault(str(line.get_label()), line)
    handles = [
        Line2D([], [], color=x.get_color(), lw=x.get_linewidth(), alpha=x.get_alpha(), label=case)
        for case, x in cases.items()
        if case and not case.startswith("_")
    ]
    models = [model for model in LINES if any(line.get_gid() == model for line in lines)]
    title = name_models(models, ", " if columns > 1 else "\n")
    rows = math.ceil(len(handles) / columns) or 1
    figure.legend(handles=handles, title=title, ncols=math.ceil(len(handles) / rows) or 1, **place)


def dynamics(
    axes: Sequence[Axes],
    cases: Mapping[str, Mapping[str, Run]],
    gamma_eg: float,
    ordered: bool = False,
) -> None:
    """Stored energy on the first axes and ergotropy on the second, for {case: {model: run}}."""
    colours = ordered_colours(len(cases)) if ordered else COLOURS * len(cases)
    for ax, name, label in zip(
        axes, ("stored_energy", "ergotropy"), (ENERGY, ERGOTROPY), strict=False
    ):
        for index, (case, runs) in enumerate(cases.items()):
            times = gamma_eg * next(iter(runs.values())).times
            curves = {model: getattr(run, name) for model, run in runs.items()}
            look = BEST_CONSTANT if case == "best constant" else {"color": colours[index]}
            model_pair(ax, times, curves, case, **look)
        ax.set(xlabel=TIME, ylabel=label, xlim=(0, times[-1]))
        ax.locator_params(axis="x", nbins=5)
        if np.ptp(ax.get_ylim()) < 1e-3:  # nothing happens: do not magnify rounding noise
            ax.set_ylim(ax.get_ylim()[0] - 0.5, ax.get_ylim()[1] + 0.5)


def rate_map(ax: Axes, levels: Array, couplings: Array, rates: Array, optimum: Array) -> None:
    """The rate on an even grid, shape (coupling, level), with each level's optimal coupling."""
    # Explicit edges, or a ladder with one rung would be drawn with no width.
    x = np.append(levels - 0.5, levels[-1] + 0.5)
    y = np.append(couplings, 2 * couplings[-1] - couplings[-2]) - (couplings[1] - couplings[0]) / 2
    mesh = ax.pcolormesh(x, y, rates, cmap="cividis", vmin=0, rasterized=True)
    ax.figure.colorbar(mesh, ax=ax, label=r"effective rate $\gamma_{\rm eff}\,/\,E_B$")
    ax.plot(levels, optimum, "--", color="black", label="optimal $g$ of each level")
    ax.set(ylabel=r"coupling $g\,/\,E_B$", ylim=(couplings[0], couplings[-1]))


def colour_map(
    ax: Axes,
    x: Array,
    y: Array,
    values: ArrayLike,
    label: str,
    limits: tuple[float, float],
    contour: float | None = None,
) -> None:
    """`values` of shape (y, x) on even or geometric grids, with a line at `contour`.

    Negative values, if expected, are red.
    """
    z, (low, high) = np.asarray(values), limits
    colours = "RdBu" if low < 0 else "cividis"
    mesh = ax.pcolormesh(
        _edges(x), _edges(y), z, cmap=colours, vmin=low, vmax=high, rasterized=True
    )
    below, above = (z < low - 1e-6).any(), (z > high + 1e-6).any()
    extend = ("neither", "min", "max", "both")[below + 2 * above]
    ax.figure.colorbar(mesh, ax=ax, label=label, extend=extend)
    if contour is not None and (z < contour).any() and (z > contour).any():
        ax.contour(x, y, z, [contour], colors="black", linewidths=1)
    ax.set(xlim=x[[0, -1]], ylim=y[[0, -1]])


def _edges(centres: Array) -> Array:
    """The cells' borders. A geometric grid is drawn on a log axis, so its borders are geometric."""
    steps = np.diff(centres)
    if not np.allclose(steps, steps[0], atol=0) and centres.min() > 0:
        return np.exp(_edges(np.linspace(np.log(centres[0]), np.log(centres[-1]), centres.size)))
    return np.append(centres - steps[0] / 2, centres[-1] + steps[0] / 2)
