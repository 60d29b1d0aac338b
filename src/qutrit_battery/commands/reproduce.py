"""Every figure of the paper, its data and the verdicts, in one folder."""

import json
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from joblib import cpu_count
from nbformat import v4
from tqdm import tqdm

from .. import review
from ..compendium import paper_figures, verdicts
from ..parameters.defaults import defaults
from ..review import report
from .execute import execute
from .page import page
from .results import result_folder
from .signals import postponed

TITLE = "Dissipative qutrit-mediated stable charging, reproduced"


def reproduce(out: Path, force: bool) -> tuple[Path, list[str]]:
    """Write the folder. Return its report, and a sentence on each result that has changed."""
    values = {name: defaults(name) for name in paper_figures.CHAPTERS}
    strict = json.loads(json.dumps(values).replace("Infinity", '"inf"'))  # JSON has no inf
    with result_folder(out, force, {"parameters": strict}) as folder:
        cells, claims = _compute(values, folder)
        (folder / "claims.json").write_text(json.dumps(claims, indent=1) + "\n", encoding="utf-8")
        changed = paper_figures.differences(folder) + [
            f"The claim {c['id']} is '{c['verdict']}', not '{c['documented']}'"
            for c in claims["claims"]
            if c["verdict"] != c["documented"]
        ]
        text = page(_report(folder, cells, claims, changed), TITLE)
        (folder / "report.html").write_text(text, encoding="utf-8")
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
    claims, curves = result["claims"], len(paper_figures.digests(folder))
    counts = Counter(claim["verdict"] for claim in claims)
    tally = ", ".join(f"{counts[verdict]} *{verdict}*" for verdict in review.VERDICTS)
    agreed = f"**All {curves} curves and {len(claims)} verdicts are as the book documents.**"
    listed = "\n".join(f"- `{line}`" for line in changed)
    software = ", ".join(f"{name} {x}" for name, x in result["provenance"]["versions"].items())
    opening = f"""# {TITLE}

This is an independent computation of Zhang and Jing,
[arXiv:2505.00271](https://arxiv.org/abs/2505.00271). It ran with {software}.

{"**Some results are not as the book documents:**" if changed else agreed}

{listed}

The curves are compared with our own stored reference, to {paper_figures.TOLERANCE:g} of each
curve's largest value. They are not compared with the paper's plots, which we do not have. If you
do, `qutrit-battery compare` lays their points over ours.

The verdicts on the paper's [claims](#claims): {tally}.

## The figures"""
    parts = [v4.new_markdown_cell(opening)]
    for figure in paper_figures.FIGURES:
        cell = cells[figure]
        cell.outputs, cell.metadata.tags = cell.outputs[:2], ["remove-input"]  # picture and caption
        saved = [name for name in (f"{figure}.pdf", f"{figure}.csv") if (folder / name).exists()]
        parts += [cell, v4.new_markdown_cell(", ".join(f"[{name}]({name})" for name in saved))]
    heading = '<h2 id="claims">The claims</h2>\n\nOpen a line for its evidence. '
    parts.append(v4.new_markdown_cell(heading + "[claims.json](claims.json) has the tolerances."))
    parts += [v4.new_markdown_cell(verdicts.fold(x, i + 1)) for i, x in enumerate(claims)]
    return v4.new_notebook(cells=parts)
