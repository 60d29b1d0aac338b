"""Files that the book's web pages offer to save."""

import json
from html import escape
from pathlib import Path

FOLDER = "_data"  # beside the folder of the pages


def offer(path: Path) -> None:
    """A page at a file:// address may not read `path`, but it may run a script that holds it."""
    text = json.dumps(path.read_bytes().decode("utf-8"))
    path.with_name(f"{path.name}.js").write_text(f"window.qbSave({text});\n", encoding="ascii")


def link(address: str, words: str) -> str:
    """HTML that saves the file at `address` in that folder."""
    return f'<a class="qb-save" href="../{FOLDER}/{escape(address)}" download>{words}</a>'
