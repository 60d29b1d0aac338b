"""A kernel of this environment that runs one notebook, and leaves nothing behind when stopped."""

import logging
import os
import signal
import site
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from subprocess import Popen
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from .signals import Stop

OPTIONS = [
    "--log-level=CRITICAL",  # it logs its own shutdown as an error
    "--HistoryManager.enabled=False",
    # Imports and figures make many objects and little garbage.
    "--IPKernelApp.exec_lines=import gc; gc.set_threshold(100_000)",
    # Before the first cell, so that complaints about the user's set-up stay off the page.
    "--IPKernelApp.exec_lines=import matplotlib.font_manager",
]
POLL = 0.05  # seconds


def run(
    notebook: NotebookNode, environment: dict[str, str], stop: Stop, **hooks: Any
) -> NotebookNode:
    """The notebook as papermill executes it. A request to `stop` raises KeyboardInterrupt."""
    if stop.requested:
        raise KeyboardInterrupt
    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # it raises what it logs
    started: list[Popen[bytes]] = []
    # In a thread of its own: papermill blocks, and Ctrl-C in its loop breaks its clean-up.
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(1) as pool:
        job = pool.submit(
            papermill.execute_notebook,
            notebook,
            None,
            kernel_name="python3",
            progress_bar=False,
            kernel_manager_class=_manager(scratch, environment, started),
            extra_arguments=list(OPTIONS),
            shutdown_kernel="immediate",
            coalesce_streams=True,  # how printed text is cut into messages depends on timing
            **hooks,
        )
        try:
            while not wait([job], POLL).done:
                if stop.requested:
                    raise KeyboardInterrupt
        finally:
            while not job.done():  # the kernel may yet have to start
                for process in started:
                    _kill(process)
                wait([job], POLL)
    executed: NotebookNode = job.result()
    return executed


def search_path() -> str:
    """A PYTHONPATH with which a process that starts elsewhere imports the code that we did."""
    home = Path(__file__).resolve().parents[2]
    installed = [*site.getsitepackages(), site.getusersitepackages()]
    ours = [] if home in (Path(folder).resolve() for folder in installed) else [str(home)]
    given = os.environ.get("PYTHONPATH", "")
    theirs = [os.path.abspath(entry) for entry in given.split(os.pathsep)] if given else []
    return os.pathsep.join(ours + theirs)


def _kill(process: Popen[bytes]) -> None:
    """End a kernel, and on POSIX any workers that it has started."""
    if sys.platform != "win32" and process.poll() is None:
        with suppress(OSError):  # it has just ended
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()


def _manager(
    folder: str, environment: dict[str, str], started: list[Popen[bytes]]
) -> type[AsyncKernelManager]:
    class ThisEnvironment(AsyncKernelManager):
        """Ignores installed kernels, since `python3` may name another environment's."""

        def __init__(self, **options: Any) -> None:
            super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
            self.connection_file = os.path.join(folder, "kernel.json")
            sockets = os.path.join(folder, "kernel")
            if os.name == "posix" and len(os.fsencode(sockets)) < 95:  # the limit on socket paths
                self.transport, self.ip = "ipc", sockets  # private, unlike a TCP port

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            variables = os.environ | environment | {"IPYTHONDIR": folder}
            variables["PYTHONPATH"] = search_path()
            await super().start_kernel(**options | {"cwd": folder, "env": variables})
            started.append(self.provisioner.process)  # type: ignore[union-attr]

    return ThisEnvironment
