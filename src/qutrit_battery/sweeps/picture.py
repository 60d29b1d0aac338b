"""A sweep over one or two axes, drawn."""

import math
from typing import Any

import numpy as np
import xarray
from matplotlib.figure import Figure

from .. import plotting
from ..parameters.meanings import PARAMETERS
from ..plotting.style import literal

MAX_LABELS = 20
MAX_CURVES = 7  # with more values on both axes, a colour map reads better


def draw(result: xarray.Dataset) -> Figure:
    """The charging time and the steady ergotropy, against the longer axis."""
    plotting.use_style()
    figure, panels = plotting.panels(2, height=4.2 if "label" in result.coords else 3.4)
    along, *other = sorted(map(str, result.sizes), key=lambda name: -result.sizes[name])
    for name in (along, *other):
        if _is_numeric(result[name].values):
            result = result.sortby(name)
    for ax, name in zip(panels, map(str, result.data_vars), strict=False):
        values = result[name].where(np.isfinite(result[name])).transpose(*other, along)
        label = f"{name} ({result[name].attrs['units']})".replace("_us (us)", " (µs)")
        wide = bool(values.min() > 0 and values.max() > 30 * values.min())
        x = _place(ax.xaxis, along, result[along].values)
        if "label" in result.coords:
            _name_cases(ax, result["label"].values)
        if other and result.sizes[other[0]] > MAX_CURVES:
            y = _place(ax.yaxis, other[0], result[other[0]].values)
            mesh = ax.pcolormesh(
                x, y, values, norm="log" if wide else None, cmap="cividis", rasterized=True
            )
            figure.colorbar(mesh, ax=ax, label=label)
            continue
        cases = (
            [f"{other[0]} = {_short(each)}" for each in result[other[0]].values] if other else []
        )
        style = "o-" if _is_numeric(result[along].values) and along != "case" else "o"
        for curve, case in zip(np.atleast_2d(values), cases or [name], strict=True):
            ax.plot(x, curve, style, label=case)
        ax.set(ylabel=label, yscale="log" if wide else "linear")
    panels[0].sharex(panels[1])
    figure.suptitle("A missing point never charges, or has an error.", fontsize=9)
    if other and panels[1].lines:
        figure.legend(handles=panels[1].lines, loc="outside lower center", ncols=3)
    return figure


def _place(axis: Any, name: str, values: Any) -> Any:
    """Label the axis, and return the positions of `values` on it."""
    unit = PARAMETERS[name].unit if name in PARAMETERS else "-"
    axis.set_label_text(name if unit == "-" or name.endswith(unit) else f"{name} ({unit})")
    if not _is_numeric(values):
        shown = range(0, len(values), math.ceil(len(values) / 8))
        axis.set_ticks(shown, [_short(values[i]) for i in shown], fontsize=8)
        return np.arange(len(values))
    if values.min() > 0 and values.max() > 30 * values.min():
        axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    elif values.dtype.kind == "i":
        axis.get_major_locator().set_params(integer=True)
    return values


def _name_cases(ax: Any, labels: Any) -> None:
    """The user's labels in place of the cases' numbers, as many as there is room for."""
    shown = range(0, len(labels), math.ceil(len(labels) / MAX_LABELS))
    texts = [literal(_short(" ".join(str(labels[i]).split()) or i, 24)) for i in shown]
    ax.set_xticks(shown, texts, fontsize=8, rotation=60, ha="right", rotation_mode="anchor")


def _is_numeric(values: Any) -> bool:
    return values.dtype.kind in "if" and bool(np.isfinite(values).all())


def _short(value: Any, width: int = 16) -> str:
    text = f"{value:g}" if isinstance(value, float) else str(value)
    return text if len(text) <= width else text[: width - 1] + "…"
