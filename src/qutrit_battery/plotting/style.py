"""Colour tells cases apart; line style tells models apart."""

import io
import logging
import math
import re
from functools import cache
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator, ScalarFormatter

# The colour-blind-safe palette of Okabe and Ito, without its pale yellow.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
LINES: dict[str, Any] = {"full": "-", "effective": "--", "fourth-order": ":"}
# Our addition to the paper's figures: the same everywhere, and behind the paper's own curves.
BEST_CONSTANT: dict[str, Any] = {"color": "0.55", "linewidth": 1.3, "zorder": 1}
TIME = r"$\gamma_{eg}\,t$"
ENERGY = r"stored energy $\Delta E\,/\,E_B$"
ERGOTROPY = r"ergotropy $\mathcal{E}\,/\,E_B$"
COUNTED = re.compile(r"(level|highest order|order|row|column|\$m\$)")  # axes of whole numbers
WIDTH, NARROW, ROW = 7.4, 4.0, 0.2  # inches: a page, a phone, and the height of a legend's row


def use_style() -> None:
    """Set the book's style, in place of any settings of the user's (such as text.usetex)."""
    plt.rcdefaults()
    plt.rcParams.update(
        {
            "axes.prop_cycle": cycler(color=COLOURS),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlesize": 10,
            "axes.titlelocation": "left",
            "axes.formatter.limits": (-3, 5),
            "axes.formatter.useoffset": False,
            "figure.constrained_layout.use": True,
            "figure.facecolor": "white",
            "font.size": 10,
            "legend.fontsize": 9,
            "legend.title_fontsize": 9,
            "legend.frameon": False,
            "lines.linewidth": 1.6,
            "lines.markersize": 4,
            "pdf.fonttype": 42,
            "svg.hashsalt": "qutrit-battery",  # the same file in every build
        }
    )


class _Ticks(ScalarFormatter):
    """Only the power of ten is a formula. Typesetting every tick as one is slow."""

    def get_offset(self) -> str:
        return re.sub(r"^1e(.?\d+)$", r"$\\times10^{\1}$", super().get_offset())


def picture(figure: Figure, kind: str) -> bytes:
    """The figure as a png, svg or pdf file, with no date in it."""
    for axis in (axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)):
        if type(formatter := axis.get_major_formatter()) is ScalarFormatter:
            formatter.__class__ = _Ticks  # a new one would lose the axis's own settings
        if COUNTED.match(axis.get_label_text()) and axis.get_scale() == "linear":
            axis.axes.locator_params(axis.axis_name, integer=True)  # type: ignore[arg-type]
    if kind == "pdf":
        _skip_layout_tables()
        # It complains that some of Matplotlib's own fonts carry no proper date.
        logging.getLogger("fontTools.ttLib.tables._h_e_a_d").setLevel(logging.ERROR)
    file = io.BytesIO()
    blank = {"png": "Software", "svg": "Date", "pdf": "CreationDate"}[kind]
    dpi = 130 if kind == "png" else 200
    # The layout is half the work. Left to savefig, it would be redone for each file.
    if engine := figure.get_layout_engine():
        figure.set_dpi(130)
        engine.execute(figure)
    with plt.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        figure.savefig(file, format=kind, dpi=dpi, metadata={blank: None})
    return file.getvalue()


@cache
def _skip_layout_tables() -> None:
    """A PDF places each glyph itself, so its fonts need no rules for that. Parsing them is slow."""
    from fontTools import subset

    load_font = subset.load_font

    def load_without_rules(*arguments: Any, **options: Any) -> Any:
        font = load_font(*arguments, **options)
        for table in {"GDEF", "GPOS", "GSUB", "MATH", "kern"} & set(font.keys()):
            del font[table]
        return font

    subset.load_font = load_without_rules


def ordered_colours(count: int) -> list[Any]:
    """For an ordered family. They run from dark to light, so no kind of eye confuses the order.

    The hue changes too, since a dark page reverses the lightness.
    """
    scale = LinearSegmentedColormap.from_list("", ["#000000", "#2348c8", "#dc4070", "#de8500"])
    return list(scale(np.linspace(0, 1, max(count, 2))))


def legend_below(
    figure: Figure | SubFigure, keys: list[Any], labels: list[str], columns: int, title: str = ""
) -> int:
    """In as many of these `columns` as the figure has room for. Returns the number of rows."""
    legend = figure.legend(keys, labels, loc="outside lower center", ncols=columns, title=title)
    if columns > 1 and legend.get_window_extent().width > figure.bbox.width:
        legend.remove()
        return legend_below(figure, keys, labels, columns - 1, title)
    return math.ceil(len(keys) / columns)


def stack(figure: Figure) -> None:
    """Put the panels one above the other, for a phone."""
    shown = [ax for ax in figure.axes if ax.get_label() != "<colorbar>"]
    parts: list[Any] = [*figure.subfigs] or [figure]
    if not _is_a_plain_grid(figure, shown) or {ax.figure for ax in shown} != set(parts):
        return
    if len(shown) == 1 and not shown[0].axison:  # a diagram: its words grow as far as they fit
        figure.set_figwidth(0.9 * figure.get_figwidth())
        figure.set_layout_engine("constrained")
        return
    figure.set_figwidth(NARROW)
    rows = 0  # of all legends
    for part in parts:
        own = [ax for ax in shown if ax.figure is part]
        grid = part.add_gridspec(len(own))
        for row, ax in enumerate(own):
            ax.set_subplotspec(grid[row])
            ax.tick_params(labelbottom=True)
            ax.set_xlabel(max(x.get_xlabel() for x in ax.get_shared_x_axes().get_siblings(ax)))
            if isinstance(ax.xaxis.get_major_locator(), MaxNLocator):
                ax.locator_params("x", nbins=4)
        for old in list(part.legends):
            labels = [text.get_text() for text in old.texts]
            title = old.get_title().get_text().replace(", ", "\n")
            rows += legend_below(part, old.legend_handles, labels, 2, title)
            old.remove()
    figure.set_figheight(2.6 * len(shown) + 0.4 + ROW * max(rows, 2))
    figure.set_layout_engine("constrained")
    if len(figure.axes) > len(shown):  # a colour bar needs a second round to find its place
        figure.draw_without_rendering()


def _is_a_plain_grid(figure: Figure, shown: list[Axes]) -> bool:
    """Twin axes, insets and other layouts of a user's own are left as they were drawn."""
    places = [ax.get_subplotspec() for ax in shown]
    # In the constrained layout, a colour bar has no place in the grid.
    has_placed_bar = any(ax.get_subplotspec() for ax in figure.axes if ax not in shown)
    return len(set(places) - {None}) == len(places) and not has_placed_bar


def literal(text: str) -> str:
    """A user's text as a label. Matplotlib would typeset what is in $...$, and hide _this."""
    return " " * text.startswith("_") + text.replace("$", r"\$")


def name_models(models: list[str], separator: str = ", ") -> str:
    """The title of a legend, which says how each of these models is drawn."""
    words = {"-": "solid", "--": "dashed", ":": "dotted"}
    return separator.join(f"{words[LINES[model]]}: {model} equation" for model in models)


def beta_label(beta: float) -> str:
    """The legend entry of a thermal start."""
    return rf"$\beta = {beta:g}$".replace("inf", r"\infty")


def panels(
    columns: int = 2, rows: int = 1, height: float = 3.1, **options: Any
) -> tuple[Figure, Any]:
    """A page-wide figure, and its axes in a flat list, titled (a), (b), ..."""
    width = WIDTH if columns * rows > 1 else 6.0
    figure, axes = plt.subplots(rows, columns, figsize=(width, height), squeeze=False, **options)
    if axes.size > 1:
        for letter, ax in zip("abcdefghi", axes.flat, strict=False):
            ax.set_title(f"({letter})")
    return figure, list(axes.flat)


def two_over_one() -> tuple[Figure, SubFigure, list[Axes]]:
    """A figure, its upper half (to hold a legend), and panels (a) and (b) above a wide (c)."""
    figure = plt.figure(figsize=(WIDTH, 5.8))
    grid = figure.add_gridspec(2, height_ratios=[3.3, 2.5])
    upper, lower = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    axes = [*upper.subplots(1, 2), lower.subplots()]
    for letter, ax in zip("abc", axes, strict=True):
        ax.set_title(f"({letter})")
    return figure, upper, axes
