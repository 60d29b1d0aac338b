"""One chapter with new parameters, as a folder that describes itself."""

import html
import json
import re
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path

import nbformat
from jinja2 import DictLoader
from nbconvert import HTMLExporter
from nbformat import NotebookNode

from ..parameters.files import to_yaml
from ..parameters.reading import Values
from . import chapters
from .execute import execute
from .results import result_folder

MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"  # needs no font files
FOLDING = """{% extends "classic/base.html.j2" %}
{% block input_group %}{% if "hide-input" in cell.metadata.get("tags", []) %}
<details><summary>Show code</summary>{{ super() }}</details>
{% else %}{{ super() }}{% endif %}{% endblock %}"""


def rerun(name: str, values: Values, out: Path, force: bool) -> Path:
    """Run the chapter into `out`, and return the page to open."""
    record: dict[str, object] = {"chapter": name}
    with result_folder(out, force, record) as folder:
        notebook = execute(name, values, export=folder)
        if (derived := folder / "derived.json").exists():
            record["derived"] = json.loads(derived.read_text())
            derived.unlink()
        nbformat.write(notebook, folder / f"{name}.ipynb")
        (folder / f"{name}.html").write_text(page(notebook, name), encoding="utf-8")
        (folder / "parameters.yml").write_text(to_yaml(values), encoding="utf-8")
    return out / f"{name}.html"


def page(notebook: NotebookNode, name: str) -> str:
    """The notebook as one HTML file that needs nothing else."""
    exporter = HTMLExporter(
        template_name="basic",
        template_file="folding",
        extra_loaders=[DictLoader({"folding": FOLDING})],
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
    )
    for cell in notebook.cells:
        if alt := cell.metadata.get("mystnb", {}).get("image", {}).get("alt"):
            cell.metadata.alt = alt
    body = exporter.from_notebook_node(notebook)[0]
    # The other chapters are not in this folder, so links to them become plain text.
    body = re.sub(r'<a href="(?!https?:)[^"]*">(.*?)</a>', r"\1", body, flags=re.DOTALL)
    mathjax = Path(str(distribution("sphinx-mathjax-offline").locate_file(MATHJAX))).read_text(
        "utf-8"
    )
    parts = {"TITLE": html.escape(chapters.title(name)), "BODY": body, "MATHJAX": mathjax}
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    return re.sub("__(TITLE|BODY|MATHJAX)__", lambda match: parts[match[1]], template)
