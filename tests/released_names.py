"""Print what a release's notebooks take from the package: released_names.py COMMIT"""

import ast
import json
import subprocess
import sys


def used_names(source):
    """Each import, each attribute reached through one, and each method called on `chapter`."""
    nodes, imported = list(ast.walk(ast.parse(source))), {}
    for node in nodes:
        if isinstance(node, ast.Import):
            imported |= {x.asname or x.name: x.name for x in node.names}
        elif isinstance(node, ast.ImportFrom):
            imported |= {x.asname or x.name: f"{node.module}.{x.name}" for x in node.names}
    names = set(imported.values())
    for node in nodes:
        if isinstance(node, ast.Attribute):
            first, *rest = ast.unparse(node).split(".")
            if first in imported and all(word.isidentifier() for word in rest):
                names.add(".".join([imported[first], *rest]))
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            if ast.unparse(node.func.value) == "chapter":
                names.add(f"{imported['Chapter']}.{node.func.attr}")
    return {name for name in names if name.startswith("qutrit_battery.")}


def code_at(commit):
    """That of each notebook, in one piece."""

    def git(*words):
        return subprocess.check_output(["git", *words], encoding="utf-8")

    for path in git("ls-tree", "-r", "--name-only", commit, "book").splitlines():
        if path.endswith(".ipynb"):
            cells = json.loads(git("show", f"{commit}:{path}"))["cells"]
            yield "\n".join("".join(x["source"]) for x in cells if x["cell_type"] == "code")


if __name__ == "__main__":
    names = {name for source in code_at(sys.argv[1]) for name in used_names(source)}
    print("\n".join(sorted(names)))
