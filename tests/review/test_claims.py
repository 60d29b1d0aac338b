import json
import re
from pathlib import Path

import nbformat
import numpy as np
import pytest
from notebooks import text_of

from qutrit_battery import review as claims
from qutrit_battery.analysis.fluxonium import circuit, rate_ratios
from qutrit_battery.commands import chapters
from qutrit_battery.commands.cli import main
from qutrit_battery.compendium import paper_figures, prose, verdicts
from qutrit_battery.review import report
from qutrit_battery.review.conclusions import CAVEATS, label


def verify(capsys):
    status = main(["verify", "--json"])
    return status, json.loads(capsys.readouterr().out)


def test_command_and_page_show_the_documented_verdicts(capsys):
    status, result = verify(capsys)
    assert status == 0 and len(result["claims"]) >= 25 and result["provenance"]["versions"]
    cells = nbformat.read(chapters.notebooks()["review"], 4).cells
    page = text_of(output for cell in cells for output in cell.get("outputs", []))
    text = report.as_text(result)
    for claim in result["claims"]:
        assert f'''qb-{label(claim)}" id="{claim["id"]}"''' in page
        assert claim["verdict"] in claims.VERDICTS and claim["id"] in text
        assert (chapters.SOURCE / claim["link"]).exists()
        assert prose.with_powers_of_ten(verdicts.typeset(claim["note"])) in page
        assert "".join(claim["note"].split()) in "".join(text.split())
        for number in re.findall(r"[\d.]*\d%?", CAVEATS.get(claim["id"], "")):
            assert number in claim["paper"] + claim["computed"] + claim["note"]


def test_numbers_of_fig_3():
    s = claims.Setups()
    text, _, note = claims.uniform.top_level_takes_over.test(s)
    assert "30.76 in the effective model" in text and "31.51" in note
    text, _, note = claims.uniform.top_level_populations.test(s)
    assert "0.0052, 0.0511 and 0.1502" in text and "0.0030, 0.0407 and 0.1377" in note


def test_fluxonium_ratios():
    expected = [[0.37, 4.3], [3.3, 34]]
    np.testing.assert_allclose(rate_ratios(np.array([0.05, 0.15])), expected, rtol=0.015)


def test_fluxonium_against_scqubits():
    found = circuit(0.1)  # the expected values are from scqubits 4.3.1, with t1_capacitive
    np.testing.assert_allclose(found.levels, [0, 7.14747, 10.24970, 11.29316], atol=1e-5)
    np.testing.assert_allclose(found.capacitive_rates, [2492.8, 2261.9, 49322], rtol=1e-4)


def test_each_case_has_the_time_axis_of_its_figure():
    s, stored = claims.Setups(), json.loads(paper_figures.REFERENCE.read_text())
    shown = {
        "3a": s.drives,
        "4a": s.fig4.thermal,
        "6a": [s.spin_middle, s.spin_bottom],
        "7a": s.spin_middle.thermal,
        "10a": [s.unquenched, s.quenched, s.quenched_late],
        "11a": s.quenched.thermal,
    }
    for panel, cases in shown.items():
        ends = {x["largest"][0][0] for name, x in stored.items() if f"Fig. {panel}," in name}
        assert ends == {case.end for case in cases}, panel


def test_the_oscillators_end_depends_on_its_start():
    note = claims.model.any_initial_state.test(claims.Setups()).note
    assert "0.738 on its top level, and from a full one 0.945" in note


def test_the_spins_first_inversion_is_far_from_the_bottom():
    text = claims.spin.inversion_at_the_bottom.test(claims.Setups()).computed
    assert all(x in text for x in ("time 513", "13 levels above", "is 19,", "lowest 8 levels"))


def test_an_empty_list_of_rungs_is_a_verdict_and_no_error(monkeypatch):
    monkeypatch.setattr(claims.spin, "efficient_rungs", lambda *_: np.array([], dtype=int))
    result = claims.spin.only_the_lowest.evaluate(claims.Setups())
    assert result["verdict"] == "differs" and "are: none" in result["computed"]


def test_ids_select_claims_and_bring_their_code(capsys):
    assert main(["verify", "oscillator-holds", "spin_holds", "49", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert [claim["id"] for claim in result["claims"]] == ["oscillator-holds", "spin-holds"]
    assert result["as_documented"] and not result["conclusions"]
    assert main(["verify", "oscillator-holds"]) == 0
    text = capsys.readouterr().out
    assert "0.9885" in text and "def oscillator_holds(" in text and "Starting warm" in text
    assert "spin-holds" not in text and "main conclusions" not in text


def test_an_unknown_id_is_refused_with_the_nearest(capsys):
    assert main(["verify", "spin-holds", "quench-platau"]) == 2
    printed = capsys.readouterr()
    assert "quench-platau" in printed.err and "quench-plateau" in printed.err and not printed.out


@pytest.mark.parametrize("claim", claims.CLAIMS, ids=lambda claim: claim.id)
def test_a_claim_leads_to_its_passage_and_its_function(claim):
    file, function = claim.source.split(":")
    assert f"def {function}(" in claim.code
    assert claim.code in (chapters.SOURCE / file).read_text(encoding="utf-8")
    cells = nbformat.read(chapters.notebooks()[claim.chapter], 4).cells
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert claim.heading in re.findall(r"(?m)^##+ (.*)", text)


def test_the_review_shows_every_line_that_judges_a_claim():
    cells = nbformat.read(chapters.notebooks()["review"], 4).cells
    page = text_of(output for cell in cells for output in cell.get("outputs", []))
    presenting = {"__init__", "conclusions", "report"}
    for path in Path(claims.__file__).parent.glob("*.py"):
        if path.stem not in presenting:
            lines = path.read_text(encoding="utf-8").splitlines()
            assert not [line for line in lines if " ".join(line.split()) not in page], path.name


@pytest.mark.parametrize("number", ["0", "57"])
def test_a_number_that_no_claim_has_is_refused(number, capsys):
    assert main(["verify", number]) == 2 and "1 to 56" in capsys.readouterr().err
