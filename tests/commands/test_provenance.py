"""A result tells which code made it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import qutrit_battery as qb
from qutrit_battery.commands import chapters
from qutrit_battery.commands.cli import main
from qutrit_battery.commands.differing import differing_code
from qutrit_battery.parameters.provenance import code

RELEASED = Path(__file__).parents[1] / "data/released/0.3.0/result"
GRID = {"N": [2, 3]}


@pytest.fixture
def copy(tmp_path):
    ignore = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(Path(qb.__file__).parent, tmp_path / "qutrit_battery", ignore=ignore)


def run(copy, program):
    """A program that imports the copy."""
    settings = os.environ | {"PYTHONPATH": str(copy.parent)}
    command = [sys.executable, "-c", f"import qutrit_battery as qb\n{program}"]
    return subprocess.run(command, env=settings, cwd=copy.parent, capture_output=True, text=True)


def code_of(copy):
    program = "from qutrit_battery.parameters.provenance import *; print(json.dumps(code()))"
    return json.loads(run(copy, program).stdout)


def edit(copy):
    with (copy / "model/charger.py").open("a") as file:
        file.write("# my change\n")


@pytest.mark.slow
def test_the_commit_is_that_of_the_running_copy_and_shows_an_edit(copy):
    def git(*words):
        who = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        return subprocess.check_output(["git", *who, *words], cwd=copy.parent, text=True).strip()

    git("init", "-q")
    git("commit", "-q", "--allow-empty", "-m", "A repository that does not hold the package")
    assert code_of(copy) == {"fingerprint": qb.fingerprint.SOURCES, "commit": None}
    git("add", ".")
    git("commit", "-q", "-m", "Now it does")
    assert code_of(copy)["commit"] == git("rev-parse", "HEAD")
    edit(copy)
    edited = code_of(copy)
    assert edited["fingerprint"] != qb.fingerprint.SOURCES and edited["commit"].endswith("-dirty")


@pytest.mark.slow
def test_a_sweep_that_resumes_under_other_code_says_so(copy, tmp_path, capsys):
    partial, grid = tmp_path / "t.csv.partial", tmp_path / "grid.json"
    grid.write_text(json.dumps(GRID))
    edit(copy)
    run(copy, f"qb.sweep({GRID}, workers=1, checkpoint='t.csv.partial')")
    header, first, _ = partial.read_text().splitlines()
    partial.write_text(f"{header}\n{first}\n")
    theirs = json.loads(first)[5]

    assert theirs in qb.sweep(GRID, workers=1, checkpoint=partial).resumed_from
    assert "To start afresh, delete" in capsys.readouterr().err
    assert main(["sweep", str(grid), "--out", str(tmp_path / "t.csv")]) == 0
    assert theirs in capsys.readouterr().err  # a second resumption has not forgotten
    record = json.loads((tmp_path / "t.csv.provenance.json").read_text())
    assert theirs in record["resumed_from"] and record["code"] == code()

    for _ in range(2):
        assert "resumed_from" not in qb.sweep(GRID, workers=1, checkpoint=partial).attrs
    assert "note" not in capsys.readouterr().err


@pytest.mark.slow
def test_workers_do_not_run_an_edit_that_the_program_has_not_loaded(copy):
    change = "open('qutrit_battery/model/charger.py', 'a').write('# my change')"
    assert "Restart the program" in run(copy, f"{change}\nqb.sweep({GRID}, workers=2)").stderr


def test_a_chapters_fingerprint_follows_its_code_and_not_its_parameters(tmp_path, monkeypatch):
    text, before = chapters.notebooks()["spin"].read_text("utf-8"), chapters.fingerprints(["spin"])
    monkeypatch.setitem(chapters.notebooks(), "spin", path := tmp_path / "spin.ipynb")
    for old, same in {'"J = 25': True, "qb.Battery.spin(": False}.items():
        assert old in text
        path.write_text(text.replace(old, f"{old}1"), "utf-8")
        assert (chapters.fingerprints(["spin"]) == before) == same


def test_compare_reports_other_code(tmp_path, capsys):
    def result(name, fingerprint, cells):
        folder = shutil.copytree(RELEASED, tmp_path / name)
        record = json.loads((folder / "provenance.json").read_text())
        record["code"] = {"fingerprint": fingerprint, "commit": "1234567890-dirty"}
        record["notebooks"] = {"custom": cells}
        (folder / "provenance.json").write_text(json.dumps(record))
        return folder

    a, b, c = result("a", "aaa", "x"), result("b", "bbb", "x"), result("c", "aaa", "y")
    assert differing_code([a, a]) == ["the same"]
    assert differing_code([a, c]) == ["the cells of the chapter custom differ"]
    assert "may differ" in differing_code([a, RELEASED])[0]
    assert main(["compare", str(a), str(b), "--out", str(tmp_path / "out")]) == 0
    for text in (capsys.readouterr().out, (tmp_path / "out/compare.html").read_text("utf-8")):
        assert "the package differs" in text and "bbb (commit 1234567, with changes)" in text
