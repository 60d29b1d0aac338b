"""Laboratory units, into and out of the module's hbar = E_B = 1."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .. import validation as check


@dataclass(frozen=True)
class Units:
    """Conversions for a battery whose quantum E_B has the frequency `f_B_GHz`. Arrays work too.

    Example:
        >>> units = qb.Units(f_B_GHz=3.1)
        >>> print(units.frequency(MHz=31), round(units.microseconds(units.time(2.5)), 9))
        0.01 2.5
    """

    f_B_GHz: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "f_B_GHz", check.number("f_B_GHz", self.f_B_GHz, 1e-12))

    def frequency(self, MHz: ArrayLike) -> Any:
        r"""An angular frequency in E_B, from :math:`\omega/2\pi` in MHz."""
        return _real("MHz", MHz) / (1e3 * self.f_B_GHz)

    def rate(self, lifetime_us: ArrayLike) -> Any:
        """A rate in E_B, from its inverse in microseconds. inf gives 0."""
        return 1 / self.time(_real("lifetime_us", lifetime_us, "above 0"))

    def time(self, us: ArrayLike) -> Any:
        """A time in 1/E_B, from microseconds."""
        return _real("us", us) * (2e3 * math.pi * self.f_B_GHz)

    def microseconds(self, t: ArrayLike) -> Any:
        """A time in microseconds, from 1/E_B."""
        return _real("t", t) / self.time(1)

    def occupation(self, f_GHz: ArrayLike, mK: ArrayLike) -> Any:
        """The thermal photon number of a bath at this frequency and temperature."""
        quantum = scipy.constants.h * 1e9 * _real("f_GHz", f_GHz, "above 0")
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / np.expm1(quantum / (scipy.constants.k * 1e-3 * abs(_real("mK", mK, ">= 0"))))


def _real(name: str, value: Any, rule: str = "real") -> Any:
    array = check.as_array(value)
    if array.dtype.kind in "iuf":
        if {"real": ~np.isnan(array), "above 0": array > 0, ">= 0": array >= 0}[rule].all():
            return array[()] * 1.0
    raise ValueError(f"{name} = {value!r:.60}: must be a number, and {rule}")
