"""A text file, as editors and spreadsheets save it."""

import codecs
import re
from pathlib import Path

from .spelling import InputError

WORKBOOKS = (".xlsx", ".xls", ".xlsm", ".xlsb", ".ods", ".numbers")
WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_text(path: Path, limit: int) -> str:
    """The file, whatever its encoding and line ends. An error's message does not name the file."""
    try:
        with path.open("rb") as file:
            raw = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if raw.startswith(WORKBOOK_STARTS) or path.suffix.lower() in WORKBOOKS:
        raise InputError("is a workbook; save the sheet as CSV")
    if len(raw) > limit:
        raise InputError(f"is larger than the limit of {limit:,} bytes")
    try:
        return re.sub(r"\r+\n|\r", "\n", _decode(raw)).strip("\ufeff\x1a")
    except UnicodeDecodeError:
        raise InputError("is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8") from None


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return raw.decode("utf-32")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16")
    if b"\0" in raw:  # UTF-16 without a mark: the zeros show the byte order
        return raw.decode("utf-16-be" if raw[::2].count(0) > raw[1::2].count(0) else "utf-16-le")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252")
