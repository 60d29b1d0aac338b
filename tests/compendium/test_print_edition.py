from docutils import nodes
from docutils.utils import new_document

from qutrit_battery.compendium import print_edition


def html(text):
    return nodes.raw("", text, format="html")


def test_print_moves_solutions_to_the_back_and_drops_folded_findings():
    solution = html('<details class="qb-solution"><summary>Solution 1</summary>')
    exercises = nodes.section("", nodes.title(text="Exercises"), nodes.paragraph(text="How much?"))
    exercises += [solution, nodes.paragraph(text="It holds a half."), html("</details>")]
    finding = (
        html('<details class="qb-folded">'),
        nodes.paragraph(text="0.9953"),
        html("</details>"),
    )
    tree = new_document("book")
    tree += nodes.section("", nodes.title(text="The spin"), *finding, exercises)

    class Latex:
        builder = type("Builder", (), {"format": "latex"})

    print_edition.arrange(Latex, tree, "index")
    front, back = tree.astext().split(r"\chapter*{Solutions}")
    assert "Solution 1 is at the back" in front and "a half" not in front and "0.9953" not in front
    assert "The spin: solution 1" in back and "It holds a half." in back
