"""Ways to run a chapter: in this process, which is quick, or in a real kernel."""

import contextlib
import io
import re
from unittest import mock

import nbformat
from jupyter_client.manager import start_new_kernel

from qutrit_battery.commands import chapters
from qutrit_battery.compendium import prose
from qutrit_battery.parameters.defaults import defaults, parameters_cell


def code_cells(path):
    """By id. `path` may also be a chapter's name."""
    cells = nbformat.read(chapters.notebooks().get(path, path), 4).cells
    return {cell.id: cell for cell in cells if cell.cell_type == "code"}


def said(name, **values):
    """What the chapter says for those of `values` that it takes, without drawing or exercises."""
    known, output, namespace = defaults(name), io.StringIO(), {}
    exec(parameters_cell(known | {n: x for n, x in values.items() if n in known}), namespace)
    with (
        contextlib.redirect_stdout(output),
        mock.patch.object(prose, "display", lambda text: print(text.data)),
        mock.patch("qutrit_battery.compendium.notebook.picture", return_value=b""),
        mock.patch("qutrit_battery.compendium.notebook.display"),
    ):
        for cell in code_cells(name).values():
            if not cell.id.startswith(("parameters", "solution")):
                exec(cell.source, namespace)
    return plain(output.getvalue())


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
