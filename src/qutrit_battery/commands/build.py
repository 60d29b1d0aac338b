"""The whole book, with its own parameters or as an edition for others."""

import html
import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import nbformat
import yaml
from joblib import cpu_count
from nbformat import NotebookNode
from tqdm import tqdm

from ..compendium import downloads
from ..parameters.defaults import defaults
from ..parameters.files import to_yaml
from ..parameters.meanings import PARAMETERS
from ..parameters.reading import Pairs, Values, complete, read_values
from ..parameters.spelling import InputError
from ..plotting.pdf import catch_up
from . import chapters
from .execute import RunError, changes_defaults, execute
from .kernel import search_path
from .results import result_folder
from .signals import postponed

PDF = "qutrit-battery.pdf"
FILES_PER_KERNEL, FILES_BESIDE = 30, 100  # open at once, in this process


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


def build(
    pairs: Pairs, out: Path, force: bool, *, pdf: bool = False, workers: int | None = None
) -> Path:
    """Execute every chapter, render the book into `out`, and return the file to open."""
    given, shares = edition(pairs)
    if pdf and (missing := [tool for tool in ("latexmk", "xelatex") if not shutil.which(tool)]):
        raise RunError(f"the PDF needs TeX, and {missing[0]} is not on the path; see the manual")
    record: dict[str, object] = {"notebooks": chapters.fingerprints(shares)}
    with result_folder(out, force, record) as folder, tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch)
        shutil.copytree(
            chapters.SOURCE / "book",
            source / "book",
            ignore=_not_sources,
            copy_function=shutil.copyfile,
        )
        shutil.copyfile(chapters.SOURCE / "_toc.yml", source / "_toc.yml")
        edited = []
        data = source / "_build" / "html" / downloads.FOLDER
        for name, notebook in _executed(shares, "pdf" if pdf else "svg", workers, data).items():
            path = chapters.notebooks()[name].relative_to(chapters.SOURCE)
            nbformat.write(notebook, source / path)
            edited += [name] * (not shares[name] and changes_defaults(notebook))
        record |= {"edition": bool(given or edited), "edited_chapters": edited}
        if edited:
            print(f"note: not the paper's values in {', '.join(edited)}", file=sys.stderr)
        (source / "_config.yml").write_text(_config(given, edited), encoding="utf-8")
        if pdf:
            shutil.copyfile(_typeset(_render(source, "latex")), folder / PDF)
        else:
            shutil.copytree(_render_with_pdfs(source, data), folder, dirs_exist_ok=True)
        if given:
            (folder / "parameters.yml").write_text(to_yaml(given), encoding="utf-8")
    return out / (PDF if pdf else "index.html")


def _not_sources(folder: str, names: list[str]) -> list[str]:
    """Hidden files, links to nothing (an editor's locks), and notebooks, which are run first."""
    return [
        name
        for name in names
        if name.startswith(".") or name.endswith(".ipynb") or not Path(folder, name).exists()
    ]


def _kernels(wanted: int) -> int:
    """As many of the `wanted` kernels as the limit on open files has room for."""
    if sys.platform == "win32":
        return wanted
    import resource

    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    if limit == resource.RLIM_INFINITY:
        return wanted
    return max(1, min(wanted, (limit - FILES_BESIDE) // FILES_PER_KERNEL))


def _executed(
    shares: dict[str, Values], figures: str, workers: int | None, data: Path | None = None
) -> dict[str, NotebookNode]:
    """Each chapter in a kernel of its own, several at a time."""
    with postponed() as stop, ThreadPoolExecutor(_kernels(workers or cpu_count())) as pool:
        jobs = {}
        for name, share in shares.items():
            values = complete(defaults(name), share) if share else None
            job = pool.submit(
                execute, name, values, figures=figures, data=data, progress=False, stop=stop
            )
            jobs[job] = name
        try:
            # Closed before any error is printed, which then has a line of its own.
            with tqdm(as_completed(jobs), "running chapters", len(jobs), unit="chapter") as done:
                return {jobs[job]: job.result() for job in done}
        except BaseException:
            stop.requested = True
            pool.shutdown(cancel_futures=True)
            raise


def _config(given: Values, edited: list[str]) -> str:
    config = yaml.safe_load((chapters.SOURCE / "_config.yml").read_text(encoding="utf-8"))
    config["execute"]["execute_notebooks"] = "off"  # papermill has just run them
    changes = [f"{name} = {value}" for name, value in given.items()]
    if changes := changes + [f"the chapter {name} is edited" for name in sorted(edited)]:
        notice = "An edition for other parameters than the paper's"
        config["sphinx"]["config"]["html_theme_options"]["announcement"] = (
            f"{notice}: {html.escape(', '.join(changes))}"
        )
        config["sphinx"]["config"]["today"] = notice  # on the PDF's title page
    return yaml.safe_dump(config)


def _render(source: Path, builder: str) -> Path:
    """The folder that Jupyter Book's `builder` has filled."""
    print("rendering the pages", file=sys.stderr)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    command += ["build", ".", "--builder", builder, "--warningiserror", "--keep-going", "-q"]
    # Not in the user's folder: Jupyter Book needs a relative path from there, and on Windows
    # there is none to another drive.
    done = _run(command, source, PYTHONPATH=search_path())
    if done.returncode:
        raise RunError(f"Jupyter Book could not render the pages:\n{done.stderr[:4000]}")
    return source / "_build" / builder


def _render_with_pdfs(source: Path, data: Path) -> Path:
    """Sphinx keeps to one core, so the figures' PDFs are drawn meanwhile."""
    meanwhile = ThreadPoolExecutor(1)
    try:
        jobs = [meanwhile.submit(catch_up, folder) for folder in data.glob("*/")]
        pages = _render(source, "html")
        for job in jobs:
            job.result()
        return pages
    finally:
        meanwhile.shutdown(cancel_futures=True)


def _typeset(folder: Path) -> Path:
    """Jupyter Book would go through make, which a machine with TeX may well lack."""
    latexmk = shutil.which("latexmk") or "latexmk"  # on Windows it may be a batch file
    options = ["-pdf", "-dvi-", "-ps-", "-halt-on-error", "-interaction=nonstopmode"]
    done = _run([latexmk, *options, Path(PDF).stem], folder)
    if done.returncode:
        faults = re.findall(r"(?m)^! .*\n.*", done.stdout)
        report = "\n".join([*faults, done.stderr])[:4000]
        raise RunError(f"TeX could not typeset the book:\n{report}")
    return folder / PDF


def _run(command: list[str], folder: Path, **variables: str) -> subprocess.CompletedProcess[str]:
    settings = os.environ | variables
    return subprocess.run(
        command, cwd=folder, env=settings, capture_output=True, text=True, errors="replace"
    )
