"""Which parameters a notebook's namespace holds, however its first cell was written."""

import ast
import difflib
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

from ..parameters.defaults import HEADER
from ..parameters.meanings import PARAMETERS
from ..parameters.reading import Values, read_values
from ..parameters.spelling import matching_names, plain


def given(defaults: Values, namespace: dict[str, Any]) -> Values:
    """What the user set. A misspelled name shows only in the source of the cell."""
    source, assigned, used = _last_parameters_cell(namespace.get("In", ()), defaults)
    injected = source.partition("\n")[0] == HEADER  # by papermill, so each line is meant
    meant = [n for n in assigned if injected or _is_meant(n, defaults, assigned, n in used)]
    written = read_values(((n, namespace[n]) for n in meant if n in namespace), defaults)
    others = ((n, namespace[n]) for n in defaults if n in namespace and n not in written)
    values = read_values(others, defaults) | written
    return {n: x for n, x in values.items() if x != defaults[n] or (injected and n in written)}


def _last_parameters_cell(
    history: Sequence[str], names: Collection[str]
) -> tuple[str, list[str], set[str]]:
    """Its source, the names that it assigns, and the names that it uses."""
    for source in reversed(history):
        marked = any(line.startswith(HEADER) for line in source.splitlines())
        if not marked and 2 * sum(name in source for name in names) <= len(names):
            continue
        with suppress(SyntaxError):
            nodes = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)]
            assigned = list(dict.fromkeys(n.id for n in nodes if isinstance(n.ctx, ast.Store)))
            if marked or 2 * len(set(assigned) & set(names)) > len(names):
                return source, assigned, {n.id for n in nodes if isinstance(n.ctx, ast.Load)}
    return "", [], set()


def _is_meant(name: str, names: Collection[str], assigned: list[str], used: bool) -> bool:
    """Whether `name` is an attempt at a parameter, and not a helper variable."""
    if name in names or name.startswith("_"):
        return name in names
    spelled = plain(name).lower()
    near = matching_names(name, names) or [
        each
        for each in names
        if each.lower().endswith(f"_{spelled}")
        or difflib.SequenceMatcher(None, spelled, each.lower()).ratio() >= 0.75
    ]
    if used:
        return any(each not in assigned for each in near)
    return bool(near) or name in PARAMETERS
