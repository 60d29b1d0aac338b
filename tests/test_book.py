"""The pages, the package and the code say the same thing."""

import pkgutil
import re
import subprocess
import sys
import zipfile

import nbformat
import papermill
import pytest
import yaml

import qutrit_battery as qb
from qutrit_battery.commands import chapters
from qutrit_battery.compendium.paper_figures import FIGURES
from qutrit_battery.parameters.defaults import defaults, parameters_cell
from qutrit_battery.review import CLAIMS

ROOT = chapters.SOURCE
PHYSICS = "src/qutrit_battery/model"
EQUATIONS = (ROOT / "book/reference/map.md").read_text().partition("## Figures")[0]


def test_reference_covers_the_public_interface():
    page = (ROOT / "book/reference/api.md").read_text()
    assert set(re.findall(r"auto(?:class|function):: (\w+)", page)) == set(qb.__all__)


def test_map_names_what_exists():
    tests = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("*.py"))
    rows = re.findall(r"(?m)^\|.*", (ROOT / "book/reference/map.md").read_text())
    text, in_a_chapter = "".join(rows), r"\), in `(\w+)`"
    assert set(re.findall(in_a_chapter, text)) <= chapters.notebooks().keys()
    for name in re.findall("`(.*?)`", re.sub(in_a_chapter, "", text)):
        if name.startswith("test_"):
            assert f"def {name}(" in tests
        elif "." in name:
            assert pkgutil.resolve_name(f"qutrit_battery.{name}")
        elif not name.startswith("fig"):
            assert name in {claim.id for claim in CLAIMS}


def test_map_lists_the_equations_that_each_chapter_writes_out():
    listed = {}
    for row in re.findall(r"(?m)^\| ([^|]*) \| \[[^]]*\]\(../(\w+)\.ipynb", EQUATIONS):
        listed.setdefault(row[1], set()).update(re.findall(r"\*\*([AB]?\d+)\*\*", row[0]))
    for name, path in chapters.notebooks().items():
        tags = " ".join(re.findall(r"\\tag\{(.*?)\}", path.read_text(encoding="utf-8")))
        assert set(re.findall(r"[AB]?\d+", tags)) == listed.get(name, set()), name


def test_all_eleven_figures_are_listed_and_drawn():
    manifest = yaml.safe_load((ROOT / "codecheck.yml").read_text())["manifest"]
    listed = re.findall(r"results/paper/(fig\d\d)", str(manifest))
    assert listed == list(FIGURES) == [f"fig{n:02d}" for n in range(1, 12)]
    for figure, name in FIGURES.items():
        (cell,) = [c for c in nbformat.read(chapters.notebooks()[name], 4).cells if c.id == figure]
        assert "image/png" in cell.outputs[0].data


@pytest.mark.parametrize("name", chapters.notebooks())
def test_committed_chapters_are_executed_and_clean(name):
    cells = [c for c in nbformat.read(chapters.notebooks()[name], 4).cells if c.cell_type == "code"]
    assert cells[0].source == parameters_cell(defaults(name))
    assert "parameters" in cells[0].metadata.tags
    assert all(cell.execution_count for cell in cells)  # nbval skips the others
    assert not [o for cell in cells for o in cell.outputs if o.get("name") == "stderr"]


@pytest.mark.parametrize("name", chapters.notebooks())
def test_papermill_finds_every_parameter(name):
    assert list(papermill.inspect_notebook(chapters.notebooks()[name])) == list(defaults(name))


@pytest.mark.slow
def test_wheel_carries_the_book(tmp_path):
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT]
    subprocess.run(command, check=True, capture_output=True)
    packed = set(zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist())
    sources = [p.relative_to(ROOT).as_posix() for p in (ROOT / "book").rglob("*.*") if p.is_file()]
    sources = [name for name in sources if "/." not in name]  # caches of Jupyter and ruff
    expected = {f"qutrit_battery/_source/{name}" for name in [*sources, "_config.yml", "_toc.yml"]}
    assert expected | {"qutrit_battery/plotting/web/solve.js", "qutrit_battery_start.py"} <= packed


def test_the_readme_gives_the_size_of_the_physics():
    lines = {x.stem: x.read_text("utf-8").count("\n") for x in (ROOT / PHYSICS).glob("*.py")}
    quoted = re.search(r"physics is about ([\d,]+) lines", (ROOT / "README.md").read_text("utf-8"))
    assert int(quoted[1].replace(",", "")) == pytest.approx(sum(lines.values()), rel=0.1)
    assert lines["equation"] == pytest.approx(130, rel=0.2)
