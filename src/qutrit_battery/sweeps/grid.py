"""A sweep over every combination of its axes. The points are made one at a time."""

import itertools
import math
import warnings
from collections.abc import Collection
from typing import Any

import numpy as np

from .. import validation as check
from ..parameters.defaults import CHAPTERS
from ..parameters.hints import hint
from ..parameters.meanings import PARAMETERS
from ..parameters.reading import Pairs, Values, complete, read_names, read_value
from ..parameters.spelling import InputError, shown, unlabelled

MAX_POINTS = 200_000
PAGE_ONLY = "gamma_eg_t_max t_max_us points N_check E_J E_C E_L flux".split()
DEFAULTS, DEVICE = (
    {name: value for name, value in CHAPTERS[chapter].items() if name not in PAGE_ONLY}
    for chapter in ("custom", "device")
)
NAMES = list(DEFAULTS | DEVICE)
INTERLOCKED = "battery N ladder gamma_eg_tau anharmonicity anharmonicity_MHz f_B_GHz".split()


def defaults_for(names: Collection[str]) -> Values:
    """Those of the chapter device if any name is its own, and otherwise those of custom."""
    laboratory = [name for name in names if name not in DEFAULTS]
    scaled = [name for name in names if name not in DEVICE]
    if laboratory and scaled:
        raise InputError(
            f"{laboratory[0]} is a parameter of device and {scaled[0]} one of custom. A sweep "
            f"takes the names of one of them. For {scaled[0]} in device, "
            f"{hint(scaled[0], DEVICE)}"
        )
    return DEVICE if laboratory else DEFAULTS


class Grid:
    """Checked `axes` and `fixed` values. `grid[i]` holds every parameter of point i."""

    def __init__(self, pairs: Pairs) -> None:
        given = {name: unlabelled(value) for name, value in read_names(pairs, NAMES).items()}
        self.defaults = defaults_for(given)
        if getattr(given.get("ladder"), "shape", ())[1:] == (1,):
            message = "ladder is a column, so each row is a battery of one rung; for one battery, "
            warnings.warn(message + "pass ladder.ravel()", stacklevel=3)
        scanned = {name: value for name, value in given.items() if _is_axis(name, value)}
        self.shape = [len(axis) for axis in scanned.values()]
        check.within_limit("points", math.prod(self.shape), MAX_POINTS, "a sweep")
        self.fixed = {n: read_value(n, value) for n, value in given.items() if n not in scanned}
        self.axes = {name: _read_axis(name, axis) for name, axis in scanned.items()}
        choices = {name: axis for name, axis in self.axes.items() if name in INTERLOCKED}
        for name in self.axes.keys() & {"g", "g_MHz"}:
            choices[name] = ["optimal" if "optimal" in self.axes[name] else self.axes[name][0]]
        for values in itertools.product(*choices.values()):
            complete(self.defaults, self.fixed | dict(zip(choices, values, strict=True)))

    def __len__(self) -> int:
        return math.prod(self.shape)

    def __getitem__(self, index: int) -> Values:
        places = zip(self.axes.items(), np.unravel_index(index, self.shape), strict=True)
        return complete(self.defaults, self.fixed | {name: axis[i] for (name, axis), i in places})

    def labels(self, name: str) -> list[Any]:
        """The values on one axis."""
        axis = self.axes[name]
        if name == "gamma_eg_tau" and all(len(item) == 1 for item in axis):
            axis = [item[0] for item in axis]
        return as_labels(axis)

    def constants(self) -> Values:
        """The parameters that are the same at every point."""
        constant = {name: value for name, value in self[0].items() if name not in self.axes}
        for ladder in self.axes.get("ladder", ()):  # each sets N and battery
            other = {"battery": "custom", "N": len(ladder)}
            if not ladder:
                other = self.defaults | self.fixed
            constant = {
                n: x for n, x in constant.items() if n not in ("N", "battery") or other[n] == x
            }
        return constant

    def coordinates(self) -> dict[str, Any]:
        """For xarray."""
        return {name: self.labels(name) for name in self.axes}

    def identity(self) -> list[Any]:
        """What tells this sweep from others. A new default must not change it."""
        changed = {n: x for n, x in self.constants().items() if x != self.defaults[n]}
        return [list(self.axes.items()), changed] + ["device"] * (self.defaults is DEVICE)


def as_labels(values: list[Any]) -> list[Any]:
    """Numbers where that is possible, and otherwise text."""
    return values if all(isinstance(x, int | float) for x in values) else [str(x) for x in values]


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
