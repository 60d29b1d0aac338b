"""Every figure of the paper, its data and the verdicts, in one folder."""

import json
import tempfile
from concurrent.futures import ThreadPoolExecutor
from html import escape
from pathlib import Path
from typing import Any

from joblib import cpu_count
from nbformat import v4
from tqdm import tqdm

from ..compendium import paper_figures, verdicts
from ..compendium.prose import with_powers_of_ten
from ..parameters.defaults import defaults
from ..parameters.provenance import describe
from ..review import SECTIONS, report
from ..review.claim import SELF_CHECK
from ..review.conclusions import headline
from . import chapters
from .execute import execute
from .page import page, take_narrow
from .results import result_folder
from .signals import postponed

TITLE = "Dissipative qutrit-mediated stable charging: an independent check"
ALARM = """<p class="qb-alarm"><b>Some results of this run are not the book's.</b> The code or a
library may have changed, so read <a href="#self-check">what differs</a> before you hold anything
against the paper.</p>"""


def reproduce(out: Path, force: bool) -> tuple[Path, list[str]]:
    """Write the folder. Return its report, and a sentence on each result that has changed."""
    values = {name: defaults(name) for name in paper_figures.CHAPTERS}
    strict = json.loads(json.dumps(values).replace("Infinity", '"inf"'))  # JSON has no inf
    record = {"parameters": strict, "notebooks": chapters.fingerprints(values)}
    with result_folder(out, force, record) as folder:
        cells, claims = _compute(values, folder)
        (folder / "claims.json").write_text(json.dumps(claims, indent=1) + "\n", encoding="utf-8")
        changed = paper_figures.differences(folder) + [
            f"The claim {c['id']} is '{c['verdict']}', not '{c['documented']}'"
            for c in claims["claims"]
            if c["verdict"] != c["documented"]
        ]
        text = page(_report(folder, cells, claims, changed), TITLE, take_narrow(folder))
        (folder / "report.html").write_text(text, encoding="utf-8")
    print(headline(claims["claims"]))
    return out / "report.html", changed


def _compute(values: dict[str, Any], folder: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """Run the chapters and the review. Return each figure's executed cell, and the claims."""
    cells: dict[str, Any] = {}
    with (
        tempfile.TemporaryDirectory() as scratch,
        postponed() as stop,
        ThreadPoolExecutor(min(cpu_count(), len(values))) as pool,
    ):
        try:
            jobs = {}
            for name in reversed(values):  # the longest first
                (export := Path(scratch, name)).mkdir()
                options: Any = {"export": export, "progress": False, "stop": stop}
                jobs[name] = pool.submit(execute, name, values[name], **options)
            claims = report.make()
            for job in tqdm(jobs.values(), "drawing the figures", unit="chapter"):
                cells |= {cell.id: cell for cell in job.result().cells}
        except BaseException:
            stop.requested = True
            pool.shutdown(cancel_futures=True)
            raise
        for path in Path(scratch).glob("*/figures/fig[01]*"):
            (folder / path.name).write_bytes(path.read_bytes())
    return cells, claims


def _report(folder: Path, cells: dict[str, Any], result: Any, changed: list[str]) -> Any:
    """The answer first, then the self-check, the figures and every claim."""
    claims = result["claims"]
    parts = [
        f"# {TITLE}",
        "We recompute Zhang and Jing, [arXiv:2505.00271](https://arxiv.org/abs/2505.00271), from "
        "its text alone.",
        ALARM * bool(changed),
        verdicts.short_answer(claims),
        _self_check(folder, result, changed),
        "## The figures",
    ]
    for figure in paper_figures.FIGURES:
        cell = cells[figure]
        cell.outputs, cell.metadata.tags = cell.outputs[:2], ["remove-input"]  # picture and caption
        parts += [cell, _under_figure(folder, figure, claims)]
    parts += ["## The claims", "These are the rules by which we judge.", verdicts.rules()]
    parts.append(
        r"Open a line for its evidence and its code. Times are $\gamma_{eg}t$ there. "
        "[claims.json](claims.json) has each claim's tolerance."
    )
    folds = {claim["id"]: verdicts.fold(claim, index + 1) for index, claim in enumerate(claims)}
    for title, section in SECTIONS.items():
        parts += [f"### {title}", *(folds[claim.id] for claim in section)]
    parts += ["## The code that the claims share", verdicts.shared_code()]
    return v4.new_notebook(
        cells=[
            v4.new_markdown_cell(with_powers_of_ten(x)) if isinstance(x, str) else x
            for x in parts
            if x
        ]
    )


def _self_check(folder: Path, result: Any, changed: list[str]) -> str:
    claims, curves = result["claims"], len(paper_figures.digests(folder))
    ours = [claim["id"] for claim in claims if claim["kind"] == SELF_CHECK]
    outcome = f"Yes. All {curves} curves and {len(claims)} verdicts are as the book documents."
    if changed:
        items = "".join(f"<li>{escape(line)}</li>" for line in changed)
        outcome = (
            f"<details{' open' * (len(changed) < 10)}><summary><b>No. These results are not as the "
            f"book documents ({len(changed)} in all).</b></summary><ul>{items}</ul></details>"
        )
    software = ", ".join(f"{name} {x}" for name, x in result["provenance"]["versions"].items())
    return f"""<h2 id="self-check">Does this run agree with the book?</h2>

{outcome}

This is a check on us, and not on the paper. It compares the curves with our own stored reference,
to {paper_figures.TOLERANCE:g} of each curve's largest value, and it tests our solver against QuTiP
({verdicts.links(ours, claims)}). If you have the paper's plots, `qutrit-battery compare` lays
their points over ours.

The run used {describe(result["provenance"]["code"])}, with {software}."""


def _under_figure(folder: Path, figure: str, claims: Any) -> str:
    """Its parameters, the claims that rest on it, and its files."""
    number = int(figure.removeprefix("fig"))
    resting = [c["id"] for c in claims if number in paper_figures.mentioned(c["place"])]
    saved = [name for name in (f"{figure}.pdf", f"{figure}.csv") if (folder / name).exists()]
    lines = paper_figures.settings(number)
    if resting:
        lines.append(f"**It bears on** {verdicts.links(resting, claims)}.")
    lines.append(f"**Files:** {', '.join(f'[{name}]({name})' for name in saved)}.")
    return "\n".join(f"- {line}" for line in lines)
