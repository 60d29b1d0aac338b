"""Storing a chapter's outputs, with the defaults or with a user's edits."""

import subprocess
import sys

import papermill
import pytest
from click.testing import CliRunner

from qutrit_battery.commands import chapters, refresh

pytestmark = pytest.mark.slow


@pytest.fixture
def edited(tmp_path, monkeypatch):
    for name in ("primer", "tutorial"):
        text = chapters.notebooks()[name].read_text(encoding="utf-8")
        if name == "tutorial":
            text = text.replace("points = 201", "points = 21")
        (path := tmp_path / f"{name}.ipynb").write_text(text, encoding="utf-8")
        monkeypatch.setitem(chapters.notebooks(), name, path)
    return path


def test_an_edited_first_cell_is_overwritten_only_by_force(edited):
    written = {path: path.stat().st_mtime_ns for path in edited.parent.iterdir()}
    refused = CliRunner().invoke(refresh.main, ["primer", "tutorial"])
    assert refused.exit_code == 2 and "tutorial" in refused.stderr and "FORCE=1" in refused.stderr
    assert written == {path: path.stat().st_mtime_ns for path in written}
    assert CliRunner().invoke(refresh.main, ["tutorial", "--force"]).exit_code == 0
    assert "points = 201" in edited.read_text(encoding="utf-8")


def test_papermill_stores_an_edited_chapters_outputs_for_nbval(edited):
    def nbval():
        command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", edited.name]
        return subprocess.run(command, cwd=edited.parent, capture_output=True).returncode

    assert nbval() == 1
    papermill.execute_notebook(edited, edited, progress_bar=False)
    assert nbval() == 0 and "points = 21" in edited.read_text(encoding="utf-8")
