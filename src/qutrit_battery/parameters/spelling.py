"""Names and numbers as people type or paste them. Nothing here evaluates its input."""

import difflib
import math
import re
import unicodedata
from collections.abc import Collection
from numbers import Real
from typing import Any

GREEK = {"Ω": "Omega", "ω": "omega", "Δ": "Delta", "∆": "Delta", "δ": "delta", "γ": "gamma"}
GREEK |= {"Γ": "Gamma", "β": "beta", "τ": "tau"}
SYMBOLS = str.maketrans(
    GREEK
    | dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff“”‘’", "")
    | {"∞": "inf", "μ": "u"}
)
NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?")
OTHER_UNITS = {"mHz": "MHz", "mHZ": "MHz", "MK": "mK", "Mk": "mK"}  # milli is not mega
THOUSANDS = r"[+-]?[1-9][0-9]{0,2}%s[0-9]{3}"


class InputError(ValueError):
    """Something that the user gave cannot be used. The message says what and why."""


def shown(value: Any) -> str:
    """A value for an error message: short, on one line, and without control characters."""
    text = str(value)
    text = text if text.isprintable() and text else repr(text)
    return text if len(text) <= 60 else text[:57] + "..."


def plain(text: str) -> str:
    """Replace Greek letters, typographic signs and odd spaces by what they stand for."""
    # Superscripts would turn 10² into 102.
    kept = re.sub("[⁰¹²³⁴-⁹]+", lambda match: "^" + match[0], text)
    return unicodedata.normalize("NFKC", kept).translate(SYMBOLS).strip()


def nearest(word: str, choices: Collection[str]) -> str:
    """The choice that `word` most resembles."""
    return max(
        choices, key=lambda c: difflib.SequenceMatcher(None, word.lower(), c.lower()).ratio()
    )


def matching_names(name: str, names: Collection[str]) -> list[str]:
    """The names that `name` can mean: itself, or else those equal but for case and signs."""

    def skeleton(text: str) -> str:
        return re.sub(r"[][()\s_-]", "", text).lower()

    name = plain(name)
    return [name] if name in names else [n for n in names if skeleton(n) == skeleton(name)]


def refuse_other_unit(written: str, name: str) -> None:
    """Case is free in a name, except where it spells another unit."""
    for other, unit in OTHER_UNITS.items():
        if (
            plain(written).rstrip(")]").endswith(other)
            and name.endswith(unit)
            and not written.isupper()
        ):
            raise InputError(
                f"{shown(written)}: {other} is not {unit}, since m is milli and M is mega. "
                f"Write {name}, with its value in {unit}"
            )


def read_number(value: Any, whole: bool = False) -> float:
    """A number from a number or from text such as 5e-3, 0,005 or inf."""
    if getattr(value, "ndim", None) == 0:  # from NumPy or xarray
        value = value.item()
    if isinstance(value, Real) and not isinstance(value, bool):
        value = str(value) if isinstance(value, int) else repr(float(value))
    if not isinstance(value, str):
        raise InputError("must be one number")
    text = plain(value).lower()
    if re.fullmatch(r"[+-]?\.?inf(inity)?", text):
        return -math.inf if text[0] == "-" else math.inf
    if re.fullmatch(THOUSANDS % ("[,.]" if whole else ","), text):
        as_decimal, as_whole = float(text.replace(",", ".")), re.sub("[,.]", "", text)
        raise InputError(f"is ambiguous; write {as_decimal:g} or {as_whole}")
    text = text.replace(",", ".").replace("*^", "e")  # Mathematica writes 1.2*^-12
    if not NUMBER.fullmatch(text):
        raise InputError("is not a number")
    return float(text)


def refuse_decimal_commas(text: str) -> None:
    """In a list, commas separate. Refuse one that looks as if it also has decimal commas."""
    tight = re.search(r"[0-9],[0-9]", text)
    # A line break after a comma is wrapping, and says nothing about the writer's commas.
    if tight and re.search(r"[0-9], +[-+.0-9]|,0[0-9]|;", text):
        raise InputError("is ambiguous; in a list write decimal points, as in [0.5, 1.5]")


def unlabelled(value: Any) -> Any:
    """A pandas or xarray object as a bare array, so that its labels are never taken for positions.

    A table with one column is that column.
    """
    if not hasattr(value, "to_numpy"):
        return value
    array = value.to_numpy()
    return array[:, 0] if array.ndim == 2 and array.shape[1] == 1 else array


def read_list(value: Any) -> list[Any]:
    """The items of a list, of text such as [1, 2], or of a single value."""
    if hasattr(value := unlabelled(value), "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return list(value)
    if not isinstance(value, str):
        return [value]
    text = plain(value)
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1].strip()
    elif re.fullmatch(r"[+-]?0,0[0-9]+(e[+-]?[0-9]+)?", text.lower()):
        return [text]
    elif re.fullmatch(r"[^,]*[0-9],[0-9][^,]*", text):
        raise InputError(f"is ambiguous; write {text.replace(',', '.')} or [{text}]")
    refuse_decimal_commas(text)
    if "," not in text and re.search(r"[\s;]", text):
        if re.search(r"[0-9] 0[0-9]", text):
            raise InputError("is ambiguous; write a number without spaces in it")
        return re.split(r"\s*;\s*|\s+", text)
    return [item.strip(" '\"") for item in text.split(",")] if text else []
