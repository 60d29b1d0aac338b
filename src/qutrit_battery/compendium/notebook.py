"""What a chapter uses to check its parameters and to show its results."""

import base64
import copy
import json
import math
import os
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import Markdown, display
from matplotlib.figure import Figure

from ..analysis.charging import charge
from ..analysis.reference import reference_states, to_qutip
from ..model.battery import Battery
from ..model.charger import Charger
from ..model.effective import optimal_coupling
from ..model.equation import AnyCharger
from ..model.schedule import Schedule, as_schedule
from ..model.strong_coupling import TOO_STRONG
from ..parameters.defaults import defaults as default_values
from ..parameters.provenance import code, describe, versions
from ..parameters.reading import Values, complete
from ..parameters.spelling import InputError, shown
from ..plotting import pdf, picture, use_style
from . import (
    CHANGED,
    DATA_VARIABLE,
    EXPORT_VARIABLE,
    FIGURE,
    FORMAT_VARIABLE,
    PAGE_ONLY,
    PDF_VARIABLE,
    SCRAP,
    diagnosis,
    downloads,
    figure_data,
    first_cell,
    prose,
    symbols,
)
from .prose import num, percent, rate, say, share, table
from .symbols import values_of

__all__ = ["Chapter", "num", "percent", "rate", "say", "share", "table", "values_of"]

MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}
FINDINGS = (
    " The figures and tables show this run. A passage that opens with *With the paper's values* or"
    " *With the default values* does not describe it."
)
VIEW_ONLY = {"points", "N_check", "omega_L", "orders"}  # change nothing that the paper quotes


def _require_a_theory(chapter: str, values: Values) -> None:
    """Refuse the one charger that has no effective rate, in the chapters that are about it."""
    if chapter in ("effective", "spin", "oscillator", "conclusion", "cost", "chargers"):
        leak = 0 if chapter in ("spin", "oscillator") else values["gamma_he"]  # Figs. 5 and 8
        if not (values["Delta"] or values["gamma_hg"] or leak):
            raise InputError(
                "with Delta = 0 and gamma_hg = 0 the drive is resonant with a level that does not "
                "decay. No drive is then weak, so this chapter's effective theory does not exist. "
                "Change one of the two, or rerun the chapter custom with a g of your own"
            )


def _write_files(figure: Figure, stem: Path) -> None:
    """Its data, and its PDF now or later."""
    figure_data.write_csv(figure, stem.with_suffix(".csv"))
    (pdf.postpone if os.environ.get(PDF_VARIABLE) else pdf.write)(figure, stem)


def _is_map(figure: Figure) -> bool:
    """A dark page must leave such a figure as it is, since light and dark are its data."""
    return any(each.style == "map" for each in figure_data.series(figure))


class Chapter:
    """One run of a chapter. It checks the parameters in `namespace`, and then leaves them alone.

    Each gets its standard form, since papermill passes 1e-3 as text. With `as_typed`, a NumPy array
    stays an array, and `custom` takes a `Battery` for `battery`. Released notebooks expect lists.
    """

    def __init__(self, name: str, namespace: dict[str, Any], as_typed: bool = False) -> None:
        self.name, self._namespace = name, namespace
        self._defaults = default_values(name)
        self._read(as_typed)
        _require_a_theory(name, self.values)
        self.changed = {n: x for n, x in self.values.items() if x != self._defaults[n]}
        self._derived: Values = {}
        self._export = os.environ.get(EXPORT_VARIABLE)
        self._format = os.environ.get(FORMAT_VARIABLE) or "png"
        self._data = os.environ.get(DATA_VARIABLE) if self._format == "svg" else None
        use_style()
        if name == "cost":
            # Its released copies test a bound on a thousand strong chargers, and each would warn.
            optimal_coupling(self.charger, Battery.uniform(1))  # so warn of this run's, if need be
            warnings.filterwarnings("ignore", TOO_STRONG)
        if self.changed:
            listed = ", ".join(f"`{n} = {shown(value)}`" for n, value in self.changed.items())
            say(f"{CHANGED} {listed}." + FINDINGS * as_typed)

    def show_values(self) -> None:
        """Name the physical parameters, with their units. Released notebooks open with this."""
        say(symbols.summary(self.values))

    def _read(self, as_typed: bool) -> None:
        typed, own = dict(self._namespace), set()
        if as_typed:
            own = {n for n in self._defaults if isinstance(typed.get(n), np.ndarray)}
            if self.name == "custom" and isinstance(typed.get("battery"), Battery):
                own.add("battery")
                del typed["battery"]
        given = first_cell.given(self._defaults, typed)
        if given.get("ladder"):
            # A ladder sets N and battery. They are not the user's choice when the ladder changes.
            earlier = getattr(typed.get("chapter"), "_implied", {})
            given = {n: x for n, x in given.items() if earlier.get(n) != x}
        self.values = complete(self._defaults, given)
        self._implied = {n: x for n, x in self.values.items() if x != (self._defaults | given)[n]}
        self._namespace.update(copy.deepcopy({n: self.values[n] for n in self.values.keys() - own}))

    def paper(self, statement: str) -> str:
        """`statement` about the paper's values, or a note that it does not apply to this run."""
        if self.changed.keys() - VIEW_ONLY:
            return "*(The paper's values do not apply to these parameters.)*"
        return " ".join(statement.split())

    @property
    def current(self) -> Values:
        """The parameters as the notebook's variables hold them now."""
        return {name: self._namespace[name] for name in self.values}

    def warn(self, charger: AnyCharger, battery: Battery, g: float | Schedule) -> None:
        """If the scheme fails for this system, say so and why."""
        if text := diagnosis.trouble(charger, battery, g):
            say(text)

    def auto(self, name: str, rule: Callable[[], Any]) -> Any:
        """The parameter's value, or the result of `rule` where it was left open."""
        if not isinstance(value := self._namespace[name], str):
            return value
        self.record(**{name: (value := rule())})
        return value

    def record(self, **chosen: Any) -> None:
        """Keep, for a result's provenance, what was chosen for parameters that were left open."""
        self._derived |= {n: x for n, x in chosen.items() if self.values[n] in ("auto", "optimal")}
        if self._export and self._derived:
            Path(self._export, "derived.json").write_text(json.dumps(self._derived))

    @property
    def charger(self) -> Charger:
        """The charger that the parameters describe."""
        return Charger(**{n: x for n, x in self.values.items() if n in vars(Charger())})

    def times(self, rule: Callable[[], float]) -> Any:
        """The output times in 1/E_B; `rule` gives gamma_eg_t_max where that is auto."""
        end = self.auto("gamma_eg_t_max", rule) / self.values["gamma_eg"]
        return np.linspace(0, end, self.values["points"])

    def figure(self, figure: Figure, name: str, caption: str, html: str = "") -> None:
        """Show a figure and its caption. A rerun also saves it, with its data.

        With `html`, the figure is the still that stands in where scripts cannot run.
        """
        image = picture(figure, self._format)
        text = image.decode() if self._format == "svg" else base64.b64encode(image).decode()
        bundle = {MEDIA_TYPES[self._format]: text, "text/plain": figure_data.summary(figure)}
        # Jupyter shows and closes a figure at the end of the cell that drew it.
        shown_already = hasattr(figure, "number") and not plt.fignum_exists(figure.number)
        if not shown_already:
            about = {FIGURE: {"name": name, "is_map": _is_map(figure)}} if self._export else {}
            display(bundle | ({"text/html": html} if html else {}), metadata=about, raw=True)
        if self.changed.keys() - VIEW_ONLY and any(figure_data.series(figure)):
            # Only released notebooks call a figure the paper's.
            caption = re.sub(r"\*\*(Fig\. \d+) of the paper", r"**Your version of \1", caption)
        say(prose.caption(caption))
        plt.close(figure)
        if self._export:
            self._save(figure, name, image)
        elif self._data:
            self._publish(figure, name)

    def _save(self, figure: Figure, name: str, image: bytes) -> None:
        """For a result folder."""
        stem = Path(str(self._export), "figures", name)
        stem.parent.mkdir(exist_ok=True)
        png = image if self._format == "png" else picture(figure, "png")
        stem.with_suffix(".png").write_bytes(png)
        _write_files(figure, stem)
        if not os.environ.get(PDF_VARIABLE):  # or else the command draws this too
            pdf.write_narrow(figure, stem)
        files = [f"{name}.pdf"]
        if stem.with_suffix(".csv").exists():
            files.append(f"{name}.csv")
        links = Markdown(", ".join(f"[{file}](figures/{file})" for file in files))
        display(links, metadata={PAGE_ONLY: True})  # in the notebook, nbval would miss them

    def _publish(self, figure: Figure, name: str) -> None:
        """For a web page: links to its files, and a picture that its script shows on a phone."""
        stem, address = Path(str(self._data), self.name, name), f"{self.name}/{name}"
        stem.parent.mkdir(parents=True, exist_ok=True)
        _write_files(figure, stem)
        links = f"Save {downloads.link(f'{address}.pdf', 'this figure (PDF)')}"
        if (data := stem.with_suffix(".csv")).exists():
            downloads.offer(data)
            links += f" or {downloads.link(f'{address}.csv', 'its data (CSV)')}"
        pdf.write_narrow(figure, stem)
        classes = "qb-try qb-map" if _is_map(figure) else "qb-try"
        say(f'<p class="{classes}" data-narrow="../{downloads.FOLDER}/{address}.svg">{links}</p>')

    def results(self, **numbers: float) -> None:
        """Record the headline numbers as scrapbook does, with inf and nan as text for JSON."""
        data = {n: float(x) if math.isfinite(x) else str(float(x)) for n, x in numbers.items()}
        scrap = {"name": "results", "data": data, "encoder": "json", "version": 1}
        about = {"scrapbook": {"name": "results", "data": True, "display": False}}
        display({SCRAP: scrap, "text/plain": prose.listing(data)}, metadata=about, raw=True)

    def explore(self, **changes: Any) -> None:
        """In the book's web pages, link to the explorer with this run's values and `changes`."""
        if self._format == "svg":
            own = {n: x for n, x in self.values.items() if n in (*vars(Charger()), "N", "fraction")}
            address = escape(f"explore.html#{urlencode(own | changes)}")
            say(f'<p class="qb-try"><a href="{address}">Change these values with sliders</a></p>')

    def check(self, statement: str, actual: Any, expected: Any = True, within: float = 0) -> None:
        """Stop the run unless `actual` is everywhere `within` this distance of `expected`."""
        distance = np.abs(np.asarray(actual) * 1.0 - np.asarray(expected) * 1.0).max()
        if not distance <= within:
            raise AssertionError(f"{statement}: off by {distance:.3g}, allowed {within:.3g}")
        print(f"passed: {statement}")

    def check_against_qutip(
        self, charger: AnyCharger, battery: Battery, g: float | Schedule
    ) -> None:
        """Compare with unreduced QuTiP on the lowest `N_check` rungs, from a coherent start.

        The run is kept short, with the schedule's couplings squeezed into it.
        """
        small = replace(battery, ladder=battery.ladder[: self.values["N_check"]])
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
        """Name the values and the software behind this run."""
        values = ", ".join(f"`{n} = {shown(x)}`" for n, x in self.values.items())
        software = ", ".join(f"{n} {v}" for n, v in versions().items())
        say(f"The parameters were {values}. The run used {describe(code())}, with {software}.")
        if self._export:
            say(f"This run's [notebook]({self.name}.ipynb) and [parameters](parameters.yml).")
        elif self._data:
            link = downloads.link(f"{self.name}.ipynb", "Save this page's notebook")
            say(f"<p>{link}. To run it, use <code>pip install . jupyterlab</code> in a clone.</p>")
