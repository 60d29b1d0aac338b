"""What a chapter uses to check its parameters and to show its results."""

import ast
import base64
import inspect
import io
import json
import math
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import Markdown, display
from matplotlib.figure import Figure

from ..dynamics import charge
from ..parameters.defaults import HEADER
from ..parameters.defaults import defaults as default_values
from ..parameters.provenance import versions
from ..parameters.reading import Values, complete, read_values
from ..plotting import use_style
from ..reference import reference_states, to_qutip
from ..system import Battery, Charger, Schedule, as_schedule
from . import EXPORT_VARIABLE, figure_data

VIEW_ONLY = {"points", "N_check", "omega_L", "orders"}  # change nothing that the paper quotes
NOISE = 1e-12


def say(text: str) -> None:
    """Show prose whose numbers come from this run."""
    display(Markdown(inspect.cleandoc(text)))


def num(value: float, spec: str = ".4g") -> str:
    """A number for prose. Rounding noise reads as 0, inf as never, and nan as undefined."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "never"
    text = format(value * figure_data.NUDGE if abs(value) > NOISE else 0.0, spec)
    if "g" in spec and 1e3 <= abs(float(text)) < 1e7:
        return f"{float(text):.0f}"
    return text.lstrip("-") if float(text.rstrip("%")) == 0 else text


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Show a table; floats get four digits."""
    lines = [header, ["---"] * len(header), *rows]
    cells = [[num(x) if isinstance(x, float) else str(x) for x in line] for line in lines]
    say("\n".join("| " + " | ".join(x.replace("|", "\\|") for x in line) + " |" for line in cells))


class Chapter:
    """One run of a chapter. It replaces each parameter in `namespace` by its checked value."""

    def __init__(self, name: str, namespace: dict[str, Any]) -> None:
        defaults = default_values(name)
        self.values = complete(defaults, _given(defaults, namespace))
        namespace.update(self.values)
        self.changed = {n: value for n, value in self.values.items() if value != defaults[n]}
        self._derived: Values = {}
        self._export = os.environ.get(EXPORT_VARIABLE)
        use_style()
        if self.changed:
            listed = ", ".join(f"`{n} = {value}`" for n, value in self.changed.items())
            say(f"**This run changes the defaults:** {listed}.")

    def paper(self, statement: str) -> str:
        """`statement` about the paper's values, or a note that it does not apply to this run."""
        if self.changed.keys() - VIEW_ONLY:
            return "*(The paper's values do not apply to these parameters.)*"
        return " ".join(statement.split())

    def auto(self, name: str, rule: Callable[[], Any]) -> Any:
        """The parameter's value, or the result of `rule` where it was left open."""
        if self.values[name] not in ("auto", "optimal"):
            return self.values[name]
        self._derived[name] = value = rule()
        if self._export:
            Path(self._export, "derived.json").write_text(json.dumps(self._derived))
        return value

    def times(self, rule: Callable[[], float]) -> Any:
        """The output times in 1/E_B; `rule` gives gamma_eg_t_max where that is auto."""
        end = self.auto("gamma_eg_t_max", rule) / self.values["gamma_eg"]
        return np.linspace(0, end, self.values["points"])

    def figure(self, figure: Figure, name: str, caption: str) -> None:
        """Show a figure and its caption. A rerun also saves it, with its data."""
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=130, metadata={"Software": None})
        bundle = {
            "image/png": base64.b64encode(image.getvalue()).decode(),
            "text/plain": figure_data.summary(figure),
        }
        display(bundle, raw=True)
        say(caption)
        if self._export:
            stem = Path(self._export, "figures", name)
            stem.parent.mkdir(exist_ok=True)
            stem.with_suffix(".png").write_bytes(image.getvalue())
            figure.savefig(stem.with_suffix(".pdf"), dpi=300)
            figure_data.write_csv(figure, stem.with_suffix(".csv"))
        plt.close(figure)

    def check(self, statement: str, actual: Any, expected: Any = True, within: float = 0) -> None:
        """Stop the run unless `actual` is everywhere `within` this distance of `expected`."""
        distance = np.abs(np.asarray(actual) * 1.0 - np.asarray(expected) * 1.0).max()
        if not distance <= within:
            raise AssertionError(f"{statement}: off by {distance:.3g}, allowed {within:.3g}")
        print(f"passed: {statement}")

    def check_against_qutip(self, charger: Charger, battery: Battery, g: float | Schedule) -> None:
        """Compare with unreduced QuTiP on the lowest `N_check` rungs, from a coherent start.

        The run is kept short, with the schedule's couplings squeezed into it.
        """
        small = Battery(battery.ladder[: self.values["N_check"]], loss=battery.loss)
        couplings = as_schedule(g).couplings
        H, c_ops = to_qutip(charger, small, max(couplings))
        end = 300 / (H.norm("max") + sum(L.norm("max") ** 2 for L in c_ops))
        schedule = Schedule(np.linspace(0, end, len(couplings), endpoint=False), couplings)
        ket = np.exp(1j * np.arange(small.N + 1)[:, None] ** 2) / np.sqrt(small.N + 1)
        job = charger, small, schedule, [end / 10, end]
        ours, theirs = charge(*job, initial=ket).states, reference_states(*job, initial=ket)
        statement = f"{battery.kind} ladder, lowest {small.N} rungs: agrees with QuTiP to 1e-7"
        self.check(statement, [a.full() for a in ours], [b.full() for b in theirs], 1e-7)

    def versions(self) -> None:
        """Name the software behind this run."""
        say("Computed with " + ", ".join(f"{n} {v}" for n, v in versions().items()) + ".")


def _given(defaults: Values, namespace: dict[str, Any]) -> Values:
    """What the user set. Misspelled names show only in the source of the last parameters cell."""
    current = read_values(((n, namespace[n]) for n in defaults if n in namespace), defaults)
    edited = {name: value for name, value in current.items() if value != defaults[name]}
    cells = [cell for cell in namespace.get("In", ()) if cell.startswith(HEADER)]
    if not cells:
        return edited
    pairs = [(n, namespace.get(n, ast.unparse(v))) for n, v in _assignments(cells[-1])]
    written = read_values(pairs, defaults)
    if cells[-1].splitlines()[0] == HEADER:  # from papermill, so each line is meant
        return edited | written
    return {name: value for name, value in (edited | written).items() if value != defaults[name]}


def _assignments(source: str) -> list[tuple[str, ast.expr]]:
    """Each `name = value` at the top level of a cell."""
    return [
        (target.id, node.value)
        for node in ast.parse(source).body
        if isinstance(node, ast.Assign)
        for target in node.targets
        if isinstance(target, ast.Name)
    ]
