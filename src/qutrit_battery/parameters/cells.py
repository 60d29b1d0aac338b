"""What one cell of a table holds."""

import re
from functools import lru_cache

from .meanings import PARAMETERS
from .quantities import UNITS
from .spelling import NUMBER, THOUSANDS, InputError, matching_names, plain

LABELS = ("case", "label", "name", "note", "comment", "remark")  # columns of a user's own
ROW_NUMBERS = r"Unnamed: \d+|\.\.\.1|[Ii]ndex|[Rr]ow|N[or]\.?"  # as pandas, R and people head them
WORDS = {word for parameter in PARAMETERS.values() for word in parameter.words}
# Errors end in ! or ?, but for #N/A and its translations, and the #### of too narrow a column.
ERROR = r"#([^-+.\d\s]\S*[!?]|\w/\w|NV|YOK|HIÁNYZIK|NEDOSTUPNÝ|\w+_\w+_DISPOZICI|##+)"
GAPS = ("--", "nan", "na", "n/a")
UNIT = "|".join([*UNITS, r"-+|E_?B|m?V|m?eV|J|%|a\.u\.|arb.*|quanta|1/[a-z].*|\(\D*\)|\[\D*\]"])
GROUPED = re.compile(
    r"([-+]?[1-9]\d{0,2}([,.' ])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d+)?( *[a-zA-Z]+)?"
)  # the whole part, its thousands separator, the decimals, a unit


def is_label(header: object) -> bool:
    """Whether a column with this header is the user's own text."""
    return str(header).lower().rstrip("s") in LABELS


@lru_cache
def is_known(header: str) -> bool:
    """Whether it names a parameter."""
    return not header[:1].isdigit() and bool(matching_names(header, PARAMETERS))


def is_unit(cell: str) -> bool:
    """Such as MHz, 1/gamma or [arb. units]."""
    return bool(re.fullmatch(UNIT, plain(cell)))


def is_error(cell: str) -> bool:
    """A spreadsheet's error, such as #DIV/0!, #NV or Err:502. A comment such as #TODO is none."""
    capitals = re.fullmatch(ERROR, cell) and cell == cell.upper()
    return bool(capitals or re.fullmatch(r"\w+:5\d\d", cell))


def is_number(cell: str) -> bool:
    """A number in any notation, with nothing else in the cell."""
    text = plain(cell).lower().replace("*^", "e")
    grouped = GROUPED.fullmatch(text)
    return bool(NUMBER.fullmatch(text.replace(",", ".")) or grouped and not grouped[4])


@lru_cache(maxsize=1024)  # a figure's table repeats its labels on every row
def is_value(cell: str) -> bool:
    """Whether the cell is meant as a number, even a faulty or a missing one, and not as a word."""
    text = re.sub(r"^(about|approx\.?|ca\.|[~≈<>]) *", "", plain(cell.partition("#")[0]))
    if text.lower().lstrip("+-") in ("inf", "infinity") or text.lower() in GAPS or is_error(cell):
        return True
    if re.match(r"[-+]?\d+[.,]\d+ |[Ss]qrt\W|√", text):  # whatever follows, this is no title
        return True
    words = re.findall(r"[^\W\d]{2,}", text)
    starts = re.match(r"[-+[(]*[.,]?\d", text)
    return bool(starts) and all(word in (*UNITS, "sqrt", "Sqrt", "pi") for word in words)


class Notation:
    """How a table writes its numbers. 1,250 alone is ambiguous, but beside 0,5 it is not."""

    def __init__(self, cells: list[str]) -> None:
        def is_decimal(mark: str) -> bool:
            pattern = re.compile(rf"[-+]?[\d.,' ]*[{mark}]\d+(e[-+]?\d+)?( ?[a-z]+)?", re.I)
            found = (plain(x) for x in cells if x.count(mark) == 1)
            either = re.compile(THOUSANDS % f"[{mark}]" + r"( ?[a-zA-Z]+)?")
            return any(pattern.fullmatch(x) and not either.fullmatch(x) for x in found)

        self.comma = is_decimal(",")
        self.point = is_decimal(".")
        self._both_in_one = self.comma and any("." in x and "," in x for x in cells)

    def standard(self, cell: str) -> str:
        """Without thousands separators. What is ambiguous is refused, here or when it is read."""
        if not (grouped := GROUPED.fullmatch(plain(cell))):
            return cell
        whole, sign, decimals, unit = grouped.groups("")
        if sign in ",." and whole.count(sign) == 1 and not decimals:
            if self.comma == self.point or sign == "." and self.point:
                return cell
            if sign == "," and self.comma:
                return cell.replace(",", ".")
            if sign == "." and not self._both_in_one:
                raise InputError(
                    "is ambiguous beside a decimal comma; write "
                    f"{whole.replace('.', ',').rstrip('0').rstrip(',')} or {whole.replace('.', '')}"
                )
        return whole.replace(sign, "") + decimals.replace(",", ".") + unit
