"""The way from a fresh clone to an environment."""

import os
import re
import shutil
import subprocess

import pytest

from qutrit_battery.commands.chapters import SOURCE as ROOT

needs_make = pytest.mark.skipif(
    os.name != "posix" or not shutil.which("make"), reason="needs make and a POSIX shell"
)


def fake_python(path, version):
    """It gives its version, and notes any other request."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f'#!/bin/sh\n[ "$1" = -c ] && echo {version} || echo "$@" >> asked\n')
    path.chmod(0o755)
    return path


@pytest.fixture
def make_book(tmp_path):
    for name in ("Makefile", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)

    def run(python):
        command = ["make", "book", f"PYTHON={python}"]
        own = {"PATH": os.environ["PATH"]}  # without the settings of a make that runs these tests
        return subprocess.run(command, cwd=tmp_path, env=own, capture_output=True, text=True)

    return run


@needs_make
@pytest.mark.parametrize("version", ["3.1", "3.9", "3.10", "3.15"])
def test_make_stops_at_once_on_a_python_that_the_pins_lack(version, make_book, tmp_path):
    done = make_book(fake_python(tmp_path / "python", version))
    assert done.returncode and not (tmp_path / "asked").exists()
    assert f"is {version}." in done.stderr and "make book PYTHON=python3.14" in done.stderr


@needs_make
@pytest.mark.parametrize("version", ["3.11", "3.14"])
def test_make_goes_on_with_a_supported_python(version, make_book, tmp_path):
    make_book(fake_python(tmp_path / "python", version))
    assert (tmp_path / "asked").read_text() == "-m venv .venv\n"


@needs_make
def test_make_names_a_missing_python(make_book):
    assert "no-such-python is missing" in make_book("no-such-python").stderr


@needs_make
def test_make_sees_an_environment_that_another_python_has_left(make_book, tmp_path):
    for name in ("python", "pip"):
        fake_python(tmp_path / ".venv/bin" / name, "3.15")
    done = make_book(fake_python(tmp_path / "python", "3.14"))
    assert "is 3.15" in done.stderr and "rm -rf .venv" in done.stderr


def test_the_readme_and_ci_name_the_pythons_of_the_makefile():
    def text(name):
        return (ROOT / name).read_text(encoding="utf-8")

    oldest, *_, newest = re.search("PYTHONS := (.*)", text("Makefile"))[1].split()
    assert f"Python {oldest} to {newest}" in text("README.md")
    assert f'requires-python = ">={oldest}"' in text("pyproject.toml")
    assert f"newest={newest}\n" in text(".ci/run")
    assert set(re.findall(r"\b3\.\d+", text(".github/workflows/book.yml"))) == {oldest, newest}
