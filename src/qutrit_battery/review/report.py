"""The review as data and as text."""

import sys
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from tqdm import tqdm

import qutrit_battery as qb

from ..parameters.provenance import provenance
from . import Setups, evaluate, find
from .claim import SOLVER
from .conclusions import OUTCOMES, conclusions, headline, label, tally
from .setups import Case


def make(independent: bool = False, ids: Sequence[str] = ()) -> dict[str, Any]:
    """Every claim's result, and whether all is as the book documents.

    With `ids` it has only those claims, and no conclusions, since these rest on others too.
    """
    claims = evaluate(ids)
    result: dict[str, Any] = {"conclusions": [] if ids else conclusions(claims), "claims": claims}
    result["provenance"] = provenance()
    passed = all(claim["verdict"] == claim["documented"] for claim in claims)
    if independent:
        s = Setups()
        cases = {"Fig. 3": s.fig3, "Fig. 6, m = 0": s.spin_middle.but(end=2000)}
        cases["Fig. 10, quench at 500"] = s.quenched.but(end=2000)
        bar = tqdm(cases.items(), desc="unreduced QuTiP", unit="curve", file=sys.stderr)
        result["independent"] = {name: against_qutip(case) for name, case in bar}
        passed &= all(x["populations"] < SOLVER.size for x in result["independent"].values())
    return result | {"as_documented": passed}


def against_qutip(case: Case) -> dict[str, float]:
    """The largest differences from `qutip.mesolve` along one curve."""
    times = case.times[::10]
    run = qb.charge(*case.system(), times)
    states = qb.reference_states(*case.system(), times)
    reference = {
        "populations": [rho.diag().real for rho in states],
        "energy": [qb.energy(rho) for rho in states],
        "ergotropy": [qb.ergotropy(rho) for rho in states],
    }
    return {name: float(np.abs(getattr(run, name) - x).max()) for name, x in reference.items()}


def _evidence(claim: Mapping[str, str]) -> Iterator[str]:
    yield f"{label(claim):12}{claim['id']:30}{claim['place']}"
    details = {
        "paper": claim["paper"],
        "computed": claim["computed"],
        "note": claim["note"],
        "tolerance": f"{claim['tolerance']} ({claim['tolerance_reason']})",
        "see": f'{claim["link"]}, under "{claim["heading"]}"',
        "source": claim["source"],
    }
    for name, text in details.items():
        first = f"{name + ':':>22} "
        yield from textwrap.wrap(text, 100, initial_indent=first, subsequent_indent=" " * 23)


def as_text(result: dict[str, Any], with_code: bool = False) -> str:
    """The table for a terminal."""
    lines = [f"{'verdict':12}{'claim':30}place (times are gamma_eg t)", "-" * 100]
    for claim in result["claims"]:
        lines += _evidence(claim)
        if with_code:
            lines += ["", find(claim["id"]).code]
    lines.append("-" * 100)
    if result["conclusions"]:
        lines += [textwrap.fill(tally(result["claims"]), 100), headline(result["claims"])]
    for row in result["conclusions"]:
        text = f"{OUTCOMES[row['verdict']]:>21}: {row['paper']}"
        lines.append(textwrap.fill(text, 100, subsequent_indent=" " * 23))
    for name, errors in result.get("independent", {}).items():
        listed = ", ".join(f"{quantity} {error:.1e}" for quantity, error in errors.items())
        lines.append(f"{name}, largest difference from unreduced QuTiP: {listed}")
    for claim in result["claims"]:
        if claim["verdict"] != claim["documented"]:
            lines.append(
                f"CHANGED: {claim['id']} is '{claim['verdict']}', not '{claim['documented']}'"
            )
    lines.append("All is as documented." if result["as_documented"] else "NOT as documented.")
    return "\n".join(lines)
