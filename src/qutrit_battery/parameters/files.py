"""Reading and writing parameter files. Values stay text until `parameters` reads them."""

import codecs
import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from .spelling import InputError, refuse_decimal_commas, shown

MAX_BYTES = 256_000
MAX_DEPTH = 3  # names, then a list, then (in a sweep) lists in the list
TOO_DEEP = f"is nested more than {MAX_DEPTH} deep"


def read_file(path: Path) -> list[tuple[str, Any]]:
    """The (name, value) pairs of a YAML, JSON or TOML file, in order and with any repeats."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
        if len(raw) > MAX_BYTES:
            raise InputError(f"is larger than the limit of {MAX_BYTES:,} bytes")
        parse = {".json": _json, ".toml": _toml}.get(path.suffix.lower(), _yaml)
        pairs = parse(_decode(raw))
        if any(_depth(value) >= MAX_DEPTH for _, value in pairs):
            raise InputError(TOO_DEEP)
        if not pairs:
            raise InputError("has no parameters")
        return pairs
    except OSError as error:
        problem = f"cannot be read: {error.strerror}"
    except UnicodeDecodeError:
        problem = "is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8"
    except RecursionError:
        problem = TOO_DEEP
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        problem = f"is not valid YAML near line {line}: {error.problem}"
    except InputError as error:
        problem = str(error)
    except (ValueError, yaml.YAMLError) as error:
        problem = f"cannot be parsed: {str(error).splitlines()[0]}"
    raise InputError(f"{path} {problem}")


def to_yaml(values: Mapping[str, Any]) -> str:
    """Text that `read_file` reads back to the same values."""
    # Without a list inside, the default would put the whole mapping on one line.
    style = None if any(isinstance(value, list) for value in values.values()) else False
    copies = {
        name: value[:] if isinstance(value, list) else value for name, value in values.items()
    }
    return yaml.safe_dump(copies, sort_keys=False, default_flow_style=style)


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = raw.decode("utf-32")
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16")
    elif b"\0" in raw:  # UTF-16 without a mark: the zeros show the byte order
        text = raw.decode("utf-16-be" if raw[::2].count(0) > raw[1::2].count(0) else "utf-16-le")
    else:
        try:
            text = raw.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = raw.decode("cp1252")
    text = re.sub(r"\r+\n|\r", "\n", text).strip("\ufeff\x1a")
    return re.sub("[\t\u00a0\u202f]", " ", text)


def _depth(value: Any) -> int:
    if isinstance(value, dict):
        value = list(value.values())
    return 1 + max(map(_depth, value), default=0) if isinstance(value, list) else 0


def _json(text: str) -> list[tuple[str, Any]]:
    objects: list[list[tuple[str, Any]]] = []

    def keep(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        objects.append(pairs)  # a dict would hide a repeated name
        return dict(pairs)

    if not isinstance(
        json.loads(text, object_pairs_hook=keep, parse_int=str, parse_float=str), dict
    ):
        raise InputError('must hold one object, such as {"N": 12}')
    _check_lists(re.findall(r"\[[^][]*\]", text))
    return objects[-1]


def _toml(text: str) -> list[tuple[str, Any]]:
    # TOML wants quotes around Greek names; people leave them out.
    text = re.sub(r"(?m)^ *(\w+) *=", r'"\1" =', text)
    _check_lists(re.findall(r"\[[^][]*\]", re.sub("#.*", "", text)))
    try:
        return list(tomllib.loads(text, parse_float=lambda x: x.replace("_", "")).items())
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"line (\d+)", str(error))
        source = text.split("\n")[int(line[1]) - 1] if line else text.strip().split("\n")[-1]
        problem = (
            "gives a name twice" if "overwrite" in str(error) else f"is not valid TOML: {error}"
        )
        raise InputError(f"{problem}, in {shown(source)}") from None


def _yaml(text: str) -> list[tuple[str, Any]]:
    depth = 0
    for event in yaml.parse(text, Loader=yaml.BaseLoader):
        if isinstance(event, yaml.AliasEvent) or getattr(event, "tag", None):
            raise InputError("uses a YAML alias or tag; write plain values")
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            raise InputError(TOO_DEEP)
    root = yaml.compose(text, Loader=yaml.BaseLoader)
    if root is None:
        return []
    if not isinstance(root, yaml.MappingNode):
        raise InputError("must hold one `name: value` on each line")
    _check_lists(re.findall(r"\[[^][]*\]", re.sub("#.*", "", text)))
    construct = yaml.BaseLoader("").construct_object  # leaves every scalar as text
    return [(str(construct(k, deep=True)), construct(v, deep=True)) for k, v in root.value]


def _check_lists(lists: list[str]) -> None:
    for text in lists:
        try:
            refuse_decimal_commas(text)
        except InputError as error:
            raise InputError(f"has the list {shown(text)}, which {error}") from None
