"""A result against a user's points, or against another result."""

import json
import re
from html import escape
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ..compendium.figure_data import Curve, read_csv
from ..parameters.files import read_file
from ..parameters.meanings import PARAMETERS
from ..parameters.points import read_points
from ..parameters.reading import read_value
from ..parameters.spelling import InputError, shown
from ..plotting import picture
from . import overlay
from .page import wrap
from .results import RECORD, result_folder

FAR = 0.1  # of the axes
Section = tuple[str, list[str], Figure | None]  # a name, its findings and its picture


def compare(
    result: Path, other: Path, out: Path, figure: str | None, panel: str | None, force: bool
) -> tuple[Path, list[str]]:
    """Write the overlay. Return its page, and the findings as lines of text."""
    if not other.exists():
        raise InputError(f"{other} does not exist: it must be a CSV of points, or a result folder")
    if out.resolve() in (result.resolve(), other.resolve()):
        raise InputError(f"--out {out} is being compared; choose another folder")
    sections = (_with_result if other.is_dir() else _with_points)(result, other, figure, panel)
    title, body = f"{result} against {other}", []
    with result_folder(out, force, {"compared": [str(result), str(other)]}) as folder:
        for name, findings, drawn in sections:
            items = "".join(f"<li>{escape(line)}</li>" for line in findings)
            body.append(f"<h2>{escape(name)}</h2><ul>{items}</ul>")
            if drawn:
                stem = re.sub(r"\W+", "_", name)
                for kind in ("png", "pdf"):
                    (folder / f"{stem}.{kind}").write_bytes(picture(drawn, kind))
                body.append(f'<a href="{stem}.pdf"><img src="{stem}.png" alt="The overlay"></a>')
        key = "The first is pale and broad, the second thin." if other.is_dir() else ""
        opening = f"<h1>{escape(title)}</h1><p>{key} A distance is a share of the axes.</p>"
        text = wrap(title, opening + "\n".join(body), maths=False)
        (folder / "compare.html").write_text(text, encoding="utf-8", errors="replace")
    lines = [f"{name}: {line}" for name, findings, _ in sections for line in findings]
    return out / "compare.html", lines


def _with_points(result: Path, file: Path, figure: str | None, panel: str | None) -> list[Section]:
    saved = _figures(result)
    name = _choose("--figure", _figure_name(figure), list(saved))
    panels = overlay.by_panel(read_csv(saved[name]))
    letter = _choose("--panel", panel and panel.strip("() ").lower(), list(panels))
    if not (lines := overlay.Panel(panels[letter])).lines:
        raise InputError(f"panel {letter} of {name} is a colour map, with no curve to compare with")
    sets, findings = read_points(file), []
    for label, points in sets.items():
        (typical, largest, nearest), *others = lines.ranked(points)
        text = (
            f"{shown(label)} ({len(points)} points) is nearest to '{nearest.title}', at "
            f"{typical:.2%} of the axes (root mean square; at most {largest:.2%})."
        )
        if others:
            text += f" Next is '{others[0][2].title}', at {others[0][0]:.2%}."
        findings.append(text + " That is far: check the panel and the units." * (typical > FAR))
    return [(f"{name} {letter}", findings, overlay.with_points(lines, sets))]


def _with_result(first: Path, second: Path, figure: str | None, panel: str | None) -> list[Section]:
    ours, theirs = _figures(first), _figures(second)
    names = [name for name in ours if name in theirs]
    if not names:
        raise InputError(f"{first} and {second} have no figure in common")
    sections: list[Section] = [("parameters", _changed_parameters(first, second), None)]
    if figure or panel:
        names = [_choose("--figure", _figure_name(figure), names)]
    for name in names:
        both: list[list[Curve]] = [read_csv(saved[name]) for saved in (ours, theirs)]
        if panel:
            letter = _choose("--panel", panel.strip("() ").lower(), list(overlay.by_panel(both[0])))
            both = [[curve for curve in curves if curve.panel == letter] for curves in both]
        findings = [f"({x.panel}) {x.title}: {how}" for x, how in overlay.differences(*both)]
        sections.append((name, findings or ["the same"], overlay.with_curves(*both)))
    alone = [f"{name} is only in the first" for name in ours if name not in theirs]
    alone += [f"{name} is only in the second" for name in theirs if name not in ours]
    return sections + [("other figures", alone, None)] * bool(alone and not figure)


def _figures(folder: Path) -> dict[str, Path]:
    """The data of a folder from `rerun` or from `reproduce`."""
    paths = sorted(folder.glob("figures/*.csv")) or sorted(folder.glob("fig[01][0-9].csv"))
    if not paths:
        raise InputError(f"{folder} is not a result folder of rerun or reproduce: it has no data")
    return {path.stem: path for path in paths if ".edited-" not in path.name}


def _figure_name(written: str | None) -> str | None:
    number = re.fullmatch(r"(?:fig(?:ure)?\.? ?)?(\d{1,2})", (written or "").strip().lower())
    return f"fig{int(number[1]):02d}" if number else written


def _choose(option: str, given: str | None, choices: list[str]) -> str:
    if given in choices or (given is None and len(choices) == 1):
        return given or choices[0]
    problem = "is needed" if given is None else f"{shown(given)} has no data here"
    raise InputError(f"{option} {problem}; choose from {', '.join(choices)}")


def _changed_parameters(first: Path, second: Path) -> list[str]:
    ours, theirs = _parameters(first), _parameters(second)
    lines = []
    for chapter in sorted(ours.keys() & theirs.keys()):
        a, b = ours[chapter], theirs[chapter]
        for name in a | b:
            if a.get(name) != b.get(name):
                values = (shown(x.get(name, "not a parameter")) for x in (a, b))
                lines.append(f"{name} in {chapter}: {' against '.join(values)}")
    if not ours.keys() & theirs.keys():
        return ["not compared, as they are not from one chapter"]
    return lines or ["the same"]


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
