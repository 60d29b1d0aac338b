"""The review's one cell of plain QuTiP needs nothing of ours, and its check can fail."""

import ast
import re
import subprocess
import sys

import pytest
from notebooks import code_cells, is_visible

pytestmark = pytest.mark.slow
CELLS = code_cells("review")
PLAIN = CELLS["plain-qutip"].source
WITHOUT_US = "import sys; sys.modules['qutrit_battery'] = None\n"
OTHER_SIGN = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.USub: ast.UAdd}


def printed_numbers(source, folder):
    command = [sys.executable, "-c", WITHOUT_US + source]
    return re.findall(r"\d\.\d+", subprocess.check_output(command, cwd=folder, text=True))


def signs(tree):
    return [node for node in ast.walk(tree) if type(getattr(node, "op", None)) in OTHER_SIGN]


def with_a_wrong_sign(index):
    tree = ast.parse(PLAIN)
    node = signs(tree)[index]
    node.op = OTHER_SIGN[type(node.op)]()
    return ast.unparse(tree)


def check_against_ours(source, capsys):
    namespace = {}
    after = CELLS["plain-against-ours"].source, CELLS["plain-checks"].source
    for cell in (CELLS["set-up"].source, source, *after):
        exec(cell, namespace)
    printed = capsys.readouterr().out
    assert re.findall(r"holds ([\d.]+)", printed) == ["0.9953", "0.9885"]
    assert printed.count("passed:") == 5


def test_it_runs_with_our_package_blocked(tmp_path):
    assert is_visible(CELLS["plain-qutip"])
    assert set(re.findall(r"import (\w+)", PLAIN)) == {"numpy", "qutip", "scipy"}
    assert printed_numbers(PLAIN, tmp_path) == ["0.9953", "0.9885"]
    with pytest.raises(subprocess.CalledProcessError):
        printed_numbers("import qutrit_battery", tmp_path)


def test_a_wrong_sign_changes_what_it_prints(tmp_path):
    wrong = PLAIN.replace("+ delta * e.proj()", "- delta * e.proj()")
    assert not {"0.9953", "0.9885"} & set(printed_numbers(wrong, tmp_path))


def test_the_next_cells_pass_it(capsys):
    check_against_ours(PLAIN, capsys)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("index", range(len(signs(ast.parse(PLAIN)))))
def test_no_wrong_sign_gets_past_that_test(index, capsys):
    with pytest.raises((AssertionError, ValueError, TypeError, IndexError)):
        check_against_ours(with_a_wrong_sign(index), capsys)
