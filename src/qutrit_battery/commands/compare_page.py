"""The page that `compare` writes."""

import os
import re
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from matplotlib.figure import Figure

from ..compendium.prose import breakable
from ..parameters.meanings import PARAMETERS
from ..parameters.spelling import shown
from ..plotting import picture, stack
from . import chapters
from .differing import Differing, chapters_of
from .labels import as_html, as_text
from .page import picture_html, wrap

DISTANCES = (
    "A distance is measured to the nearest place on a curve, with each axis scaled to the range of "
    "the panel's data. So 10% of the plot's size is about a tenth of its width or height."
)
GREEK = "gamma|Omega|Delta|delta|phi|pi"
RANGES = "Two curves are compared over the range that both cover."
HEADINGS = {"parameters": "Parameters", "code": "Code", "other figures": "Other figures"}
THE_SAME = {
    "parameters": "All parameters are the same.",
    "code": "The same code made all the results.",
}


class Section(NamedTuple):
    """What was found about one figure, or about the parameters or the code.

    The findings are written as Matplotlib's labels.
    """

    name: str
    findings: list[str]
    figure: Figure | None = None


def write_page(
    folder: Path, out: Path, compared: list[Path], sections: list[Section], differing: Differing
) -> None:
    """Write it into `folder` with its pictures. Its links hold once that has become `out`."""
    with_points = not compared[1].is_dir()
    subject = _subject(compared[:1] if with_points else compared)
    title = f"Points against {subject}" if with_points else f"Comparing runs of {subject}"
    links = [_link(path, out) for path in compared]
    body = [f"<h1>{escape(title)}</h1>", f"<p>This page compares {links[0]} with "]
    body.append(f"{' and '.join(links[1:])}. {DISTANCES if with_points else RANGES}</p>")
    for name, findings, figure in sorted(sections, key=_is_an_unchanged_figure):
        body.append(f"<h2>{escape(_heading(name))}</h2>")
        if figure:
            body.append(_picture(figure, folder / re.sub(r"\W+", "_", name)))
        if name == "parameters" and differing:
            body.append(_table(links, differing))
        elif findings == ["the same"]:
            body.append(f"<p>{THE_SAME.get(name, 'Its curves are the same in all results.')}</p>")
        else:
            body.append(f"<ul>{_each('li', map(as_html, findings))}</ul>")
    text = wrap(title, "\n".join(body), maths=False)
    (folder / "compare.html").write_text(text, encoding="utf-8", errors="replace")


def _heading(name: str) -> str:
    """`name` may end in the letter of a panel."""
    figure, _, letter = name.partition(" ")
    number = re.fullmatch(r"fig(\d\d)", figure)
    title = f"Fig. {int(number[1])}" if number else f"The figure “{figure}”"
    return HEADINGS.get(name) or (f"{title}, panel ({letter})" if letter else title)


def _is_an_unchanged_figure(section: Section) -> bool:
    return section.name not in HEADINGS and section.findings == ["the same"]


def _subject(folders: list[Path]) -> str:
    """What the results are runs of."""
    try:
        ran = {tuple(chapters_of(folder)) for folder in folders}
    except ValueError:  # points can be laid over bare figure data
        return "a result"
    if len(ran) > 1:
        return "different chapters"
    name, *others = ran.pop()
    if others:
        return "the paper's figures"
    return f"“{chapters.title(name)}” ({name})" if name in chapters.notebooks() else name


def _link(path: Path, out: Path) -> str:
    """To a result's own page, or to a file of points."""
    pages = (page for page in sorted(path.glob("[!.]*.html")) if ".edited-" not in page.name)
    target = path if path.is_file() else next(pages, None)
    if not target:
        return escape(str(path))
    try:
        relative = Path(os.path.relpath(target.resolve(), out.resolve()))
        address = quote(os.fsencode(relative.as_posix()))
    except ValueError:  # on another drive of Windows
        address = target.resolve().as_uri()
    return f'<a href="{address}">{escape(str(path))}</a>'


def _picture(figure: Figure, stem: Path) -> str:
    """Save it, and return the HTML that shows and offers it."""
    for kind in ("png", "pdf"):
        stem.with_suffix(f".{kind}").write_bytes(picture(figure, kind))
    plots = dict.fromkeys(f"{ax.get_ylabel()} against {ax.get_xlabel()}" for ax in figure.axes)
    keys = (text.get_text() for text in figure.legends[0].texts)
    alt = as_text(f"Plots of {' and '.join(plots)}, showing {'; '.join(keys)}")
    stack(figure)
    image = picture_html(f"{stem.name}.png", picture(figure, "svg"), alt)
    files = (f'<a href="{stem.name}.{kind}">{kind.upper()}</a>' for kind in ("pdf", "png"))
    return f"{image}<p>Save it as {' or '.join(files)}.</p>"


def _table(links: list[str], differing: Differing) -> str:
    """A row for each parameter that differs, and a column for each result."""
    rows = [_each("th", ["Parameter", *links])]
    for (name, _), values in differing.items():
        about = breakable(escape(name))
        if known := PARAMETERS.get(name):
            about += f": {_typeset(known.meaning)}"
            if known.unit != "-":
                about += f", in {'µs' if known.unit == 'us' else _typeset(known.unit)}"
        rows.append(_each("td", [about, *(escape(shown(value)) for value in values)]))
    return f"<p>The results differ in these parameters.</p><table>{_each('tr', rows)}</table>"


def _typeset(plain: str) -> str:
    """The HTML of a parameter's meaning, which is worded for a terminal."""
    text = re.sub(rf"(?<![a-z])({GREEK})(?![a-z])", r"&\1;", escape(plain.replace("`", "")))
    return re.sub(r"_\{?(N-1|[\w&;]+)\}?", r"<sub>\1</sub>", text)


def _each(tag: str, contents: Iterable[str]) -> str:
    return "".join(f"<{tag}>{content}</{tag}>" for content in contents)
