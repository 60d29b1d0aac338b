"""Reading and writing parameter files. Values stay text until `parameters` reads them."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from .spelling import InputError, refuse_decimal_commas, shown
from .text import read_text

MAX_BYTES = 256_000
MAX_DEPTH = 3  # names, then a list, then (in a sweep) lists in the list
TOO_DEEP = f"is nested more than {MAX_DEPTH} deep"


def read_file(path: Path) -> list[tuple[str, Any]]:
    """The (name, value) pairs of a YAML, JSON or TOML file, in order and with any repeats.

    A file that holds only a column of numbers is a ladder.
    """
    try:
        text = re.sub("[\t\u00a0\u202f]", " ", read_text(path, MAX_BYTES))
        if path.suffix.lower() not in PARSERS and _is_column(text):
            return [("ladder", path)]
        pairs = PARSERS.get(path.suffix.lower(), _yaml)(text)
        if any(_depth(value) >= MAX_DEPTH for _, value in pairs):
            raise InputError(TOO_DEEP)
        if not pairs:
            raise InputError("has no parameters")
        return [(name, beside(path, value)) for name, value in pairs]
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


def names_a_file(value: Any) -> bool:
    """Whether the value is a path, or text that ends like one."""
    ending = r"\.(?!inf$|nan$)[a-z]{2,7}$"
    return (
        isinstance(value, Path) or isinstance(value, str) and bool(re.search(ending, value, re.I))
    )


def beside(file: Path, value: Any) -> Any:
    """A file that `file` names is looked for next to it. Other values stay as they are."""
    return file.parent / value if names_a_file(value) else value


def _is_column(text: str) -> bool:
    """Whether it has lines of numbers, and none that gives a name its value."""
    text = re.sub("#.*", "", text)
    numbers = re.search(r'(?m)^[ ,;"]*\.?\d', text)
    return bool(numbers) and not re.search(r"[:=] *[-+\d]|[:=]\s*\[", text)


def to_yaml(values: Mapping[str, Any]) -> str:
    """Text that `read_file` reads back to the same values."""
    # Without a list inside, the default would put the whole mapping on one line.
    style = None if any(isinstance(value, list) for value in values.values()) else False
    copies = {
        name: value[:] if isinstance(value, list) else value for name, value in values.items()
    }
    return yaml.safe_dump(copies, sort_keys=False, default_flow_style=style)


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


PARSERS = {".json": _json, ".toml": _toml, ".yml": _yaml, ".yaml": _yaml}
