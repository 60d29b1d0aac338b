"""The parameters and the code in which result folders differ, as lines and labels."""

import json
import textwrap
from pathlib import Path
from typing import Any

from ..compendium.symbols import assignment
from ..parameters.files import read_file
from ..parameters.meanings import PARAMETERS
from ..parameters.provenance import describe
from ..parameters.reading import read_value
from ..parameters.spelling import InputError, shown
from ..plotting.style import literal
from .labels import Label
from .results import RECORD

ABSENT = "not a parameter"
Differing = dict[tuple[str, str], list[Any]]  # for a parameter and its chapter, each result's value


def differing_parameters(folders: list[Path]) -> tuple[Differing, list[str]]:
    """The parameters that are not the same in all results, and a line of text for each."""
    stored, differing = [_parameters(folder) for folder in folders], {}
    if not (shared := [chapter for chapter in stored[0] if all(chapter in x for x in stored)]):
        return {}, ["not compared, as they are not from one chapter"]
    for chapter in shared:
        for name in dict.fromkeys(name for each in stored for name in each[chapter]):
            values = [each[chapter].get(name, ABSENT) for each in stored]
            if any(value != values[0] for value in values):
                differing[name, chapter] = values
    lines = [f"{n} in {c}: {' against '.join(map(shown, x))}" for (n, c), x in differing.items()]
    return differing, lines or ["the same"]


def differing_code(folders: list[Path]) -> list[str]:
    """Lines on whether one and the same code made all the results."""
    records = [json.loads((folder / RECORD).read_text(encoding="utf-8")) for folder in folders]
    lines, prints = [], {(record.get("code") or {}).get("fingerprint") for record in records}
    if len(prints) > 1 or None in prints:
        verdict = "differs" if len(prints - {None}) > 1 else "may differ"
        made = (f"{x} by {describe(y.get('code'))}" for x, y in zip(folders, records, strict=True))
        lines.append(f"the package {verdict}: {'; '.join(made)}")
    notebooks = [record.get("notebooks", {}) for record in records]
    for name in dict.fromkeys(name for each in notebooks for name in each):
        if len({each[name] for each in notebooks if name in each}) > 1:
            lines.append(f"the cells of the chapter {name} differ")
    return lines or ["the same"]


def labels_of(folders: list[Path], differing: Differing) -> list[Label]:
    """Each result by the values that set it apart, or by its folder where they do not."""
    columns = {  # for each parameter, how each result's value is written
        name: [assignment(name, x) or literal(f"{name} = {shown(x)}") for x in values]
        for (name, _), values in differing.items()
        if ABSENT not in values
    }
    # A list of values would clog a sentence, so that takes the first which tells all apart.
    telling = next((x for x in columns.values() if len(set(x)) == len(folders)), None)
    labels = []
    for index, folder in enumerate(folders):
        parts = [column[index] for column in columns.values()]
        if telling:
            short = telling[index] if len(parts) == 1 else f"the run with {telling[index]}"
        else:
            short = literal(str(folder))
            parts.append(literal(textwrap.fill(str(folder), 60)))
        lines = (", ".join(parts[i : i + 3]) for i in range(0, len(parts), 3))
        labels.append(Label(short, ",\n".join(lines)))
    return labels


def chapters_of(folder: Path) -> list[str]:
    """The one that `rerun` ran, or all those of `reproduce`."""
    return list(_parameters(folder))


def _parameters(folder: Path) -> dict[str, dict[str, Any]]:
    """By chapter."""
    try:
        record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
        stored = record.get("parameters") or {
            record["chapter"]: dict(read_file(folder / "parameters.yml"))
        }
        return {
            chapter: {n: read_value(n, x) if n in PARAMETERS else x for n, x in values.items()}
            for chapter, values in stored.items()
        }
    except (OSError, KeyError, AttributeError, json.JSONDecodeError):
        raise InputError(f"{folder} is not a result folder: its {RECORD} cannot be read") from None
