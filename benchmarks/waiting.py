"""Time what a user waits for, each against a yardstick, and rewrite the table in the book."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat
import numpy as np
import rivals
from playwright.sync_api import sync_playwright

from qutrit_battery.compendium.explorer import explorer

ROOT = Path(__file__).parents[1]
# From a slider's event until the frame with the new curves has been painted.
REDRAW = """async (step) => {
    const slider = document.querySelector("[aria-label='gamma_hg slider']");
    const start = performance.now();
    slider.value = Number(slider.value) + step;
    slider.dispatchEvent(new Event("input"));
    while (document.querySelector(".qb-explore").dataset.state !== "solved") {
        await new Promise((done) => setTimeout(done));
    }
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return (performance.now() - start) / 1000;
}"""


def seconds(function, *arguments, **options):
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def command(line):
    program, *arguments = line.split()
    with tempfile.TemporaryDirectory() as folder:
        words = [Path(sys.executable).with_name(program), *arguments]
        return seconds(subprocess.run, words, cwd=folder, check=True, capture_output=True)


def row(job, yardstick, pairs):
    a, b = np.median(list(pairs), axis=0)
    print(line := f"| {job} | {yardstick} | {a:.3g} | {b:.3g} | {a / b:.2f} |", flush=True)
    return line


def commands(job, yardstick, repeats):
    return ((command(job), command(yardstick)) for _ in range(repeats))


def redraws():
    with sync_playwright() as playwright:
        path = shutil.which(os.environ.get("CHROMIUM", "chromium"))
        page = playwright.chromium.launch(executable_path=path).new_page()
        page.set_content(explorer())
        for i in range(41):
            time.sleep(0.2)
            redraw = page.evaluate(REDRAW, (-1) ** i)
            time.sleep(0.2)  # the browser must not slow the yardstick
            yield redraw, min(seconds(rivals.ours, 50) for _ in range(3))


def bare_notebook(folder):
    """The yardstick of a rerun: it only imports QuTiP and draws one line."""
    cell = nbformat.v4.new_code_cell(
        "import qutip\nimport matplotlib.pyplot as plt\nplt.plot([0, 1]);"
    )
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    path = Path(folder, "bare.ipynb")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata={"kernelspec": kernel}), path)
    return f"papermill {path} out.ipynb"


if __name__ == "__main__":
    rerun, build = "qutrit-battery rerun", "qutrit-battery build --workers"
    rows = [
        "| Job | Yardstick | Seconds | Yardstick's | Ratio |",
        "|---|---|--:|--:|--:|",
        row("Explore at N = 50, from input to redraw", "`qb.charge`", redraws()),
    ]
    with tempfile.TemporaryDirectory() as scratch:
        bare = bare_notebook(scratch)
        for name in ("custom", "spin", "effective", "oscillator", "device"):
            rows.append(
                row(f"`rerun {name}`", "bare papermill", commands(f"{rerun} {name}", bare, 5))
            )
    large = commands(f"{rerun} effective -p N 500", f"{rerun} effective", 3)
    rows.append(row("`rerun effective -p N 500`", "N = 50", large))
    cores = commands(f"{build} 2", f"{build} 1", 1)
    rows.append(row("`build` on two cores", "one chapter at a time", cores))
    (ROOT / "book" / "reference" / "waiting-benchmark.txt").write_text("\n".join(rows) + "\n")
