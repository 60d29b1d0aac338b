"""A result against a user's points, or against other results."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

from ..compendium import figure_data
from ..compendium.figure_data import Curve, read_csv
from ..parameters.point_columns import Columns
from ..parameters.points import points_of, read_sheet
from ..parameters.spelling import InputError, shown
from ..plotting.style import literal
from ..validation import Array
from . import overlay
from .compare_page import Section, write_page
from .differing import Differing, differing_code, differing_parameters, labels_of
from .distances import Panel, lines_of
from .labels import Label, as_text, drawable
from .results import result_folder
from .sentences import difference, nearest

NO_SCALES = (
    "This result is too old to record its scales, so y is taken as linear. Run it again if the "
    "figure is logarithmic."
)


def compare(
    result: Path,
    other: Path,
    out: Path,
    figure: str | None,
    panel: str | None,
    force: bool,
    more: Sequence[Path] = (),
    x: str | None = None,
    y: Sequence[str] = (),
) -> tuple[Path, list[str]]:
    """Write the overlay. Return its page, and the findings as lines of text."""
    others = [other, *more]
    for path in others:
        if not path.exists():
            raise InputError(
                f"{path} does not exist: it must be a CSV of points or a result folder"
            )
        if path.is_dir() != other.is_dir():
            raise InputError(f"{other} and {path}: compare with folders or with files, not both")
    if out.resolve() in (path.resolve() for path in [result, *others]):
        raise InputError(f"--out {out} is being compared; choose another folder")
    if other.is_dir() and (x is not None or y):
        raise InputError(f"--x and --y name columns in a file of points, and {other} is a folder")
    if y and x is None:
        raise InputError("--y needs --x, to name the column of x as well")
    figure, panel = _figure_name(figure), panel and panel.strip("() ").lower()
    if other.is_dir():
        sections, differing = _with_results([result, *others], figure, panel)
    else:
        named = None if x is None else Columns(x, y)
        sections, differing = _with_points(result, others, figure, panel, named), {}
    with result_folder(out, force, {"compared": [str(x) for x in [result, *others]]}) as folder:
        write_page(folder, out, [result, *others], sections, differing)
    lines = [f"{name}: {as_text(line)}" for name, findings, _ in sections for line in findings]
    return out / "compare.html", lines


def _with_points(
    result: Path, files: list[Path], figure: str | None, letter: str | None, named: Columns | None
) -> list[Section]:
    saved = _figures(result)
    if figure is None and files[0].stem in saved:
        figure = files[0].stem
    name = _choose("--figure", figure, list(saved))
    panels = overlay.by_panel(read_csv(saved[name]))
    letter = _choose("--panel", letter, list(panels))
    if not (panel := Panel(panels[letter])).lines:
        raise InputError(f"panel {letter} of {name} is a colour map, with no curve to compare with")
    sets: dict[str, Array] = {}
    findings = [] if panel.lines[0].scales else [NO_SCALES]
    for file in files:
        for label, points in _points(file, letter, named):
            number = f" ({len(sets) + 1})" if label.in_legend in sets else ""
            sets[label.in_legend + number] = points[panel.can_show(points)]
            findings.append(nearest(panel, label.in_sentence + number, points))
    return [Section(f"{name} {letter}", findings, overlay.with_points(panel, sets))]


def _points(file: Path, letter: str, named: Columns | None) -> list[tuple[Label, Array]]:
    """A user's sets of points, or the curves of one panel in a figure's own CSV."""
    if not figure_data.is_ours(sheet := read_sheet(file)):
        sets = points_of(sheet, named).items()
        return [(Label(literal(shown(name)), literal(name[:30])), points) for name, points in sets]
    if named and (named.x != "x" or set(named.ys) - {"y"}):
        raise InputError(f"{file} is a figure's own table, so --x and --y can only be x and y")
    panels = overlay.by_panel(lines_of(figure_data.curves_of(sheet)))
    if letter not in panels and len(panels) != 1:
        raise InputError(f"{file} has no curve in panel {letter}")
    own = letter if letter in panels else next(iter(panels))
    curves, others = panels[own], ", ".join(x for x in panels if x != own)
    skipped = [f"skipped panel {others}"] if others else []
    sheet.report(f"{len(curves)} curve(s) of panel {own}", skipped)
    labels = (drawable(curve.label) for curve in curves)
    return [(Label(x, x), curve.points) for x, curve in zip(labels, curves, strict=True)]


def _with_results(
    folders: list[Path], figure: str | None, letter: str | None
) -> tuple[list[Section], Differing]:
    """The sections, and the parameters that differ."""
    saved = [_figures(folder) for folder in folders]
    for folder, own in zip(folders[1:], saved[1:], strict=True):
        if not own.keys() & saved[0].keys():
            raise InputError(f"{folders[0]} and {folder} have no figure in common")
    every = dict.fromkeys(name for own in saved for name in own)
    names = [name for name in every if sum(name in own for own in saved) > 1]
    differing, said = differing_parameters(folders)
    labels = labels_of(folders, differing)
    sections = [_in_words("parameters", said), _in_words("code", differing_code(folders))]
    for name in [_choose("--figure", figure, names)] if figure or letter else names:
        have = [i for i, own in enumerate(saved) if name in own]
        results = [read_csv(saved[i][name]) for i in have]
        if letter:
            _choose("--panel", letter, list(overlay.by_panel(sum(results, []))))
            results = [[curve for curve in curves if curve.panel == letter] for curves in results]
        own_labels = [labels[i] for i in have]
        subjects = [label.in_sentence for label in own_labels]
        findings = _differences(results, subjects) or ["the same"]
        if not any(curve.scales for curve in sum(results, [])):
            findings.append(NO_SCALES)
        drawn = overlay.with_results(results, [label.in_legend for label in own_labels])
        sections.append(Section(name, findings, drawn))
    lacking = [
        f"{name} is not in {folder}"
        for name in ([figure] if figure else every)
        for folder, own in zip(folders, saved, strict=True)
        if name not in own
    ]
    if lacking:
        sections.append(_in_words("other figures", lacking))
    return sections, differing


def _in_words(name: str, lines: list[str]) -> Section:
    """A section whose lines may hold a user's text, and hold no formula."""
    return Section(name, [literal(line) for line in lines])


def _differences(results: list[list[Curve]], labels: list[str]) -> list[str]:
    """A line for each curve that is not as in the first result."""
    lines, cases = [], overlay.cases(results)
    for letter, (panel, (first, *others)) in zip(overlay.letters(cases), cases, strict=True):
        for label, own in zip(labels[1:], others, strict=True):
            for one, other in _pairs(first, own):
                if one and other:
                    how = difference(panel, one, other, (labels[0], label))
                else:
                    has, lacks = (labels[0], label) if one else (label, labels[0])
                    how = f"This curve is there for {has}, but not for {lacks}."
                if how:
                    lines.append(f"{letter} {_curve_name(one or other, one and other)}. {how}")
    return lines


def _curve_name(curve: Curve, partner: Curve | None) -> str:
    """With both names, if they hold a value that differs."""
    name = " against ".join(dict.fromkeys(x.name for x in (curve, partner) if x))
    model = f"{curve.model} equation" if curve.model else ""
    quantity = curve.y_label if lines_of([curve]) else ""  # a map's is its name
    parts = curve.panel_title, "" if name in quantity else name, quantity, model
    return ", ".join(filter(None, parts)) or "curve"


def _pairs(first: list[Curve], second: list[Curve]) -> Iterator[tuple[Any, Any]]:
    """The curves of each model side by side, with None where one result has no partner."""
    for model in dict.fromkeys(curve.model for curve in first + second):
        yield from zip_longest(*([c for c in each if c.model == model] for each in (first, second)))


def _figures(folder: Path) -> dict[str, Path]:
    """The data of a folder from `rerun` or from `reproduce`."""
    # On a memory stick, macOS puts a hidden ._NAME.csv beside each file.
    paths = sorted(folder.glob("figures/[!.]*.csv")) or sorted(folder.glob("fig[01][0-9].csv"))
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
