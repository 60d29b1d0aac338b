"""The command `qutrit-battery`. Heavy tools load only once the input has been accepted."""

import io
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from .. import __version__
from ..parameters.defaults import defaults
from ..parameters.files import read_file, to_yaml
from ..parameters.meanings import PARAMETERS
from ..parameters.reading import complete, read_names, read_values
from ..parameters.spelling import InputError
from . import chapters as book
from .signals import interruptible

PATH = click.Path(path_type=Path)
force_option = click.option("--force", is_flag=True, help="Replace an earlier result.")


def _only_file(_context: Any, _option: Any, files: tuple[Path, ...]) -> list[tuple[str, Any]]:
    if len(files) > 1:
        raise InputError(f"-f is given twice, as {files[0]} and {files[1]}")
    return read_file(files[0]) if files else []


file_option = click.option(
    "-f",
    "--file",
    "from_file",
    type=PATH,
    multiple=True,
    callback=_only_file,
    help="Parameters in YAML, JSON or TOML.",
)


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def cli() -> None:
    """Rerun, build and review 'Dissipative qutrit-mediated stable charging'."""


@cli.command()
@click.argument("name", required=False)
def chapters(name: str | None) -> None:
    """List the chapters, or one chapter's parameters."""
    rows: list[tuple[str, ...]] = [(each, book.title(each)) for each in book.notebooks()]
    if name:
        rows = [("name", "default", "unit", "meaning")]
        for each, value in defaults(book.find(name)).items():
            rows.append((each, str(value), PARAMETERS[each].unit, PARAMETERS[each].meaning))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo("  ".join(map(str.ljust, row, widths)).rstrip())


@cli.command()
@click.argument("chapter")
@click.option(
    "-p",
    "--parameter",
    "typed",
    nargs=2,
    multiple=True,
    metavar="NAME VALUE",
    help="Set a parameter, overriding the file.",
)
@file_option
@click.option("--out", type=PATH, help="The result folder.  [default: results/CHAPTER]")
@click.option("--dry-run", is_flag=True, help="Print the resolved parameters and run nothing.")
@force_option
def rerun(
    chapter: str, typed: Any, from_file: Any, out: Path | None, dry_run: bool, force: bool
) -> None:
    """Run one chapter with new parameters."""
    name = book.find(chapter)
    known = defaults(name)
    # A value that -p overrides is never read, so it may be out of range.
    given = read_names(from_file, known) | read_names(typed, known)
    values = complete(known, read_values(given.items(), known))
    if dry_run:
        click.echo(to_yaml(values), nl=False)
        return
    from .rerun import rerun as run

    click.echo(f"Open {run(name, values, out or Path('results', name), force).resolve()}")


@cli.command()
@file_option
@click.option("--out", type=PATH, help="The folder.  [default: _build/html or _build/pdf]")
@click.option("--pdf", is_flag=True, help="Write one PDF in place of web pages. It needs TeX.")
@click.option("--workers", type=click.IntRange(1, 64), help="Kernels.  [default: all cores]")
@force_option
def build(from_file: Any, out: Path | None, force: bool, pdf: bool, workers: int | None) -> None:
    """Build the whole book; with a file, an edition for those parameters."""
    from .build import build as run

    out = out or Path("_build", "pdf" if pdf else "html")
    click.echo(f"Open {run(from_file, out, force, pdf=pdf, workers=workers).resolve()}")


@cli.command()
@click.argument("ids", metavar="[ID]...", nargs=-1)
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the table.")
@click.option("--independent", is_flag=True, help="Also redo the main curves in QuTiP (minutes).")
def verify(ids: tuple[str, ...], as_json: bool, independent: bool) -> int:
    """Test the paper's claims. Fails if a verdict is not the documented one.

    With ids, such as spin-holds, it tests only those claims, and also prints their code.
    """
    from ..review import report

    result = report.make(independent, ids)
    click.echo(json.dumps(result, indent=1) if as_json else report.as_text(result, bool(ids)))
    return 0 if result["as_documented"] else 1


@cli.command()
@click.option("--out", type=PATH, default="results/paper", show_default=True, help="The folder.")
@force_option
def reproduce(out: Path, force: bool) -> int:
    """Make Figs. 1 to 11, their data and the verdicts. Fails if any is not as documented."""
    from .reproduce import reproduce as run

    report, changed = run(out, force)
    click.echo("\n".join(f"CHANGED: {line}" for line in changed) or "All is as documented.")
    click.echo(f"Open {report.resolve()}")
    return 1 if changed else 0


@cli.command()
@click.argument("result", type=PATH)
@click.argument("other", type=PATH)
@click.argument("more", type=PATH, nargs=-1)
@click.option("--figure", metavar="NAME", help="Such as fig03, 3 or dynamics.")
@click.option("--panel", metavar="LETTER", help="Such as b.")
@click.option("--x", metavar="COLUMN", help="The points' x, by its header or its number from 1.")
@click.option("--y", metavar="COLUMN", multiple=True, help="A set's y.  [default: all others]")
@click.option("--out", type=PATH, required=True, help="The folder for the overlay.")
@force_option
def compare(**options: Any) -> None:
    """Lay further result folders, or CSV files of points, over the folder RESULT."""
    from .compare import compare as run

    page, findings = run(**options)
    click.echo("\n".join([*findings, f"Open {page.resolve()}"]))


@cli.command()
@click.argument("file", type=PATH)
@click.option("--out", type=PATH, required=True, help="The CSV file to write.")
@click.option("--plot", type=PATH, help="Also draw one or two axes, as .png, .pdf or .svg.")
@click.option("--workers", type=click.IntRange(1, 1024), help="Processes.  [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Use this Dask scheduler.")
@click.option("--wait", default=20.0, show_default=True, help="Seconds to wait for a Dask worker.")
@force_option
def sweep(file: Path, out: Path, force: bool, **options: Any) -> int:
    """Tabulate charging time and steady state over the lists, or the rows of cases, in FILE."""
    from ..sweeps.executors import ClusterError
    from .sweep import sweep_to_csv

    try:
        points, failed = sweep_to_csv(file, out, force, **options)
    except KeyboardInterrupt:
        raise RuntimeError("the sweep was interrupted; the same command resumes it") from None
    except ClusterError as error:
        raise RuntimeError(f"{error}. Finished points are kept: the same command resumes") from None
    click.echo(f"Wrote {points} points to {out}; {failed} with an entry in the column 'error'.")
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 for success, 2 for input that was refused, 1 for a run that failed."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a path may hold letters that the console lacks
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with interruptible():
            return int(cli.main(arguments, "qutrit-battery", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (ValueError, RuntimeError, OSError) as error:
        print(f"error: {str(error) or 'interrupted'}", file=sys.stderr)
        return 2 if isinstance(error, ValueError) else 1
