import json
import os

import pytest

from qutrit_battery.commands import chapters, results
from qutrit_battery.parameters.spelling import InputError


def write(out, force=False, **files):
    with results.result_folder(out, force, {}) as folder:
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
