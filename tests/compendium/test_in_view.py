"""A reader sees how each of the paper's figures is computed, and can run what a page shows."""

import ast
import builtins
import os
import re
import subprocess
import sys

import nbformat
import numpy as np
import papermill
import pytest
from notebooks import code_cells, is_visible, variables

import qutrit_battery as qb
from qutrit_battery.commands import chapters
from qutrit_battery.compendium import figure_data
from qutrit_battery.compendium.notebook import Chapter
from qutrit_battery.compendium.paper_figures import FIGURES
from qutrit_battery.parameters.defaults import defaults

COMPUTED = list(FIGURES)[2:]  # the first two are diagrams


def arrays_in(value):
    if isinstance(value, qb.Run):
        yield from (value.stored_energy, value.ergotropy)
    elif isinstance(value, np.ndarray):
        yield value.ravel()
    elif isinstance(value, dict | list):
        items = list(value.values()) if isinstance(value, dict) else value
        if items and all(isinstance(x, float) for x in items):
            yield np.array(items)
        for item in items:
            yield from arrays_in(item)


def curves_from_a_fold(figure, patch, edit=("", "")):
    """The figure's curves that are not among the arrays of the visible cells before it."""
    chapter, drawn = FIGURES[figure], []
    namespace = defaults(chapter) | {"N": 4, "J": 2.0, "points": 11}
    patch.setattr(Chapter, "figure", lambda _, x, *rest: drawn.extend(figure_data.series(x)))
    cells = list(code_cells(chapter).values())
    for cell in cells[1 : cells.index(code_cells(chapter)[figure])]:
        if is_visible(cell) or cell.id == "set-up" or cell.id.startswith("auto-"):
            exec(cell.source, namespace)
    in_view = list(arrays_in(namespace))
    namespace["clock"] = namespace.get("times", 0) * namespace["gamma_eg"]
    exec(code_cells(chapter)[figure].source.replace(*edit), namespace)
    assert drawn
    heights = [curve.columns[:, -1] for curve in drawn]
    return [y for y in heights if not any(np.array_equal(y, x) for x in in_view)]


@pytest.mark.parametrize("figure", COMPUTED)
def test_a_figure_of_the_paper_draws_only_what_visible_cells_computed(figure, monkeypatch):
    assert not {"qb", "outcomes", "qutip"} & variables(code_cells(FIGURES[figure])[figure]).taken
    assert not curves_from_a_fold(figure, monkeypatch)


def test_a_curve_that_a_fold_computes_is_seen(monkeypatch):
    edit = "constant.ergotropy", "qb.charge(charger, battery, 0.01, times).ergotropy"
    assert len(curves_from_a_fold("fig09", monkeypatch, edit)) == 1


def code_on_the_page(name):
    """The cells that a page shows with its folds open, and the code of its solutions."""
    for cell in nbformat.read(chapters.notebooks()[name], 4).cells:
        if cell.cell_type == "markdown":
            blocks = re.findall(r"(?s)```python\n(.*?)```", cell.source)
            yield from (nbformat.v4.new_code_cell(block, id=cell.id) for block in blocks)
        elif "remove-input" not in cell.metadata.get("tags", ()):
            yield cell


def imported(cell):
    aliases = [x for x in ast.walk(ast.parse(cell.source)) if isinstance(x, ast.alias)]
    return {x.asname or x.name.partition(".")[0] for x in aliases}


@pytest.mark.parametrize("name", chapters.notebooks())
def test_a_page_defines_every_name_that_its_code_uses(name):
    known = set(vars(builtins))
    for cell in code_on_the_page(name):
        assigned, taken = variables(cell)
        known |= assigned | imported(cell)
        assert taken <= known, cell.id


@pytest.mark.parametrize("name", chapters.notebooks())
def test_no_cell_is_too_long_to_read(name):
    assert not [x.id for x in code_cells(name).values() if len(x.source.splitlines()) > 45]


def test_the_tutorial_runs_as_it_stands_and_draws_its_own_plot(tmp_path):
    cells = [cell.source for cell in code_cells("tutorial").values() if is_visible(cell)]
    script = "\n".join([*cells, "print(len(plt.gca().lines), 'curves')"])
    settings = {"cwd": tmp_path, "env": os.environ | {"MPLBACKEND": "agg"}}
    assert b"2 curves" in subprocess.check_output([sys.executable, "-c", script], **settings)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "drawing"), [("tutorial", "draw"), ("effective", "draw-rates")])
def test_jupyter_shows_a_plain_plot_once(name, drawing, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(chapters.notebooks()[name], 4)
    position = [cell.id for cell in notebook.cells].index(drawing)
    del notebook.cells[position + 2 :]
    in_view, folded = papermill.execute_notebook(notebook, None).cells[-2:]
    assert is_visible(in_view) and "plt.subplots(" in in_view.source
    assert "image/png" in in_view.outputs[0].data
    (caption,) = folded.outputs
    assert "qb-figure-caption" in caption.data["text/markdown"]
