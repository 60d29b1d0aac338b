"""The book's one plot style, and the curves and diagrams that several chapters share."""

from .curves import dynamics, mark_models, model_pair, rate_map
from .diagrams import level_diagram, paths, schematic
from .slider import slider, widget
from .style import COLOURS, ENERGY, ERGOTROPY, TIME, beta_label, panels, picture, use_style

__all__ = [
    "COLOURS",
    "ENERGY",
    "ERGOTROPY",
    "TIME",
    "beta_label",
    "dynamics",
    "level_diagram",
    "mark_models",
    "model_pair",
    "panels",
    "paths",
    "picture",
    "rate_map",
    "schematic",
    "slider",
    "use_style",
    "widget",
]
