"""Finding the book's sources."""

import hashlib
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from ..parameters.defaults import defaults, parameters_cell
from ..parameters.spelling import InputError, nearest, shown

_PACKAGE = Path(__file__).resolve().parents[1]
# A checkout is read in place; a wheel carries its own copy.
_IN_CHECKOUT = _PACKAGE.parent.name == "src" and (_PACKAGE.parents[1] / "_toc.yml").exists()
SOURCE = _PACKAGE.parents[1] if _IN_CHECKOUT else _PACKAGE / "_source"


@cache
def notebooks() -> dict[str, Path]:
    """The executable pages by name, in the book's order."""
    toc = yaml.safe_load((SOURCE / "_toc.yml").read_text(encoding="utf-8"))
    pages = [toc["root"], *(page["file"] for part in toc["parts"] for page in part["chapters"])]
    paths = (SOURCE / f"{page}.ipynb" for page in pages)
    return {path.stem: path for path in paths if path.exists()}


def find(name: str) -> str:
    """The standard name of a chapter."""
    if (stem := Path(name.strip()).stem.lower()) not in notebooks():
        hint = nearest(stem, notebooks())
        raise InputError(f"unknown chapter {shown(name)}; the nearest valid name is {hint}")
    return stem


def title(name: str) -> str:
    """The chapter's heading."""
    return "".join(_cells(name)[0]["source"]).splitlines()[0].lstrip("# ")


def fingerprints(names: Iterable[str]) -> dict[str, str]:
    """For each chapter, a digest of its code. The parameters are recorded on their own."""
    found = {}
    for name in names:
        code = [
            "".join(cell["source"])
            for cell in _cells(name)
            if cell["cell_type"] == "code" and "parameters" not in cell["metadata"].get("tags", ())
        ]
        found[name] = hashlib.sha256("\0".join(code).encode()).hexdigest()[:12]
    return found


def has_edited_parameters(name: str) -> bool:
    """Whether the chapter was saved with another first cell than that of its defaults."""
    tagged = (cell for cell in _cells(name) if "parameters" in cell["metadata"].get("tags", ()))
    return any("".join(cell["source"]) != parameters_cell(defaults(name)) for cell in tagged)


def _cells(name: str) -> Any:
    return json.loads(notebooks()[name].read_text(encoding="utf-8"))["cells"]
