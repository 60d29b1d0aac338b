"""The whole book, with its own parameters or as an edition for others."""

import html
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import yaml

from ..parameters.defaults import defaults
from ..parameters.files import to_yaml
from ..parameters.meanings import PARAMETERS
from ..parameters.reading import Pairs, Values, complete, read_values
from ..parameters.spelling import InputError
from . import chapters
from .execute import RunError, execute
from .results import result_folder


def edition(pairs: Pairs) -> tuple[Values, dict[str, Values]]:
    """The values read from `pairs`, and each chapter's share of them. N and J set each other."""
    given = read_values(pairs, PARAMETERS)
    sizes = {}
    if "N" in given or "J" in given:
        sizes = {
            "N": given.get("N") or round(2 * given["J"]),
            "J": given.get("J") or given["N"] / 2,
        }
    shares = {}
    for name in chapters.notebooks():
        shares[name] = {n: value for n, value in (sizes | given).items() if n in defaults(name)}
        try:
            complete(defaults(name), shares[name])
        except InputError as error:
            raise InputError(f"in the chapter {name}, {error}") from None
    return given, shares


def build(pairs: Pairs, out: Path, force: bool) -> Path:
    """Execute every chapter, render the book into `out`, and return the page to open."""
    given, shares = edition(pairs)
    with (
        result_folder(out, force, {"edition": bool(given)}) as folder,
        tempfile.TemporaryDirectory() as scratch,
    ):
        source = Path(scratch)
        shutil.copytree(chapters.SOURCE / "book", source / "book", copy_function=shutil.copyfile)
        shutil.copyfile(chapters.SOURCE / "_toc.yml", source / "_toc.yml")
        (source / "_config.yml").write_text(_config(given), encoding="utf-8")
        for name, path in chapters.notebooks().items():
            values = complete(defaults(name), shares[name]) if shares[name] else {}
            nbformat.write(execute(name, values), source / path.relative_to(chapters.SOURCE))
        _render(source)
        shutil.copytree(source / "_build" / "html", folder, dirs_exist_ok=True)
        if given:
            (folder / "parameters.yml").write_text(to_yaml(given), encoding="utf-8")
    return out / "index.html"


def _config(given: Values) -> str:
    config = yaml.safe_load((chapters.SOURCE / "_config.yml").read_text(encoding="utf-8"))
    config["execute"]["execute_notebooks"] = "off"  # papermill has just run them
    if given:
        listed = html.escape(", ".join(f"{name} = {value}" for name, value in given.items()))
        config["sphinx"]["config"]["html_theme_options"]["announcement"] = (
            f"An edition for other parameters than the paper's: {listed}"
        )
    return yaml.safe_dump(config)


def _render(source: Path) -> None:
    print("rendering the pages", file=sys.stderr)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    arguments = ["build", str(source), "--warningiserror", "--keep-going", "-q"]
    done = subprocess.run(command + arguments, capture_output=True, text=True, errors="replace")
    if done.returncode or not (source / "_build" / "html" / "index.html").exists():
        raise RunError("Jupyter Book could not render the pages:\n" + done.stderr[:4000])
