import pytest
import yaml

from qutrit_battery.commands.cli import main

LADDER = [1, 1.5, 2, 2.5]


def ladder(capsys, *options):
    status = main(["rerun", "custom", "--dry-run", *map(str, options)])
    out, err = capsys.readouterr()
    return err if status else yaml.safe_load(out)["ladder"]


@pytest.mark.parametrize("typed", ["1 1.5 2 2.5", "[1.  1.5 2.  2.5]", "1; 1.5; 2; 2.5"])
def test_a_ladder_may_be_typed_with_spaces(typed, capsys):
    assert ladder(capsys, "-p", "ladder", typed) == LADDER


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("1.0\n1.5\n2.0\n2.5\n", "utf-8"),
        ("A_n\r\n1\r\n1,5\r\n\r\n2\r\n2,500\r\n", "utf-16"),
        ('# rungs\n"1",\n"1,5",\n2,\n"2,5",\n,\n', "utf-8-sig"),
    ],
)
def test_a_ladder_may_come_from_a_column(text, encoding, tmp_path, capsys):
    (column := tmp_path / "rungs.txt").write_bytes(text.encode(encoding))
    (tmp_path / "p.yml").write_text("ladder: rungs.txt")
    for options in (["-p", "ladder", column], ["-f", column], ["-f", tmp_path / "p.yml"]):
        assert ladder(capsys, *options) == LADDER


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\nx\n2", "row 2: x is not a number"),
        ("0,1.0\n1,1.5", "more than one column"),
        ("n,A\n0,1\n1,2", "more than one column"),
        ("1\n1,500", "ambiguous"),
        ("", "no column"),
    ],
)
def test_a_faulty_column_is_named(text, message, tmp_path, capsys):
    (tmp_path / "rungs.csv").write_text(text)
    assert message in ladder(capsys, "-p", "ladder", tmp_path / "rungs.csv")


def test_spaces_and_commas_are_not_guessed(capsys):
    assert "ambiguous" in ladder(capsys, "-p", "ladder", "1 000 2")
    assert "error" in ladder(capsys, "-p", "ladder", "1 1,5 2 2,5")
    assert "cannot be read" in ladder(capsys, "-p", "ladder", "missing.txt")


def test_a_wrapped_list_is_not_taken_for_a_column(tmp_path, capsys):
    (tmp_path / "values").write_text("ladder:\n  [1, 1.5,\n  2, 2.5]")
    assert ladder(capsys, "-f", tmp_path / "values") == LADDER
