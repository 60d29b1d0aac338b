import json

import nbformat
import numpy as np

from qutrit_battery import review as claims
from qutrit_battery.commands import chapters
from qutrit_battery.commands.cli import main
from qutrit_battery.review import report
from qutrit_battery.review.fluxonium import rate_ratios


def verify(capsys):
    status = main(["verify", "--json"])
    return status, json.loads(capsys.readouterr().out)


def test_command_and_page_show_the_documented_verdicts(capsys):
    status, result = verify(capsys)
    assert status == 0 and len(result["claims"]) >= 25 and result["provenance"]["versions"]
    cells = nbformat.read(chapters.notebooks()["review"], 4).cells
    page = "\n".join(
        o.get("data", {}).get("text/markdown", "") for c in cells for o in c.get("outputs", [])
    )
    text = report.as_text(result)
    for claim in result["claims"]:
        (row,) = [line for line in page.splitlines() if f"`{claim['id']}`" in line]
        assert row.split("|")[1].strip(" *") == claim["verdict"]
        assert claim["verdict"] in claims.VERDICTS and claim["id"] in text
        assert (chapters.SOURCE / claim["link"]).exists()


def test_numbers_of_fig_3():
    s = claims.Setups()
    assert claims.uniform.top_level_takes_over.test(s)[0].startswith(
        "30.76 in the effective model, 31.51"
    )
    text = claims.uniform.top_level_populations.test(s)[0]
    assert "0.0052, 0.0511, 0.1502" in text and "0.0030, 0.0407, 0.1377" in text


def test_fluxonium_ratios():
    expected = [[0.37, 4.3], [3.3, 34]]
    np.testing.assert_allclose(rate_ratios(np.array([0.05, 0.15])), expected, rtol=0.015)
