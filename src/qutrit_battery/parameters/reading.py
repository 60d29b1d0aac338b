"""From what a user gave to a checked set of values."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from .meanings import MAX_N, MAX_N_FIXED_CHAPTERS, PARAMETERS
from .spelling import InputError, matching_names, nearest, plain, shown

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
            size = {"N": "J", "J": "N"}.get(str(written).upper(), "")
            hint = f"{size} (N = 2J)" if size in names else nearest(plain(str(written)), names)
            raise InputError(f"{given}: unknown parameter here; the nearest valid name is {hint}")
        if (name := matches[0]) in found:
            raise InputError(f"{name} is given twice, as {shown(found[name])} and {shown(value)}")
        found[name] = value
    return found


def read_value(name: str, value: Any) -> Any:
    """One value in its standard form."""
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
    if "ladder" not in values:
        if values.get("N", 0) > MAX_N_FIXED_CHAPTERS:
            raise InputError(
                f"N = {values['N']} is too large for this chapter. Allowed: up to "
                f"{MAX_N_FIXED_CHAPTERS}, or up to {MAX_N} in the chapter custom"
            )
        if values.get("gamma_eg_tau") == []:
            raise InputError("gamma_eg_tau = []: this chapter needs a quench time, or auto")
    elif ladder := values["ladder"]:
        for name, implied in (("battery", "custom"), ("N", len(ladder))):
            if given.get(name, implied) != implied:
                raise InputError(
                    f"{name} = {given[name]} contradicts ladder, which means {name} = {implied}"
                )
            values[name] = implied
        if 0 in ladder and values["gamma_eg_tau"] or ladder[0] == 0 and values["g"] == "optimal":
            raise InputError(
                f"ladder = {shown(ladder)}: no g is optimal on a zero rung; give g and no quench"
            )
    elif values["battery"] == "custom":
        raise InputError("battery = custom needs a ladder, such as [1, 1.5, 2]")
    if (a := values.get("anharmonicity", 0)) and a * (values["N"] - 1) <= -1:
        raise InputError(
            f"anharmonicity = {a:g}: the levels stop rising at n = {math.ceil(-1 / a)}, "
            f"below N = {values['N']}"
        )
    return values
