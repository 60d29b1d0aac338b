import ast

from docutils import nodes
from notebooks import code_cells

from qutrit_battery.commands import chapters
from qutrit_battery.compendium import print_edition


def test_every_solution_keeps_its_working_and_loses_its_sentence():
    cells = [x for name in chapters.notebooks() for x in code_cells(name).values()]
    solutions = [cell.source for cell in cells if cell.id.startswith("solution")]
    assert solutions
    for source in solutions:
        cell = nodes.container("", nodes.literal_block(source, source), classes=["tag_hide-cell"])
        print_edition.unfold(cell)
        calls = ast.unparse(ast.parse(cell.astext()))
        assert "say(" not in calls and calls.count("check(") == source.count("check(") > 0
