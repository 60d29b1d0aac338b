"""What the Sphinx extension changes in the PDF only."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx


def unfold(cell: Any) -> None:
    """A folded cell keeps its prose and figures. Only a solution keeps its code, as its working."""
    code = cell[0]
    cell["solution"] = code.astext().startswith("# Solution")
    cell["classes"] = [name for name in cell["classes"] if not name.startswith("tag_hide")]
    cell.remove(code)
    for printed in list(cell.findall(nodes.literal_block)):
        printed.parent.remove(printed)
    if cell["solution"]:
        working = _working(code.astext())
        cell.append(nodes.literal_block(working, working, language="python"))


def _working(source: str) -> str:
    """The body of the function `solution`, without the sentence that it prints."""
    body = source.partition("def solution():\n")[2].rpartition("solution()")[0]
    body = re.sub(r'(?ms)^    say\(.*?"\s*\)\n', "", body)
    return re.sub(r"(?m)^    ", "", body).strip()


def arrange(app: Sphinx, tree: nodes.document, _page: str) -> None:
    """`tree` is the whole book."""
    if app.builder.format == "latex":
        _title_the_opening(tree)
        # The software is named once. At a chapter's end, that note could get a page to itself.
        for note in [x for x in tree.findall(nodes.container) if "tag_colophon" in x["classes"]][
            1:
        ]:
            note.parent.remove(note)
        _collect_solutions(tree)
        for image in list(tree.findall(nodes.image)):  # no page ends before a caption
            glue = nodes.raw("", r"\par\nopagebreak", format="latex")
            image.parent.insert(image.parent.index(image) + 1, glue)


def _title_the_opening(tree: nodes.document) -> None:
    """Sphinx takes the first page's title for the book's, and leaves it out."""
    if title := next(tree.findall(nodes.title), None):
        heading = nodes.raw("", rf"\chapter*{{{title.astext()}}}", format="latex")
        title.parent.insert(title.parent.index(title) + 1, heading)


def _collect_solutions(tree: nodes.document) -> None:
    """They go to the back, so that no answer stands under its question."""
    back: list[nodes.Node] = []
    for section in tree.findall(nodes.section):
        exercises: Any = section  # its title, a sentence, and then the exercises
        if own := [x for x in exercises if isinstance(x, nodes.container) and x.get("solution")]:
            exercises[1].append(nodes.Text(" The solutions are at the back of the book."))
            back += [nodes.rubric(text=exercises.parent[0].astext()), *own]
        for cell in own:
            exercises.remove(cell)
    if back:
        start = (
            r"\chapter*{Solutions}\addcontentsline{toc}{chapter}{Solutions}\markboth{Solutions}{}"
        )
        tree.extend([nodes.raw("", start, format="latex"), *back])
