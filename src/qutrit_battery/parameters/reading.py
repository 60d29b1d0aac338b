"""From what a user gave to a checked set of values."""

import math
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from .files import names_a_file
from .hints import hint
from .ladders import read_column
from .meanings import MAX_N_CUSTOM_CHAPTER, MAX_N_FIXED_CHAPTERS, PARAMETERS
from .spelling import InputError, matching_names, refuse_other_unit, shown

Values = dict[str, Any]
Pairs = Iterable[tuple[str, Any]]


def read_names(pairs: Pairs, names: Collection[str]) -> Values:
    """Give each value its standard name. Refuse unknown, ambiguous and repeated names."""
    found: Values = {}
    for written, value in pairs:
        given, matches = f"{shown(written)} = {shown(value)}", matching_names(str(written), names)
        if len(matches) > 1:
            raise InputError(f"{given}: ambiguous name; write {' or '.join(matches)}")
        if not matches:
            raise InputError(f"{given}: unknown parameter here; {hint(str(written), names)}")
        refuse_other_unit(str(written), name := matches[0])
        if name in found:
            raise InputError(f"{name} is given twice, as {shown(found[name])} and {shown(value)}")
        found[name] = value
    return found


def read_value(name: str, value: Any) -> Any:
    """One value in its standard form."""
    if name == "ladder" and names_a_file(value):
        value = read_column(Path(value))
    try:
        return PARAMETERS[name].read(value)
    except InputError as error:
        allowed = PARAMETERS[name].allowed
        raise InputError(f"{name} = {shown(value)} {error}. Allowed: {allowed}") from None


def read_values(pairs: Pairs, names: Collection[str]) -> Values:
    """Standard names and standard values."""
    return {name: read_value(name, value) for name, value in read_names(pairs, names).items()}


def complete(defaults: Mapping[str, Any], given: Mapping[str, Any]) -> Values:
    """Add the defaults to values already read, and check that they all fit together."""
    values = {**defaults, **given}
    size = len(values.get("ladder", ())) or values.get("N", 0)
    if "g" not in values and size > MAX_N_FIXED_CHAPTERS:  # only custom and sweeps take a g
        raise InputError(
            f"N = {size} is too large for this chapter. Allowed: up to "
            f"{MAX_N_FIXED_CHAPTERS}, or up to {MAX_N_CUSTOM_CHAPTER} in the chapter custom"
        )
    if "ladder" not in values:
        if values.get("gamma_eg_tau") == []:
            raise InputError("gamma_eg_tau = []: this chapter needs a quench time, or auto")
    elif ladder := values["ladder"]:
        for name, implied in (("battery", "custom"), ("N", len(ladder))):
            if given.get(name, implied) != implied:
                raise InputError(
                    f"{name} = {given[name]} contradicts ladder, which means {name} = {implied}"
                )
            values[name] = implied
        optimal = "optimal" in (values.get("g"), values.get("g_MHz"))
        if 0 in ladder and values.get("gamma_eg_tau") or ladder[0] == 0 and optimal:
            raise InputError(
                f"ladder = {shown(ladder)}: no g is optimal on a zero rung; give g and no quench"
            )
    elif values["battery"] == "custom":
        raise InputError("battery = custom needs a ladder, such as [1, 1.5, 2]")
    for name, E_B in (("anharmonicity", 1), ("anharmonicity_MHz", 1e3 * values.get("f_B_GHz", 1))):
        if (a := values.get(name, 0)) and a * (values["N"] - 1) <= -E_B:
            raise InputError(
                f"{name} = {a:g}: the levels stop rising at n = {math.ceil(-E_B / a)}, "
                f"below N = {values['N']}"
            )
    return values
