"""Rewrite the committed outputs of the named chapters, or of all (`make refresh`)."""

import sys

import click
import nbformat

from ..parameters.defaults import defaults
from ..parameters.spelling import InputError
from . import chapters
from .execute import RunError, execute


def refresh_readme_picture() -> None:
    """The README shows the first figure of the landing page."""
    cells = execute("index", defaults("index"), figures="svg").cells
    picture = next(cell for cell in cells if cell.id == "result").outputs[0].data["image/svg+xml"]
    (chapters.SOURCE / "book" / "_static" / "result.svg").write_text(picture, encoding="utf-8")


def refresh(names: list[str], force: bool) -> None:
    """Store these chapters' outputs for their defaults. Only `force` overwrites other values."""
    if not force and (edited := [name for name in names if chapters.has_edited_parameters(name)]):
        raise InputError(
            f"the first cell of {', '.join(edited)} does not hold the defaults, and a refresh "
            "would overwrite it. Add FORCE=1 to do that. To keep your values and store their "
            f"outputs, run papermill book/{edited[0]}.ipynb book/{edited[0]}.ipynb"
        )
    for name in names:
        nbformat.write(execute(name, defaults(name)), chapters.notebooks()[name])
        if name == "index":
            refresh_readme_picture()


@click.command()
@click.argument("names", nargs=-1)
@click.option("--force", is_flag=True, help="Overwrite edits in a chapter's first cell.")
def main(names: tuple[str, ...], force: bool) -> None:
    """Rewrite the stored outputs of these chapters, or of all."""
    try:
        refresh([chapters.find(name) for name in names or chapters.notebooks()], force)
    except (InputError, RunError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)


if __name__ == "__main__":
    main()
