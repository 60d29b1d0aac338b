"""A value that is written with its unit, such as 16 ns."""

import re
from decimal import Decimal
from typing import Any

from .spelling import InputError, plain, read_number

# Each unit's power of ten.
KINDS = {
    "frequency": {"Hz": 0, "kHz": 3, "MHz": 6, "GHz": 9, "THz": 12},
    "time": {"ps": -12, "ns": -9, "us": -6, "ms": -3, "s": 0},
    "temperature": {"uK": -6, "mK": -3, "K": 0},
}
UNITS = {unit: (kind, power) for kind, units in KINDS.items() for unit, power in units.items()}
CONVENTION = "A frequency here is omega / 2 pi, so leave the 2 pi out: write 0.8 MHz, for example"
WITH_UNIT = re.compile(r"(.*[0-9.]|[+-]?\.?inf(?:inity)? )\s*([A-Za-z]+)")


def read_quantity(value: Any, unit: str, whole: bool = False) -> float:
    """The number in `unit`. A bare number is taken to be in that unit already."""
    if not isinstance(value, str):
        return read_number(value, whole)
    text = plain(value)
    if UNITS.get(unit, ("",))[0] == "frequency" and re.search(r"pi|π|rad", text.lower()):
        raise InputError(f"is an angular frequency. {CONVENTION}")
    parts = WITH_UNIT.fullmatch(text)
    if not parts or not (written := _unit(parts[2])):
        if parts and unit in UNITS and parts[2].lower() not in ("e", "inf", "nan"):
            known = ", ".join(KINDS[UNITS[unit][0]])
            raise InputError(f"has the unknown unit {parts[2]}; use one of {known}")
        return read_number(value, whole)
    kind, power = UNITS[written]
    if unit not in UNITS:
        own = "has no unit" if unit == "-" else f"is in {unit}"
        raise InputError(f"is a {kind}, but this {own}; the chapter device takes laboratory units")
    if kind != UNITS[unit][0]:
        raise InputError(f"is a {kind}, but this is a {UNITS[unit][0]}, in {unit}")
    # In decimal, so that 4200 MHz is the very same number as 4.2 GHz.
    return float(Decimal(repr(read_number(parts[1]))).scaleb(power - UNITS[unit][1]))


def _unit(written: str) -> str | None:
    """Case is free, except where it makes milli of mega or the reverse."""
    for unit in UNITS:
        if unit.lower() == written.lower():
            swapped = unit[0] in "mM" and written[0] != unit[0]
            if swapped and written not in ("mhz", "MS"):
                raise InputError(f"is not in {unit}, since m is milli and M is mega")
            return unit
    return None
