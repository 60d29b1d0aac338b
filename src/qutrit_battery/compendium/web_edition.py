"""What the Sphinx extension adds to the web pages only."""

import re
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from . import downloads
from .prose import breakable

TERM = re.compile(r"[a-z]+( [a-z]+){0,2}")
FOLD = re.compile(
    r'<summary aria-label="Toggle hidden content">(\s*<p[^>]*>([^<]*)</p>.*?</summary>)'
    r'(?=(?:.{0,300}?<span class="c1"># ([^<]*))?)',
    re.DOTALL,
)


def make_findable(tree: nodes.document, anchor: str, words: list[str]) -> None:
    """Main index entries, which the search puts first."""
    tree.append(addnodes.index(entries=[("single", x, anchor, "main", None) for x in words]))


def index_definitions(_app: Sphinx, tree: nodes.document) -> None:
    """The book sets a term in bold where it defines it, so a search for it leads there."""
    for bold in list(tree.findall(nodes.strong)):
        if TERM.fullmatch(term := bold.astext()) and _is_running_text(bold):
            anchor = nodes.make_id(f"term {term}")
            bold.parent["ids"].append(anchor)
            make_findable(tree, anchor, [term])


def _is_running_text(node: nodes.Element) -> bool:
    """And neither a cell's output nor a list of a function's arguments."""
    while node := node.parent:
        if isinstance(node, addnodes.desc) or node.get("nb_element") == "cell_code_output":
            return False
    return True


def name_folds(
    _app: Sphinx, _page: str, _template: str, context: dict[str, Any], _tree: Any
) -> None:
    """A screen reader announces a fold by its own words, and code by its opening comment."""

    def named(fold: re.Match[str]) -> str:
        words = f"{fold[2]}: {fold[3]}" if fold[2] == "Show code" and fold[3] else fold[2]
        return f'<summary aria-label="{words}">{fold[1]}'

    if "body" in context:
        context["body"] = FOLD.sub(named, context["body"])


def break_long_names(
    _app: Sphinx, _page: str, _template: str, context: dict[str, Any], _tree: Any
) -> None:
    """Sphinx keeps each word of code on one line, which a phone's tables have no room for."""

    def broken(word: re.Match[str]) -> str:
        html = breakable(word[1])
        return word[0] if html == word[1] else f'<span class="qb-long">{html}</span>'

    if "body" in context:
        context["body"] = re.sub('<span class="pre">([^<]*)</span>', broken, context["body"])


def offer_notebooks(app: Sphinx, error: Exception | None) -> None:
    """Each page's notebook, with the page's values. Its outputs would suit only the web."""
    if error or app.builder.format != "html":
        return
    for page in app.env.found_docs:
        if (source := Path(app.env.doc2path(page))).suffix == ".ipynb":
            notebook = nbformat.read(source, as_version=4)
            for cell in notebook.cells:
                if cell.cell_type == "code":
                    cell.outputs, cell.execution_count = [], None
            (target := Path(app.outdir, downloads.FOLDER, source.name)).parent.mkdir(exist_ok=True)
            nbformat.write(notebook, target)
            downloads.offer(target)
