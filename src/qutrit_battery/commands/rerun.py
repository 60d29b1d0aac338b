"""One chapter with new parameters, as a folder that describes itself."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat

from ..compendium import PAGE_ONLY, SCRAP
from ..compendium.prose import listing
from ..parameters.files import to_yaml
from ..parameters.reading import Values
from . import chapters
from .execute import execute, outputs
from .page import exporter, page, take_narrow
from .results import result_folder
from .signals import postponed


def rerun(name: str, values: Values, out: Path, force: bool) -> Path:
    """Run the chapter into `out`, and return the page to open."""
    record: dict[str, object] = {"chapter": name, "notebooks": chapters.fingerprints([name])}
    with result_folder(out, force, record) as folder:
        with postponed() as stop, ThreadPoolExecutor(1) as meanwhile:
            jobs = [meanwhile.submit(exporter)]

            def draw_pdfs() -> None:
                jobs.append(meanwhile.submit(_draw_pdfs, folder / "figures"))

            notebook = execute(name, values, export=folder, stop=stop, after_cell=draw_pdfs)
            for job in jobs:
                job.result()
        if (derived := folder / "derived.json").exists():
            record["derived"] = json.loads(derived.read_text())
            derived.unlink()
        text = page(notebook, chapters.title(name), take_narrow(folder / "figures"))
        (folder / f"{name}.html").write_text(text, encoding="utf-8")
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs = [x for x in cell.outputs if PAGE_ONLY not in x.get("metadata", ())]
        nbformat.write(notebook, folder / f"{name}.ipynb")
        (folder / "parameters.yml").write_text(to_yaml(values), encoding="utf-8")
        if results := recorded(notebook):
            text = json.dumps(results, indent=1)
            (folder / "results.json").write_text(text + "\n", encoding="utf-8")
    if results:
        print(f"Results, in units with hbar = E_B = 1 unless the name has one:\n{listing(results)}")
    return out / f"{name}.html"


def recorded(notebook: nbformat.NotebookNode) -> dict[str, float | str]:
    """The results of an executed chapter. A user's own scraps are left where they are."""
    scraps = (output.get("data", {}).get(SCRAP, {}) for output in outputs(notebook))
    return next((dict(scrap["data"]) for scrap in scraps if scrap.get("name") == "results"), {})


def _draw_pdfs(folder: Path) -> None:
    from ..plotting import pdf  # here, so that Matplotlib loads while the kernel works

    pdf.warm_up()
    pdf.catch_up(folder, narrow=True)
