import pytest

from qutrit_battery import review
from qutrit_battery.compendium import verdicts
from qutrit_battery.review.conclusions import CAVEATS, CONCLUSIONS, conclusions, headline, tally


def results(**changed):
    """The documented verdicts with some changes, and nothing computed."""
    return [
        {
            "id": claim.id,
            "kind": claim.kind,
            "documented": claim.documented,
            "verdict": changed.get(claim.id.replace("-", "_"), claim.documented),
            "computed": f"Fig. 3 decides {claim.id} at 0.5. More follows.",
            "note": f"Our note on {claim.id}.",
        }
        for claim in review.CLAIMS
    ]


def test_the_short_answer_names_only_claims_that_exist():
    assert {*CAVEATS, *sum(CONCLUSIONS.values(), ())} <= {claim.id for claim in review.CLAIMS}


@pytest.mark.parametrize("verdict", ["partly", "differs", "error"])
def test_a_conclusion_takes_the_verdict_and_the_number_of_its_weakest_claim(verdict):
    row = conclusions(results(more_quenches=verdict))[-1]
    assert (row["verdict"], row["computed"]) == (verdict, "Fig. 3 decides more-quenches at 0.5.")
    assert headline(results(more_quenches=verdict)) != headline(results())


def test_misprints_are_counted_as_such_and_the_self_check_not_at_all():
    text = tally(results())
    assert f"Among {len(review.CLAIMS) - 1} " in text and "4 misprinted, none contradicted" in text
    assert tally(results(full_equation="differs")) == text
    assert "4 misprinted, 1 contradicted" in tally(results(optimum="differs"))


def test_a_caveat_goes_when_its_claim_comes_out_otherwise():
    assert "only a hot start" in verdicts.short_answer(results())
    assert "hot start" not in verdicts.short_answer(results(oscillator_holds="reproduced"))


def test_the_caveat_on_a_reproduced_claim_gives_its_note():
    text = verdicts.short_answer(results())
    assert "does not converge" in text and "Our note on series-sums." in text
