"""Running one chapter through papermill, in this environment's kernel."""

import logging
import os
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from tqdm import tqdm

from ..compendium import EXPORT_VARIABLE
from ..parameters.reading import Values
from .chapters import notebooks


class RunError(RuntimeError):
    """A run stopped before its end. The message says where."""


def execute(name: str, values: Values, export: Path | None = None) -> NotebookNode:
    """The executed chapter. With `export`, its figures are saved there too."""
    notebook = nbformat.read(notebooks()[name], as_version=4)
    for cell in notebook.cells:
        if values and "parameters" in cell.metadata.get("tags", ()):
            # Fold the defaults away, so that the values shown are the values used.
            cell.metadata.tags = ["parameters", "hide-input"]
    total = sum(cell.cell_type == "code" for cell in notebook.cells) + bool(values)
    place = "its start"
    layout = "{desc:14}{percentage:3.0f}%|{bar:24}| cell {n} of {total}, {elapsed}"
    logging.getLogger("papermill").setLevel(logging.ERROR)

    with (
        tempfile.TemporaryDirectory() as scratch,
        tqdm(total=total, desc=name, bar_format=layout, mininterval=0.5) as bar,
    ):

        def announce(cell: NotebookNode, cell_index: int) -> None:
            nonlocal place
            place = f"cell {cell_index + 1} ({cell.id}: {cell.source.splitlines()[0][:50]})"

        try:
            executed = papermill.execute_notebook(
                notebook,
                None,
                parameters=values,
                kernel_name="python3",
                progress_bar=False,
                kernel_manager_class=_kernel_manager(scratch, export),
                extra_arguments=["--log-level=CRITICAL"],  # it logs its own shutdown as an error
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


def _kernel_manager(folder: str, export: Path | None) -> type[AsyncKernelManager]:
    class ThisEnvironment(AsyncKernelManager):
        """Ignores installed kernels, since `python3` may name another environment's."""

        def __init__(self, **options: Any) -> None:
            super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
            sockets = os.path.join(folder, "kernel")
            if os.name == "posix" and len(os.fsencode(sockets)) < 95:  # the limit on socket paths
                self.transport, self.ip = "ipc", sockets  # private, unlike a TCP port

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            environment = os.environ | {EXPORT_VARIABLE: str(export or "")}
            await super().start_kernel(**options | {"cwd": folder, "env": environment})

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
