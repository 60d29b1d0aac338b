"""In a live kernel, keep results for old parameters from being shown beside new ones.

Each variable remembers the parameter values that went into it. A cell that would mix it with
other values, or present it, is stopped. Keeping an old run to compare with is left alone.
"""

import ast
import dis
from collections.abc import Callable
from types import CodeType
from typing import Any, NamedTuple

from IPython.core.error import InputRejected

from ..parameters.reading import Values
from ..parameters.spelling import InputError, shown

PRESENTERS = {"chapter", "say", "table", "display"}


class OutOfDate(InputRejected):
    """A cell needs another one to be run first."""

    def _render_traceback_(self) -> list[str]:
        return [f"Not run: {self}"]


class Origin(NamedTuple):
    """The `value` of a parameter that went into a variable, and the `cells` it came through."""

    value: Any
    cells: tuple[str, ...]
    turn: int


class Guard:
    """Watches one shell. `refresh` returns the parameters as they now stand."""

    def __init__(self, shell: Any, refresh: Callable[[], Values]) -> None:
        self.shell, self.refresh = shell, refresh
        self.origins: dict[str, dict[str, Origin]] = {}
        self._values: Values = {}
        self._last_run: dict[str, dict[str, Origin]] = {}  # by the source of each cell
        self._before: dict[str, Any] = {}
        shell.ast_transformers.append(self)
        shell.events.register("post_run_cell", self._record)

    def visit(self, cell: ast.Module) -> ast.Module:
        """Called by IPython before a cell runs."""
        reads, writes = _names(cell)
        self._before = dict(self.shell.user_ns)
        if "chapter" in writes:
            return cell
        try:
            self._values = self.refresh()
        except InputError as error:
            if reads & (PRESENTERS | self._values.keys()) and not writes & self._values.keys():
                raise OutOfDate(str(error)) from None
            return cell
        stale = [
            (origin.turn, name, origin)
            for variable in reads
            for name, origin in self.origins.get(variable, {}).items()
            if origin.value != self._values[name]
        ]
        if stale and reads & (PRESENTERS | {name for _, name, _ in stale}):
            _, name, origin = min(stale, key=lambda entry: entry[:2])
            behind = (c for c in origin.cells if not self._has_run_with(c, name))
            start = shown(next(behind, origin.cells[-1]).strip().partition("\n")[0])
            raise OutOfDate(
                f"{name} is now {shown(self._values[name])}, but this cell uses results for "
                f"{name} = {shown(origin.value)}. Rerun from the cell that starts `{start}`."
            )
        return cell

    def _has_run_with(self, cell: str, name: str) -> bool:
        origin = self._last_run[cell].get(name)
        return origin is not None and bool(origin.value == self._values[name])

    def _record(self, result: Any) -> None:
        if result is None or result.error_before_exec:
            return
        source, namespace = result.info.raw_cell, self.shell.user_ns
        reads, writes = _names(self.shell.transform_cell(source))
        if not result.success:
            writes = {n for n in writes if namespace.get(n) is not self._before.get(n)}
        if "chapter" in writes and result.success:
            self._values = self.refresh()
            reads = set(self._values)
        count = result.execution_count or 0
        origins = {
            n: Origin(self._values[n], (source,), count) for n in reads & self._values.keys()
        }
        for variable in reads:
            for name, origin in self.origins.get(variable, {}).items():
                if name not in origins or origin.value != self._values[name]:
                    origins[name] = origin._replace(cells=(*origin.cells, source))
        self._last_run[source] = origins
        self.origins |= dict.fromkeys(writes - self._values.keys(), origins)


def watch(namespace: dict[str, Any], refresh: Callable[[], Values]) -> None:
    """Guard the kernel that owns `namespace`, if there is one."""
    shell = namespace.get("get_ipython", lambda: None)()
    if shell is None or shell.user_ns is not namespace:
        return
    guards = [each for each in shell.ast_transformers if isinstance(each, Guard)]
    (guards[0] if guards else Guard(shell, refresh)).refresh = refresh


def _names(cell: Any) -> tuple[set[str], set[str]]:
    """The global names that code takes from earlier cells, and those that it computes."""
    if not isinstance(cell, CodeType):
        try:
            cell = compile(cell, "<cell>", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT)
        except SyntaxError:
            return set(), set()
    reads, writes, imported, previous = set[str](), set[str](), set[str](), ""
    for step in dis.get_instructions(cell):
        if step.opname in ("LOAD_NAME", "LOAD_GLOBAL"):
            reads |= {step.argval} - writes
        elif step.opname == "STORE_NAME":
            writes.add(step.argval)
            imported |= {step.argval} if previous.startswith("IMPORT") else set()
        elif isinstance(step.argval, CodeType):
            reads |= _names(step.argval)[0] - writes
        previous = previous if step.opname == "EXTENDED_ARG" else step.opname
    return reads, writes - imported
