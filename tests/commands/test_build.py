"""Building, tried on a book of one short page."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import nbformat
import pytest
from nbformat import v4
from notebooks import code_cells

import qutrit_battery as qb
from qutrit_battery.commands import chapters
from qutrit_battery.commands.cli import main

pytestmark = pytest.mark.slow
needs_tex = pytest.mark.skipif(
    not (shutil.which("latexmk") and shutil.which("xelatex")), reason="needs TeX"
)
BOOK = chapters.SOURCE / "book"
TEXT = """# Short
$$a = b \\tag{4}$$

Eq. (4) is after [these two](https://doi.org/10.1103/PhysRevE.87.042123), and Eq. (5) is not here.

```{bibliography}
```"""


@pytest.fixture
def write(tmp_path, monkeypatch):
    for name in ("book/reference/bibliography.bib", "book/_static/book.css", "_config.yml"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(chapters.SOURCE / name, tmp_path / name)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/custom")
    notebook, cells = nbformat.read(chapters.notebooks()["custom"], 4), code_cells("custom")
    path = tmp_path / "book" / "custom.ipynb"
    monkeypatch.setattr(chapters, "SOURCE", tmp_path)
    monkeypatch.setattr(chapters, "notebooks", lambda: {"custom": path})

    def save(edit="", code="pass", text=TEXT):
        cells["parameters"].source += edit
        notebook.cells = [v4.new_markdown_cell(text), cells["parameters"], cells["set-up"]]
        notebook.cells.append(v4.new_code_cell(code))
        nbformat.write(notebook, path)

    return save


def test_a_build_marks_an_edited_chapter_and_ignores_a_users_files(write, tmp_path, monkeypatch):
    write("\n%matplotlib inline\nOmega = gamma_hg / 5")
    with suppress(OSError):  # Windows lets few users make links
        for name in (".#custom.ipynb", "gone.md"):
            (tmp_path / "book" / name).symlink_to("someone@somewhere.1234")
    for name in ("random", "signal"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('my script ran')")
    monkeypatch.chdir(tmp_path)
    assert main(["chapters", "custom"]) == main(["build", "--out", str(tmp_path / "out")]) == 0
    page = (tmp_path / "out/book/custom.html").read_text(encoding="utf-8")
    assert "the chapter custom is edited" in page and "This run changes the defaults" in page
    assert json.loads((tmp_path / "out/provenance.json").read_text())["edition"]
    assert round(float(qb.sweep({"N": 10}, workers=1).charging_time)) == 69898


def test_the_line_that_opens_a_fold_holds_no_link(write, tmp_path):
    write(text=f"{TEXT}\n\n<details><summary>\n\nOn Eq. (4)\n\n</summary>\n\nEq. (4)\n\n</details>")
    assert main(["build", "--out", str(tmp_path / "out")]) == 0
    page = (tmp_path / "out/book/custom.html").read_text(encoding="utf-8")
    line, body = re.search(r"(?s)<details><summary>(.*?)</summary>(.*?)</details>", page).groups()
    assert "href" not in line and "#eq-4" in body


def test_plain_jupyter_book_sees_a_change_outside_the_notebook(write, tmp_path):
    write(code=f"print(open({str(tmp_path / 'word')!r}).read())")
    for word in ("yesterday", "afterwards"):
        (tmp_path / "word").write_text(word)
        command = [Path(sys.executable).with_name("jupyter-book"), "build", "-q", "-W", tmp_path]
        subprocess.run(command, check=True, capture_output=True)
        page = (tmp_path / "_build/html/book/custom.html").read_text(encoding="utf-8")
        assert word in page
    assert 'href="#eq-4">4</a>' in page and "eq-5" not in page and "Fannes" in page
    assert page.count("<details") == 1 and "edition" not in page


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit")
def test_ten_workers_fit_into_256_open_files(write, tmp_path):
    overlapping = v4.new_code_cell("import time; time.sleep(4)")
    nbformat.write(v4.new_notebook(cells=[overlapping]), tmp_path / "short.ipynb")
    code = """if True:
        import resource
        resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))
        from qutrit_battery.commands import build, chapters, kernel
        kernel.OPTIONS = kernel.OPTIONS[:2]  # no need for Matplotlib
        chapters.notebooks = lambda: dict.fromkeys("abcdefghij", "short.ipynb")
        print(len(build._executed(dict.fromkeys("abcdefghij"), "png", 10)))"""
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).strip() == b"10"


def test_a_failing_chapter_is_named_and_nothing_is_written(write, tmp_path, capsys):
    write(code="1 / 0")
    assert main(["build", "--out", str(tmp_path / "out")]) == 1
    assert "custom failed in cell 4" in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_a_pdf_without_tex_is_refused_at_once(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", "")
    assert main(["build", "--pdf", "--out", str(tmp_path)]) == 1
    assert "needs TeX" in capsys.readouterr().err


@needs_tex
def test_a_pdf_needs_no_make(write, tmp_path, monkeypatch):
    write()
    monkeypatch.setenv("MAKE", "no-such-make")  # Jupyter Book would run this one
    assert main(["build", "--pdf", "--out", str(tmp_path / "out")]) == 0
    assert (tmp_path / "out/qutrit-battery.pdf").read_bytes().startswith(b"%PDF")


@needs_tex
def test_a_fault_in_tex_is_named_and_nothing_is_written(write, tmp_path, capsys):
    write(text="# Short\n$\\nonsense$")
    assert main(["build", "--pdf", "--out", str(tmp_path / "out")]) == 1
    assert "Undefined control sequence" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


# As on Windows, where no relative path leads from one drive to another.
TWO_DRIVES = """
import os
relpath = os.path.relpath
def within_a_drive(path, start="."):
    if len({"drive D" in os.path.abspath(x) for x in (path, start)}) > 1:
        raise ValueError("path is on another mount")
    return relpath(path, start)
os.path.relpath = within_a_drive
"""


def test_a_build_works_from_another_drive(write, tmp_path, monkeypatch):
    write()
    (work := tmp_path / "drive D").mkdir()
    (work / "sitecustomize.py").write_text(TWO_DRIVES)
    monkeypatch.chdir(work)
    monkeypatch.setenv("PYTHONPATH", str(work))
    assert main(["build"]) == 0 and (work / "_build/html/book/custom.html").exists()


def test_a_build_works_in_a_temporary_folder_with_brackets(write, tmp_path, monkeypatch):
    solver = (BOOK / "reference/solver.md").read_text(encoding="utf-8")
    write(text=TEXT + "\n\n" + re.search(r"(?s)benchmark.txt\n```(.*)The plot gives", solver)[1])
    for name in ("scaling.svg", "scaling.pdf"):
        shutil.copyfile(BOOK / "reference" / name, tmp_path / "book" / name)
    nbformat.write(v4.new_notebook(), tmp_path / "book/Untitled.ipynb")
    (scratch := tmp_path / "temp [1]").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    assert main(["build", "--out", str(tmp_path / "out")]) == 0
    assert "scaling.svg" in (tmp_path / "out/book/custom.html").read_text(encoding="utf-8")
