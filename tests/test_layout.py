"""Imports run only downwards, and only the commands and the build open a notebook."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

import qutrit_battery as qb

PACKAGE = Path(qb.__file__).parent
FOLDERS = "model solver analysis plotting parameters sweeps review compendium commands".split()


def height(module):
    """Loose files are at the bottom. The package's own names reach up to `analysis`."""
    first = [*module.split("."), ""][1]
    if first == "sweep":
        first = "sweeps"
    elif not first or first in qb.__all__:
        first = "analysis"
    return FOLDERS.index(first) if first in FOLDERS else -1


def imports(source, package):
    """The full name of all that the source takes from the package, however it asks."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def upward(source, package):
    ours = [name for name in imports(source, package) if name.split(".")[0] == "qutrit_battery"]
    own = height(package) if "." in package else -1
    return [name for name in ours if height(name) > own]


def test_imports_run_downwards():
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        folder, text = path.relative_to(PACKAGE).parts[:-1], path.read_text(encoding="utf-8")
        assert not upward(text, ".".join(["qutrit_battery", *folder])), path
        builds = folder == ("commands",) or path.name == "web_edition.py"
        assert builds or "nbformat" not in text and "_toc.yml" not in text, path


@pytest.mark.parametrize(
    "line",
    [
        "from ..analysis.run import Run",
        "from .. import plotting",
        "from qutrit_battery.review import CLAIMS",
        "from qutrit_battery import charge",
        "import qutrit_battery.commands.cli",
        "def late():\n    import qutrit_battery as qb",
    ],
)
def test_each_way_to_import_upwards_is_seen(line):
    assert upward(line, "qutrit_battery.solver")


def test_the_package_uses_no_old_path():
    for path in PACKAGE.rglob("*.py"):
        package = ".".join(["qutrit_battery", *path.relative_to(PACKAGE).parts[:-1]])
        for name in imports(path.read_text(encoding="utf-8"), package):
            module = name.removeprefix("qutrit_battery.").rpartition(".")[0]
            file = PACKAGE / f"{module.replace('.', '/')}.py"
            assert module not in qb.old_paths.MOVED or file.exists(), (path, name)
