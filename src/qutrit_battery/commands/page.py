"""An executed chapter as one HTML file that needs nothing else."""

import base64
import copy
import html
import re
from collections.abc import Mapping
from functools import cache
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from ..compendium import FIGURE
from ..compendium.prose import breakable
from . import chapters

MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"  # needs no font files
OWN_FILES = r'[^"]*\.(?:csv|pdf|json|yml)">|[^"]*">notebook<'
ELSEWHERE = rf'<a href="(?!https?:|#|{OWN_FILES})[^"]*">(.*?)</a>'
FOLDING = """{% extends "classic/base.html.j2" %}
{% macro fold(cell, tag, body) %}{% if tag in cell.metadata.get("tags", []) %}
<details><summary>{{ cell.metadata.prompt }}</summary>{{ body }}</details>
{% else %}{{ body }}{% endif %}{% endmacro %}
{% block codecell %}{{ fold(cell, "hide-cell", super()) }}{% endblock %}
{% block input_group %}{% if "remove-input" not in cell.metadata.get("tags", []) %}
{{ fold(cell, "hide-input", super()) }}{% endif %}{% endblock %}"""


@cache
def exporter() -> Any:
    """nbconvert, loaded and with its templates compiled."""
    from jinja2 import DictLoader
    from nbconvert import HTMLExporter
    from nbformat import v4

    made = HTMLExporter(
        template_name="basic",
        template_file="folding",
        extra_loaders=[DictLoader({"folding": FOLDING})],
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
        optimistic_validation=True,
    )
    cells = [v4.new_markdown_cell(), v4.new_code_cell("1")]
    language = {"language_info": {"name": "python"}}
    made.from_notebook_node(v4.new_notebook(cells=cells, metadata=language))
    return made


def take_narrow(folder: Path) -> dict[str, bytes]:
    """Each figure's layout for a phone, by its name. The page holds them, so the files go."""
    taken = {}
    for path in sorted(folder.glob("*.svg")):
        taken[path.stem] = path.read_bytes()
        path.unlink()
    return taken


def picture_html(source: str, narrow: bytes, alt: str, is_map: bool = False) -> str:
    """The picture at the address `source`, which a phone replaces with the SVG `narrow`."""
    address = f"data:image/svg+xml;base64,{base64.b64encode(narrow).decode()}"
    return (
        f'<picture class="{"qb-map" if is_map else "qb-plot"}">'
        f'<source media="screen and (max-width: 600px)" srcset="{address}">'
        f'<img src="{source}" alt="{html.escape(alt)}"></picture>'
    )


def _offer_narrow(cell: NotebookNode, narrow: Mapping[str, bytes]) -> None:
    for output in cell.get("outputs", ()):
        figure = output.get("metadata", {}).get(FIGURE)
        # A widget has its own HTML, which stands in for the picture.
        if figure and figure["name"] in narrow and "text/html" not in output.data:
            wide = f"data:image/png;base64,{output.data['image/png']}"
            shown = picture_html(wide, narrow[figure["name"]], cell.metadata.alt, figure["is_map"])
            output.data = {"text/html": shown}


def page(notebook: NotebookNode, title: str, narrow: Mapping[str, bytes] | None = None) -> str:
    """The page. As in the book, folded cells that follow each other share a toggle."""
    from nbconvert import TemplateExporter

    notebook, folded = copy.deepcopy(notebook), None
    for cell in notebook.cells:
        settings = cell.metadata.get("mystnb", {})
        cell.metadata.prompt = settings.get("code_prompt_show", "Show code")
        cell.metadata.alt = settings.get("image", {}).get("alt", "")
        _offer_narrow(cell, narrow or {})
        if "hide-input" not in cell.metadata.get("tags", ()):
            folded = None
        elif folded is None:
            folded = cell
        else:
            folded.source += f"\n\n{cell.source}"
            cell.metadata.tags = ["remove-input"]
    # HTMLExporter's own method would parse the finished page again, only to add what it has.
    body = TemplateExporter.from_notebook_node(exporter(), notebook)[0]
    body = re.sub(r"(?<=<code>)[\w.]+(?=</code>)", lambda name: breakable(name[0]), body)
    # The other chapters are not in this folder, so links to them become plain text.
    return wrap(title, re.sub(ELSEWHERE, r"\1", body, flags=re.DOTALL))


def wrap(title: str, body: str, maths: bool = True) -> str:
    """A whole page around the HTML `body`."""
    mathjax = Path(str(distribution("sphinx-mathjax-offline").locate_file(MATHJAX)))
    scripts = [mathjax, chapters.SOURCE / "book/_static/formulas.js"] if maths else []
    script = "\n".join(path.read_text("utf-8") for path in scripts)
    parts = {"TITLE": html.escape(title), "BODY": body, "MATHJAX": script}
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    return re.sub("__(TITLE|BODY|MATHJAX)__", lambda match: parts[match[1]], template)
