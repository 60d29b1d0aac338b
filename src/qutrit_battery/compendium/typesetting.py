"""A Sphinx extension. Chapters hold plain Markdown, for Jupyter's sake; this adds to it."""

import os
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from docutils import nodes
from pybtex.database import parse_file
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode

from .. import plotting
from . import DATA_VARIABLE, FORMAT_VARIABLE, print_edition, verdicts, web_edition
from .downloads import FOLDER
from .explorer import explorer, still

TAG = re.compile(r"\s*\\tag\{(.*?)\}")
EQUATION, FIGURE = r"\([AB]?\d+[ab]?\)", r"\d+[a-c]?\b"
MORE = r"(?:(?:,\s|\sto\s|-){0})*(?:,?\sand\s{0}(?:(?:\sto\s|-){0})?)?"  # "and" ends a list
MENTION = re.compile(
    rf"\bEqs?\.\s{EQUATION}{MORE.format(EQUATION)}|\bFig\.\s{FIGURE}|"
    rf"\bFigs\.\s{FIGURE}{MORE.format(FIGURE)}"
)
CAPTION = re.compile(r"Fig\. (\d+)\. ")
# The paper's symbols, as docstrings write them for `help`. An argument's name stays as it is typed.
SYMBOL = re.compile(r"(\b(?:(?:1/)?E_B|A_n(?:\^2)?|Omega\^2|\de-?\d+)\b|\(x\)|>= 0)")
NOT_PROSE = nodes.FixedTextElement, nodes.literal, nodes.math, nodes.reference, nodes.title


class Explorer(SphinxDirective):
    """The interactive solver, or in print a still picture of it."""

    def run(self) -> list[nodes.Node]:
        if self.env.app.builder.format == "html":
            return [nodes.raw("", explorer(), format="html")]
        path = Path(self.env.app.outdir).parent / "explorer.pdf"
        path.write_bytes(plotting.picture(still(), "pdf"))
        return [nodes.image(uri="/" + os.path.relpath(path, self.env.srcdir))]


def choose_figure_format(app: Sphinx) -> None:
    """Kernels that Sphinx starts inherit it."""
    os.environ[FORMAT_VARIABLE] = "svg" if app.builder.format == "html" else "pdf"
    os.environ[DATA_VARIABLE] = str(Path(app.outdir, FOLDER))


def cite(app: Sphinx, _name: str, source: list[str]) -> None:
    """A link to the address of a bibliography entry becomes a citation."""
    for key, url in _addresses(Path(app.srcdir, app.config.bibtex_bibfiles[0])).items():
        source[0] = re.sub(rf"\[([^][]+)\]\({re.escape(url)}\)", rf"\1 {{cite}}`{key}`", source[0])


@cache
def _addresses(path: Path) -> dict[str, str]:
    fields = {key: entry.fields for key, entry in parse_file(path).entries.items()}
    return {key: x.get("url") or f"https://doi.org/{x['doi']}" for key, x in fields.items()}


def share_toggles(app: Sphinx, tree: nodes.document) -> None:
    """Folded cells that follow each other share one toggle. Print has no folds."""
    for cell in list(tree.findall(lambda node: _attribute(node, "hide_mode"))):
        assert isinstance(cell, nodes.container)
        code: Any = cell[0]
        if app.builder.format != "html":
            print_edition.unfold(cell)
            continue
        before: Any = cell.previous_sibling()
        while _attribute(before, "shares_toggle"):
            before = before.previous_sibling()
        if cell["hide_mode"] == "input" == _attribute(before, "hide_mode"):
            before[0].extend(code.children)
            cell.remove(code)
            cell["shares_toggle"] = True


def _attribute(node: Any, name: str) -> Any:
    return node.get(name) if isinstance(node, nodes.Element) else None


def set_anchors(app: Sphinx, tree: nodes.document) -> None:
    """Give each tagged equation, and each of the paper's figures, a label."""
    domain: Any = app.env.get_domain("std")
    for node, names in list(_numbered(tree)):
        for name in names:
            target = nodes.target(ids=[name])
            node.parent.insert(node.parent.index(node), target)
            domain.anonlabels[name] = app.env.docname, name
            web_edition.make_findable(tree, name, _spellings(name))
    for formula in tree.findall(nodes.math_block):
        if TAG.search(formula.astext()):
            # Sphinx would wrap it in `split`, which allows no tag.
            formula[:] = [nodes.Text(rf"\begin{{equation*}}{formula.astext()}\end{{equation*}}")]
            formula["nowrap"] = True


def _spellings(label: str) -> list[str]:
    """What a reader may type to find the figure or the equation with this label."""
    kind, number = label.upper().split("-")
    if kind == "FIG":
        return [f"{word} {number}" for word in ("Fig.", "Fig", "Figure")]
    return [f"{word} {x}" for word in ("Eq.", "Eq", "Equation") for x in (number, f"({number})")]


def _numbered(tree: nodes.document) -> Iterator[tuple[nodes.Element, list[str]]]:
    for formula in tree.findall(nodes.math_block):
        if tag := TAG.search(formula.astext()):
            yield formula, [f"eq-{number.lower()}" for number in tag[1].split(", ")]
    for caption in tree.findall(nodes.strong):
        if figure := CAPTION.match(caption.astext()):
            cell: Any = caption
            while cell.parent and cell.get("nb_element") != "cell_code_output":
                cell = cell.parent
            if cell.parent:
                yield cell[0], [f"fig-{figure[1]}"]


def typeset_docstrings(_app: Sphinx, tree: nodes.document) -> None:
    """Make formulas of the symbols on the page of the Python interface."""
    bodies = tree.findall(addnodes.desc_content)
    texts = {id(text): text for body in bodies for text in body.findall(nodes.Text)}  # they nest
    for text in texts.values():
        if SYMBOL.search(text) and _is_prose(text) and not isinstance(text.parent, nodes.strong):
            parts: list[Any] = SYMBOL.split(text)
            parts[::2] = map(nodes.Text, parts[::2])
            parts[1::2] = (nodes.math(text=verdicts.tex(symbol)) for symbol in parts[1::2])
            text.parent.replace(text, parts)


def link_mentions(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Turn the numbers in "Eq. (4)" or "Figs. 3 and 6" into links, where the book shows them."""
    labels = app.env.domaindata["std"]["anonlabels"]
    for text in list(tree.findall(nodes.Text)):
        if not MENTION.search(text) or not _is_prose(text):
            continue
        parts: list[nodes.Node] = []
        done = 0
        for mention in MENTION.finditer(text):
            kind = "eq" if mention[0].startswith("Eq") else "fig"
            for number in re.compile(r"([AB]?\d+)[a-c]?").finditer(text, *mention.span()):
                names = (
                    f"{kind}-{each.lower()}" for each in (number[0], number[1], f"{number[1]}a")
                )
                if target := next((labels[name] for name in names if name in labels), None):
                    home, anchor = target
                    link = make_refnode(app.builder, page, home, anchor, nodes.Text(number[0]))
                    if app.builder.format != "html":  # all pages are one document there
                        link.attributes.pop("refid", None)
                        link["refuri"] = f"%{home}#{anchor}"
                    before = re.sub(
                        r"\.\s(\(?)$", ".\N{NO-BREAK SPACE}\\1", text[done : number.start()]
                    )
                    parts += [nodes.Text(before), link]
                    done = number.end()
        text.parent.replace(text, [*parts, nodes.Text(text[done:])])


def _is_prose(node: Any) -> bool:
    if isinstance(node.parent, nodes.strong) and CAPTION.match(node):
        return False
    while node := node.parent:
        if isinstance(node, (*NOT_PROSE, addnodes.desc_signature)) or _opens_a_fold(node):
            return False
    return True


def _opens_a_fold(node: nodes.Element) -> bool:
    """Such a line is one control, so it must not hold a link as well."""
    before = node.previous_sibling()
    return isinstance(before, nodes.raw) and before.astext().rstrip().endswith("<summary>")


def setup(app: Sphinx) -> dict[str, bool]:
    """Called by Sphinx."""
    app.add_directive("explorer", Explorer)
    # Jupyter Book's own LaTeX class needs a gigabyte of fonts that this book does not use.
    app.connect("config-inited", lambda _, config: setattr(config, "latex_theme", "manual"), 900)
    app.connect("builder-inited", choose_figure_format)
    # A page depends on the package too, which Sphinx cannot see.
    app.connect("env-get-outdated", lambda _app, env, *_: list(env.found_docs))
    app.connect("source-read", cite)
    app.connect("doctree-read", share_toggles)
    app.connect("doctree-read", set_anchors)
    app.connect("doctree-read", typeset_docstrings)
    app.connect("doctree-read", web_edition.index_definitions)
    app.connect("doctree-resolved", link_mentions)
    app.connect("doctree-resolved", print_edition.arrange)
    app.connect("html-page-context", web_edition.name_folds)
    app.connect("html-page-context", web_edition.break_long_names)
    app.connect("build-finished", web_edition.offer_notebooks)
    return {"parallel_read_safe": False}
