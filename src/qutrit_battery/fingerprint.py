"""Which code is running. Two checkouts can share a version number, so the sources count too."""

import hashlib
from pathlib import Path


def _digest(package: Path) -> str:
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        if "/." not in f"/{name}":  # editors keep locks and copies under such names
            digest.update(f"{name}\0{(package / name).read_text('utf-8')}\0".encode())
    return digest.hexdigest()[:12]


# Taken on import: a process keeps the code that it loaded, whatever happens to the files later.
SOURCES = _digest(Path(__file__).parent)


def is_stale() -> bool:
    """Whether the files have changed since this process loaded them."""
    return _digest(Path(__file__).parent) != SOURCES
