"""Writing results. A result appears whole or not at all, and replaces only its own files.

Its record lists those files with their checksums. One that has changed since is kept.
"""

import hashlib
import itertools
import json
import os
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..one_writer import sole_writer
from ..parameters.provenance import FORMAT, provenance
from ..parameters.spelling import InputError, shown
from .chapters import SOURCE

RECORD = "provenance.json"
# The entry by which a folder's record shows its command. That of `build` has none of them.
COMMANDS = {"chapter": "rerun", "compared": "compare", "parameters": "reproduce"}
Earlier = dict[Path, bool]  # the files of an earlier result, and whether each may hold edits


@contextmanager
def result_folder(out: Path, force: bool, record: dict[str, Any]) -> Iterator[Path]:
    """Yield an empty folder. If the block succeeds, its files and `record` move to `out`."""
    out = out.resolve()
    if out.is_relative_to(SOURCE / "book"):
        raise InputError(f"{out} is inside the book's sources; choose another --out")
    existing = next(folder for folder in (out, *out.parents) if folder.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file; --out needs a folder")
    with sole_writer(out, is_folder=True), scratch_in(out) as scratch:
        refuse_clashes([out / "parameters.yml"], _earlier_folder(out, force, record))
        (folder := scratch / "new").mkdir()
        yield folder
        new = {out / path.relative_to(folder): path for path in folder.rglob("*") if path.is_file()}
        earlier = _earlier_folder(out, force, record)
        replaced = read_record(out / RECORD).get("chapter") if earlier else None
        publish(new, out / RECORD, record, earlier, scratch)
        if replaced not in (None, record.get("chapter")):
            note = f"note: this replaces the result of the chapter {shown(replaced)} in {out}"
            print(note, file=sys.stderr)
        for emptied in sorted({path.parent for path in earlier} - {out}, reverse=True):
            with suppress(OSError):  # only empty folders go
                emptied.rmdir()


@contextmanager
def scratch_in(folder: Path) -> Iterator[Path]:
    """A place to write on the same file system, so that every move from it is a rename."""
    with tempfile.TemporaryDirectory(prefix=".qutrit-battery-", dir=folder) as scratch:
        yield Path(scratch)


def publish(
    new: Mapping[Path, Path], at: Path, record: dict[str, Any], earlier: Earlier, scratch: Path
) -> None:
    """Move the finished files, given as {target: file}, into place, with their record `at`."""
    refuse_clashes(new, earlier)
    checksums = {_name(target, at): _checksum(new[target].read_bytes()) for target in new}
    listing = {"files": sorted(checksums), "sha256": dict(sorted(checksums.items()))}
    text = json.dumps(provenance() | record | listing, indent=1)
    (scratch / RECORD).write_text(text + "\n", encoding="utf-8")
    kept = {path: _free_name(path) for path, edited in earlier.items() if edited}
    unedited = [path for path in earlier if path not in kept]
    retired = {path: path.with_name(f"{scratch.name}-{i}") for i, path in enumerate(unedited)}
    arriving = [(new[target], target) for target in new] + [(scratch / RECORD, at)]
    _move_all([*kept.items(), *retired.items(), *arriving])
    for path in retired.values():
        path.unlink()
    for path, place in kept.items():
        print(
            f"note: {path.name} may hold your edits, and is kept as {place.name}", file=sys.stderr
        )


def refuse_clashes(targets: Iterable[Path], earlier: Earlier) -> None:
    """Nothing is written over a file that the earlier result does not list."""
    for path in sorted(set(targets) - set(earlier)):
        if os.path.lexists(path):
            raise InputError(
                f"{path} was not written by this command; move it or choose another name"
            )


def read_record(at: Path) -> dict[str, Any]:
    """An earlier result's record."""
    with suppress(ValueError, KeyError, TypeError):
        record: dict[str, Any] = json.loads(at.read_text(encoding="utf-8"))
        if record["format_version"] <= FORMAT and all(map(os.fspath, record.get("files", ()))):
            return record
    raise InputError(f"{at} is not a record that this version can read")


def earlier_files(at: Path, record: dict[str, Any], paths: Iterable[Path]) -> Earlier:
    """The record `at` itself, and those of `paths` that it lists and that are still there."""
    checksums, listed = record.get("sha256"), set(record.get("files", ()))

    def edited(path: Path) -> bool:
        if isinstance(checksums, dict):
            recorded = checksums.get(_name(path, at))
            return all(_checksum(form) != recorded for form in _with_any_line_ends(path))
        # An older record cannot tell. Its notebook invites edits; for the rest, go by the clock.
        is_notebook = path.suffix == ".ipynb" and path.parent == at.parent
        return is_notebook or path.stat().st_mtime > at.stat().st_mtime + 2

    own = (path for path in paths if _name(path, at) in listed and path.is_file())
    return {path: edited(path) for path in own} | {at: False}


def _earlier_folder(out: Path, force: bool, new_record: dict[str, Any]) -> Earlier:
    if not (out / RECORD).exists():
        return {}
    if not force:
        raise InputError(f"{out} already holds a result; use --force or another --out")
    record = read_record(out / RECORD)
    theirs, ours = (
        next((COMMANDS[key] for key in COMMANDS if key in x), "build") for x in (record, new_record)
    )
    if theirs != ours:
        raise InputError(
            f"{out} holds a result of {theirs}, which {ours} does not replace; choose another --out"
        )
    paths = [out / name for name in record.get("files", ())]
    inside = [path for path in paths if path.resolve() == path and path.is_relative_to(out)]
    return earlier_files(out / RECORD, record, inside)


def _name(path: Path, record: Path) -> str:
    return Path(os.path.relpath(path, record.parent)).as_posix()


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _with_any_line_ends(path: Path) -> list[bytes]:
    """The file as it is, and as it may have been before git converted its line ends."""
    content = path.read_bytes()
    unix = content.replace(b"\r\n", b"\n")
    return [content, unix, unix.replace(b"\n", b"\r\n")]


def _free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.edited-{i}") for i in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    started = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            started.append((source, target))
            os.replace(source, target)
    except BaseException:
        for source, target in reversed(started):
            if target.exists() and not source.exists():
                os.replace(target, source)
        raise
