"""What a result depends on besides its parameters."""

import json
import os
import platform
import subprocess
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import distribution, version
from pathlib import Path
from typing import Any

from .. import __version__, fingerprint

FORMAT = 1  # of result folders and of the review's report
PACKAGES = ("qutip", "numpy", "scipy", "matplotlib", "papermill", "jupyter-book")
HOME = Path(fingerprint.__file__).resolve().parent


def versions() -> dict[str, str]:
    """The versions that can affect a result."""
    ours = {"python": platform.python_version(), "qutrit-battery": __version__}
    return ours | {name: version(name) for name in PACKAGES}


def provenance() -> dict[str, Any]:
    """When, where and with what a result was made."""
    return {
        "format_version": FORMAT,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "platform": platform.platform(),
        "versions": versions(),
        "code": code(),
    }


@cache
def code() -> dict[str, str | None]:
    """The fingerprint of the package that is running, and its git commit if it has one.

    As in `git describe`, the commit ends in -dirty if the package has changed since.
    """
    commit = None
    if _git("ls-files", "__init__.py"):  # and not merely installed inside someone's repository
        commit = _git("rev-parse", "--verify", "HEAD") or None
        if commit and (_git("status", "--porcelain", "--", "*.py") or fingerprint.is_stale()):
            commit += "-dirty"
    else:
        installed = distribution("qutrit-battery")
        if Path(str(installed.locate_file(HOME.name))).resolve() == HOME:
            origin = json.loads(installed.read_text("direct_url.json") or "{}")  # pip's record
            commit = origin.get("vcs_info", {}).get("commit_id")
    return {"fingerprint": fingerprint.SOURCES, "commit": commit}


def describe(record: Mapping[str, str | None] | None) -> str:
    """A result's `code`, for a sentence. Older results have none."""
    if not record:
        return "code that was not recorded"
    commit, _, dirty = (record.get("commit") or "").partition("-")
    where = f" (commit {commit[:7]}{', with changes' * bool(dirty)})" if commit else ""
    return f"the code {record['fingerprint']}{where}"


def _git(*arguments: str) -> str:
    """What git prints in the package's folder; nothing if there is no git or no repository."""
    own = {name: x for name, x in os.environ.items() if not name.startswith("GIT_")}
    command = ["git", "--no-optional-locks", *arguments]
    try:
        done = subprocess.run(command, cwd=HOME, env=own, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return ""
    return done.stdout.decode(errors="replace").strip()
