"""The short answer: the paper's main conclusions and the caveats, from the claims' results."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from .claim import DIFFERS, MISPRINT, PARTLY, REPRODUCED, SELF_CHECK, UNTESTABLE, joined

Results = Sequence[Mapping[str, str]]

# As the abstract and Sec. VI give them, in our words, with the claims on which each rests.
CONCLUSIONS = {
    "Energy flows one way into the battery, and stays there with the charger still coupled.": (
        "no-backflow",
        "charging-dominates",
    ),
    "From any start, the battery can be stabilised in the state of maximal ergotropy.": (
        "maximal-ergotropy",
        "any-initial-state",
    ),
    "For a weak drive, a Dyson series gives an effective equation for the battery, and with it the "
    "optimal coupling.": ("effective-rate", "effective-operators", "optimum", "dyson-series"),
    "The same equation follows from Fermi's golden rule at high order.": (
        "series-sums",
        "golden-rule-terms",
    ),
    "A large spin charges much faster with the coupling that is optimal for m = 0.": (
        "middle-overtakes",
        "middle-suits-many",
    ),
    "An oscillator charges much faster with a quenched coupling than if it keeps its first one.": (
        "quench-accelerates",
        "quench-plateau",
        "more-quenches",
    ),
}
# Each is shown only while its claim has the documented verdict.
CAVEATS = {
    "maximal-ergotropy": "From an empty start, the oscillator of Fig. 11 ends with only 74% "
    "on its top level.",
    "series-sums": "The golden-rule series does not converge at the paper's optimal coupling.",
    "oscillator-holds": "Among thermal states, only a hot start lets the oscillator of Fig. 11 "
    "hold the paper's 0.994 of the maximal ergotropy.",
    "middle-deviates": "For a spin that starts empty, the effective equation is only a rough guide "
    "at the recommended coupling. The paper reports a moderate deviation.",
    "marginal-gamma-he": "The unwanted decay costs little charge, but some time.",
    "plotted-curves": "We could not lay our curves over the paper's.",
}
# From the weakest verdict to the strongest.
OUTCOMES = {
    "error": "could not be computed",
    DIFFERS: "does not hold",
    UNTESTABLE: "cannot be tested",
    PARTLY: "holds in part",
    REPRODUCED: "holds",
}


def conclusions(results: Results) -> list[dict[str, Any]]:
    """Each gets the verdict of its weakest claim, and the first sentence of that one's evidence."""
    by_id, rows = {claim["id"]: claim for claim in results}, []
    for statement, ids in CONCLUSIONS.items():
        if claims := [by_id[name] for name in ids if name in by_id]:
            weakest = min(claims, key=lambda claim: list(OUTCOMES).index(claim["verdict"]))
            rows.append(
                {
                    "paper": statement,
                    "verdict": weakest["verdict"],
                    "computed": re.split(r"(?<=\.) (?=[A-Z])", weakest["computed"])[0],
                    "claims": [claim["id"] for claim in claims],
                }
            )
    return rows


def headline(results: Results) -> str:
    """One sentence on how many of the main conclusions hold."""
    counts = Counter(row["verdict"] for row in conclusions(results))
    if set(counts) == {REPRODUCED}:
        return f"All {counts.total()} of the paper's main conclusions hold."
    parts = []
    for verdict, outcome in reversed(OUTCOMES.items()):
        if counts[verdict]:
            plural = outcome.replace("holds", "hold").replace("does", "do")
            parts.append(f"{counts[verdict]} {outcome if counts[verdict] == 1 else plural}")
    return f"Of the paper's {counts.total()} main conclusions, {joined(parts)}."


def label(claim: Mapping[str, str]) -> str:
    """The word that a reader sees: the verdict, unless that would mislead."""
    if claim["kind"] == SELF_CHECK:
        return SELF_CHECK if claim["verdict"] == REPRODUCED else "error"
    return (
        MISPRINT if (claim["kind"], claim["verdict"]) == (MISPRINT, DIFFERS) else claim["verdict"]
    )


def tally(results: Results) -> str:
    """One sentence on all of the paper's claims. A test of our own code is not one of them."""
    counts = Counter(label(claim) for claim in results if claim["kind"] != SELF_CHECK)
    words = {
        REPRODUCED: "reproduced",
        PARTLY: "partly reproduced",
        MISPRINT: "misprinted",
        DIFFERS: "contradicted",
        UNTESTABLE: "untestable",
        "error": "not computed",
    }
    parts = [
        f"{counts[key] or 'none'} {word}"
        for key, word in words.items()
        if counts[key] or key == DIFFERS
    ]
    return f"Among {counts.total()} of the paper's statements, we find {joined(parts)}."
