"""Imports run only downwards, and only the commands open a notebook."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import qutrit_battery

PACKAGE = Path(qutrit_battery.__file__).parent
FOLDERS = ["plotting", "parameters", "sweeps", "review", "compendium", "commands"]  # lowest first


def height(parts):
    """The physics is at -1."""
    return FOLDERS.index(parts[0]) if parts and parts[0] in FOLDERS else -1


def test_imports_run_downwards():
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        folder, text = path.relative_to(PACKAGE).parts[:-1], path.read_text(encoding="utf-8")
        package = ".".join(["qutrit_battery", *folder])
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.ImportFrom) and node.level:
                module = resolve_name("." * node.level + (node.module or ""), package)
                for alias in node.names:
                    assert height([*module.split(".")[1:], alias.name]) <= height(folder), path
        assert folder == ("commands",) or "nbformat" not in text and "_toc.yml" not in text, path
