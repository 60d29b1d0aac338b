import csv
import json
import re
import shutil

import paper_curves
import pytest
import yaml
from notebooks import code_cells

from qutrit_battery import review
from qutrit_battery.commands import chapters, reproduce
from qutrit_battery.commands.cli import main
from qutrit_battery.compendium import figure_data, paper_figures

pytestmark = pytest.mark.slow


def spoil(path, curve, rows):
    """Raise the last column of one curve by 0.1%."""
    table = list(csv.reader(path.read_text().splitlines()))
    for row in [row for row in table if row[:3] == curve][rows]:
        column = 7 if row[7] else 6
        row[column] = 1.001 * float(row[column])
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(table)


def test_the_recipe_makes_the_manifest_and_a_small_fault_shows(tmp_path, monkeypatch, capsys):
    """One test, because it takes half a minute to make the folder."""
    recipe = (chapters.SOURCE / "codecheck.yml").read_text()
    (command,) = re.findall("`qutrit-battery (.*)`", recipe)
    monkeypatch.chdir(tmp_path)
    assert main(command.split()) == 0 and "All is as documented" in capsys.readouterr().out
    assert all((tmp_path / entry["file"]).exists() for entry in yaml.safe_load(recipe)["manifest"])
    folder = tmp_path / "results/paper"
    report = (folder / "report.html").read_text()
    assert report.count('src="data:image/png') == 11 and 'href="fig03.csv"' in report
    marks = "All 6 of the paper", "caveats", 'id="self-check"', "data:image", "<details"
    places = [report.index(mark) for mark in marks]
    assert places == sorted(places) and "not the book" not in report
    assert report.count("The paper sets") == report.count("We chose") == 9
    assert report.count("Misprint.") == 4 and "Differs." not in report
    assert all(claim.source in report for claim in review.CLAIMS)
    assert set(re.findall('href="#([a-z_-]+)"', report)) <= set(re.findall(' id="(.*?)"', report))
    json.loads((folder / "provenance.json").read_text(), parse_constant=pytest.fail)
    assert max(error for _, error in paper_curves.errors(folder, figures=[4, 10])) < 1e-8

    saved = {path: figure_data.read_csv(path) for path in folder.glob("*.csv")}
    with monkeypatch.context() as patch:
        patch.setattr(paper_figures, "read_csv", saved.get)
        for path, curves in saved.items():
            for curve in curves:  # every one in turn
                kept = curve.points.copy()
                curve.points[:, -1] *= 1.001
                (found,) = paper_figures.differences(folder)
                assert f"Fig. {int(path.stem[3:])}{curve.panel}, {curve.title}" in found
                curve.points[:] = kept

    claims = json.loads((folder / "claims.json").read_text())
    spoil(folder / "fig06.csv", ["b", "$g$ for $m = 0$", "full"], slice(201, 202))

    next(x for x in claims["claims"] if x["id"] == "middle-overtakes")["verdict"] = "differs"

    def spoilt(values, new):
        for path in folder.glob("*.csv"):
            shutil.copy(path, new)
        return cells, claims

    cells = {c.id: c for name in paper_figures.CHAPTERS for c in code_cells(name).values()}
    monkeypatch.setattr(reproduce, "_compute", spoilt)
    assert main(["reproduce", "--out", "again"]) == 1
    assert "CHANGED: Fig. 6b, g for m = 0, full differs" in capsys.readouterr().out
    opening, rest = (tmp_path / "again/report.html").read_text().split("<table>", 1)
    assert "not the book" in opening and "1 does not hold" in opening
    assert "reproduced</" not in opening and "not as the book documents" in rest


@pytest.mark.parametrize("error", [1e-5, float("nan")])
def test_a_reviewers_check_of_the_curves_can_fail_and_stores_nothing(error, tmp_path, monkeypatch):
    (tmp_path / "fig03.csv").touch()
    monkeypatch.setattr(paper_figures, "store", pytest.fail)
    monkeypatch.setattr(paper_curves, "errors", lambda *_: [("Fig. 3a", 1e-9)])
    paper_curves.main([str(tmp_path)])
    monkeypatch.setattr(paper_curves, "errors", lambda *_: [("Fig. 3a", 0), ("Fig. 4a", error)])
    with pytest.raises(SystemExit, match="Fig. 4a"):
        paper_curves.main([str(tmp_path), "--store"])
