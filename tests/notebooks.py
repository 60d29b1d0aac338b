"""Ways to run a chapter: in this process, which is quick, or in a real kernel."""

import ast
import contextlib
import io
import re
import symtable
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import nbformat
from jupyter_client.manager import start_new_kernel

from qutrit_battery.commands import chapters
from qutrit_battery.compendium import SCRAP, figure_data, notebook, prose
from qutrit_battery.parameters.defaults import defaults, parameters_cell


def code_cells(path):
    """By id. `path` may also be a chapter's name."""
    cells = nbformat.read(chapters.notebooks().get(path, path), 4).cells
    return {cell.id: cell for cell in cells if cell.cell_type == "code"}


class Page(NamedTuple):
    """What a chapter said, the curves of each figure by its name, and what it recorded."""

    text: str
    figures: dict
    results: dict


def run_here(path, values, edit=("", ""), draw=False):
    """A chapter in this process, with those of `values` that it takes, and perhaps an edit.

    `edit` is a replacement in its visible cells. Figures are rendered only with `draw`.
    """
    known, output, namespace, figures = defaults(Path(path).stem), io.StringIO(), {}, {}
    exec(parameters_cell(known | {n: x for n, x in values.items() if n in known}), namespace)
    show = notebook.Chapter.figure

    def keep(chapter, figure, name, *more, **options):
        figures[name] = [each.columns.T for each in figure_data.series(figure)]
        show(chapter, figure, name, *more, **options)

    with (
        contextlib.redirect_stdout(output),
        mock.patch.object(prose, "display", lambda text: print(text.data)),
        mock.patch.object(notebook, "picture", notebook.picture if draw else lambda *_: b""),
        mock.patch.object(notebook, "display") as display,
        mock.patch.object(notebook.Chapter, "figure", keep),
    ):
        for cell in code_cells(path).values():
            if "parameters" not in cell.metadata.get("tags", ()):
                exec(cell.source.replace(*edit) if is_visible(cell) else cell.source, namespace)
    scraps = [call.args[0][SCRAP] for call in display.call_args_list if SCRAP in call.args[0]]
    return Page(plain(output.getvalue()), figures, scraps[0]["data"] if scraps else {})


def said(name, **values):
    return run_here(name, values).text


def is_visible(cell):
    return not {"hide-input", "hide-cell", "remove-input"} & set(cell.metadata.get("tags", ()))


class WithGenerators(ast.NodeTransformer):
    """From Python 3.12 on, symtable gives a scope to a generator but to no other comprehension."""

    def visit_ListComp(self, node):
        return self.generic_visit(ast.GeneratorExp(node.elt, node.generators))

    visit_SetComp = visit_ListComp

    def visit_DictComp(self, node):
        item = ast.Tuple([node.key, node.value], ast.Load())
        return self.generic_visit(ast.GeneratorExp(item, node.generators))


class Variables(NamedTuple):
    assigned: set
    taken: set


def variables(cell):
    """The notebook's variables that the cell assigns, and those that it takes from others."""
    tree = WithGenerators().visit(ast.parse(cell.source))
    scopes = [symtable.symtable(ast.unparse(tree), cell.id, "exec")]
    for scope in scopes:
        scopes += scope.get_children()
    assigned = {x.get_name() for x in scopes[0].get_symbols() if x.is_assigned()}
    symbols = [x for scope in scopes for x in scope.get_symbols() if x.is_global()]
    return Variables(assigned, {x.get_name() for x in symbols if x.is_referenced()} - assigned)


def text_of(outputs):
    """Prose, printed text and errors."""
    parts = (
        (x.get("text"), x.get("data", {}).get("text/markdown"), x.get("evalue")) for x in outputs
    )
    return plain(" ".join(filter(None, sum(parts, ()))))


def plain(text):
    """On one line, and without the frame of a caption."""
    return " ".join(re.sub("</?div[^>]*>", "", text).split())


@contextlib.contextmanager
def live_kernel():
    """Yields a function that runs sources as cells, stops at an error, and returns their text."""
    manager, client = start_new_kernel(extra_arguments=["--HistoryManager.enabled=False"])

    def run(*sources):
        messages = []
        for source in sources:
            reply = client.execute_interactive(
                source, output_hook=messages.append, stop_on_error=False, timeout=120
            )
            if reply["content"]["status"] != "ok":
                break
        return text_of(message["content"] for message in messages)

    try:
        yield run
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
