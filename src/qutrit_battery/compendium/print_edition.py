"""What the Sphinx extension changes in the PDF only."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx


def unfold(cell: Any) -> None:
    """A folded cell keeps its captions, tables and figures, and loses its code."""
    cell["classes"] = [name for name in cell["classes"] if not name.startswith("tag_hide")]
    cell.remove(cell[0])
    for printed in list(cell.findall(nodes.literal_block)):
        printed.parent.remove(printed)


def arrange(app: Sphinx, tree: nodes.document, _page: str) -> None:
    """`tree` is the whole book."""
    if app.builder.format != "latex":
        return
    _title_the_opening(tree)
    # The software is named once. At a chapter's end, that note could get a page to itself.
    for note in [x for x in tree.findall(nodes.container) if "tag_colophon" in x["classes"]][1:]:
        note.parent.remove(note)
    # Findings that do not describe this edition, and the code of the claims.
    for run in _between(tree, "qb-folded") + _between(tree, "qb-code"):
        for node in run:
            node.parent.remove(node)
    for kind in ("figure", "table"):
        for first, *_, last in _between(tree, f"qb-{kind}-caption"):
            first.replace_self(_latex(rf"\begin{{{kind}caption}}"))
            last.replace_self(_latex(rf"\end{{{kind}caption}}"))
    _collect_solutions(tree)
    for image in list(tree.findall(nodes.image)):  # no page ends before a caption
        image.parent.insert(image.parent.index(image) + 1, _latex(r"\par\nopagebreak"))


def _latex(code: str) -> nodes.raw:
    return nodes.raw("", code, format="latex")


def _between(tree: nodes.document, name: str) -> list[list[Any]]:
    """Each run of nodes from an HTML tag of the class `name` to its closing tag."""
    runs = []
    for tag in tree.findall(nodes.raw):
        if opening := re.match(rf'<(\w+) class="{name}"', tag.astext()):
            rest = tag.parent.children[tag.parent.index(tag) :]
            closes = [node.astext().startswith(f"</{opening[1]}>") for node in rest]
            runs.append(rest[: closes.index(True) + 1])
    return runs


def _title_the_opening(tree: nodes.document) -> None:
    """Sphinx takes the first page's title for the book's, and leaves it out."""
    if title := next(tree.findall(nodes.title), None):
        title.parent.insert(
            title.parent.index(title) + 1, _latex(rf"\chapter*{{{title.astext()}}}")
        )


def _collect_solutions(tree: nodes.document) -> None:
    """They go to the back, so that no answer stands under its question."""
    back: list[nodes.Node] = []
    for run in _between(tree, "qb-solution"):
        exercises, name = run[0].parent, re.sub("<[^>]*>", "", run[0].astext()).strip()
        back += [nodes.rubric(text=f"{exercises.parent[0].astext()}: {name.lower()}"), *run]
        run[0].replace_self(nodes.paragraph("", "", nodes.emphasis(text=f"{name} is at the back.")))
        for node in run[1:]:
            exercises.remove(node)
    if back:
        start = r"\chapter*{Solutions}\addcontentsline{toc}{chapter}{Solutions}"
        tree.extend([_latex(start + r"\markboth{Solutions}{}"), *back])
