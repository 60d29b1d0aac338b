"""One run at a time writes an output. The system frees the lock however that run ends."""

import os
import platform
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

PATIENCE = 0.2  # seconds; enough to try again if the last holder has just removed the lock's file


@contextmanager
def sole_writer(output: Path, is_folder: bool = False) -> Iterator[None]:
    """Hold `output`, or say who does. The lock lies beside a file, and inside a folder."""
    output = output.resolve()
    folder, name = (output, "qutrit-battery") if is_folder else (output.parent, output.name)
    lock, holder = folder / f".{name}.lock", folder / f".{name}.holder"
    with _folder_while_needed(folder):
        try:
            held = FileLock(lock).acquire(PATIENCE)
        except Timeout:
            raise ValueError(
                f"{output} is being written by {_read(holder)}. Wait until that has finished, or "
                "choose another name"
            ) from None
        with held:
            try:
                holder.write_text(_this_run(), encoding="utf-8", errors="replace")
                yield
            finally:
                holder.unlink(missing_ok=True)
                with suppress(OSError):  # Windows keeps a file while it is open
                    lock.unlink()


@contextmanager
def _folder_while_needed(folder: Path) -> Iterator[None]:
    """Make the folder, and afterwards remove what we made if nothing has been put there."""
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    try:
        yield
    finally:
        for path in made:
            with suppress(OSError):
                path.rmdir()


def _this_run() -> str:
    command = shlex.join([Path(sys.argv[0]).name, *sys.argv[1:]])
    return f"process {os.getpid()} on {platform.node()}, since {datetime.now():%F %T} ({command})"


def _read(holder: Path) -> str:
    with suppress(OSError):
        return holder.read_text(encoding="utf-8") or "another run"
    return "another run"  # it has only just begun, or is ending
