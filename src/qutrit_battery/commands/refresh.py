"""Rewrite the committed outputs of the named chapters, or of all (`make refresh`)."""

import sys

import nbformat

from ..parameters.defaults import defaults
from . import chapters
from .execute import execute


def refresh_readme_picture() -> None:
    """The README shows the first figure of the landing page."""
    cells = execute("index", defaults("index"), figures="svg").cells
    picture = next(cell for cell in cells if cell.id == "result").outputs[0].data["image/svg+xml"]
    (chapters.SOURCE / "book" / "_static" / "result.svg").write_text(picture, encoding="utf-8")


if __name__ == "__main__":
    for name in [chapters.find(name) for name in sys.argv[1:]] or chapters.notebooks():
        nbformat.write(execute(name, defaults(name)), chapters.notebooks()[name])
        if name == "index":
            refresh_readme_picture()
