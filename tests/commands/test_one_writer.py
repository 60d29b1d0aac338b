"""Two runs with one output. The first is held at a known point while the second tries."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import qutrit_battery as qb
from qutrit_battery.commands import results
from qutrit_battery.commands.cli import main
from qutrit_battery.sweeps.checkpoint import Checkpoint

# Runs the command, and after the first call of one of its functions waits for a line of input.
HELD = """
import pkgutil, sys
from qutrit_battery.commands.cli import main
owner, name = pkgutil.resolve_name(sys.argv[1]), sys.argv[2]
function = getattr(owner, name)
def held(*arguments):
    setattr(owner, name, function)
    function(*arguments)
    print("held", flush=True)
    input()
setattr(owner, name, held)
sys.exit(main(sys.argv[3:]))
"""
AFTER_A_POINT = "qutrit_battery.sweeps.checkpoint:Checkpoint", "add"
AFTER_A_CHECK = "qutrit_battery.commands.results", "refuse_clashes"
SWEEP = "sweep first.yml --workers 1 --out t.csv --plot p.png"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("first.yml").write_text("N: [1, 2, 3]")
    Path("second.yml").write_text("N: [4, 5, 6]")


@pytest.fixture
def hold():
    started = []

    def start(place, command):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        arguments = [sys.executable, "-c", HELD, *place, *command.split()]
        started.append(process := subprocess.Popen(arguments, **pipes))
        assert process.stdout.readline() == "held\n"
        return process

    yield start
    for process in started:
        process.kill()
        process.wait()


def energies():
    with open("t.csv") as file:
        return [float(row["steady_energy"]) for row in csv.DictReader(file)]


def hidden_files():
    return list(Path().rglob(".*"))


@pytest.mark.slow
def test_a_second_rerun_is_told_who_has_the_folder(hold, capsys):
    first = hold(AFTER_A_CHECK, "rerun tutorial --out a/b -p points 21")
    for second in ("rerun custom --out a/b", "rerun tutorial --out a/../a/b --force"):
        assert main(second.split()) == 2
        message = capsys.readouterr().err
        assert f"process {first.pid} " in message and "-p points 21" in message
    first.communicate("\n")
    assert first.returncode == 0 and not hidden_files()
    assert json.loads(Path("a/b/provenance.json").read_text())["chapter"] == "tutorial"


def test_a_folder_is_held_while_its_files_move_in(monkeypatch):
    def write(text):
        with results.result_folder(Path("out"), False, {}) as folder:
            (folder / "a").write_text(text)

    def overtaken(moves):
        monkeypatch.setattr(results, "_move_all", move_all)
        with pytest.raises(ValueError, match="being written"):
            write("second")
        move_all(moves)

    move_all = results._move_all
    monkeypatch.setattr(results, "_move_all", overtaken)
    write("first")
    assert Path("out/a").read_text() == "first"


@pytest.mark.slow
def test_a_second_sweep_is_told_who_has_the_table_even_without_the_checkpoint(hold, capsys):
    first = hold(AFTER_A_POINT, SWEEP)
    os.remove("t.csv.partial")
    for second in ("second.yml --out t.csv --force", "first.yml --out u.csv --plot p.png"):
        assert main(["sweep", *second.split()]) == 2
        message = capsys.readouterr().err
        assert f"process {first.pid} " in message and "delete" not in message
    first.communicate("\n")
    assert first.returncode == 0 and energies() == pytest.approx([1, 2, 3])
    assert not hidden_files() and not Path("t.csv.partial").exists()


def test_a_checkpoint_from_python_has_one_writer_too(monkeypatch):
    def overtaken(checkpoint, rows):
        with pytest.raises(ValueError, match="being written by process"):
            qb.sweep({"N": [4, 5]}, workers=1, checkpoint="kept")
        add(checkpoint, rows)

    add = Checkpoint.add
    monkeypatch.setattr(Checkpoint, "add", overtaken)
    result = qb.sweep({"N": [1, 2]}, workers=1, checkpoint="kept")
    assert result.steady_energy.values == pytest.approx([1, 2])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("place", "command"), [(AFTER_A_POINT, SWEEP), (AFTER_A_CHECK, "rerun tutorial")]
)
def test_a_killed_run_does_not_block_the_next(place, command, hold):
    first = hold(place, command)
    first.kill()
    first.wait()
    assert list(Path().rglob("*.lock"))
    assert main(command.split()) == 0 and not list(Path().rglob("*.lock"))


def test_a_refused_run_leaves_no_folder():
    assert main("sweep first.yml --out a/b/t.csv --workers 1 --scheduler x".split()) == 2
    assert sorted(os.listdir()) == ["first.yml", "second.yml"]
