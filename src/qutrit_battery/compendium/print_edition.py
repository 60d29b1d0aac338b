"""What the Sphinx extension changes in the PDF only."""

import re
from typing import Any

from docutils import nodes
from sphinx import addnodes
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
    body = re.sub(r'(?ms)^    say\(\s*r?f?""".*?"""\s*\)\n', "", body)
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
    for page in tree.findall(addnodes.start_of_file):
        own = [cell for cell in page.findall(nodes.container) if cell.get("solution")]
        if own:
            first: Any = own[0]  # under the heading and its opening sentence
            first.parent[1].append(nodes.Text(" The solutions are at the back of the book."))
            back += [nodes.rubric(text=next(page.findall(nodes.title)).astext()), *own]
        for cell in own:
            cell.parent.remove(cell)
    if back:
        start = (
            r"\chapter*{Solutions}\addcontentsline{toc}{chapter}{Solutions}\markboth{Solutions}{}"
        )
        tree.extend([nodes.raw("", start, format="latex"), *back])
