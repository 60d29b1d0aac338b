"""The review as data and as text."""

import sys
import textwrap
from typing import Any

import numpy as np
from tqdm import tqdm

import qutrit_battery as qb

from ..parameters.provenance import provenance
from . import Setups, evaluate
from .claim import SOLVER
from .conclusions import OUTCOMES, conclusions, headline, label, tally
from .setups import Case


def make(independent: bool = False) -> dict[str, Any]:
    """Every claim's result, and whether all is as the book documents."""
    claims = evaluate()
    result: dict[str, Any] = {"conclusions": conclusions(claims), "claims": claims}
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


def as_text(result: dict[str, Any]) -> str:
    """The table for a terminal."""
    lines = [f"{'verdict':12}{'claim':30}place (times are gamma_eg t)", "-" * 100]
    for claim in result["claims"]:
        lines.append(f"{label(claim):12}{claim['id']:30}{claim['place']}")
        details = {
            "paper": claim["paper"],
            "computed": claim["computed"],
            "note": claim["note"],
            "tolerance": f"{claim['tolerance']} ({claim['tolerance_reason']}); see {claim['link']}",
        }
        for name, text in details.items():
            indent = {"initial_indent": f"  {name + ':':>20} ", "subsequent_indent": " " * 23}
            lines += textwrap.wrap(text, 100, **indent)  # type: ignore[arg-type]
    lines += ["-" * 100, textwrap.fill(tally(result["claims"]), 100), headline(result["claims"])]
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
