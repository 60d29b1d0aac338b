"""Argument checks and size limits, shared by the public functions."""

import math
import sys
import warnings
from collections.abc import Iterable
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

MAX_N = 500_000  # ladders, rates and steady states
MAX_N_DYNAMICS = 50_000
MAX_N_COHERENT = 1_000  # anything that needs a dense density matrix
MAX_N_UNREDUCED = 500
MAX_BAND_SIZE = 10_000_000  # d^4 (N + 1) for a charger of d levels; memory grows as this does
MAX_OUTPUT = 100_000_000  # numbers in one result
MAX_TIME = 1e18
TOLERANCE = 1e-8
TOLERANCE_RANGE = (1e-12, 1e-2)


class ToleranceError(ValueError):
    """The requested accuracy cannot be reached for this system and time span."""


class NotUniqueError(ValueError):
    """Where the battery ends depends on where it starts."""


def warn(message: str) -> None:
    """A warning that points at the user's own line, however deep it arises."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("qutrit_battery."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a finite float in [low, high]."""
    if getattr(value, "ndim", None) == 0:  # from NumPy or xarray
        value = value.item()
    if isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            if math.isfinite(value) and low <= float(value) <= high:
                return float(value)
    allowed = "a finite real number"
    if high < math.inf:
        allowed = f"a number from {low:g} to {high:g}"
    elif low > -math.inf:
        allowed += f" >= {low:g}"
    shown = repr(value) if isinstance(value, str) else value
    raise ValueError(f"{name} = {shown}: must be {allowed}")


def whole(name: str, value: Any, low: int, high: int) -> int:
    """Return `value` as an int in [low, high]; 12.0 counts as 12."""
    if not low <= number(name, value) <= high or value != int(value):
        raise ValueError(f"{name} = {value}: must be a whole number from {low} to {high:,}")
    return int(value)


def as_array(values: Any) -> Array:
    """Like np.asarray. Rows of unequal length give no numbers, for the caller to refuse."""
    try:
        return np.asarray(values)
    except ValueError:
        return np.array(None)


def vector(name: str, values: Any) -> Array:
    """Return a read-only copy of a non-empty sequence of finite real numbers."""
    array = np.atleast_1d(as_array(values))
    if array.dtype.kind not in "iuf" or array.ndim != 1 or array.size == 0:
        raise ValueError(f"{name} = {values!r:.60}: must be a non-empty list of real numbers")
    array = array.astype(float)
    _refuse_first(name, array, ~np.isfinite(array), "must be finite")
    array.flags.writeable = False
    return array


def nonnegative(name: str, values: Any) -> Array:
    """Like `vector`, with no entry below zero."""
    array = vector(name, values)
    _refuse_first(name, array, array < 0, "must be >= 0")
    return array


def increasing(name: str, values: Any) -> Array:
    """Return times that are >= 0 and strictly increasing."""
    array = nonnegative(name, values)
    _refuse_first(name, array, array > MAX_TIME, f"must be at most {MAX_TIME:g}")
    _refuse_first(name, array, np.diff(array, prepend=-1) <= 0, "must be increasing")
    return array


def listed(values: Any) -> tuple[Any, ...]:
    """Several things, one or none, as QuTiP takes its operators."""
    if values is None:
        return ()
    return tuple(values) if isinstance(values, Iterable) else (values,)


def within_limit(what: str, size: int, limit: int, purpose: str) -> None:
    """Refuse a size before any memory is spent on it."""
    if size > limit:
        raise ValueError(f"{what} = {size}: the limit for {purpose} is {limit:,}")


def within_memory(levels: int, N: int) -> None:
    """Refuse a charger and a battery whose banded matrices would be too large."""
    what = f"levels^4 (N + 1), for a charger of {levels} levels at N = {N}"
    within_limit(what, levels**4 * (N + 1), MAX_BAND_SIZE, "the solver's memory")


def _refuse_first(name: str, array: Array, bad: Array, rule: str) -> None:
    if bad.any():
        index = int(bad.argmax())
        raise ValueError(f"{name}[{index}] = {array[index]}: {name} {rule}")
