"""The points of a sweep, made one at a time from its axes."""

import itertools
import math
import warnings
from typing import Any

import numpy as np

from .. import validation as check
from ..parameters.defaults import CHAPTERS
from ..parameters.meanings import PARAMETERS
from ..parameters.reading import Pairs, Values, complete, read_names, read_value
from ..parameters.spelling import InputError, shown, unlabelled

MAX_POINTS = 200_000
PAGE_ONLY = ("gamma_eg_t_max", "points", "N_check")
DEFAULTS = {name: value for name, value in CHAPTERS["custom"].items() if name not in PAGE_ONLY}
INTERLOCKED = ("battery", "N", "ladder", "gamma_eg_tau", "anharmonicity")


class Grid:
    """Checked `axes` and `fixed` values. `grid[i]` holds every parameter of point i."""

    def __init__(self, pairs: Pairs) -> None:
        given = {name: unlabelled(value) for name, value in read_names(pairs, DEFAULTS).items()}
        if getattr(given.get("ladder"), "shape", ())[1:] == (1,):
            message = "ladder is a column, so each row is a battery of one rung; for one battery, "
            warnings.warn(message + "pass ladder.ravel()", stacklevel=3)
        scanned = {name: value for name, value in given.items() if _is_axis(name, value)}
        self.shape = [len(axis) for axis in scanned.values()]
        check.within_limit("points", math.prod(self.shape), MAX_POINTS, "a sweep")
        self.fixed = {n: read_value(n, value) for n, value in given.items() if n not in scanned}
        self.axes = {name: _read_axis(name, axis) for name, axis in scanned.items()}
        choices = {name: axis for name, axis in self.axes.items() if name in INTERLOCKED}
        if "g" in self.axes:
            choices["g"] = ["optimal" if "optimal" in self.axes["g"] else self.axes["g"][0]]
        for values in itertools.product(*choices.values()):
            complete(DEFAULTS, self.fixed | dict(zip(choices, values, strict=True)))

    def __len__(self) -> int:
        return math.prod(self.shape)

    def __getitem__(self, index: int) -> Values:
        places = zip(self.axes.items(), np.unravel_index(index, self.shape), strict=True)
        return complete(DEFAULTS, self.fixed | {name: axis[i] for (name, axis), i in places})

    def labels(self, name: str) -> list[Any]:
        """An axis as numbers where that is possible, and otherwise as text."""
        axis = self.axes[name]
        if name == "gamma_eg_tau" and all(len(item) == 1 for item in axis):
            axis = [item[0] for item in axis]
        return axis if all(isinstance(x, int | float) for x in axis) else [str(x) for x in axis]

    def constants(self) -> Values:
        """The parameters that are the same at every point."""
        constant = {name: value for name, value in self[0].items() if name not in self.axes}
        for ladder in self.axes.get("ladder", ()):  # each sets N and battery
            other = complete(DEFAULTS, self.fixed | {"ladder": ladder, "g": 1, "gamma_eg_tau": []})
            constant = {
                n: x for n, x in constant.items() if n not in ("N", "battery") or other[n] == x
            }
        return constant


def _is_axis(name: str, value: Any) -> bool:
    if not (isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0):
        return False
    if name == "ladder":
        return len(value) > 0 and np.ndim(value[0]) > 0
    return len(value) > 0 or not PARAMETERS[name].items


def _read_axis(name: str, items: Any) -> list[Any]:
    axis = [read_value(name, item) for item in items]
    if not axis or len({str(item) for item in axis}) < len(axis):
        raise InputError(f"{name} = {shown(items)}: an axis needs values, each of them once")
    return axis
