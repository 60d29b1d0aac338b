"""Running one chapter through papermill, in this environment's kernel."""

import sys
from collections.abc import Callable
from pathlib import Path

import nbformat
import papermill
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from tqdm import tqdm

from ..compendium import CHANGED, DATA_VARIABLE, EXPORT_VARIABLE, FORMAT_VARIABLE, PDF_VARIABLE
from ..parameters.defaults import parameters_cell
from ..parameters.reading import Values
from . import chapters, kernel
from .signals import Stop


class RunError(RuntimeError):
    """A run stopped before its end. The message says where."""


def execute(
    name: str,
    values: Values | None = None,
    *,
    export: Path | None = None,
    figures: str = "png",
    data: Path | None = None,
    progress: bool = True,
    stop: Stop | None = None,
    after_cell: Callable[[], object] | None = None,
) -> NotebookNode:
    """The executed chapter, as it was saved or with `values` as its first cell.

    With `export`, its figures are saved there too. `figures` is their format in the notebook.
    `data` takes the files that a web page offers to save.
    With that, or with `after_cell`, which is called after each cell, the figures' PDFs are left to
    the caller.
    A signal or another thread can end the run through `stop`.
    """
    notebook = nbformat.read(chapters.notebooks()[name], as_version=4)
    if values:
        _set_parameters(notebook, name, values)
    total = sum(cell.cell_type == "code" for cell in notebook.cells)
    place = "its start"
    layout = "{desc:14}{percentage:3.0f}%|{bar:24}| cell {n} of {total}, {elapsed}"
    environment = {
        EXPORT_VARIABLE: str(export or ""),
        FORMAT_VARIABLE: figures,
        PDF_VARIABLE: "later" if after_cell or data else "",
        DATA_VARIABLE: str(data or ""),
        "MPLBACKEND": "agg",
        "OPENBLAS_NUM_THREADS": "1",  # the matrices are small
    }

    def announce(cell: NotebookNode, cell_index: int) -> None:
        nonlocal place
        place = f"cell {cell_index + 1} ({cell.id}: {cell.source.partition(chr(10))[0][:50]})"

    def advance(**_: object) -> None:
        bar.update()
        if after_cell:
            after_cell()

    with tqdm(
        total=total, desc=name, bar_format=layout, mininterval=0.5, disable=not progress
    ) as bar:
        try:
            executed = kernel.run(
                notebook,
                environment,
                stop or Stop(),
                on_cell_execute=announce,
                on_cell_executed=advance,
            )
        except papermill.PapermillExecutionError as error:
            raise RunError(f"{name} failed in {place}: {error.ename}: {error.evalue}") from None
        except DeadKernelError:
            raise RunError(f"{name} failed in {place}: the kernel died") from None
        except KeyboardInterrupt:
            raise RunError(f"{name} was interrupted in {place}") from None
    for output in outputs(executed):
        if output.output_type == "error":  # papermill counts a SystemExit as a success
            raise RunError(f"{name} failed in {place}: {output.ename} ended the run early")
    if changes_defaults(executed):
        _fold_findings(executed)
    return _without_run_details(executed)


def outputs(notebook: NotebookNode) -> list[NotebookNode]:
    """Those of all its cells, in order."""
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


def changes_defaults(notebook: NotebookNode) -> bool:
    """Whether the chapter ran with other values, given to it or saved in it."""
    said = (output.get("data", {}).get("text/markdown", "") for output in outputs(notebook))
    return any(text.startswith(CHANGED) for text in said)


def _fold_findings(notebook: NotebookNode) -> None:
    summary = "<summary>What the book finds with its default values</summary>"
    for cell in notebook.cells:
        if "finding" in cell.metadata.get("tags", ()):
            cell.source = f'<details class="qb-folded">{summary}\n\n{cell.source}\n\n</details>'


def _set_parameters(notebook: NotebookNode, name: str, values: Values) -> None:
    """One cell holds the values. papermill's own second cell would override later edits."""
    tagged = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ())]
    if not tagged:
        raise RunError(f"{chapters.notebooks()[name]} has no cell with the tag `parameters`")
    if chapters.has_edited_parameters(name):
        note = f"note: the edits saved in the first cell of {name}.ipynb are not used in this run"
        print(note, file=sys.stderr)
    tagged[0].source = parameters_cell(values)


def _without_run_details(notebook: NotebookNode) -> NotebookNode:
    """Drop timings and paths, which would differ in every run."""
    notebook.metadata.pop("papermill", None)
    notebook.metadata.language_info.pop("version", None)
    for cell in notebook.cells:
        for key in ("papermill", "execution"):
            cell.metadata.pop(key, None)
        if not cell.metadata.get("tags"):
            cell.metadata.pop("tags", None)
    return notebook
