"""The book's one plot style, and the curves and diagrams that several chapters share."""

from .curves import colour_map, dynamics, mark_models, model_pair, rate_map
from .diagrams import cycle, level_diagram, paths, schematic, verdict_tiles
from .slider import ratchet, slider, widget
from .style import (
    BEST_CONSTANT,
    COLOURS,
    ENERGY,
    ERGOTROPY,
    TIME,
    WIDTH,
    beta_label,
    ordered_colours,
    panels,
    picture,
    stack,
    two_over_one,
    use_style,
)

__all__ = [
    "BEST_CONSTANT",
    "COLOURS",
    "ENERGY",
    "ERGOTROPY",
    "TIME",
    "WIDTH",
    "beta_label",
    "colour_map",
    "cycle",
    "dynamics",
    "level_diagram",
    "mark_models",
    "model_pair",
    "ordered_colours",
    "panels",
    "paths",
    "picture",
    "ratchet",
    "rate_map",
    "schematic",
    "slider",
    "stack",
    "two_over_one",
    "use_style",
    "verdict_tiles",
    "widget",
]
