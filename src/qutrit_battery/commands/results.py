"""Result folders. A result appears whole or not at all, and replaces only its own files."""

import hashlib
import itertools
import json
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..parameters.provenance import FORMAT, provenance
from ..parameters.spelling import InputError
from .chapters import SOURCE

RECORD = "provenance.json"


@contextmanager
def result_folder(out: Path, force: bool, record: dict[str, Any]) -> Iterator[Path]:
    """Yield an empty folder. If the block succeeds, its files and `record` move to `out`."""
    out = out.resolve()
    if out.is_relative_to(SOURCE / "book"):
        raise InputError(f"{out} is inside the book's sources; choose another --out")
    _refuse_clashes(out, ["parameters.yml"], _own_files(out, force))
    existing = next(folder for folder in (out, *out.parents) if folder.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file; --out needs a folder")
    # On the same file system as `out`, so that every move is a rename.
    with tempfile.TemporaryDirectory(prefix=".qutrit-battery-", dir=existing) as scratch:
        new = Path(scratch, "new")
        new.mkdir()
        yield new
        files = sorted(p.relative_to(new).as_posix() for p in new.rglob("*") if p.is_file())
        checksums = {name: _checksum(new / name) for name in files}
        text = json.dumps(provenance() | record | {"files": files, "sha256": checksums}, indent=1)
        (new / RECORD).write_text(text + "\n", encoding="utf-8")
        own = _own_files(out, force)
        _refuse_clashes(out, files, own)
        kept = {name: _free_name(out / name) for name in _edited(out, own)}
        retire = [(out / name, kept.get(name, Path(scratch, "old", name))) for name in own]
        _move_all(retire + [(new / name, out / name) for name in [*files, RECORD]])
        for name, path in kept.items():
            print(f"note: {name} may hold your edits, and is kept as {path.name}", file=sys.stderr)
        for folder in sorted({(out / name).parent for name in own} - {out}, reverse=True):
            with suppress(OSError):  # only empty folders go
                folder.rmdir()


def _own_files(out: Path, force: bool) -> list[str]:
    """The files of the earlier result in `out` that are still there."""
    if not (out / RECORD).exists():
        return []
    if not force:
        raise InputError(f"{out} already holds a result; use --force or another --out")
    try:
        record = json.loads((out / RECORD).read_text(encoding="utf-8"))
        names = {RECORD, *record["files"]} if record["format_version"] <= FORMAT else None
        paths = {name: out / name for name in names}  # type: ignore[union-attr]
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{out / RECORD} is not a record that this version can read") from None
    inside = (n for n, p in paths.items() if p.resolve() == p and p.is_relative_to(out))
    return sorted(name for name in inside if paths[name].is_file())


def _edited(out: Path, own: list[str]) -> list[str]:
    """Those of the earlier result's files that have changed since it was written."""
    if not own:
        return []
    checksums = json.loads((out / RECORD).read_text(encoding="utf-8")).get("sha256")
    if not isinstance(checksums, dict):  # an older result cannot tell, and invites edits here
        return [name for name in own if name.endswith(".ipynb") and "/" not in name]
    return [name for name in own if name != RECORD and checksums.get(name) != _checksum(out / name)]


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.edited-{i}") for i in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def _refuse_clashes(out: Path, files: list[str], own: list[str]) -> None:
    for name in sorted(set(files) - set(own)):
        if os.path.lexists(out / name):
            raise InputError(
                f"{out / name} was not written by this command; move it or choose another --out"
            )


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
