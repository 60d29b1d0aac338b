"""What a result depends on besides its parameters."""

import platform
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

FORMAT = 1  # of result folders and of the review's report
PACKAGES = ("qutrit-battery", "qutip", "numpy", "scipy", "matplotlib", "papermill", "jupyter-book")


def versions() -> dict[str, str]:
    """The versions that can affect a result."""
    return {"python": platform.python_version()} | {name: version(name) for name in PACKAGES}


def provenance() -> dict[str, Any]:
    """When, where and with what a result was made."""
    return {
        "format_version": FORMAT,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "platform": platform.platform(),
        "versions": versions(),
    }
