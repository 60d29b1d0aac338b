import json
import os
import time
from contextlib import suppress
from pathlib import Path

import pytest

from qutrit_battery.commands import chapters, results
from qutrit_battery.commands.cli import main
from qutrit_battery.parameters.spelling import InputError


def write(out, force=False, record=None, **files):
    with results.result_folder(out, force, record or {}) as folder:
        for name, text in files.items():
            (folder / name).write_text(text)


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.fixture
def out(tmp_path):
    write(tmp_path / "out", a="old", b="old")
    (tmp_path / "out" / "notes").write_text("mine")
    return tmp_path / "out"


def test_force_replaces_only_what_was_written(out):
    with pytest.raises(InputError, match="--force"):
        write(out, a="new")
    write(out, force=True, a="new")
    assert contents(out) | {"provenance.json": ""} == {
        "a": "new",
        "notes": "mine",
        "provenance.json": "",
    }


def test_force_keeps_every_edit(out, capsys):
    for edit in ("first", "second"):
        (out / "a").write_text(edit)
        write(out, force=True, a="new")
    found = contents(out)
    assert (found["a"], found["a.edited-1"], found["a.edited-2"]) == ("new", "first", "second")
    assert "kept as a.edited-2" in capsys.readouterr().err and len(found) == 5


@pytest.mark.parametrize(("written", "found"), [(b"\n", b"\r\n"), (b"\r\n", b"\n")])
def test_other_line_ends_are_no_edit(written, found, tmp_path):
    with results.result_folder(tmp_path, False, {}) as folder:
        for name in "ab":
            (folder / name).write_bytes(written.join([b"x,y", b"1,2", b""]))
    (tmp_path / "a").write_bytes(found.join([b"x,y", b"1,2", b""]))
    (tmp_path / "b").write_bytes(found.join([b"x,y", b"1,3", b""]))
    write(tmp_path, force=True, c="new")
    assert sorted(contents(tmp_path)) == ["b.edited-1", "c", "provenance.json"]


def test_a_users_file_is_never_overwritten(out):
    before = contents(out)
    with pytest.raises(InputError, match="not written by this command"):
        write(out, force=True, a="new", notes="new")
    assert contents(out) == before


@pytest.mark.parametrize("failing_move", range(6))
def test_an_interruption_at_any_move_leaves_the_old_result(out, failing_move, monkeypatch):
    before, moves, replace = contents(out), iter(range(99)), os.replace

    def interrupted(source, target):
        if next(moves) == failing_move:
            raise KeyboardInterrupt
        replace(source, target)

    monkeypatch.setattr(os, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write(out, force=True, a="new", c="new")
    assert contents(out) == before


def test_a_record_cannot_reach_outside_its_folder(out):
    (outside := out.parent / "outside").write_text("keep")
    with suppress(OSError):  # Windows lets few users make links
        (out / "link").symlink_to(out.parent)
    files = ["../outside", str(outside), "link/outside"]
    (out / "provenance.json").write_text(json.dumps({"format_version": 1, "files": files}))
    write(out, force=True, c="new")
    assert outside.read_text() == "keep"


def test_foreign_records_and_the_book_are_left_alone(out):
    (out / "provenance.json").write_text("{}")
    with pytest.raises(InputError, match="not a record"):
        write(out, force=True)
    with pytest.raises(InputError, match="book's sources"):
        write(chapters.SOURCE / "book" / "result")


@pytest.mark.parametrize("first", [{"chapter": "spin"}, {"compared": []}, {"parameters": {}}, {}])
@pytest.mark.parametrize("second", [{"chapter": "cost"}, {"compared": []}, {"parameters": {}}, {}])
def test_only_the_same_command_replaces_a_result(first, second, tmp_path):
    write(tmp_path, record=first, a="old")
    if first.keys() == second.keys():
        write(tmp_path, True, second, b="new")
        assert sorted(contents(tmp_path)) == ["b", "provenance.json"]
    else:
        with pytest.raises(InputError, match="holds a result of .* does not replace"):
            write(tmp_path, True, second, b="new")
        assert sorted(contents(tmp_path)) == ["a", "provenance.json"]


def test_a_record_without_checksums_goes_by_the_clock(out):
    (out / "provenance.json").write_text(json.dumps({"format_version": 1, "files": ["a", "b"]}))
    os.utime(out / "a", (0, time.time() + 60))
    write(out, force=True, c="new")
    assert sorted(contents(out)) == ["a.edited-1", "c", "notes", "provenance.json"]


@pytest.fixture
def sweep(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("g.yml").write_text("N: [1, 2]")
    return lambda options: main(["sweep", "g.yml", "--workers", "1", *options.split()])


def test_a_sweep_replaces_its_own_files_and_keeps_edited_ones(sweep):
    command = "--out tables/t.csv --plot p.png --force"
    assert sweep(command) == sweep("--out tables/t.csv --force") == sweep(command) == 0
    assert sorted(os.listdir()) == ["g.yml", "p.png", "tables"] and len(os.listdir("tables")) == 2
    mine = Path("tables/t.csv").read_text().replace("\n", ",my column\n")
    Path("tables/t.csv").write_text(mine)
    Path("p.png").write_text("annotated")
    assert sweep(command) == 0 and Path("p.png").read_bytes().startswith(b"\x89PNG")
    assert Path("tables/t.edited-1.csv").read_text() == mine
    assert Path("p.edited-1.png").read_text() == "annotated"


@pytest.mark.parametrize("earlier", [False, True])
def test_a_sweep_leaves_an_unrelated_picture_alone(sweep, earlier, capsys):
    assert not earlier or sweep("--out t.csv") == 0
    Path("mine.png").write_text("mine")
    assert sweep("--out t.csv --plot mine.png --force") == 2
    assert "not written by this command" in capsys.readouterr().err
    assert Path("mine.png").read_text() == "mine" and Path("t.csv").exists() == earlier


def test_a_sweeps_two_outputs_need_two_names(sweep, capsys):
    assert sweep("--out t.svg --plot sub/../t.svg --force") == 2
    assert "both name" in capsys.readouterr().err and os.listdir() == ["g.yml"]


@pytest.mark.parametrize("record", [None, '{"format_version": 1, "versions": {}}'])
def test_a_released_sweeps_files_are_kept_since_nothing_shows_them_unchanged(sweep, record):
    assert sweep("--out t.csv --plot p.png") == 0
    path = Path("t.csv.provenance.json")
    path.write_text(record) if record else path.unlink()
    assert sweep("--out t.csv --plot p.png --force") == 0
    assert Path("t.edited-1.csv").exists() and Path("p.edited-1.png").exists()


@pytest.mark.parametrize("chapter", ["spin", "cost"])
def test_force_says_so_when_it_replaces_another_chapter(chapter, tmp_path, capsys):
    write(tmp_path, record={"chapter": "spin"}, a="old")
    write(tmp_path, True, {"chapter": chapter}, b="new")
    assert ("chapter spin" in capsys.readouterr().err) == (chapter == "cost")
