"""Every claim can fail: some planted fault gives it another verdict, and not by breaking it."""

from dataclasses import replace

import numpy as np
import pytest

import qutrit_battery as qb
from qutrit_battery import review
from qutrit_battery.commands.cli import main
from qutrit_battery.model import battery, effective
from qutrit_battery.review import by_inversion, oscillator, report, setups, theory
from qutrit_battery.solver.sector import Sector


def wrong_sign(patch):
    patch.setattr(qb.Charger, "delta_tilde", property(lambda c: complex(c.delta, c.gamma_eg / 2)))


def reversed_jump(patch):
    right = qb.Charger.transitions.fget

    def wrong(charger):
        return [(j, i, rate) if i + j == "he" else (i, j, rate) for i, j, rate in right(charger)]

    patch.setattr(qb.Charger, "transitions", property(wrong))
    # Or the effective theory would refuse such a qutrit, and the claim would get no verdict.
    patch.setattr("qutrit_battery.model.form._is_the_papers_qutrit", lambda *_: True)


def wrong_ladder(patch):
    right = battery._rungs
    patch.setattr(battery, "_rungs", lambda kind, N, n: right(kind, N, n + 0.5))


def wrong_exchange(patch):
    right = qb.Charger.operators.fget
    doubled = property(lambda c: right(c)._replace(exchange=2 * right(c).exchange))
    patch.setattr(qb.Charger, "operators", doubled)


def wrong_solver(patch):
    right = Sector.matrix
    patch.setattr(Sector, "matrix", lambda sector, g: right(sector, 1.01 * g))


def wrong_series(patch):
    inverted, terms, dyson = by_inversion.operators, effective.golden_rule_terms, qb.dyson_series
    patch.setattr(by_inversion, "operators", lambda *x: [m + 1e-3 for m in inverted(*x)])
    patch.setattr(qb, "golden_rule_terms", lambda *x: 2 * terms(*x))
    patch.setattr(qb, "dyson_series", lambda *x: {m: 2 * L for m, L in dyson(*x).items()})


def broken_rung(patch):
    right = battery._rungs
    patch.setattr(battery, "_rungs", lambda kind, N, n: right(kind, N, n) * (n != 7))


def flat_ladders(patch):
    right = battery._rungs
    patch.setattr(battery, "_rungs", lambda kind, N, n: right("uniform", N, n))


def spin_like_the_oscillator(patch):
    right = battery._rungs
    patch.setattr(
        battery, "_rungs", lambda kind, N, n: right(kind.replace("spin", "oscillator"), N, n)
    )


def other_circuit(patch):
    patch.setattr(theory, "rate_ratios", lambda fluxes: np.ones((2, fluxes.size)))


def cold_starts_last(patch):
    patch.setattr(setups, "BETAS", setups.BETAS[::-1])


def other_chargers(g=0.03, **changes):
    def fault(patch):
        build = setups.Setups.__init__

        def changed(s):
            build(s)
            for name, case in vars(s).items():
                if isinstance(case, setups.Case):
                    setattr(s, name, case.but(**changes))
            s.drives = [case.but(**changes) for case in s.drives]
            s.small = (replace(s.small[0], **changes), s.small[1], g)

        patch.setattr(setups.Setups, "__init__", changed)

    return fault


def wrong_rungs_favoured(patch):
    patch.setattr(setups.Case, "g", property(lambda case: 0.003 + 0.003 * case.level))


# Each fault, and the claims that must notice it.
FAULTS = {
    "wrong sign": (
        wrong_sign,
        "effective-operators series-sums effective-rate optimum error-grows-with-drive "
        "top-level-takes-over top-level-populations "
        "quench-plateau more-quenches "
        "slight-overestimate leak fourth-order-helps",
    ),
    "reversed jump": (reversed_jump, "cause-of-deviation"),
    "broken rung": (broken_rung, "any-initial-state"),
    "wrong solver": (wrong_solver, "full-equation"),
    "wrong exchange": (wrong_exchange, "rotating-frame"),
    "models agree": (other_chargers(Omega=2e-3, gamma_he=0), "middle-deviates"),
    "no drive": (other_chargers(Omega=0), "thermal-starts-rise"),
    "wrong ladder": (wrong_ladder, "spin-rates spin-holds oscillator-rates"),
    "wrong series": (
        wrong_series,
        "golden-rule-terms misprint-extra-index diagonal-terms dyson-series misprint-subscript",
    ),
    "flat ladders": (flat_ladders, "no-coupling-suits-many"),
    "spin like the oscillator": (spin_like_the_oscillator, "no-coupling-suits-many"),
    "other circuit": (other_circuit, "fluxonium"),
    "cold starts last": (
        cold_starts_last,
        "hot-start-stores-less uniform-hotter-is-faster kink-fades-when-hot "
        "spin-hotter-is-faster oscillator-hotter-is-faster",
    ),
    "wrong rungs favoured": (
        wrong_rungs_favoured,
        "only-the-lowest passive-at-first inversion-at-the-bottom middle-overtakes "
        "middle-suits-many",
    ),
    "no leak": (
        other_chargers(g=1, gamma_he=0),
        "misprint-missing-g misprint-reversed-jump",
    ),
    "strong drive": (
        other_chargers(Omega=0.1),
        "weak-drive-condition charger-stays-low stronger-drive-is-faster ergotropy-kink "
        "fast-excited-states",
    ),
    "strong leak": (
        other_chargers(gamma_he=0.3),
        "thermal-starts-rise charging-dominates insensitive-to-beta oscillator-holds "
        "no-backflow quench-accelerates bottom-matches unquenched-matches "
        "maximal-ergotropy marginal-gamma-he fourth-order-is-small",
    ),
}


def test_every_testable_claim_has_a_fault():
    covered = {name for _, names in FAULTS.values() for name in names.split()}
    assert covered == {c.id for c in review.CLAIMS if c.documented != "untestable"}


@pytest.mark.parametrize(("fault", "names"), FAULTS.values(), ids=FAULTS)
def test_a_planted_fault_changes_verdicts(fault, names, monkeypatch):
    fault(monkeypatch)
    s = review.Setups()
    for claim in review.CLAIMS:
        if claim.id in names.split():
            assert claim.evaluate(s)["verdict"] not in (claim.documented, "error"), claim.id


def test_a_changed_verdict_fails_the_command(monkeypatch, capsys):
    other_circuit(monkeypatch)
    monkeypatch.setattr(review, "CLAIMS", [theory.fluxonium])
    assert main(["verify"]) == 1 and "CHANGED: fluxonium" in capsys.readouterr().out


def test_a_result_can_count_against_the_paper(monkeypatch):
    other_circuit(monkeypatch)
    monkeypatch.setattr(setups, "BETAS", (np.inf, 1.0))
    for claim in (theory.fluxonium, oscillator.oscillator_holds):
        assert claim.evaluate(review.Setups())["verdict"] == "differs"


def test_the_independent_comparison_sees_a_fault(monkeypatch):
    case = setups.Case(qb.Charger(gamma_he=0.01), qb.Battery.oscillator(2), taus=[20], end=50)
    assert max(report.against_qutip(case).values()) < 1e-7
    wrong_solver(monkeypatch)
    assert report.against_qutip(case)["populations"] > 1e-5


@pytest.mark.parametrize(("difference", "status"), [(1e-7, 0), (2e-6, 1)])
def test_the_independent_comparison_decides_the_status(difference, status, monkeypatch):
    monkeypatch.setattr(review, "CLAIMS", [])
    monkeypatch.setattr(report, "against_qutip", lambda case: {"populations": difference})
    assert main(["verify", "--independent"]) == status
