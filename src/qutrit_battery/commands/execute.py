"""Running one chapter through papermill, in this environment's kernel."""

import logging
import os
import sys
import tempfile
from pathlib import Path
from threading import Event
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from tqdm import tqdm

from ..compendium import EXPORT_VARIABLE, FORMAT_VARIABLE
from ..parameters.defaults import defaults, parameters_cell
from ..parameters.reading import Values
from . import chapters

KERNEL_OPTIONS = [
    "--log-level=CRITICAL",  # it logs its own shutdown as an error
    "--HistoryManager.enabled=False",
    # Before the first cell, so that complaints about the user's set-up stay off the page.
    "--IPKernelApp.exec_lines=import matplotlib.font_manager",
    # Imports and figures make many objects and little garbage.
    "--IPKernelApp.exec_lines=import gc; gc.set_threshold(100_000)",
]


class RunError(RuntimeError):
    """A run stopped before its end. The message says where."""


def execute(
    name: str,
    values: Values | None = None,
    *,
    export: Path | None = None,
    figures: str = "png",
    progress: bool = True,
    stop: Event | None = None,
) -> NotebookNode:
    """The executed chapter, as it was saved or with `values` as its first cell.

    With `export`, its figures are saved there too. `figures` is their format in the notebook.
    Another thread can end the run by setting `stop`.
    """
    notebook = nbformat.read(chapters.notebooks()[name], as_version=4)
    if values:
        _set_parameters(notebook, name, values)
    total = sum(cell.cell_type == "code" for cell in notebook.cells)
    place = "its start"
    layout = "{desc:14}{percentage:3.0f}%|{bar:24}| cell {n} of {total}, {elapsed}"
    logging.getLogger("papermill").setLevel(logging.ERROR)

    with (
        tempfile.TemporaryDirectory() as scratch,
        tqdm(
            total=total, desc=name, bar_format=layout, mininterval=0.5, disable=not progress
        ) as bar,
    ):

        def announce(cell: NotebookNode, cell_index: int) -> None:
            nonlocal place
            place = f"cell {cell_index + 1} ({cell.id}: {cell.source.partition(chr(10))[0][:50]})"
            if stop and stop.is_set():
                raise RunError(f"{name} was stopped in {place}")

        environment = {
            EXPORT_VARIABLE: str(export or ""),
            FORMAT_VARIABLE: figures,
            "IPYTHONDIR": scratch,
            "MPLBACKEND": "agg",
            "OPENBLAS_NUM_THREADS": "1",  # the matrices are small
        }
        try:
            executed = papermill.execute_notebook(
                notebook,
                None,
                kernel_name="python3",
                progress_bar=False,
                kernel_manager_class=_kernel_manager(scratch, environment),
                extra_arguments=list(KERNEL_OPTIONS),
                shutdown_kernel="immediate",
                on_cell_execute=announce,
                on_cell_executed=lambda **_: bar.update(),
            )
        except papermill.PapermillExecutionError as error:
            raise RunError(f"{name} failed in {place}: {error.ename}: {error.evalue}") from None
        except DeadKernelError:
            raise RunError(f"{name} failed in {place}: the kernel died") from None
        except KeyboardInterrupt:
            raise RunError(f"{name} was interrupted in {place}") from None
    return _without_run_details(executed)


def _set_parameters(notebook: NotebookNode, name: str, values: Values) -> None:
    """One cell holds the values. papermill's own second cell would override later edits."""
    tagged = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ())]
    if not tagged:
        raise RunError(f"{chapters.notebooks()[name]} has no cell with the tag `parameters`")
    if tagged[0].source != parameters_cell(defaults(name)):
        note = f"note: the edits saved in the first cell of {name}.ipynb are not used in this run"
        print(note, file=sys.stderr)
    tagged[0].source = parameters_cell(values)


def _kernel_manager(folder: str, environment: dict[str, str]) -> type[AsyncKernelManager]:
    class ThisEnvironment(AsyncKernelManager):
        """Ignores installed kernels, since `python3` may name another environment's."""

        def __init__(self, **options: Any) -> None:
            super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
            sockets = os.path.join(folder, "kernel")
            if os.name == "posix" and len(os.fsencode(sockets)) < 95:  # the limit on socket paths
                self.transport, self.ip = "ipc", sockets  # private, unlike a TCP port

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            await super().start_kernel(**options | {"cwd": folder, "env": os.environ | environment})

    return ThisEnvironment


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
